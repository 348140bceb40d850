"""What a model class declares: its kind, its inputs and its outputs."""

from __future__ import annotations

import inspect
import types
import typing
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Any, Literal, Union

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from reliopt.errors import InputError, explain
from reliopt.extension._functions import is_marked, model_class
from reliopt.extension._models import Cost, CostModel, Evaluator, Model, Outputs, ReliabilityModel
from reliopt.inputs import Axes, Unit
from reliopt.life import Life

RESERVED_INPUTS = ("use", "options")


@dataclass(frozen=True)
class Slot:
    """What a field, or a part of one, accepts: its type without the wrappers."""

    alternatives: tuple[Any, ...] = (Any,)
    unit: str | None = None
    axes: tuple[str, ...] | None = None

    @staticmethod
    def of(annotation: Any, metadata: Sequence[Any] = ()) -> Slot:
        alternatives, marks, pending = [], list(metadata), [annotation]
        while pending:
            current = pending.pop(0)
            origin, arguments = typing.get_origin(current), typing.get_args(current)
            if origin is Annotated:
                pending.append(arguments[0])
                for mark in arguments[1:]:
                    marks.extend(mark.metadata if isinstance(mark, FieldInfo) else [mark])
            elif origin in (Union, types.UnionType):
                pending.extend(arguments)
            elif current is not type(None):
                alternatives.append(current)
        unit = next((mark.symbol for mark in marks if isinstance(mark, Unit)), None)
        return Slot(
            tuple(alternatives), unit, next((mark.names for mark in marks if isinstance(mark, Axes)), None)
        )

    def subclass(self, base: type) -> Any:
        """The alternative that is a kind of `base`, if one is."""
        return next(
            (kind for kind in self.alternatives if isinstance(kind, type) and issubclass(kind, base)), None
        )

    @property
    def group(self) -> type[BaseModel] | None:
        return typing.cast("type[BaseModel] | None", self.subclass(BaseModel))

    @property
    def items(self) -> Slot | None:
        """What each element accepts, if this takes a list."""
        return self._inside((list, tuple, Sequence))

    @property
    def members(self) -> Slot | None:
        """What each value accepts, if this takes a table of names."""
        return self._inside((dict, Mapping))

    @property
    def choices(self) -> tuple[Any, ...]:
        """The values that a `Literal` lists."""
        literals = (kind for kind in self.alternatives if typing.get_origin(kind) is Literal)
        return tuple(value for kind in literals for value in typing.get_args(kind))

    def _inside(self, containers: tuple[type, ...]) -> Slot | None:
        for kind in self.alternatives:
            if (typing.get_origin(kind) or kind) in containers:
                arguments = [argument for argument in typing.get_args(kind) if argument is not ...]
                inherited = [] if self.unit is None else [Unit(self.unit)]
                return Slot.of(arguments[-1] if arguments else Any, inherited)
        return None


@cache
def slots(group: type[BaseModel]) -> dict[str, Slot]:
    """The fields of a model, a group of inputs or a set of outputs, by the names that a study uses."""
    group.model_rebuild()
    return {
        (info.alias if info.alias and not issubclass(group, Outputs) else name): Slot.of(
            info.annotation, info.metadata
        )
        for name, info in group.model_fields.items()
    }


@dataclass(frozen=True)
class ModelType:
    """An installed model."""

    name: str
    model: type[Model]
    returns: type[Life] | type[Outputs]
    samples: bool

    @staticmethod
    def of(name: str, model: object) -> ModelType:
        """Read a class's declarations, and refuse one that breaks the contract."""
        if is_marked(model):
            model = model_class(name, model)  # type: ignore[arg-type]
        if not (isinstance(model, type) and issubclass(model, ReliabilityModel | CostModel | Evaluator)):
            raise InputError(f"{name} must be a subclass of ReliabilityModel, CostModel or Evaluator")
        evaluate = getattr(model, "evaluate", None)
        parameters = list(inspect.signature(evaluate).parameters)[1:] if callable(evaluate) else None
        if parameters not in ([], ["rng"]):
            raise InputError(f"{name} needs a method evaluate(self), or evaluate(self, rng) if it samples")
        for field in RESERVED_INPUTS:
            if field in model.model_fields:
                raise InputError(f"{name} has an input called '{field}', a name that study files reserve")
        returns = _returns(name, model)
        for group in (model, returns):
            # Building every class would slow each start; one that names an undefined type shows this way.
            if issubclass(group, BaseModel) and any(
                _is_undefined(info) for info in group.model_fields.values()
            ):
                group.model_rebuild()
        return ModelType(name, model, returns, bool(parameters))

    @property
    def kind(self) -> str:
        if issubclass(self.model, ReliabilityModel):
            return "reliability model"
        return "cost model" if issubclass(self.model, CostModel) else "evaluator"

    @property
    def description(self) -> str:
        return inspect.cleandoc(self.model.__dict__.get("__doc__") or "")

    @property
    def batches(self) -> bool:
        return not self.samples and self._overrides("evaluate_batch")

    @property
    def draws(self) -> bool:
        return self._overrides("figures")

    # These methods are not on the base class, so that a model may go on having an input of the same name.
    @cached_property
    def has_caveats(self) -> bool:
        return self._has_method("caveats", 1)

    @cached_property
    def has_life_unit(self) -> bool:
        return self.returns is Life and self._has_method("life_unit", 0)

    @cached_property
    def life_outputs(self) -> type[Outputs] | None:
        """What a reliability model tells beside its life."""
        if self.returns is not Life or not self._has_method("outputs", 1):
            return None
        with suppress(Exception):
            returns = _return_annotation(inspect.getattr_static(self.model, "outputs"))
            return returns if issubclass(returns, Outputs) else None
        return None

    @cached_property
    def uncertain_parameters(self) -> int:
        """How many uniform numbers one draw of its own parameters takes; 0 if it has none."""
        return (
            int(getattr(self.model, "uncertain_parameters", 1))
            if self._has_method("evaluate_draws", 1)
            else 0
        )

    def _has_method(self, name: str, arguments: int) -> bool:
        method = getattr(self.model, name, None)
        return inspect.isfunction(method) and len(inspect.signature(method).parameters) == 1 + arguments

    def _overrides(self, method: str) -> bool:
        return inspect.getattr_static(self.model, method) is not inspect.getattr_static(Model, method)


def _is_undefined(info: FieldInfo) -> bool:
    return "ForwardRef" in repr(info.annotation)


def _return_annotation(method: Any) -> Any:
    returns = method.__annotations__.get("return")
    if not isinstance(returns, str):
        return returns
    # Only this annotation is looked up: that of `rng` may name a module which was never imported.
    holder = types.SimpleNamespace(__annotations__={"return": returns})
    return typing.get_type_hints(holder, inspect.unwrap(method).__globals__)["return"]


def _returns(name: str, model: type[Model]) -> type[Life] | type[Outputs]:
    if issubclass(model, ReliabilityModel):
        return Life
    try:
        returns = _return_annotation(model.evaluate)
    except Exception as error:
        raise InputError(f"{name}: the return annotation of evaluate fails: {explain(error)}") from error
    base = Cost if issubclass(model, CostModel) else Outputs
    if returns is None and base is Cost:
        return Cost
    if not (isinstance(returns, type) and issubclass(returns, base)):
        raise InputError(
            f"{name}: annotate evaluate with the subclass of reliopt.{base.__name__} that it returns"
        )
    return returns
