"""Gearboxes: allowable flank stress, load capacity, face widths and bearings at a required reliability."""

import reliopt
from reliopt_gearbox._allocation import Allocation
from reliopt_gearbox._allowable import AllowableStress
from reliopt_gearbox._bearings import Bearings
from reliopt_gearbox._capacity import Capacity
from reliopt_gearbox._reliability import Reliability
from reliopt_gearbox._widths import Harmonise, Size


@reliopt.hookimpl
def reliopt_models() -> dict[str, type[reliopt.Model]]:
    return {
        "allowable_stress": AllowableStress,
        "allocation": Allocation,
        "capacity": Capacity,
        "reliability": Reliability,
        "size": Size,
        "harmonise": Harmonise,
        "bearings": Bearings,
    }
