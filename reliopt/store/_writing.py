"""Writing result files: whole or not at all, and with a user's text kept as text."""

from __future__ import annotations

import csv
import errno
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from reliopt.errors import InputError, RunError

DRAFTS = ".reliopt-*.tmp"
_ROWS_AT_ONCE = 50_000


def cannot_write(path: Path, error: OSError) -> RunError:
    causes = {errno.ENOSPC: "the disk is full", errno.EROFS: "the folder is read-only"}
    cause = "it is read-only, or open in another program" if isinstance(error, PermissionError) else None
    return RunError(
        f"{path} cannot be written: {causes.get(error.errno or 0) or cause or error.strerror or error}"
    )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` only once it is complete and on disk."""
    draft = path.with_name(DRAFTS.replace("*", uuid.uuid4().hex)) if path.name else path
    try:
        if path.exists() and not path.is_file():
            raise InputError(
                f"{path}: this is {'a folder' if path.is_dir() else 'a device'}, expected a file"
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(path: Path, columns: Mapping[str, NDArray[Any]]) -> None:
    """UTF-8, with every digit. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    count = max((len(column) for column in columns.values()), default=0)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        # With this line end, the writer quotes a cell that holds either kind of line break.
        writer = csv.writer(file, lineterminator="\r\n")
        writer.writerow(map(_cell, columns))
        for start in range(0, count, _ROWS_AT_ONCE):
            chunk = (
                map(_cell, column[start : start + _ROWS_AT_ONCE].tolist()) for column in columns.values()
            )
            writer.writerows(zip(*chunk, strict=True))


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return (
            f"'{value}"
            if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
            else value
        )
    if isinstance(value, bool):
        return str(value).lower()
    return value if value == value else None
