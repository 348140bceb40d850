"""The model `system.network`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

import reliopt
from reliopt.errors import suggest
from reliopt.life import Life
from reliopt.simulation import Diagram, Structure
from reliopt_system._arrangement import GROUPS, placing_mistakes

Floats = NDArray[np.float64]

_MOST_PARTS = 5000
_MOST_PARTS_IN_PATHS = 500


@dataclass(frozen=True, repr=False)
class NetworkLife(Life):
    """The life of independent `lives`, joined by the logic of `diagram`."""

    lives: tuple[Life, ...]
    diagram: Diagram

    def _hazards(self, time: ArrayLike) -> Floats:
        times = np.asarray(time, dtype=float).ravel()
        return np.array([life.cumulative_hazard(times) for life in self.lives])

    def _chance(self, hazards: Floats, *, works: bool) -> Floats:
        return self.diagram.chance(np.exp(-hazards), -np.expm1(-hazards), works=works)

    def _reliability(self, hazards: Floats) -> Floats:
        # Integrals probe many times at which every part surely works, or surely has failed.
        working = np.exp(-hazards)
        chance: Floats = working.prod(axis=0)
        doubtful = (chance < 1) & working.any(axis=0)
        chance[doubtful] = self._chance(hazards[:, doubtful], works=True)
        return chance

    def reliability(self, time: ArrayLike) -> Any:
        return self._reliability(self._hazards(time)).reshape(np.shape(time))[()]

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        hazards = self._hazards(time)
        working = self._reliability(hazards)
        early = working > 0.5  # where the digits are in the chance of failure
        with np.errstate(divide="ignore"):
            hazard = -np.log(working)
        hazard[early] = -np.log1p(-self._chance(hazards[:, early], works=False))
        return hazard.reshape(np.shape(time))[()]

    def corners(self) -> tuple[float, ...]:
        return tuple({corner for life in self.lives for corner in life.corners()})

    def cut_at_zero(self) -> Life:
        return replace(self, lives=tuple(life.cut_at_zero() for life in self.lives))

    def __repr__(self) -> str:
        return f"network of {len(self.lives)} parts"


class Network(reliopt.ReliabilityModel):
    """Exact life of a system of parts that are not repaired, from its structure or its paths.

    A part that is named several times is one part, as a shared supply or the middle of a bridge is.
    """

    parts: dict[str, Life] = Field(
        min_length=1,
        max_length=_MOST_PARTS,
        description="The life of each part, by name; they fail independently.",
    )
    structure: str | None = Field(
        default=None, description="`series`, `parallel` and `k_of_n(k, a, b, …)` of parts and groups."
    )
    groups: dict[str, str] = GROUPS
    paths: list[list[str]] | None = Field(
        default=None,
        min_length=1,
        description="In place of `structure`: lists of part names, each enough to keep the system working.",
    )

    @model_validator(mode="after")
    def _names_parts(self) -> Self:
        if (self.structure is None) == (self.paths is None):
            raise ValueError("a network needs either a structure or paths, and not both")
        with placing_mistakes():
            self._structure()
        if self.paths and len(self.parts) > _MOST_PARTS_IN_PATHS:
            raise ValueError(f"paths can join at most {_MOST_PARTS_IN_PATHS} parts; write a structure")
        for number, path in enumerate(self.paths or (), 1):
            if not path:
                raise ValueError(f"path {number} is empty; it needs at least one part")
            for name in path:
                if name not in self.parts:
                    raise ValueError(f"path {number} names '{name}', not a part; {suggest(name, self.parts)}")
        return self

    def _structure(self) -> Structure:
        return Structure.read(self.structure, self.groups, list(self.parts))

    def caveats(self, result: Life) -> list[str]:
        return ["The parts fail independently, all age from the start, and none is repaired."]

    def evaluate(self) -> Life:
        lives = tuple(self.parts.values())
        if self.paths is None:
            structure = self._structure()
            if left_out := structure.unused():
                reliopt.warn(
                    f"these parts are not in the structure, so they do not count: {', '.join(left_out)}"
                )
            return NetworkLife(lives, Diagram.of(structure))
        position = {name: index for index, name in enumerate(self.parts)}
        if unused := position.keys() - {name for path in self.paths for name in path}:
            reliopt.warn(f"these parts are in no path, so they do not count: {', '.join(sorted(unused))}")
        return NetworkLife(
            lives, Diagram.of_paths([[position[name] for name in path] for path in self.paths])
        )
