"""Lives as a plugin would write them, with a cumulative hazard and nothing else."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliopt.life import Life


class Bare(Life):
    """Another life, with its closed forms hidden."""

    def __init__(self, life):
        self.life = life

    def cumulative_hazard(self, time):
        return self.life.cumulative_hazard(time)


@dataclass
class Gamma(Life):
    """Of scale 1. Sums of it are gamma too, and as a plain dataclass it cannot be hashed."""

    shape: float

    def cumulative_hazard(self, time):
        time = np.maximum(time, 0)
        failed = special.gammainc(self.shape, time)
        late = failed > 0.999
        working = special.gammaincc(self.shape, np.where(late, time, 0))
        with np.errstate(divide="ignore"):
            return np.where(late, -np.log(working), -np.log1p(-failed))


@dataclass(frozen=True)
class Pareto(Life):
    """R = (1 + t)^-power."""

    power: float

    def cumulative_hazard(self, time):
        return self.power * np.log1p(np.maximum(time, 0))


def close(found, expected, tolerance=1e-11):
    """Relative agreement alone, since an absolute tolerance would hide the tails."""
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=0)
