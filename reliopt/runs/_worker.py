"""The inside of a worker process: it builds its own study, and evaluates what it is sent."""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading
import time
import traceback
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import psutil

from reliopt._version import __version__
from reliopt.errors import InputError, RelioptError, redirect_warnings
from reliopt.extension import Registry, working_in
from reliopt.runs._codec import encode
from reliopt.study import Source, Study

TASK_SECONDS = 0.1
"""How long a worker goes on with a task before it hands back what it has."""


@dataclass(frozen=True)
class Job:
    """What a worker needs to join a run."""

    source: Source
    seed: int
    versions: Mapping[str, str]
    """Of reliopt and of each plugin in use, as the run has them."""
    work: str | None
    """Where models may keep files, if the worker shares the run's disk."""


def serve() -> None:
    """Answer requests from standard input, which is a pipe from the process that started this one."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A model that prints, or reads, must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    study = job = None
    while True:
        request = inbox.get()
        answer: tuple[str, Any]
        try:
            if isinstance(request, bytes):
                job = pickle.loads(request)
                study, answer = _join(job), ("done", None)
            else:
                assert study is not None and job is not None
                points, replicate = request
                started = time.monotonic()
                with working_in(Path(job.work) if job.work else None):
                    evaluations = study.evaluate_points(points, job.seed, replicate, TASK_SECONDS)
                answer = "done", (encode(evaluations), time.monotonic() - started)
        except RelioptError as error:
            answer = "refused", str(error)
        except Exception:
            answer = "bug", traceback.format_exc()
        pickle.dump(answer, answers)
        answers.flush()


def _join(job: Job) -> Study:
    with redirect_warnings(lambda message: None):
        registry = Registry(job.source.plugins)
        here = {plugin.name: plugin for plugin in reversed(registry.plugins)}
        for name, wanted in job.versions.items():
            if name == "reliopt":
                found = __version__
            else:
                plugin = here.get(name)
                found = (
                    "none"
                    if plugin is None
                    else f"a broken one ({plugin.error})"
                    if plugin.error
                    else plugin.identity()
                )
            if found != wanted:
                subject = name if name == "reliopt" else f"the plugin '{name}'"
                raise InputError(f"its version of {subject} is {found}, and this run's is {wanted}")
        return Study(job.source, registry=registry)


def _listen(requests: BinaryIO, inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the run ends, also by a kill: nothing may then go on working."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    end_children(os.getpid())
    os._exit(0)


def end_children(pid: int) -> None:
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
