"""Lifetime distributions, their combinations, and the renewal equation.

Times are in hours. A parameter may be an array, with a value for each design of a batch; what then has no
closed form (some cases of `mttf`, `b_life` and `standby`) raises TypeError.
"""

from reliopt.life._base import Life
from reliopt.life._bounded import Gaussian, Triangular, Uniform
from reliopt.life._combinations import KOfN, Parallel, Series, k_of_n, parallel, series
from reliopt.life._cycle import Renewal
from reliopt.life._distributions import (
    Bearing,
    Exponential,
    Fixed,
    Lognormal,
    Normal,
    Weibull,
    bearing,
    exponential,
    fixed,
    lognormal,
    normal,
    weibull,
)
from reliopt.life._integrals import cost_rate, interference
from reliopt.life._renewal import renewal
from reliopt.life._rescaling import rescaled
from reliopt.life._standby import Standby, standby

__all__ = [
    "Bearing",
    "Exponential",
    "Fixed",
    "Gaussian",
    "KOfN",
    "Life",
    "Lognormal",
    "Normal",
    "Parallel",
    "Renewal",
    "Series",
    "Standby",
    "Triangular",
    "Uniform",
    "Weibull",
    "bearing",
    "cost_rate",
    "exponential",
    "fixed",
    "interference",
    "k_of_n",
    "lognormal",
    "normal",
    "parallel",
    "renewal",
    "rescaled",
    "series",
    "standby",
    "weibull",
]
