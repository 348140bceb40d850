"""run.db: a SQLite file with the study, its data and every evaluation. docs/long-runs.md gives the format."""

from __future__ import annotations

import json
import math
import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np

from reliopt.errors import InputError, RunError, warn
from reliopt.outline import ORDER, Evaluations, Outline
from reliopt.store._codec import decode, encode

FORMAT = 1
STORE_FILE = "run.db"
_TRY_SECONDS = 0.1
"""How long SQLite waits for a lock at a time. Meanwhile Ctrl-C goes unheard."""
_BRIEF_SECONDS = 1
"""A shorter wait is sat out even after Ctrl-C, so that a passing reader costs no results."""
_QUIET_SECONDS = 2
"""A longer wait for a lock is told of."""
_READER_SECONDS = 60
"""Then a reader gives up. A run, which has results to save, waits for as long as it takes."""
_APPLICATION = int.from_bytes(b"rlop", "big")
# The file's own journal is used, not a write-ahead log: a run is then one file, which can be copied,
# read from a read-only folder, and kept on a cluster's network drive.
_TABLES = (
    "CREATE TABLE facts (name TEXT PRIMARY KEY, data BLOB NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE files (name TEXT PRIMARY KEY, data BLOB NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE batches (id INTEGER PRIMARY KEY, replicate INTEGER NOT NULL, retry INTEGER NOT NULL,"
    " data BLOB NOT NULL, checksum INTEGER NOT NULL)",
)


class Locked(RunError):
    """Another program holds run.db, and there is no waiting for it."""


class Store:
    """An open run.db. Every write is one transaction, so a crash leaves it as it was before or after."""

    def __init__(self, path: Path, *, create: bool = False, peek: bool = False) -> None:
        """To `peek` is to wait for no lock, and not to check the whole file first."""
        self.path = path
        self.on_wait: Callable[[], None] = lambda: None
        """Called again and again while another program holds the file. It may raise, to end the wait."""
        self.patience = math.inf if create else 0 if peek else _READER_SECONDS
        self._lock = threading.RLock()
        self._file, self._with_next_batch = path.resolve(), dict[str, Any]()
        self._was_opened = False
        with self._errors():
            # Even a reader opens it for writing where it may, to roll back a write that a crash cut short.
            # No authority in the URI: SQLite refuses one, and a Windows share would be taken for it.
            location = path.resolve().as_uri().removeprefix("file://")
            share = "" if location.startswith("/") else "//"
            uri = f"file://{share}{location}?mode={'rwc' if create else 'rw'}"
            self._database = sqlite3.connect(
                uri, uri=True, timeout=_TRY_SECONDS, isolation_level=None, check_same_thread=False
            )
        self._was_opened = True
        try:
            self.is_new = self._inspect(peek)
            if self.is_new and not create:
                raise InputError(f"{path}: it holds no run; the run was stopped before it began")
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def _inspect(self, peek: bool) -> bool:
        """Refuse what is not a sound run.db of a known format. True if the file is still empty."""
        application, version, tables = (
            self._read(query)[0][0]
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if (application, version, tables) == (0, 0, 0) and not self.path.stat().st_size:
            return True
        if application != _APPLICATION:
            raise InputError(
                f"{self.path}: this file is damaged, or was not made by reliopt; it was left as it is"
            )
        if version > FORMAT:
            raise InputError(
                f"{self.path}: it has format {version}, from a newer reliopt; this one reads "
                f"format {FORMAT}. Upgrade reliopt to open it. It was left as it is."
            )
        if peek:
            return False
        verdict = self._read("PRAGMA quick_check(1)")[0][0] if version > 0 else "it has no format"
        if verdict != "ok":
            raise self._damaged(" ".join(verdict.split()))
        return False

    def write(self, facts: Mapping[str, Any], files: Mapping[str, bytes] | None = None) -> None:
        """Set some facts, as JSON, and the content of some files."""
        with self._transaction():
            if self.is_new:
                for statement in (
                    *_TABLES,
                    f"PRAGMA application_id={_APPLICATION}",
                    f"PRAGMA user_version={FORMAT}",
                ):
                    self._database.execute(statement)
            self._put("facts", _encoded(facts))
            self._put("files", files or {})
        self.is_new = False

    def _put(self, table: str, rows: Mapping[str, bytes]) -> None:
        self._database.executemany(
            f"INSERT OR REPLACE INTO {table} VALUES (?, ?, ?)",
            [(name, data, _checksum([name], data)) for name, data in rows.items()],
        )

    def write_with_next_batch(self, facts: Mapping[str, Any]) -> None:
        """Set some facts if and when more evaluations are added."""
        self._with_next_batch = dict(facts)

    def append(self, batches: Iterable[tuple[int, bool, Evaluations]], *, wait: bool = True) -> None:
        """Add evaluations, each batch with its replicate and whether it replaces earlier ones."""
        with self._transaction(wait):
            self._put("facts", _encoded(self._with_next_batch))
            self._with_next_batch = {}
            for replicate, retry, evaluations in batches:
                data = encode(evaluations)
                self._database.execute(
                    "INSERT INTO batches VALUES (NULL, ?, ?, ?, ?)",
                    (replicate, retry, data, _checksum([replicate, int(retry)], data)),
                )

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Read one state of the file, though a run writes to it. Content that makes no sense is damage."""
        with self._lock, self._errors(), self._database:
            self._database.execute("BEGIN")
            try:
                yield
            except InputError:
                raise
            except (ValueError, KeyError, TypeError) as error:
                raise self._damaged(f"its content cannot be read: {type(error).__name__}") from error

    def facts(self) -> dict[str, Any]:
        facts = {
            name: json.loads(data) for name, data in self._checked("SELECT name, data, checksum FROM facts")
        }
        if not {"identity", "outline", "search", "state", "study", "versions"} <= facts.keys():
            raise self._damaged("a part of it is missing")
        return facts

    def files(self) -> dict[str, bytes]:
        return dict(self._checked("SELECT name, data, checksum FROM files"))

    def evaluations(self, outline: Outline, *, as_searched: bool = False) -> dict[int, Evaluations]:
        """By replicate: 0 is the search, in its order, and the others are the finalists' fresh seeds.

        `as_searched` gives the results that steered the search, for a replay must take the same path: a
        design that failed stays so, unless it was retried when the search had no result to go by.
        """
        parts: dict[int, list[Evaluations]] = {0: []}
        retried, has_bearings = set(), False
        for replicate, retry, data in self._checked(
            "SELECT replicate, retry, data, checksum FROM batches ORDER BY id"
        ):
            if retry and as_searched and has_bearings:
                continue
            parts.setdefault(replicate, []).append(batch := decode(data))
            if retry:
                retried.add(replicate)
            elif not has_bearings:
                has_bearings = not batch.failed.all()
        joined = {}
        for replicate in sorted(parts):
            evaluations = Evaluations.join(parts.pop(replicate), outline)
            if replicate in retried:
                latest = {key: row for row, key in enumerate(evaluations.keys())}
                evaluations = evaluations.take(np.array(list(latest.values())))
            order = evaluations.numbers(ORDER)
            in_order = not (np.diff(order) < 0).any()
            joined[replicate] = (
                evaluations if in_order else evaluations.take(np.argsort(order, kind="stable"))
            )
        return joined

    def _checked(self, query: str) -> Iterator[Any]:
        for *fields, data, checksum in self._read(query):
            if not isinstance(data, bytes) or _checksum(fields, data) != checksum:
                raise self._damaged("a checksum does not match")
            yield *fields, data

    def _read(self, query: str) -> list[Any]:
        with self._lock, self._errors():
            return self._execute(query, self.patience)

    @contextmanager
    def _transaction(self, wait: bool = True) -> Iterator[None]:
        with self._lock, self._errors(), self._database:
            # With the whole lock from the start, nothing has to wait, or be done again, at the end.
            self._execute("BEGIN EXCLUSIVE", self.patience if wait else 0)
            yield

    def _execute(self, statement: str, patience: float) -> list[Any]:
        began, has_told = time.monotonic(), False
        while True:
            try:
                return self._database.execute(statement).fetchall()
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - began
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or waited > patience:
                    raise
            if waited > _BRIEF_SECONDS:
                self.on_wait()
            if waited > _QUIET_SECONDS and not has_told:
                warn(f"{self.path} is held by another program, such as a viewer; waiting until it is closed")
                has_told = True
            time.sleep(_TRY_SECONDS)  # others may read meanwhile

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            code = getattr(error, "sqlite_errorcode", 0)
            is_gone = not os.path.exists(self._file)  # noqa: PTH110 (it never raises)
            if self._was_opened and (is_gone or code == sqlite3.SQLITE_READONLY_DBMOVED):
                raise RunError(
                    f"{self.path}: it was deleted or moved while in use. If it was moved, resume with --out "
                    "and its new folder; otherwise its results are lost, and the same command starts afresh."
                ) from error
            causes = {
                sqlite3.SQLITE_FULL: "the disk is full",
                sqlite3.SQLITE_IOERR: "it cannot be written or read; the disk may be full, or gone",
                sqlite3.SQLITE_READONLY: "it cannot be written, as it or its folder is read-only",
                sqlite3.SQLITE_CANTOPEN: "it cannot be opened; it or its folder may be read-only",
                sqlite3.SQLITE_BUSY: "another program holds it locked",
            }
            cause = causes.get(code & 0xFF)
            if cause is None:
                raise self._damaged(str(error)) from error
            raise (Locked if code & 0xFF == sqlite3.SQLITE_BUSY else RunError)(
                f"{self.path}: {cause} ({error}). "
                "What was stored is intact: mend that, and run the same command again."
            ) from error

    def _damaged(self, detail: str) -> InputError:
        return InputError(
            f"{self.path}: the file is damaged ({detail}); it was left as it is. "
            "Restore a copy of it, or start afresh in another folder with --out."
        )


def _encoded(facts: Mapping[str, Any]) -> dict[str, bytes]:
    return {name: json.dumps(value).encode("ascii") for name, value in facts.items()}


def _checksum(fields: list[Any], data: bytes) -> int:
    """CRC-32 of a whole row: a result under the wrong seed is as bad as a wrong result."""
    return zlib.crc32(data, zlib.crc32(json.dumps(fields, default=repr).encode("ascii")))
