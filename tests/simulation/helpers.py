"""Short ways to build and run systems."""

import dataclasses
import warnings

import numpy as np
import pytest

from reliopt.errors import RelioptWarning
from reliopt.life import Life, fixed
from reliopt.simulation import Block, Part, System, simulate

_OF_THE_BLOCK = [field.name for field in dataclasses.fields(Block)]


def block(name, life, repair, **options):
    """A block whose units are one part each. Numbers stand for fixed times."""
    own = {key: options.pop(key) for key in _OF_THE_BLOCK if key in options}
    times = {"life": life, "repair": repair} | {
        key: options.pop(key) for key in ("lead_time", "replace_time") if key in options
    }
    lives = {key: time if isinstance(time, Life | list) else fixed(time) for key, time in times.items()}
    return Block(name=name, parts=[Part(name=name, **lives, **options)], **own)


def run(*blocks, horizon, trials=1, seed=0, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "only .* had any downtime", RelioptWarning)
        return simulate(
            System(blocks=blocks, horizon=horizon, **options), trials, np.random.default_rng(seed)
        )


def within_error(expected, standard_error, rounding=0.0):
    """Four standard errors, and half the last digit of a rounded reference."""
    return pytest.approx(expected, abs=4 * standard_error + rounding)
