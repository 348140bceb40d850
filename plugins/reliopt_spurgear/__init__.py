"""Spur and helical gear pairs: stresses, safety factors, and the probability of failure-free operation."""

import reliopt
from reliopt_spurgear._life import PairLife
from reliopt_spurgear._rated.life import RatedLife
from reliopt_spurgear._rated.rating import PairRating
from reliopt_spurgear._reliability import PairReliability
from reliopt_spurgear._stress import NominalStress


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {
        "rating": PairRating,
        "rated_life": RatedLife,
        "reliability": PairReliability,
        "life": PairLife,
        "stress": NominalStress,
    }
