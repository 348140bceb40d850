"""Workers against one process, and a Dask cluster against the ideal. Run: python tests/benchmarks/workers.py

This file is also the plugin of its models. Give `local`, `dask` or `busy` to run one part alone.
"""

import sys
import tempfile
import time
import warnings
import zlib
from pathlib import Path

import reliopt

STUDY = """
variables.size = {{ min = 1, max = {designs}, step = 1 }}
models.part = {{ use = "workers.{model}", size = "=size" }}
metrics.cost = "part.mean"
objectives.cost = "min"
"""
UNEVEN_STUDY = """
[variables]
width = {{ min = 1, max = 5 }}
height = {{ min = 1, max = 9 }}
wall = {{ min = 0.05, max = 0.5 }}
ribs = {{ min = 1, max = 12, step = 1 }}
[models.clock]
use = "workers.uneven"
sizes = ["=width", "=height", "=wall", "=ribs"]
[metrics]
mass = "wall * (2 * width + 2 * height + ribs)"
sag = "100 / (wall * width * height**2 * sqrt(ribs))"
began = "clock.began"
ended = "clock.ended"
[objectives]
{objectives}
[constraints]
stiff = "sag <= 5"
"""
UNEVEN_SLEEP, UNEVEN_WORKERS = 0.05, 4
COMPUTE, SLEEP, DASK_WORKERS = 0.02, 0.2, 16


class Computing(reliopt.CostModel):
    size: float

    def evaluate(self) -> reliopt.Cost:
        end = time.thread_time() + COMPUTE
        while time.thread_time() < end:
            sum(range(1000))
        return reliopt.Cost(mean=self.size)


class Sleeping(reliopt.CostModel):
    size: float

    def evaluate(self) -> reliopt.Cost:
        time.sleep(SLEEP)
        return reliopt.Cost(mean=self.size)


class Times(reliopt.Outputs):
    began: float
    ended: float


class Uneven(reliopt.Evaluator):
    """One design in twenty takes ten times as long."""

    sizes: list[float]

    def evaluate(self) -> Times:
        began = time.time()
        time.sleep(UNEVEN_SLEEP * (1 if zlib.crc32(repr(self.sizes).encode()) % 20 else 10))
        return Times(began=began, ended=time.time())


@reliopt.hookimpl
def reliopt_models():
    return {"computing": Computing, "sleeping": Sleeping, "uneven": Uneven}


def seconds(model, designs, **options):
    """The wall time of a whole run, from starting its workers to its files."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(STUDY.format(model=model, designs=designs), encoding="utf-8")
        study = reliopt.load_study(folder, plugins=[__file__])
        began = time.perf_counter()
        run = reliopt.run(study, folder / "run", report=False, **options)
        assert run.summary["exact"]
        return time.perf_counter() - began


def local(designs=1000):
    alone = seconds("computing", designs, workers=0)
    print(f"{designs} designs that compute for {COMPUTE * 1000:g} ms: {alone:.1f} s with no workers")
    for label, workers in (("two workers", 2), ("the default", None)):
        taken = seconds("computing", designs, workers=workers)
        print(f"  {label}: {taken:.1f} s, {alone / taken:.2f} times as fast")


def on_cluster(designs=3200):
    from distributed import LocalCluster

    ideal = designs * SLEEP / DASK_WORKERS
    print(f"{designs} designs that sleep for {SLEEP * 1000:g} ms, on {DASK_WORKERS} Dask workers")
    with LocalCluster(
        n_workers=DASK_WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=100,
    ) as cluster:
        for label in ("first run, which starts a process beside each worker", "second run"):
            taken = seconds("sleeping", designs, scheduler=cluster.scheduler_address)
            print(f"  {label}: {taken:.1f} s, {ideal / taken:.0%} efficiency")


def busy():
    """The time within models, as a share of the workers' time from the first design to the last."""
    warnings.simplefilter("ignore", reliopt.RelioptWarning)
    print(f"{UNEVEN_WORKERS} workers; designs sleep for {UNEVEN_SLEEP * 1000:g} ms, a few for longer")
    for objectives in (["mass"], ["mass", "sag"]):
        with tempfile.TemporaryDirectory() as name:
            folder, goals = Path(name), "\n".join(f'{each} = "min"' for each in objectives)
            (folder / "study.toml").write_text(UNEVEN_STUDY.format(objectives=goals), encoding="utf-8")
            study = reliopt.load_study(folder, plugins=[__file__])
            run = reliopt.run(study, folder / "run", evaluations=1000, workers=UNEVEN_WORKERS, report=False)
            table = run.evaluations.table(run.outline)
        share = (table["ended"] - table["began"]).sum() / (table["ended"].max() - table["began"].min())
        print(f"  1,000 evaluations for {' and '.join(objectives)}: {share / UNEVEN_WORKERS:.0%} busy")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["local", "dask", "busy"]:
        {"local": local, "dask": on_cluster, "busy": busy}[part]()
