"""How a model declares its inputs: groups of fields, quantities with units, durations and files."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, GetCoreSchemaHandler
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, PydanticUndefined, core_schema

from reliopt import life
from reliopt.arguments import checked
from reliopt.units import parse_quantity


class Inputs(BaseModel):
    """A group of inputs, or one row of a table.

    In a study, a field of this type takes an inline table or the path of a TOML file; a `list` of it
    takes inline rows or the path of a CSV or Excel file.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


@dataclass(frozen=True)
class Unit:
    """Marks a field as being in `symbol`, and converts text such as '10 yr' to it."""

    symbol: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._convert, handler(source))

    def _convert(self, value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError(f"found {str(value).lower()}, expected a number")
        if isinstance(value, str):
            return parse_quantity(value, self.symbol)
        if isinstance(value, list | tuple):
            return [self._convert(item) for item in value]
        if isinstance(value, dict):
            return {key: self._convert(item) for key, item in value.items()}
        return value


@dataclass(frozen=True)
class Axes:
    """Marks a field as a curve: a formula given for it becomes a function of these keyword arguments."""

    names: tuple[str, ...]


@checked
def quantity(unit: str, *, default: Any = PydanticUndefined, **options: Any) -> Any:
    """Declare an input or output in `unit` ('' for a plain number).

    `options` are those of `pydantic.Field`: `gt`, `ge`, `lt`, `le`, `description`, `allow_inf_nan`.
    """
    info: FieldInfo = Field(default, **options)
    info.metadata.append(Unit(unit))
    return info


def _as_life(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not value >= 0:
            raise ValueError(f"found {value:g}, expected a time that is not negative")
        return life.fixed(value)
    if not isinstance(value, life.Life):
        raise ValueError(f"found {value!r:.60}, expected a number of hours or a life")
    return value


Duration = Annotated[life.Life, BeforeValidator(_as_life), Unit("h")]
"""A number of hours or a life; the model always gets a life."""


@dataclass(frozen=True)
class File:
    """An input that is a whole file, given by its path. The content travels with the study."""

    name: str
    """The path as the study gives it, with forward slashes."""
    content: bytes = field(repr=False)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.is_instance_schema(cls)
