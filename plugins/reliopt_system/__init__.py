"""Any plant: the availability of repairable blocks in series, and the life of a network of parts."""

from collections.abc import Mapping

import reliopt
from reliopt_system._availability import Availability
from reliopt_system._network import Network

__all__ = ["Availability", "Network"]


@reliopt.hookimpl
def reliopt_models() -> Mapping[str, type[reliopt.Model]]:
    return {"availability": Availability, "network": Network}
