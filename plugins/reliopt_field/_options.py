"""How `reliopt fit` and `field.fit` are told to read the records, and how a message spells that."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal

import reliopt

Method = Literal["mle", "rry", "rrx"]
Bounds = Literal["fisher", "likelihood", "bayes"]
Law = Literal["arrhenius", "power", "exponential"]
DateOrder = Literal["dmy", "mdy", "ymd"]

ROLES = ("time", "status", "count", "by", "mode", "entry", "lower", "found", "start", "end", "date")
"""The options that name one column."""
MOST_STRESSES = 8
MOST_POSTERIOR_STRESSES = 3
"""Each multiplies the nodes of the posterior's grid."""
_LEAST_SHAPE, _MOST_SHAPE = 0.05, 1000.0
_BARE = re.compile(r"[\w./:=+@-]+")
_NOT_IN_A_LOG = ("time", "count", "entry", "lower", "found", "start", "end", "time_unit")


@dataclass(frozen=True)
class Options:
    """A column that is None is looked for under its usual names."""

    time: str | None = None
    status: str | None = None
    count: str | None = None
    by: str | None = None
    mode: str | None = None
    failed: tuple[str, ...] = ()
    entry: str | None = None
    lower: str | None = None
    found: str | None = None
    start: str | None = None
    end: str | None = None
    asset: tuple[str, ...] = ()
    date: str | None = None
    as_of: str | None = None
    dates: DateOrder | None = None
    hours_per_day: float | None = None
    ignore: tuple[str, ...] = ()
    stress: tuple[tuple[str, Law], ...] = ()
    time_unit: str | None = None
    skip_missing: bool = False
    skip_column: tuple[str, ...] = ()
    command: str | None = None
    """The command line's start, as far as the file and how it is opened. None in a study."""

    @property
    def is_log(self) -> bool:
        return bool(self.asset) or self.date is not None

    @property
    def is_register(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def is_dated(self) -> bool:
        return self.is_log or self.is_register

    @property
    def headers(self) -> list[str]:
        """Every column that is spoken for."""
        named = [getattr(self, role) for role in ROLES]
        return [*filter(None, named), *self.asset, *dict(self.stress), *self.skip_column]

    def spell(self, **options: Any) -> str:
        """Options as this user would type them: `--as-of last`, or `as_of = "last"`."""
        if self.command is None:
            return ", ".join(f"{name} = {_toml(value)}" for name, value in options.items())
        words = []
        for name, value in options.items():
            values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else value
            for each in values if isinstance(values, list | tuple) else [values]:
                words.append(self.name(name) if each is True else f"{self.name(name)} {quoted(str(each))}")
        return " ".join(words)

    def name(self, option: str) -> str:
        return option if self.command is None else "--" + option.replace("_", "-")

    def in_full(self, **changes: Any) -> str:
        """The whole command, or all of the model's inputs that read the records, with `changes`."""
        given = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "command"}
        given["stress"] = dict(self.stress)
        options = {name: value for name, value in (changes | given | changes).items() if value}
        return " ".join(filter(None, [self.command, self.spell(**options)]))

    def check(self) -> None:
        """Refuse options that contradict each other."""
        if self.by is not None and self.mode is not None:
            raise reliopt.InputError(
                "give either by (a column of groups) or mode (a column of causes), not both"
            )
        if self.is_log:
            self._refuse(_NOT_IN_A_LOG, "does not go with a log of work orders, whose dates give every life")
        elif self.is_register:
            self._refuse(
                ("time", "found", "time_unit"), "does not go with a register, whose dates give the ages"
            )
        if self.found is not None:
            self._refuse(
                ("status", "failed"), f"does not go with {self.name('found')}, which counts the failures"
            )
        if self.hours_per_day is not None and not 0 < self.hours_per_day <= 24:
            raise reliopt.InputError(
                f"{self.name('hours_per_day')}: found {self.hours_per_day:g}, expected above 0 and at most 24"
            )
        if len(self.stress) > MOST_STRESSES:
            raise reliopt.InputError(f"{self.name('stress')}: the limit is {MOST_STRESSES} stresses")

    def _refuse(self, options: tuple[str, ...], reason: str) -> None:
        for option in options:
            if getattr(self, option):
                raise reliopt.InputError(f"{self.name(option)} {reason}")


def check_fitting(
    options: Options, method: str, bounds: str, shape: float | None, distributions: Iterable[str]
) -> None:
    """Refuse ways of fitting that contradict each other."""
    if shape is not None and not _LEAST_SHAPE <= shape <= _MOST_SHAPE:
        raise reliopt.InputError(
            f"{options.name('shape')}: found {shape:g}, expected a number from {_LEAST_SHAPE:g} to "
            f"{_MOST_SHAPE:g}"
        )
    if shape is not None and not set(distributions) <= {"weibull", "best"}:
        raise reliopt.InputError(
            f"{options.name('shape')} is a Weibull life's, and goes with no other distribution"
        )
    if method != "mle" and (shape is not None or bounds != "fisher"):
        option = options.spell(bounds=bounds) if shape is None else options.name("shape")
        raise reliopt.InputError(
            f"{option} rests on the likelihood, and does not go with {options.spell(method=method)}"
        )


def quoted(word: str) -> str:
    """As one word of a command. Double quotes serve in every shell, where nothing in them is expanded."""
    if _BARE.fullmatch(word):
        return word
    if re.search(r'["$`\\!]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{k if k.isascii() and k.isidentifier() else _toml(k)} = {_toml(v)}" for k, v in value.items()
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    return json.dumps(value, ensure_ascii=False)
