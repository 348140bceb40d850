"""A gearbox as its user describes it: the inputs that its models share, and whether they agree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

import reliopt
from reliopt_gearbox._allocation import Element, Part, allocate
from reliopt_gearbox._checks import require_band, require_distinct, require_known
from reliopt_gearbox._duty import Duty
from reliopt_gearbox._spectrum import Loading, spectrum_names
from reliopt_gearbox._strength import Method, flank_caveats


class FlankData(reliopt.Inputs):
    """What may be given once for the gearbox, and again for a pair that differs."""

    stress_10: float | None = reliopt.quantity(
        "MPa", ge=1, le=1e4, default=None, description="Endurance limit of the flank at 10% failures."
    )
    stress_90: float | None = reliopt.quantity(
        "MPa", ge=1, le=1e4, default=None, description="Endurance limit of the flank at 90% failures."
    )
    contact_factor: float | None = reliopt.quantity(
        "",
        gt=0,
        le=1e4,
        default=None,
        description="Z in √MPa: the zone, elasticity and overlap factors together.",
    )
    load_factor: float | None = reliopt.quantity(
        "",
        gt=0,
        le=100,
        default=None,
        description="K: the dynamic, face and transverse load factors together.",
    )


class Pair(FlankData, Part):
    """One pair of gears. It is rated from its geometry and duty, unless its `capacity` is given."""

    width: float | None = reliopt.quantity("mm", gt=0, le=1e4, default=None, description="Face width.")
    capacity: float | None = reliopt.quantity(
        "N*m", gt=0, le=1e10, default=None, description="Input torque that it is known to allow at `width`."
    )
    ratio: float | None = reliopt.quantity(
        "", ge=1, le=1000, default=None, description="Teeth of the larger gear over those of the smaller, u."
    )
    torque_ratio: float | None = reliopt.quantity(
        "", gt=0, le=1e6, default=None, description="Torque on the smaller gear over the input torque."
    )
    spectrum: str | None = Field(
        default=None, description="A name from `spectra`, or heavy, uniform, light, very_light or constant."
    )


class TorqueRatio(reliopt.Inputs):
    """A pair's torque ratio in one gear, where it is not the one in `pairs`."""

    pair: str = Field(description="Name of the pair.")
    gear: str = Field(description="Name of the gear.")
    torque_ratio: float = reliopt.quantity("", gt=0, le=1e6, description="Pinion torque over input torque.")


class Gearbox(FlankData):
    """Gear pairs on one centre distance, with their duty and the reliability asked of them."""

    pairs: list[Pair] = Field(min_length=1, description="The gear pairs.")
    centre_distance: float | None = reliopt.quantity(
        "mm", gt=0, le=1e5, default=None, description="Centre distance of all pairs."
    )
    duty: Duty | None = Field(default=None, description="The gears, the routes and the distance.")
    torque_ratios: list[TorqueRatio] = Field(
        default=[], description="Torque ratios that change with the gear, as behind a splitter."
    )
    spectra: dict[str, Loading] = Field(default={}, description="Load spectra of your own, by name.")
    method: Method = Field(default="miner", description="Miner's rule, or the paper's sum over levels.")
    reliability: float | None = reliopt.quantity(
        "",
        ge=1e-6,
        lt=1,
        default=None,
        description="Reliability of the whole, shared among pairs and elements.",
    )
    pair_reliability: float | None = reliopt.quantity(
        "", ge=1e-6, lt=1, default=None, description="Reliability of each pair that has none of its own."
    )
    elements: list[Element] = Field(
        default=[], description="The other elements in series: couplings, bearings, seals and so on."
    )

    def caveats(self, result: object) -> list[str]:
        known = [pair.name for pair in self.pairs if pair.capacity is not None]
        found = flank_caveats(self.method) if len(known) < len(self.pairs) else []
        if known:
            found.append(
                f"The capacities given for {', '.join(known)} are trusted, and scale with width alone."
            )
        if self.elements:
            found.append(
                "Bearings, seals and the other elements are not rated: each is taken to have the "
                "reliability allocated to it."
            )
        return found

    def given(self, pair: Pair, name: str) -> float:
        """A number that the checks have found in the pair's row, or else among the gearbox's inputs."""
        return float(self._look_up(pair, name))

    def _look_up(self, pair: Pair, name: str) -> Any:
        return vars(pair).get(name) or vars(self).get(name)

    def allocated(self) -> dict[str, float]:
        """The reliability that each pair and element must have."""
        pairs = [
            Element(name=pair.name, weight=pair.weight, reliability=pair.reliability or self.pair_reliability)
            for pair in self.pairs
        ]
        return allocate(self.reliability, pairs + self.elements)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        names = [pair.name for pair in self.pairs]
        require_distinct([*names, *(element.name for element in self.elements)], "pairs and elements")
        for pair in self.pairs:
            if pair.spectrum is not None:
                require_known(pair.spectrum, spectrum_names(self.spectra), "spectrum", f"pair '{pair.name}'")
            if pair.capacity is not None and pair.width is None:
                raise ValueError(f"pair '{pair.name}' has a capacity, but not the width at which it holds")
        paths = {gear.name: gear.loaded_pairs for gear in self.duty.gears} if self.duty else {}
        for gear, path in paths.items():
            where = f"gear '{gear}' (its pairs are joined by '+')"
            require_distinct(path, where)
            for name in path:
                require_known(name, names, "pair", where)
        require_distinct((f"{row.pair}' in gear '{row.gear}" for row in self.torque_ratios), "torque_ratios")
        for row in self.torque_ratios:
            require_known(row.gear, paths, "gear", "torque_ratios")
            require_known(row.pair, paths[row.gear], "loaded pair", f"torque_ratios, gear '{row.gear}'")
        return self

    @model_validator(mode="after")
    def _pairs_can_be_rated(self) -> Self:
        allocated = self.allocated()
        for element in self.elements:
            if element.name not in allocated:
                raise ValueError(f"give `reliability`: the element '{element.name}' has none of its own")
        unknown = [pair for pair in self.pairs if pair.capacity is None]
        self.require_service(unknown)
        self.require(unknown, "ratio", "contact_factor", "load_factor")
        return self

    def require(self, pairs: Sequence[Pair], *names: str) -> None:
        """Check that each of `pairs` has these inputs, in its row or from the gearbox."""
        for pair in pairs:
            missing = [name for name in names if self._look_up(pair, name) is None]
            if missing:
                raise ValueError(f"pair '{pair.name}' cannot be rated without {', '.join(missing)}")

    def require_service(self, pairs: Sequence[Pair]) -> None:
        """Check that the load, the cycles and the strength of each of `pairs` are known."""
        self.require(pairs, "torque_ratio", "spectrum", "duty", "stress_10", "stress_90")
        loaded = {name for gear in self.duty.gears for name in gear.loaded_pairs} if self.duty else set()
        for pair in pairs:
            own = f"pair '{pair.name}': " if pair.stress_10 or pair.stress_90 else ""
            require_band(self.given(pair, "stress_10"), self.given(pair, "stress_90"), own)
            if pair.name not in loaded:
                raise ValueError(f"pair '{pair.name}' is not among the `pairs` of any gear")

    def require_reliability(self, pairs: Sequence[Pair]) -> None:
        for pair in pairs:
            if not (pair.reliability or self.pair_reliability or self.reliability):
                raise ValueError(
                    f"give `reliability` or `pair_reliability`: pair '{pair.name}' has none of its own"
                )


class BuiltGearbox(Gearbox):
    """A gearbox whose dimensions are settled."""

    widths: dict[str, Annotated[float, Field(gt=0, le=1e4)]] = reliopt.quantity(
        "mm", default={}, description="Face widths by pair, in place of those in `pairs`."
    )

    def face_widths(self) -> dict[str, float]:
        return {pair.name: self.widths.get(pair.name) or self.given(pair, "width") for pair in self.pairs}

    @model_validator(mode="after")
    def _dimensions_are_given(self) -> Self:
        for name in self.widths:
            require_known(name, [pair.name for pair in self.pairs], "pair", "widths")
        self.require([pair for pair in self.pairs if pair.name not in self.widths], "width")
        self.require([pair for pair in self.pairs if pair.capacity is None], "centre_distance")
        return self
