"""Pictures as plain data. The report draws them, so a plugin needs no plotting library."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator


def _plain(values: Any) -> Any:
    return values.tolist() if hasattr(values, "tolist") else values


if TYPE_CHECKING:
    # Arrays are given and lists are held, which one annotation cannot say.
    _Numbers = Any
    _Positions = Any
else:
    _Numbers = Annotated[Sequence[float], BeforeValidator(_plain)]
    _Positions = Annotated[Sequence[float] | Sequence[str], BeforeValidator(_plain)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, ser_json_inf_nan="constants")


class Axis(_Part):
    """One axis of a figure."""

    label: str = ""
    unit: str = ""
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()
    """Positions with their labels, for a scale of one's own such as probability paper."""
    limits: tuple[float, float] | None = None
    hidden: bool = False
    """For a diagram, whose positions mean nothing to the reader."""


class Series(_Part):
    """One line, set of points, set of bars or shaded region. Lists and numpy arrays both do.

    A diagram has `boxes`, 0.8 by 0.8 around each position; `ghosts`, which are the same but faint; and
    `wires`, a line in which NaN makes a gap.
    """

    kind: Literal["line", "dashed", "steps", "points", "bars", "area", "band", "boxes", "ghosts", "wires"] = (
        "line"
    )
    name: str = ""
    x: _Positions
    """Numbers, or the names of categories."""
    y: _Numbers
    upper: _Numbers | None = None
    """The upper edge of a `band`, whose lower edge is `y`."""
    labels: Sequence[str] = ()
    """The text in each of the `boxes` or `ghosts`; the first line is its heading."""

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if (self.kind == "band") != (self.upper is not None):
            raise ValueError("a band, and nothing else, takes `upper`")
        if len(self.x) != len(self.y) or (self.upper is not None and len(self.upper) != len(self.x)):
            raise ValueError("x, y and upper must be equally long")
        if len(self.labels) != (len(self.x) if self.kind in ("boxes", "ghosts") else 0):
            raise ValueError("boxes and ghosts, and nothing else, take `labels`: one for each")
        if self.labels and any(isinstance(x, str) for x in self.x):
            raise ValueError("the positions of boxes and ghosts must be numbers")
        return self


class Figure(_Part):
    """A picture with two axes."""

    title: str
    series: Sequence[Series]
    x: Axis = Axis()
    y: Axis = Axis()
    stacked: bool = False
    """Whether bars at one position stand on each other."""
    note: str = ""
