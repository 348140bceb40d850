"""Ctrl-C during a run: never swallowed, never in the middle of a write, and a double tap counts once."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_DOUBLE_TAP = 1.0
"""Seconds after one Ctrl-C in which another is taken for the same wish."""


class _State(threading.local):
    """Signals reach the main thread alone, so a run in any other never sees them."""

    pending = False
    deferring = False
    heard_at = -math.inf


_state = _State()


def _hear(*signal_and_frame: object) -> None:
    now, is_first = time.monotonic(), _state.heard_at == -math.inf
    if now - _state.heard_at > _DOUBLE_TAP:
        _state.heard_at, _state.pending = now, True
        if not (is_first and _state.deferring):
            raise KeyboardInterrupt


@contextmanager
def handling_interrupts(*also: signal.Signals) -> Iterator[None]:
    """Take Ctrl-C over, and the signals `also`, unless the program has its own plans for them."""
    usual: dict[int, Any] = {**dict.fromkeys(also, signal.SIG_DFL), signal.SIGINT: signal.default_int_handler}
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number, handler in usual.items() if is_main and signal.getsignal(number) == handler]
    try:
        for number in taken:
            signal.signal(number, _hear)
        yield
    finally:
        for number in taken:
            signal.signal(number, usual[number])
        if taken:
            _state.pending, _state.heard_at = False, -math.inf


def check_interrupt() -> None:
    """Raise an interrupt that was put off, or that a model caught or turned into an error of its own."""
    if _state.pending:
        raise KeyboardInterrupt


def accept_interrupt() -> bool:
    """Whether there has been an interrupt. From here on it counts as dealt with."""
    pending, _state.pending = _state.pending, False
    return pending


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put a first Ctrl-C off until the end of this short block."""
    before, _state.deferring = _state.deferring, True
    try:
        yield
    finally:
        _state.deferring = before
    if not before:
        check_interrupt()
