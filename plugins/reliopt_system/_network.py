"""The model `system.network`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

import reliopt
from reliopt.errors import suggest
from reliopt.life import Life
from reliopt_system._diagram import Diagram, Floats, diagram_of


@dataclass(frozen=True, repr=False)
class NetworkLife(Life):
    """The life of independent `lives`, joined by the logic of `diagram`."""

    lives: tuple[Life, ...]
    diagram: Diagram

    def _hazards(self, time: ArrayLike) -> Floats:
        times = np.asarray(time, dtype=float).ravel()
        return np.array([life.cumulative_hazard(times) for life in self.lives])

    def _reliability(self, hazards: Floats) -> Floats:
        # Integrals probe many times at which every part surely works, or surely has failed.
        working = np.exp(-hazards)
        chance: Floats = working.prod(axis=0)
        doubtful = (chance < 1) & working.any(axis=0)
        chance[doubtful] = self.diagram.chance(hazards[:, doubtful], works=True)
        return chance

    def reliability(self, time: ArrayLike) -> Any:
        return self._reliability(self._hazards(time)).reshape(np.shape(time))[()]

    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        hazards = self._hazards(time)
        working = self._reliability(hazards)
        early = working > 0.5  # where the digits are in the chance of failure
        with np.errstate(divide="ignore"):
            hazard = -np.log(working)
        hazard[early] = -np.log1p(-self.diagram.chance(hazards[:, early], works=False))
        return hazard.reshape(np.shape(time))[()]

    def corners(self) -> tuple[float, ...]:
        return tuple({corner for life in self.lives for corner in life.corners()})

    def cut_at_zero(self) -> Life:
        return replace(self, lives=tuple(life.cut_at_zero() for life in self.lives))

    def __repr__(self) -> str:
        return f"network of {len(self.lives)} parts"


class Network(reliopt.ReliabilityModel):
    """Exact life of a system that works while every part of some path does.

    A part that is named in several paths is one part, as a shared supply or the middle of a bridge is.
    """

    parts: dict[str, Life] = Field(
        min_length=1, max_length=500, description="The life of each part, by name; they fail independently."
    )
    paths: list[list[str]] = Field(
        min_length=1, description="Lists of part names, each enough to keep the system working."
    )

    @model_validator(mode="after")
    def _paths_name_parts(self) -> Self:
        for number, path in enumerate(self.paths, 1):
            if not path:
                raise ValueError(f"path {number} is empty; it needs at least one part")
            for name in path:
                if name not in self.parts:
                    raise ValueError(f"path {number} names '{name}', not a part; {suggest(name, self.parts)}")
        return self

    def evaluate(self) -> Life:
        position = {name: index for index, name in enumerate(self.parts)}
        if unused := position.keys() - {name for path in self.paths for name in path}:
            reliopt.warn(f"these parts are in no path, so they do not count: {', '.join(sorted(unused))}")
        paths = tuple(tuple(position[name] for name in path) for path in self.paths)
        return NetworkLife(tuple(self.parts.values()), diagram_of(paths))
