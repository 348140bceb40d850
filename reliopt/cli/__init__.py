"""The `reliopt` command. Each command's module imports what is heavy only when it runs."""

from reliopt.cli._main import main

__all__ = ["main"]
