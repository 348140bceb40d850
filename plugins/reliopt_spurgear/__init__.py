"""Spur gear pairs: the nominal rating, and the probability of failure-free operation."""

import reliopt
from reliopt_spurgear._life import PairLife
from reliopt_spurgear._reliability import PairReliability
from reliopt_spurgear._stress import NominalStress


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {"reliability": PairReliability, "life": PairLife, "stress": NominalStress}
