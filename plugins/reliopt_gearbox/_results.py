"""The outputs and the picture that capacity, sizing and harmonisation share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pydantic import Field

import reliopt
from reliopt_gearbox._rating import Rating


class CapacityResult(reliopt.Outputs):
    capacity: float = reliopt.quantity("N*m", description="Highest input torque that every pair allows.")
    limiting_pair: str = Field(description="The pair that allows the least.")
    capacities: dict[str, float] = reliopt.quantity("N*m", description="Input torque that each pair allows.")
    pinion_torques: dict[str, float] = reliopt.quantity(
        "N*m", description="Torque that each pinion carries at its pair's capacity."
    )
    widths: dict[str, float] = reliopt.quantity("mm", description="Face width of each pair.")
    total_width: float = reliopt.quantity("mm", description="Sum of the face widths.")
    diameters: dict[str, float] = reliopt.quantity("mm", description="Diameter of each pinion.")
    mass: float | None = reliopt.quantity(
        "kg", description="All gears as solid steel discs; it needs the centre distance and every ratio."
    )
    stresses: dict[str, float] = reliopt.quantity("MPa", description="Allowable stress of each rated pair.")
    miner_stresses: dict[str, float] = reliopt.quantity("MPa", description="The same by Miner's rule.")
    cycles: dict[str, float] = reliopt.quantity("", description="Load cycles of each rated pinion.")
    allocated: dict[str, float] = reliopt.quantity(
        "", description="Reliability asked of each pair and element."
    )


def capacity_outputs(
    rating: Rating, centre_distance: float | None, widths: dict[str, float]
) -> dict[str, Any]:
    """The fields of a `CapacityResult` for a gearbox of these dimensions."""
    capacities = rating.capacities(centre_distance, widths)
    torque_ratios = {name: pair.torque_ratio for name, pair in rating.pairs.items() if pair.torque_ratio}
    torque_ratios |= {name: service.torque_ratio for name, service in rating.services.items()}
    return {
        "capacity": min(capacities.values()),
        "limiting_pair": min(capacities, key=capacities.__getitem__),
        "capacities": capacities,
        "pinion_torques": {name: ratio * capacities[name] for name, ratio in torque_ratios.items()},
        "widths": widths,
        "total_width": sum(widths.values()),
        "diameters": rating.diameters(centre_distance),
        "mass": rating.mass(centre_distance, widths),
        "stresses": rating.stresses,
        "miner_stresses": rating.miner_stresses,
        "cycles": {name: service.cycles for name, service in rating.services.items()},
        "allocated": rating.allocated,
    }


def bars(name: str, values: Mapping[str, float]) -> reliopt.Series:
    return reliopt.Series(kind="bars", name=name, x=list(values), y=list(values.values()))


def capacity_figure(
    result: CapacityResult, *series: reliopt.Series, mark: tuple[str, float]
) -> reliopt.Figure:
    """Bars of each pair's capacity, with a named line across them."""
    label, torque = mark
    names = list(result.capacities)
    return reliopt.Figure(
        title="Capacity of each gear pair",
        series=[*series, reliopt.Series(kind="dashed", name=label, x=names, y=[torque] * len(names))],
        x=reliopt.Axis(label="Gear pair"),
        y=reliopt.Axis(label="Input torque allowed", unit="N·m"),
        note=f"Pair {result.limiting_pair} limits the gearbox to {result.capacity:.5g} N·m.",
    )
