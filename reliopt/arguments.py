"""Checking the arguments of a public call against its annotations, so that a slip gets an answer in words."""

from __future__ import annotations

import functools
import inspect
import numbers
import os
import types
import typing
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

from reliopt.errors import InputError, suggest

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_LISTS = (Iterable, Collection, Sequence)
_WORDS: dict[Any, str] = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    os.PathLike: "a path",
    Mapping: "a dict with names as its keys",
    Callable: "a function",
}


class WrongCall(InputError, TypeError):
    """It is also what Python itself would have raised."""


class _Unfit(Exception):
    """Holds the value, or the part of it, that does not fit."""


def checked(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorate a public call. One value serves for a list of one, and 2e4 for a whole number."""

    @functools.wraps(function)
    def call(*positional: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        bound, problems = _bind(function, positional, named), []
        for name, value in bound.arguments.items():
            kind = _annotation(function, name)
            if bound.signature.parameters[name].kind.name.startswith("VAR_"):
                continue
            try:
                bound.arguments[name] = _fitted(value, kind)
            except _Unfit as unfit:
                problems.append(f"{name}: found {described(unfit.args[0])}, expected {_expected(kind)}")
        if problems:
            raise WrongCall(*(f"{function.__name__}(): {problem}" for problem in problems))
        return function(*bound.args, **bound.kwargs)

    return call


def worded(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorate a call that is made for each design and checks its own values: a right one costs no time."""

    @functools.wraps(function)
    def call(*positional: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        try:
            return function(*positional, **named)
        except TypeError:
            _bind(function, positional, named)
            raise

    return call


def described(value: object) -> str:
    """A Python value in a few words."""
    if value is None or isinstance(value, str | bytes | numbers.Number):
        text = repr(value)
        return text if len(text) <= 70 else text[:69] + "…"
    if isinstance(value, type) or inspect.isroutine(value):
        return f"the {'class' if isinstance(value, type) else 'function'} {value.__name__}"
    name = type(value).__name__
    return f"{'an' if name[0] in 'aeiouAEIOU' else 'a'} {name}"


def _bind(function: Callable[..., Any], positional: Any, named: Any) -> inspect.BoundArguments:
    signature = _signature(function)
    try:
        return signature.bind(*positional, **named)
    except TypeError as error:
        known, cause = [name for name in signature.parameters if name != "self"], str(error)
        unknown = [name for name in named if name not in known]
        if unknown and not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
            cause = f"there is no argument '{unknown[0]}'; {suggest(unknown[0], known)}"
        elif cause.startswith("too many"):
            cause += "; give the others by name"
        raise WrongCall(f"{function.__name__}(): {cause}") from None


_signature = functools.cache(inspect.signature)


@functools.cache
def _annotation(function: Callable[..., Any], name: str) -> Any:
    holder = types.SimpleNamespace(__annotations__={name: function.__annotations__.get(name, Any)})
    try:
        return typing.get_type_hints(holder, function.__globals__)[name]
    except NameError:  # a type that is imported for type checkers alone
        return Any


def _alternatives(kind: Any) -> tuple[Any, ...]:
    return typing.get_args(kind) if typing.get_origin(kind) in (typing.Union, types.UnionType) else (kind,)


def _fitted(value: Any, kind: Any) -> Any:
    unfit, alternatives = value, _alternatives(kind)
    if value is None and type(None) in alternatives:
        return None
    if isinstance(value, str) and "\0" in value and os.PathLike[str] in alternatives:
        raise _Unfit(value)
    for alternative in alternatives:
        try:
            return _as(value, typing.get_origin(alternative) or alternative, typing.get_args(alternative))
        except _Unfit as error:
            unfit = unfit if error.args[0] is value else error.args[0]
    raise _Unfit(unfit)


def _as(value: Any, base: Any, inner: tuple[Any, ...]) -> Any:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if base is Any or not isinstance(base, type):
        return value
    if base is int:
        if is_number and value % 1 == 0:
            return int(value)
    elif base is float:
        if is_number:
            return value
    elif base is bool:
        if value is None or (getattr(value, "shape", ()) == () and value in (0, 1)):
            return bool(value)
    elif base is Mapping:
        is_pairs = isinstance(value, list | tuple) and all(
            isinstance(pair, tuple) and len(pair) == 2 and isinstance(pair[0], str) for pair in value
        )
        # A row of a DataFrame serves too, but not the whole of one.
        has_keys = hasattr(value, "keys") and not isinstance(value, type) and getattr(value, "ndim", 1) == 1
        if (is_pairs or has_keys) and all(isinstance(key, str) for key in dict(value)):
            return dict(value)
    elif base in _LISTS:
        is_one = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
        return [_fitted(entry, inner[0] if inner else Any) for entry in ([value] if is_one else value)]
    elif isinstance(value, base):
        return value
    raise _Unfit(value)


def _expected(kind: Any) -> str:
    bases = {typing.get_origin(each) or each: each for each in _alternatives(kind) if each is not type(None)}
    if os.PathLike in bases:
        bases.pop(str, None)
    words = []
    for base, whole in bases.items():
        if base in _LISTS:
            words.append(f"a list in which each is {_expected(typing.get_args(whole)[0])}")
        else:
            words.append(_WORDS.get(base) or f"a {base.__name__}")
    return " or ".join(words)
