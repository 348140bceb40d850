"""The inside of a worker process: it builds its own study, and evaluates what it is sent."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError, MachineError, RelioptError, redirect_warnings
from reliopt.evaluation import evaluate_points
from reliopt.extension import WITH_IMPORTS, Plugin, Registry, core_version, remove_unpacked, working_in
from reliopt.store import encode
from reliopt.study import Source, Study


@dataclass(frozen=True)
class Job:
    """What a worker needs to join a run."""

    source: Source
    seed: int
    plugins: Mapping[str, str]
    """The version of each plugin in use, as the run has it."""
    core: str
    """The run's `core_version`."""
    work: str | None = None
    """Where models may keep files, if the worker shares the run's disk."""


class Request(NamedTuple):
    """The arguments of `evaluate_points`, but for the graph and the seed."""

    points: NDArray[np.float64]
    replicate: int
    seconds: float


def serve(requests: BinaryIO, answers: BinaryIO, born: float) -> None:
    """Answer a pickled `Job`, and then each `Request`, until the pipe of requests closes."""
    if sys.platform != "win32":
        # A fork that kept the pipe open would hide this process's death.
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, answers.fileno(), inheritable=False))
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    study = job = None
    while True:
        request = inbox.get()
        answer: tuple[str, Any]
        try:
            if isinstance(request, bytes):
                if job is not None and _code_changed(born):
                    raise InputError("its code has changed since it started")
                job = pickle.loads(request)
                study, answer = _join(job), ("done", None)
            else:
                assert study is not None and job is not None
                started = time.monotonic()
                with working_in(Path(job.work) if job.work else None):
                    done = evaluate_points(
                        study.graph, request.points, job.seed, request.replicate, request.seconds
                    )
                answer = "done", (encode(done), time.monotonic() - started)
        except MachineError as error:
            answer = "unfit", str(error)
        except RelioptError as error:
            answer = "refused", str(error)
        except Exception:
            answer = "bug", traceback.format_exc()
        pickle.dump(answer, answers)
        answers.flush()


def _join(job: Job) -> Study:
    is_local = job.work is not None
    if job.core != (core := core_version()):
        advice = "; reliopt was changed after this Python had started, so start it again" if is_local else ""
        raise InputError(f"its version of reliopt is {core}, and this run's is {job.core}{advice}")
    with redirect_warnings(lambda message: None):
        registry = Registry(job.source.plugins, job.source.models)
        for name, wanted in job.plugins.items():
            found = _version(registry.plugin(name))
            if not is_local:
                found, wanted = (version.partition(WITH_IMPORTS)[0] for version in (found, wanted))
            if found != wanted:
                raise InputError(f"its version of the plugin '{name}' is {found}, and this run's is {wanted}")
        return Study(job.source, registry=registry)


def _version(plugin: Plugin | None) -> str:
    if plugin is None:
        return "none"
    return f"a broken one ({plugin.error})" if plugin.error else plugin.identity()


def _code_changed(since: float) -> bool:
    """Whether a module that an earlier run imported has been edited or reinstalled."""
    for module in list(sys.modules.values()):
        with suppress(OSError, AttributeError, KeyError, TypeError):
            status = Path(vars(module)["__file__"]).stat()
            if max(status.st_mtime, status.st_ctime) > since:
                return True
    return False


def _listen(requests: BinaryIO, inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the run ends, also by a kill: nothing may then go on working."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    remove_unpacked(os.getpid())
    if sys.platform == "win32":
        import psutil

        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        os._exit(0)
    else:
        os.killpg(os.getpid(), signal.SIGKILL)
