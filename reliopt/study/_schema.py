"""The shape of a study file. The loader checks against these classes, and so does the JSON Schema."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reliopt.errors import InputError, nearest
from reliopt.evaluation import Place, cause, plain, shown
from reliopt.outline import Scale, Search
from reliopt.study._limits import MAX_LABEL, MAX_UNCERTAIN_VALUES
from reliopt.study._problems import Problems, Reported

FORMAT = 1

_Scalar = bool | int | float | str
_Bound = Annotated[float, Field(allow_inf_nan=False)] | Annotated[str, Field(pattern=r"^\s*[-+=.\d]")]
_Table = str | list[dict[str, _Scalar]] | dict[str, str]
_TABLE = "The path of a CSV or Excel file, { file = …, sheet = … }, or inline rows."


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)


class _Repeatable(_Section):
    repeat: str | None = Field(default=None, alias="for", description="A set: one of these for each member.")


class _Labelled(_Repeatable):
    label: str = Field(default="", max_length=MAX_LABEL, description="What readers see in place of the name.")


class _Measured(_Labelled):
    unit: str = Field(default="", max_length=MAX_LABEL, description="A unit, or a label such as EUR.")


class Range(_Measured):
    """A real variable, or with `step` a grid."""

    min: _Bound
    max: _Bound
    step: _Bound | None = Field(
        default=None, description="Makes a grid from min to max; whole numbers stay whole."
    )
    log: bool = Field(default=False, description="Search a real variable on a log scale.")


class Choices(_Measured):
    """One of some values."""

    choices: list[_Scalar] = Field(min_length=1)


class Catalogue(_Labelled):
    """One row of a table."""

    catalogue: _Table = Field(description=_TABLE)
    key: str | None = Field(default=None, description="The column that names a row; by default the first.")
    where: str | None = Field(
        default=None, description="A formula in the columns: the rows that may be chosen."
    )


class Described(_Measured):
    """A constant or a metric with more than its value."""

    formula: _Scalar | None = None
    value: _Scalar | None = Field(default=None, description="A number or text, in place of a formula.")


class Constraint(_Labelled):
    """A constraint with more than its comparison."""

    formula: str


class Objective(_Section):
    """A goal, and the scale on which the knee is taken and the report opens."""

    goal: Literal["min", "max"]
    scale: Scale = "linear"


class Distribution(_Measured):
    """An uncertain input with a distribution."""

    formula: str = Field(
        description="uniform(low, high), triangular(low, mode, high), or a life's distribution."
    )


class Values(_Measured):
    """An uncertain input that takes one of some values."""

    values: list[_Scalar] = Field(min_length=1, max_length=MAX_UNCERTAIN_VALUES)
    weights: list[Annotated[float, Field(ge=0, allow_inf_nan=False)]] | None = Field(
        default=None, description="One for each value; equal by default."
    )


class TableSet(_Section):
    """A set whose members are the rows of a table."""

    table: _Table = Field(description=_TABLE)
    key: str | None = Field(default=None, description="The column that names a row; by default the first.")


class RangeSet(_Section):
    """A set whose members are whole numbers."""

    min: _Bound
    max: _Bound


class ModelUse(_Repeatable):
    """A model, and its inputs as further keys."""

    model_config = ConfigDict(extra="allow")

    use: str = Field(description="The model, as plugin.model.")


class StudyFile(_Section):
    """A reliopt study."""

    format: Literal[1] = 1
    title: str = ""
    notes: str | list[str] = Field(default="", description="What the reader of a report should know.")
    sets: dict[str, list[int | float | str] | TableSet | RangeSet] = Field(
        default={}, description="What `for` repeats over."
    )
    constants: dict[str, _Scalar | Described] = Field(default={}, description="Numbers, text, or '=formula'.")
    uncertain: dict[str, str | Distribution | Values] = Field(
        default={}, description="Inputs that are known only roughly."
    )
    variables: dict[str, Range | Choices | Catalogue] = Field(
        default={}, description="What the search may choose."
    )
    models: dict[str, ModelUse] = {}
    metrics: dict[str, _Scalar | Described] = Field(
        default={}, description="Formulas: the columns of the result."
    )
    objectives: dict[str, Literal["min", "max"] | Objective] = Field(
        default={}, description="Metrics or numeric variables."
    )
    constraints: dict[str, str | Constraint] = Field(
        default={}, description="'a <= b', 'a >= b' or 'a <= x <= b'."
    )
    designs: dict[str, dict[str, _Scalar | list[_Scalar] | dict[str, _Scalar]]] = Field(
        default={}, description="Named designs, such as today's: a value for every variable."
    )
    search: Search = Search.model_construct()


def json_schema() -> dict[str, Any]:
    """The JSON Schema of study files, for editors."""
    schema = StudyFile.model_json_schema()
    del schema["properties"]["search"]["default"]
    time_limit = schema["$defs"]["Search"]["properties"]["time_limit"]
    time_limit["anyOf"] = [{"type": "number", "exclusiveMinimum": 0}, {"type": "string"}]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


_Shape = TypeVar("_Shape", bound=BaseModel)
_EXPECTED = {
    **dict.fromkeys(("min", "max", "step"), "a finite number, or a formula that starts with '='"),
    "choices": "a list of one or more numbers or texts",
    **dict.fromkeys(("catalogue", "table"), "the path of a table, or a list of rows of numbers and text"),
    "values": f"a list of 1 to {MAX_UNCERTAIN_VALUES:,} numbers or texts",
    "weights": "a list of numbers that are not negative",
    "formula": "a formula in quotation marks",
    "value": "a number or text",
}


def keys_of(shape: type[BaseModel]) -> list[str]:
    """Its own first, and then those that it shares with others."""
    keys = [info.alias or name for name, info in shape.model_fields.items()]
    return sorted(keys, key=lambda key: key in ("for", "label", "unit"))


def likeliest(shapes: Sequence[type[_Shape]], table: Mapping[str, Any]) -> type[_Shape]:
    """The shape that a table is meant to have, slips and all."""

    def likeness(key: str, keys: list[str]) -> int:
        return 0 if key == "unit" else 2 if key in keys else nearest(key, keys) is not None

    return max(shapes, key=lambda shape: sum(likeness(key, keys_of(shape)) for key in table))


def checked(shape: type[_Shape], table: Mapping[str, Any], place: Place, problems: Problems) -> _Shape:
    declared = read(shape, table, place, problems)
    if declared is None:
        raise Reported
    return declared


def read(shape: type[_Shape], table: Mapping[str, Any], place: Place, problems: Problems) -> _Shape | None:
    """Check one table of a study file, noting all that is wrong with it."""
    known = problems.known(table, keys_of(shape), place, "key")
    for key, value in known.items():
        # TOML reads 2e4 as a real number.
        if shape is Search and isinstance(value, float) and value.is_integer():
            known[key] = int(value)
    try:
        return shape.model_validate(known)
    except ValidationError as failure:
        for error in failure.errors():
            key = str(error["loc"][0])
            mixed = key in _EXPECTED and key in known
            problems.add(
                place / key,
                f"found {shown(known[key])}, expected {_EXPECTED[key]}" if mixed else cause(error),
            )
        return None


def overridden(search: Search, **changes: Any) -> Search:
    """A study's `[search]`, with those of `changes` that are not None."""
    given = {key: plain(value) for key, value in changes.items() if value is not None}
    try:
        return Search.model_validate({**search.model_dump(), **given})
    except ValidationError as failure:
        raise InputError(*(f"{error['loc'][0]}: {cause(error)}" for error in failure.errors())) from None
