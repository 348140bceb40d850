"""Any plant: its availability, simulated or exact, and the life of a network of parts."""

from collections.abc import Mapping

import reliopt
from reliopt_system._availability import Availability
from reliopt_system._exact import Exact
from reliopt_system._network import Network

__all__ = ["Availability", "Exact", "Network"]


@reliopt.hookimpl
def reliopt_models() -> Mapping[str, type[reliopt.Model]]:
    return {"availability": Availability, "exact": Exact, "network": Network}
