"""`@reliopt.model`: a plain function as a model, and the model class that stands for it."""

from __future__ import annotations

import dataclasses
import inspect
import numbers
import types
import typing
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, TypeVar, overload

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from reliopt.arguments import checked, described
from reliopt.errors import InputError, explain
from reliopt.extension._models import Cost, CostModel, Evaluator, Model, Outputs, ReliabilityModel
from reliopt.inputs import Table, to_frame
from reliopt.life import Life

_Function = TypeVar("_Function", bound=Callable[..., Any])
_MARK = "_reliopt_model"


class _Options(NamedTuple):
    name: str
    runs_commands: bool


class NamedOutputs(Outputs):
    """Every key of the dict that the function returns."""

    model_config = ConfigDict(extra="allow")


class AnyOutputs(NamedOutputs):
    """Whatever the function returns. A lone number or life is `value`, or the model's name alone."""


@overload
def model(function: _Function, /, *, name: str | None = None, runs_commands: bool = False) -> _Function: ...
@overload
def model(*, name: str | None = None, runs_commands: bool = False) -> Callable[[_Function], _Function]: ...
@checked
def model(function: Any = None, /, *, name: str | None = None, runs_commands: bool = False) -> Any:
    """Mark a function as a model. Its parameters are the inputs, and it can still be called as before.

    It returns a dict or a dataclass of outputs, a number, a `Life` or a `Cost`, and samples if it has a
    parameter `rng`. A study calls it by `name`, which is by default its own.
    """
    if function is None:
        return lambda function: model(function, name=name, runs_commands=runs_commands)
    if not inspect.isfunction(function):
        if not callable(function) or isinstance(function, type):
            raise InputError(f"reliopt.model: found {described(function)}, expected a function")
        function = _as_function(function)
    name = name or function.__name__
    if not name.isidentifier():
        raise InputError(
            f"reliopt.model: '{name}' cannot be a model's name; give name=, in letters, digits and _"
        )
    if inspect.iscoroutinefunction(function) or inspect.isgeneratorfunction(function):
        raise InputError(f"{name}: a model returns its result; it cannot be async, or yield")
    if name_of(function) != name and is_marked(function):
        function = _as_function(function)  # it keeps the name that it has
    setattr(function, _MARK, _Options(name, runs_commands))
    return function


def _as_function(target: Any) -> Any:
    """For a partial, a bound method or a compiled function, which cannot be marked or do not travel so."""

    def call(*positional: Any, **named: Any) -> Any:
        return target(*positional, **named)

    named = getattr(target, "func", target)
    call.__name__, call.__doc__ = getattr(named, "__name__", "<nameless>"), named.__doc__
    call.__wrapped__ = target  # type: ignore[attr-defined]
    return call


def is_marked(value: object) -> bool:
    return inspect.isfunction(value) and hasattr(value, _MARK)


def is_model(value: object) -> bool:
    return is_marked(value) or (isinstance(value, type) and issubclass(value, Model))


def name_of(model: Any) -> str:
    return str(getattr(model, _MARK).name if is_marked(model) else model.__name__)


def model_class(name: str, function: Callable[..., Any]) -> type[Model]:
    """A field for each parameter, and an `evaluate` that calls the function."""
    try:
        signature = inspect.signature(function)
    except ValueError as error:
        raise InputError(f"{name}: its parameters cannot be read; call it from a plain function") from error
    parameters = [each for each in signature.parameters.values() if each.name != "rng"]
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        raise InputError(f"{name}: each input needs a name of its own, so a model cannot take *args")
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    inputs = [_Input(name, function, each) for each in parameters if each.kind is not each.VAR_KEYWORD]
    returns = _returned(name, _resolved(name, function, signature.return_annotation))

    def call(self: Model, **given: Any) -> Any:
        given |= dict(self.model_extra or {})
        for each in inputs:
            if each.field in self.model_fields_set or isinstance(each.parameter.default, FieldInfo):
                given[each.parameter.name] = each.convert(getattr(self, each.field))
        unnamed = (each for each in signature.parameters.values() if each.kind is each.POSITIONAL_ONLY)
        return _result(function(*[given.pop(each.name, each.default) for each in unnamed], **given), returns)

    def evaluate(self: Model) -> Any:
        return call(self)

    def sample(self: Model, rng: np.random.Generator) -> Any:
        return call(self, rng=rng)

    method = sample if "rng" in signature.parameters else evaluate
    method.__annotations__["return"] = returns
    base = ReliabilityModel if returns is Life else CostModel if issubclass(returns, Cost) else Evaluator
    members = {
        "__module__": __name__,
        "__doc__": inspect.getdoc(function),
        "__annotations__": {each.field: each.kind for each in inputs},
        "model_config": ConfigDict(extra="allow" if takes_any else "forbid", protected_namespaces=()),
        "runs_commands": getattr(function, _MARK).runs_commands,
        "evaluate": method,
        **{each.field: each.default for each in inputs},
    }
    return type(name_of(function), (base,), members)


class _Input:
    """A parameter as a field: what a study gives for it, and how that becomes what the function wants."""

    def __init__(self, model: str, function: Callable[..., Any], parameter: inspect.Parameter) -> None:
        self.parameter, name = parameter, parameter.name
        self.kind: Any = _resolved(model, function, parameter.annotation)
        self._conversion: Callable[[Any], Any] | None = None
        plain, *marks = typing.get_args(self.kind) if _is_annotated(self.kind) else (self.kind,)
        is_optional = type(None) in typing.get_args(plain) and len(typing.get_args(plain)) == 2
        if is_optional:
            plain = next(each for each in typing.get_args(plain) if each is not type(None))
        if getattr(plain, "__name__", "") == "DataFrame":
            self.kind, self._conversion = Table, lambda table: _frame(table).copy()
        elif np.ndarray in (plain, typing.get_origin(plain)) or getattr(plain, "__name__", "") == "NDArray":
            self.kind, self._conversion = list[float] | list[list[float]], np.array
        if self._conversion and marks:
            self.kind = Annotated[self.kind, *marks]
        # A model class has attributes of its own, such as `copy` and `evaluate`.
        self.field = f"input_{name}" if hasattr(Model, name) or name[0] == "_" or name == "evaluate" else name
        default = ... if parameter.default is parameter.empty else parameter.default
        self.default = default if isinstance(default, FieldInfo) else Field(default)
        if self.field != name:
            self.kind = Annotated[self.kind, Field(alias=name)]

    def convert(self, value: Any) -> Any:
        return value if self._conversion is None or value is None else self._conversion(value)


_frame = lru_cache(maxsize=16)(to_frame)


def _is_annotated(kind: Any) -> bool:
    return typing.get_origin(kind) is Annotated


def _resolved(name: str, function: Any, annotation: Any) -> Any:
    """An annotation as a type, also where it was left as text."""
    if annotation is inspect.Parameter.empty:
        return Any
    target = inspect.unwrap(function)
    scope = getattr(getattr(target, "func", target), "__globals__", {})
    holder = types.SimpleNamespace(__annotations__={"it": annotation})
    try:
        return typing.get_type_hints(holder, scope, include_extras=True)["it"]
    except Exception as error:
        raise InputError(f"{name}: the annotation {annotation} fails: {explain(error)}") from error


def _returned(name: str, kind: Any) -> Any:
    """The class of a function's results, from its return annotation."""
    plain = typing.get_args(kind)[0] if _is_annotated(kind) else kind
    plain = typing.get_origin(plain) or plain
    if plain is Any or plain is types.UnionType or not isinstance(plain, type):
        return AnyOutputs
    if issubclass(plain, Life | Outputs):
        return Life if issubclass(plain, Life) else plain
    if issubclass(plain, numbers.Real | str):
        return _outputs(name, {"value": float if kind is int else kind})
    if issubclass(plain, BaseModel):
        return _outputs(
            name, {key: Annotated[info.annotation, info] for key, info in plain.model_fields.items()}
        )
    if dataclasses.is_dataclass(plain) or typing.is_typeddict(plain) or hasattr(plain, "_fields"):
        try:
            fields = typing.get_type_hints(plain, include_extras=True)
        except Exception:
            return NamedOutputs
        fields = {key: each for key, each in fields.items() if typing.get_origin(each) is not typing.ClassVar}
        can_declare = fields and not any(key[0] == "_" or hasattr(Outputs, key) for key in fields)
        return _outputs(name, fields) if can_declare and not typing.is_typeddict(plain) else NamedOutputs
    if issubclass(plain, tuple | list | type(None)):
        raise InputError(f"{name}: its outputs need names; return a dict, a dataclass or one number")
    return NamedOutputs if issubclass(plain, Mapping) else AnyOutputs


def _outputs(name: str, fields: Mapping[str, Any]) -> type[Outputs]:
    def stored(kind: Any) -> Any:
        """Groups and arrays arrive as dicts and lists."""
        return Any if dataclasses.is_dataclass(kind) or "ndarray" in str(kind).lower() else kind

    annotations = {key: stored(kind) for key, kind in fields.items()}
    return type("Result", (Outputs,), {"__module__": __name__, "__annotations__": annotations})


def _result(value: Any, returns: Any) -> Any:
    if isinstance(value, returns):
        return value
    plain = _plain(value)
    if isinstance(plain, float | int | str | Life):
        plain = {"mean" if returns is Cost else "value": plain}
    if returns is Life or not isinstance(plain, dict):
        expected = "a life" if returns is Life else "a dict or a dataclass of outputs, a number or a life"
        raise InputError(f"it returned {described(value)}, expected {expected}")
    try:
        return returns.model_validate(plain)
    except ValidationError as failure:
        error = failure.errors()[0]
        output = ".".join(map(str, error["loc"]))
        raise InputError(
            f"it returned {described(value)}, which does not fit its annotation: {output}: {error['msg']}"
        ) from None


def _plain(value: Any) -> Any:
    if isinstance(value, float | Life):
        return value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, BaseModel) or hasattr(value, "items"):
        return {str(key): _plain(member) for key, member in dict(value).items()}
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
