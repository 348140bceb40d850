"""The errors and warnings that users are meant to read. Anything else that escapes is a bug."""

from __future__ import annotations

import difflib
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = [
    "InputError",
    "MachineError",
    "RelioptError",
    "RelioptWarning",
    "RunError",
    "nearest",
    "suggest",
    "warn",
]


class RelioptError(Exception):
    """An expected error: the command line prints it without a traceback and exits with `exit_status`."""

    exit_status = 1


class InputError(RelioptError, ValueError):
    """Bad input. Each of `problems` names a place and a cause."""

    exit_status = 2

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class RunError(RelioptError):
    """The input was sound, but the run could not be done."""


class MachineError(RunError):
    """This machine cannot evaluate designs. Raised by a model, it stops the run, and fails no design."""


class RelioptWarning(UserWarning):
    """A result stands, but with a doubt that its user should know of."""


_listener: ContextVar[Callable[[str], None] | None] = ContextVar("warning_listener", default=None)


def warn(message: str) -> None:
    """Warn the user. A run shows messages that differ only in their numbers once for each model."""
    listener, message = _listener.get(), str(message)
    if listener is None:
        warnings.warn(message, RelioptWarning, stacklevel=2)
    else:
        listener(message)


@contextmanager
def redirect_warnings(listener: Callable[[str], None]) -> Iterator[None]:
    """Hand every `warn` in this block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def gist(message: str) -> str:
    """A message without its numbers, so that like messages can be counted together."""
    return re.sub(r"(?<![\w.])[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?", "#", message)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is probably a misspelling of."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word[:100].casefold(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of an error message: the nearest known name, or else what is known."""
    names = list(known)
    match = nearest(word, names)
    if match is not None:
        return f"did you mean '{match}'?"
    if not names:
        return "there are none"
    return "choose from " + ", ".join(names[:20]) + (", …" if len(names) > 20 else "")


def explain(error: BaseException) -> str:
    """An exception in words: ours as they are, any other with its type."""
    if isinstance(error, RelioptError):
        return str(error)
    return f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
