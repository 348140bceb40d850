"""Telling a fault of the machine from one of a design, by what a model raised."""

from __future__ import annotations

import errno
import traceback

from reliopt.errors import InputError, MachineError, explain
from reliopt.extension._models import Infeasible

_OUT_OF_SOMETHING = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EMFILE, errno.ENFILE, errno.ESTALE)


def stop_at_machine_fault(model: str, error: BaseException) -> None:
    """Raise if any design would have failed here just as well: no such failure may be stored."""
    if isinstance(error, MachineError):
        kind = type(error) if isinstance(error, InputError) else MachineError
        raise kind(f"{model}: {error}") from error
    cause: BaseException | None = error
    seen = set()
    while cause is not None and id(cause) not in seen and not isinstance(cause, Infeasible):
        if isinstance(cause, ImportError | PermissionError) or _is_want_of_means(cause):
            raise MachineError(f"{model}: {explain(cause)}") from error
        seen.add(id(cause))
        cause = cause.__cause__


def _is_want_of_means(error: BaseException) -> bool:
    """A full disk and the like, or a program or a compiled library that could not be started."""
    if not isinstance(error, OSError):
        return False
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    where = frames[-1].f_globals.get("__name__") if frames else None
    return error.errno in _OUT_OF_SOMETHING or where in ("subprocess", "ctypes")
