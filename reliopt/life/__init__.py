"""Lifetime distributions, their combinations, and the renewal equation."""

from reliopt.life._base import Life

__all__ = ["Life"]
