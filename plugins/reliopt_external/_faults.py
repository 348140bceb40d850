"""Telling, from how a program ended, that the machine is at fault and not the design."""

import re
import shutil
from pathlib import Path

from reliopt_external._folder import last_lines
from reliopt_external._processes import STDERR

_CANNOT_START = (126, 127)
"""What a shell or the dynamic loader exits with when a program or its library is missing or barred."""
_LACK = re.compile(
    r"^(ModuleNotFound|Import|Permission)Error\b|: Permission denied$|No space left on device"
    r"|Disk quota exceeded|Read-only file system|is not recognized as an internal or external command"
)
_LEAST_FREE_BYTES = 100_000


def want_of_means(folder: Path, status: int | None) -> str | None:
    """What shows that a program which failed in `folder` lacked a module, a program, a right or room."""
    *earlier, last = last_lines(folder / STDERR) or [""]
    # A script that could not start its solver ends in Python's `subprocess`.
    cannot_start = last.startswith("FileNotFoundError") and any("_execute_child" in line for line in earlier)
    if cannot_start or _LACK.search(last) or (status in _CANNOT_START and last):
        return f'last said "{last}"'
    if folder.is_dir() and shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
        return f"the disk of {folder.parent} is full"
    return None
