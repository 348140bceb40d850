"""Workers against one process, and a Dask cluster against the ideal. Run: python tests/benchmarks/workers.py

This file is also the plugin of the two models. Give `local` or `dask` to run one part alone.
"""

import sys
import tempfile
import time
from pathlib import Path

import reliopt

STUDY = """
variables.size = {{ min = 1, max = {designs}, step = 1 }}
models.part = {{ use = "workers.{model}", size = "=size" }}
metrics.cost = "part.mean"
objectives.cost = "min"
"""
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


@reliopt.hookimpl
def reliopt_models():
    return {"computing": Computing, "sleeping": Sleeping}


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


if __name__ == "__main__":
    for part in sys.argv[1:] or ["local", "dask"]:
        {"local": local, "dask": on_cluster}[part]()
