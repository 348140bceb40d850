"""What goes into an evaluation's folder, and what is read back from it."""

import json
import re
import secrets
from collections.abc import Iterable
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from reliopt.errors import InputError

_LARGEST_OUTPUT = 10_000_000
_TAIL_BYTES = 2000
_MOST_CHARACTERS = 160


def inside(name: str) -> str:
    """Where a file goes in the folder: at its own path, or by its name alone if that path leads elsewhere."""
    path = PureWindowsPath(name)  # It knows both kinds of slash, and drives.
    parts = path.parts[-1:] if path.anchor or ".." in path.parts else path.parts
    # Windows drops dots and spaces from the end of a name, and takes a colon for a drive.
    if not path.name or any(not part.strip(". ") or re.search(r"[:\x00]", part) for part in parts):
        raise InputError(f"'{name:.80}' cannot be the name of a file in the program's folder")
    return "/".join(parts)


def require_distinct(names: Iterable[str]) -> None:
    """Refuse files that would take each other's place, on any system."""
    seen: set[PurePosixPath] = set()
    folders: set[PurePosixPath] = set()
    for name in names:
        path = PurePosixPath(name.casefold())
        if path in seen or path in folders or seen.intersection(path.parents):
            raise InputError(
                f"two files would take the place of '{name}' in the program's folder: rename one"
            )
        seen.add(path)
        folders.update(path.parents)


def read_outputs(folder: Path, name: str) -> dict[str, Any]:
    """The JSON object that the program wrote. ValueError says what is wrong with it."""
    path = folder / name
    if not path.is_file():
        raise ValueError(f"wrote no {name}")
    if path.stat().st_size > _LARGEST_OUTPUT:
        raise ValueError(f"wrote more than {_LARGEST_OUTPUT // 10**6} MB to {name}")
    try:
        outputs = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"wrote a {name} that is not JSON ({error})") from None
    if not isinstance(outputs, dict):
        raise ValueError(f'wrote a {name} that is not a JSON object, such as {{"stress": 120.5}}')
    return outputs


def last_words(path: Path) -> str:
    return "".join(last_lines(path)[-1:])


def last_lines(path: Path) -> list[str]:
    """The last lines with words of a log of any size, without characters that would steer a terminal."""
    if not path.is_file():
        return []
    with path.open("rb") as log:
        log.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        text = log.read(_TAIL_BYTES).decode("utf-8", errors="replace").replace(str(path.parent), ".")
    lines = (re.sub(r"\x1b\[[\d;]*m|[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", line) for line in text.splitlines())
    return [line.strip()[:_MOST_CHARACTERS] for line in lines if any(map(str.isalpha, line))]


def keep(folder: Path) -> Path:
    """Mark a folder as a failure's. Its name varies only in a number, so like failures count together."""
    try:
        return folder.rename(folder.with_name(f"reliopt-failed-{secrets.randbelow(10**9)}"))
    except OSError:
        return folder
