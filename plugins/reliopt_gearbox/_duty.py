"""The service of a gearbox: from a mix of routes to the revolutions in each gear."""

from __future__ import annotations

from functools import lru_cache
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import reliopt
from reliopt.machinery import Share, fractions
from reliopt_gearbox._checks import require_distinct, require_known


class Gear(reliopt.Inputs):
    """One speed of the gearbox."""

    name: str = Field(min_length=1, description="Its name, which heads a column of `routes`.")
    ratio: float = reliopt.quantity("", gt=0, le=1e6, description="Input speed over output speed, unsigned.")
    pairs: str = Field(
        default="", description="The pairs that carry the load, as in '0 + 3'; none if direct."
    )

    @property
    def loaded_pairs(self) -> list[str]:
        return [name.strip() for name in self.pairs.split("+")] if self.pairs.strip() else []


class Duty(reliopt.Inputs):
    """How far the vehicle goes, and in which gears."""

    gears: list[Gear] = Field(min_length=1, description="The speeds of the gearbox.")
    routes: reliopt.Table = Field(
        description="A row for each route: its `name`, and under each gear's name its share of distance."
    )
    mix: dict[str, Share] | None = reliopt.quantity(
        "", default=None, description="Each route's share of the distance; needless if there is one route."
    )
    distance: float = reliopt.quantity("km", gt=0, le=1e10, description="Distance in the service life.")
    revolutions_per_km: float = reliopt.quantity(
        "", gt=0, le=1e9, description="Revolutions of the output shaft in a kilometre."
    )

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        require_distinct((gear.name for gear in self.gears), "gears")
        self.input_revolutions()
        return self

    def input_revolutions(self) -> dict[str, float]:
        """Revolutions of the input shaft in each gear, over the service life."""
        routes = _read_routes(self.routes, tuple(gear.name for gear in self.gears))
        if self.mix is None and len(routes) > 1:
            raise ValueError(f"give `mix`, the share of the distance on each of {', '.join(routes)}")
        mix = dict.fromkeys(routes, 1.0) if self.mix is None else self.mix
        for name in mix:
            require_known(name, routes, "route", "mix")
        parts = list(zip(mix, fractions(mix.values(), "the shares in mix"), strict=True))
        output = self.distance * self.revolutions_per_km
        return {
            gear.name: output * gear.ratio * sum(part * routes[name][index] for name, part in parts)
            for index, gear in enumerate(self.gears)
        }


@lru_cache(maxsize=16)
def _read_routes(table: reliopt.Table, gears: tuple[str, ...]) -> dict[str, list[float]]:
    """Each route's fractions of distance, in the order of `gears`."""
    names = table.text("name")
    if not names:
        raise ValueError(f"{table.name}: there is no route")
    require_distinct(names, table.name)
    require_distinct((table.require(gear) for gear in gears), f"the gears' columns of {table.name}")
    shares = np.nan_to_num([table.numbers(gear, "", allow_empty=True) for gear in gears]).T.round(12)
    routes = {}
    for index, (name, row) in enumerate(zip(names, shares, strict=True)):
        what = f"{table.place(index)}: the shares of route '{name}'"
        if row.min() < 0:
            raise ValueError(f"{what} must not be negative; gear '{gears[row.argmin()]}' has {row.min():g}")
        routes[name] = fractions(row.tolist(), what)
    return routes
