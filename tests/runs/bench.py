"""A study of the models in rig.py, and the means to steer and watch them."""

import json
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import reliopt

RIG = Path(__file__).with_name("rig.py")
GRID = "{ min = 0, max = 1, step = 0.25 }"
REAL = "{ min = 0, max = 1 }"
STUDY = """
[constants]
price = 3
[variables]
size = {{ min = 1, max = {sizes}, step = 1 }}
trim = {trim}
[models.part]
use = "rig.{model}"
bench = '{bench}'
size = "=size"
trim = "=trim"
[metrics]
cost = "price * size ** 1.1 - exp(trim)"
loss = "part.loss"
[objectives]
cost = "min"
loss = "min"
[search]
population = 12
replications = 3
{search}
"""

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and limits as Linux has them")


class Bench:
    def __init__(self, folder):
        self.folder, self.desk = folder, folder / "bench"
        self.study, self.out = folder / "study" / "study.toml", folder / "out"
        self.desk.mkdir()
        self.study.parent.mkdir()
        self.write()
        self.order()

    def write(self, model="part", sizes=8, trim=GRID, search=""):
        text = STUDY.format(model=model, sizes=sizes, trim=trim, search=search, bench=self.desk)
        self.study.write_text(text, encoding="utf-8")

    def order(self, **orders):
        """Tell the models what to do from now on, and forget their calls."""
        (self.desk / "orders").write_text(json.dumps(orders), encoding="utf-8")
        for name in ("calls", "stuck"):
            (self.desk / name).write_bytes(b"")

    def lines(self, name):
        return [line.split() for line in (self.desk / name).read_text(encoding="utf-8").splitlines()]

    @property
    def calls(self):
        """The size and the trim of each design that a model was given."""
        return [(float(size), float(trim)) for _, size, trim in self.lines("calls")]

    @property
    def evaluators(self):
        return {int(line[0]) for line in self.lines("calls")}

    def wait_until_stuck(self, count=1):
        """The processes of the models that hang, and their children."""
        until(lambda: len(self.lines("stuck")) >= count)
        return [psutil.Process(int(pid)) for line in self.lines("stuck") for pid in line]

    def command(self, *more):
        return "run", self.study, "--plugin", RIG, "--out", self.out, "--no-report", *more

    def run(self, out=None, **options):
        study = reliopt.load_study(self.study, plugins=[RIG])
        alone = {} if "scheduler" in options else {"workers": 0}
        return reliopt.run(study, self.folder / out if out else self.out, report=False, **alone | options)

    def unbroken(self, **options):
        """The files of a run that nothing disturbs."""
        self.order()
        results = self.results(self.run("unbroken", **options).folder)
        self.order()
        return results

    def results(self, folder=None):
        return {name: ((folder or self.out) / name).read_bytes() for name in ("front.csv", "summary.json")}

    def files(self):
        return {path.name: path.read_bytes() for path in self.out.iterdir() if path.is_file()}

    @property
    def summary(self):
        return json.loads(self.results()["summary.json"])

    @property
    def stored(self):
        return len(reliopt.open_run(self.out).evaluations)


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not come about"
        time.sleep(0.03)


def alive(processes):
    living = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


def sabotaged(moment):
    return {**os.environ, "RIG_SABOTAGE": moment}
