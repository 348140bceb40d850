"""Availability and energy of a hydraulic drive under a duty cycle, after Reed and Löfstrand."""

from collections.abc import Mapping

import reliopt
from reliopt_hydraulic._drive import Drive

__all__ = ["Drive"]


@reliopt.hookimpl
def reliopt_models() -> Mapping[str, type[reliopt.Model]]:
    return {"drive": Drive}
