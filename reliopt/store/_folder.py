"""A run's folder: which study it belongs to, and that only one run uses it at a time."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from reliopt.errors import InputError, RelioptError, RunError
from reliopt.store._database import STORE_FILE, Store
from reliopt.store._writing import DRAFTS, cannot_write

FRONT_FILE = "front.csv"
SUMMARY_FILE = "summary.json"
REPORT_FILE = "report.html"
WORK_FOLDER = "work"
_DIGITS = 10
_MOST_OTHERS = 20


def fingerprint(identity: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:_DIGITS]


def default_folder(name: str, identity: Mapping[str, str]) -> Path:
    stem = re.sub(r"[^\w.-]+", "-", name)[:80]
    return Path("runs") / f"{stem}-{fingerprint(identity)}"


def other_runs(folder: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    """The runs beside a default folder that have its study's name, newest first, each with its identity."""
    stores: list[Path] = []
    with suppress(OSError):
        found = folder.parent.glob(f"{folder.name[:-_DIGITS]}{'?' * _DIGITS}/{STORE_FILE}")
        stores = sorted(found, key=lambda path: path.stat().st_mtime, reverse=True)
    for path in stores[:_MOST_OTHERS]:
        with suppress(RelioptError, ValueError), Store(path, peek=True) as store:
            yield path.parent, store.facts()["identity"]


@contextmanager
def claim(folder: Path) -> Iterator[Store]:
    """Take a folder for a run. One that holds other results, or is in use, is refused, and left untouched."""
    import filelock

    lock = filelock.FileLock(folder / ".lock", blocking=False)
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: this is a file; --out takes a folder")
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / STORE_FILE).exists():
            _refuse_strangers(folder)
        lock.acquire()
    except filelock.Timeout:
        raise RunError(
            f"{folder}: another run is using this folder; wait for it, or choose another with --out"
        ) from None
    except OSError as error:
        raise cannot_write(folder, error) from error
    try:
        with Store(folder / STORE_FILE, create=True) as store:
            if store.is_new:
                _refuse_strangers(folder)
            for draft in folder.glob(DRAFTS):
                with suppress(OSError):
                    draft.unlink()
            yield store
    finally:
        lock.release()


def _refuse_strangers(folder: Path) -> None:
    present = [name for name in (FRONT_FILE, SUMMARY_FILE, REPORT_FILE) if (folder / name).exists()]
    if present:
        raise InputError(
            f"{folder}: it holds {', '.join(present)} but no {STORE_FILE} with a run in it, and a run "
            "would overwrite that; choose another folder with --out"
        )


def differences(stored: Mapping[str, str], wanted: Mapping[str, str]) -> dict[str, str]:
    """Each part of a fingerprint that differs, with a line that says so."""
    lines = {}
    for part in {**stored, **wanted}:
        before, now = stored.get(part, "not given"), wanted.get(part, "not given")
        if before != now:
            is_digest = before.startswith("sha256:") or now.startswith("sha256:")
            lines[part] = f"  {part} differs" + ("" if is_digest else f": {before} there, {now} now")
    return lines


def refusal(folder: Path, what: str, *lines: str) -> InputError:
    advice = "Nothing was overwritten. Choose another folder with --out, or omit --out."
    return InputError("\n".join([f"{folder}: this folder holds {what}:", *lines, advice]))
