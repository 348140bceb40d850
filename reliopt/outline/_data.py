"""What every part of an outline has in common: it is frozen, and is stored in run.db as JSON."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

Scalar = bool | int | float | str
Floats = NDArray[np.float64]


def split_name(name: str) -> tuple[str, str | None]:
    """`count[pumps]` as the repeated name and the member; any other name has no member."""
    family, bracket, member = name.partition("[")
    return (family, member.removesuffix("]")) if bracket else (name, None)


class Data(BaseModel):
    """A new field needs a default, and no field may change its meaning."""

    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants")
