"""The shape of a study file. The loader checks against these classes, and so does the JSON Schema."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reliopt.errors import InputError
from reliopt.evaluation import Place, cause, plain, shown
from reliopt.outline import Search
from reliopt.study._problems import Problems

FORMAT = 1

_Scalar = bool | int | float | str
_Bound = Annotated[float, Field(allow_inf_nan=False)] | Annotated[str, Field(pattern="^=")]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)


class Range(_Section):
    """A real variable, or with `step` a grid."""

    min: _Bound
    max: _Bound
    step: _Bound | None = Field(
        default=None, description="Makes a grid from min to max; whole numbers stay whole."
    )
    log: bool = Field(default=False, description="Search a real variable on a log scale.")


class Choices(_Section):
    """One of some values."""

    choices: list[_Scalar] = Field(min_length=1)


class Catalogue(_Section):
    """One row of a table."""

    catalogue: str | list[dict[str, _Scalar]] | dict[str, str] = Field(
        description="The path of a CSV or Excel file, { file = …, sheet = … }, or inline rows."
    )
    key: str | None = Field(default=None, description="The column that names a row; by default the first.")
    where: str | None = Field(
        default=None, description="A formula in the columns: the rows that may be chosen."
    )


class ModelUse(_Section):
    """A model, and its inputs as further keys."""

    model_config = ConfigDict(extra="allow")

    use: str = Field(description="The model, as plugin.model.")


class StudyFile(_Section):
    """A reliopt study."""

    format: Literal[1] = 1
    title: str = ""
    constants: dict[str, _Scalar] = Field(default={}, description="Numbers, text, or '=formula'.")
    variables: dict[str, Range | Choices | Catalogue] = Field(
        default={}, description="What the search may choose."
    )
    models: dict[str, ModelUse] = {}
    metrics: dict[str, _Scalar] = Field(default={}, description="Formulas: the columns of the result.")
    objectives: dict[str, Literal["min", "max"]] = Field(
        default={}, description="Metrics or numeric variables."
    )
    constraints: dict[str, str] = Field(default={}, description="'a <= b', 'a >= b' or 'a <= x <= b'.")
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
    "catalogue": "the path of a table, or a list of rows of numbers and text",
}


def read(shape: type[_Shape], table: Mapping[str, Any], place: Place, problems: Problems) -> _Shape | None:
    """Check one table of a study file, noting all that is wrong with it."""
    known = problems.known(table, shape.model_fields, place, "key")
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
