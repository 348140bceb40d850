"""From a gearbox's tables to what each of its pairs endures, and to the input torque that it allows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reliopt_gearbox._geometry import pair_mass, pinion_diameter, pinion_torque
from reliopt_gearbox._layout import Gearbox, Pair
from reliopt_gearbox._spectrum import named_spectrum
from reliopt_gearbox._strength import Band, Flank, Method, levels_for, warn_if_optimistic


@dataclass(frozen=True)
class Service:
    """A pair over the life of the gearbox."""

    box: Gearbox
    pair: Pair
    cycles: float
    """Revolutions of the pinion under load."""
    torque_ratios: Mapping[float, float]
    """The pinion's torque ratios, each with its share of the cycles."""

    @property
    def torque_ratio(self) -> float:
        return max(self.torque_ratios)

    def flank(self, method: Method) -> Flank:
        box, pair = self.box, self.pair
        band = Band.through(box.given(pair, "stress_10"), box.given(pair, "stress_90"))
        spectrum = named_spectrum(str(pair.spectrum), box.spectra, levels_for(method))
        return Flank(band, spectrum.blended(self.torque_ratios), self.cycles)

    def input_torque(self, stress: float, centre_distance: float, width: float) -> float:
        """The input torque at which the flank has this stress."""
        names = ("ratio", "load_factor", "contact_factor")
        ratio, load_factor, contact_factor = (self.box.given(self.pair, name) for name in names)
        diameter = pinion_diameter(centre_distance, ratio)
        return pinion_torque(stress, diameter, width, ratio, load_factor, contact_factor) / self.torque_ratio


def services(box: Gearbox, pairs: Sequence[Pair]) -> dict[str, Service]:
    if box.duty is None:
        return {}
    revolutions = box.duty.input_revolutions()
    special = {(row.pair, row.gear): row.torque_ratio for row in box.torque_ratios}
    paths = {gear.name: gear.loaded_pairs for gear in box.duty.gears}
    found = {}
    for pair in pairs:
        cycles_at: dict[float, float] = defaultdict(float)
        for gear, path in paths.items():
            if pair.name in path:
                ratio = special.get((pair.name, gear), box.given(pair, "torque_ratio"))
                # A gear that the routes never use must still bear its torque once.
                cycles_at[ratio] += max(revolutions[gear] / ratio, 1)
        cycles = sum(cycles_at.values())
        shares = {ratio: count / cycles for ratio, count in cycles_at.items()}
        found[pair.name] = Service(box, pair, cycles, shares)
    return found


class Rating:
    """What each pair allows at the reliability allocated to it."""

    def __init__(self, box: Gearbox) -> None:
        self.pairs = {pair.name: pair for pair in box.pairs}
        self.allocated = box.allocated()
        self.services = services(box, [pair for pair in box.pairs if pair.capacity is None])
        self.miner_stresses = self._stresses("miner")
        self.stresses = self.miner_stresses if box.method == "miner" else self._stresses(box.method)
        excesses = (stress / self.miner_stresses[name] for name, stress in self.stresses.items())
        warn_if_optimistic(max(excesses, default=1))

    def _stresses(self, method: Method) -> dict[str, float]:
        return {
            name: service.flank(method).allowable_stress(1 - self.allocated[name], method)
            for name, service in self.services.items()
        }

    def capacity(self, name: str, centre_distance: float | None, width: float) -> float:
        """The input torque that one pair allows."""
        pair = self.pairs[name]
        if pair.capacity is not None and pair.width is not None:
            return pair.capacity * width / pair.width if width != pair.width else pair.capacity
        assert centre_distance is not None
        return self.services[name].input_torque(self.stresses[name], centre_distance, width)

    def capacities(self, centre_distance: float | None, widths: Mapping[str, float]) -> dict[str, float]:
        return {name: self.capacity(name, centre_distance, width) for name, width in widths.items()}

    def diameters(self, centre_distance: float | None) -> dict[str, float]:
        """The diameters of those pinions whose geometry is known."""
        return {
            name: pinion_diameter(centre_distance, pair.ratio)
            for name, pair in self.pairs.items()
            if centre_distance and pair.ratio
        }

    def mass(self, centre_distance: float | None, widths: Mapping[str, float]) -> float | None:
        """The mass of all gears; None unless the geometry of all is known."""
        total = 0.0
        for name, pair in self.pairs.items():
            if centre_distance is None or pair.ratio is None:
                return None
            total += pair_mass(centre_distance, pair.ratio, widths[name])
        return total
