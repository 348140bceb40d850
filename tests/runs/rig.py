"""A plugin whose models log each call, and misbehave when the test's bench tells them to."""

import ctypes
import errno
import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import reliopt

SLEEPER = [sys.executable, "-S", "-c", "import time; time.sleep(100)"]


class Loss(reliopt.Outputs):
    loss: float


class Part(reliopt.Evaluator):
    bench: str
    size: float
    trim: float

    def evaluate(self) -> Loss:
        return Loss(loss=self._obey() + 10 / math.sqrt(self.size) + (self.trim - 0.3) ** 2)

    def _obey(self):
        bench = Path(self.bench)
        with (bench / "calls").open("a", encoding="utf-8") as log:
            log.write(f"{os.getpid()} {self.size!r} {self.trim!r}\n")
        orders = json.loads((bench / "orders").read_text(encoding="utf-8"))
        time.sleep(orders.get("sleep", 0))
        action = orders.get("sizes", {}).get(f"{self.size:g}", orders.get("always"))
        applies = "after" in orders and Path.cwd().samefile(orders.get("only_in", "."))
        if applies and (bench / "calls").read_bytes().count(b"\n") > orders["after"]:
            action = orders["then"]
        return ACTIONS[action](bench) if action else 0.0


class Noisy(Part):
    """Its noise differs from design to design, which common random numbers cannot prevent."""

    def evaluate(self, rng) -> Loss:
        own = np.random.default_rng([rng.integers(2**32), int(self.size), int(self.trim * 2**50)])
        return Loss(loss=Part.evaluate(self).loss + own.normal(scale=0.2))


def stuck(bench, *children):
    with (bench / "stuck").open("a", encoding="utf-8") as log:
        log.write(" ".join(map(str, [os.getpid(), *children])) + "\n")


def hang(bench):
    stuck(bench)
    time.sleep(100)


def hang_with_children(bench):
    children = [subprocess.Popen(SLEEPER), subprocess.Popen(SLEEPER, start_new_session=True)]
    stuck(bench, *(child.pid for child in children))
    time.sleep(100)


def hold_the_lock(bench):
    """As a compiled solver does: no other thread of this process can run."""
    stuck(bench, subprocess.Popen(SLEEPER).pid)
    ctypes.PyDLL(None).sleep(100)


def swallow_an_interrupt(bench):
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise RuntimeError("the solver was stopped") from None


def fail(bench):
    raise RuntimeError("no licence")


def throw(error):
    raise error


def count_threads(bench):
    from threadpoolctl import threadpool_info

    return 1000.0 * max((pool["num_threads"] - 1 for pool in threadpool_info()), default=0)


ACTIONS = {
    "hang": hang,
    "hang with children": hang_with_children,
    "hold the lock": hold_the_lock,
    "swallow an interrupt": swallow_an_interrupt,
    "interrupt": lambda bench: signal.raise_signal(signal.SIGINT),
    "raise": fail,
    "lack a module": lambda bench: __import__("not_installed"),
    "fill the disk": lambda bench: throw(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))),
    "lack a right": lambda bench: throw(PermissionError(errno.EACCES, os.strerror(errno.EACCES))),
    "lack a program": lambda bench: subprocess.run(["not-installed"]),
    "nan": lambda bench: math.nan,
    "exit": lambda bench: os._exit(7),
    "print": lambda bench: os.write(1, b"chatter\n") * 0.0,
    "count threads": count_threads,
}


def sabotage(moment):
    """Have this process killed, or held up, at a moment of writing."""
    how, _, name = moment.partition(" ")
    if how == "mid-transaction":
        import resource

        # The kernel ends the process in the write that would pass this size.
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(name), int(name)))
        return

    def watch(event, arguments):
        if event == "os.rename" and Path(arguments[1]).name == name:
            if how == "hang-before":
                hang(Path(arguments[1]).parents[1] / "bench")
            os.truncate(arguments[0], 20)
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)


if "RIG_SABOTAGE" in os.environ:
    sabotage(os.environ["RIG_SABOTAGE"])


@reliopt.hookimpl
def reliopt_models():
    return {"part": Part, "noisy": Noisy}
