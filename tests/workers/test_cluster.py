"""A real Dask cluster on loopback: the scheduler and one worker in this process, another beside it."""

import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager

import psutil
import pytest

import reliopt
from reliopt.runs import _execute
from reliopt.workers import _cluster, _on_cluster
from tests.runs.bench import REAL, RIG, alive, needs_signals, until

distributed = pytest.importorskip("distributed", reason='needs the extra "dask"')


@pytest.fixture(scope="module", autouse=True)
def no_process_is_left():
    yield
    _on_cluster._processes.tidy(idle_seconds=0)


@pytest.fixture
def cluster():
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=100,
    )
    yield cluster
    cluster.close()


@contextmanager
def second_worker(cluster, folder, **environment):
    """A `dask worker` in a process of its own."""
    options = "--nthreads 1 --no-nanny --no-dashboard --host 127.0.0.1 --dashboard-address 127.0.0.1:0"
    command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, *options.split()]
    with subprocess.Popen(
        [*command, "--name", "far"], cwd=folder, env=os.environ | environment, stderr=subprocess.DEVNULL
    ) as far:
        try:
            yield psutil.Process(far.pid)
        finally:
            far.kill()


def test_a_cluster_with_no_access_to_the_files_gives_the_same_bytes(bench, cluster):
    bench.write("noisy", trim='{ catalogue = "trims.csv", key = "name" }')
    text = bench.study.read_text(encoding="utf-8")
    bench.study.write_text(re.sub(r"(?<=[=(])trim", "trim.at", text), encoding="utf-8")
    bench.study.with_name("trims.csv").write_text("name,at\nlow,0.1\nmid,0.4\nhigh,0.9\n", encoding="utf-8")
    expected = bench.unbroken()
    study = reliopt.load_study(bench.study, plugins=[shutil.copy(RIG, bench.study.parent)])
    shutil.rmtree(bench.study.parent)
    reliopt.run(study, bench.out, scheduler=cluster.scheduler_address, report=False)
    assert bench.results() == expected
    assert bench.evaluators and os.getpid() not in bench.evaluators


def test_a_killed_run_leaves_no_evaluation_on_the_cluster(bench, cluster, spawn):
    bench.order(always="hang")
    run = spawn(*bench.command("--scheduler", cluster.scheduler_address))
    busy = bench.wait_until_stuck()
    run.kill()
    until(lambda: not alive(busy), 20)


def test_a_worker_that_is_lost_midway_costs_nothing(bench, cluster):
    bench.write("noisy", trim=REAL, search="evaluations = 60")
    expected = bench.unbroken()
    with second_worker(cluster, bench.desk) as far:
        until(lambda: len(cluster.scheduler.workers) == 2)
        bench.order(sleep=0.01, after=20, then="hang", only_in=str(bench.desk))
        lost = []

        def lose_it():
            lost.extend(bench.wait_until_stuck())
            far.kill()

        (thread := threading.Thread(target=lose_it)).start()
        bench.run(scheduler=cluster.scheduler_address)
        thread.join()
    assert bench.results() == expected
    assert len(bench.evaluators) == 2 and lost and not alive(lost)


def test_a_worker_that_joins_with_another_release_is_named_and_refused(bench, cluster, cli, write):
    write("", "old/reliopt/__init__.py")
    old = write('__version__ = "0.0.9"', "old/reliopt/_version.py").parents[1]
    cluster.scale(0)
    until(lambda: not cluster.scheduler.workers)
    with second_worker(cluster, old, PYTHONPATH=str(old)):
        result = cli(*bench.command("--scheduler", cluster.scheduler_address))
    assert result.exit_code == 1 and "error: the worker 'far' at tcp://127.0.0.1:" in result.stderr
    assert f"its version of reliopt is 0.0.9, and this run's is {reliopt.__version__}" in result.stderr


@pytest.mark.parametrize("what", ["reliopt", "the plugin 'rig'"])
def test_a_worker_with_other_source_is_named_and_refused(bench, cluster, cli, monkeypatch, what):
    if what == "reliopt":
        monkeypatch.setattr(_execute, "core_version", lambda: "0.1.0 source other")
    else:
        monkeypatch.setattr(_execute, "plugin_versions", lambda study: {"rig": "0.1.0 source other"})
    result = cli(*bench.command("--scheduler", cluster.scheduler_address))
    assert result.exit_code == 1 and "the worker '" in result.stderr
    assert f"is refused: its version of {what} is " in result.stderr
    assert "this run's is 0.1.0 source other" in result.stderr
    assert not bench.out.exists()


@needs_signals
def test_a_worker_without_the_solver_is_named_and_fails_no_design(bench, cluster, cli, write, monkeypatch):
    solver = write("#!/bin/sh\nsleep 0.05; echo '{\"mass\": 1}' > output.json", "bin/acme-solve")
    solver.chmod(0o755)
    study = write("""
        variables.size = { min = 1, max = 30, step = 1 }
        models.solver = { use = "external.command", command = ["acme-solve", "{{n}}"], inputs.n = "=size" }
        metrics.mass = "solver.mass * size"
        objectives.mass = "min"
    """)
    command = "run", study, "--allow-commands", "--out", bench.out, "--no-report"
    path = os.environ["PATH"]
    monkeypatch.setenv("PATH", f"{solver.parent}{os.pathsep}{path}")
    _on_cluster._processes.tidy(idle_seconds=0)
    with second_worker(cluster, bench.desk, PATH=path):
        until(lambda: len(cluster.scheduler.workers) == 2)
        result = cli(*command, "--scheduler", cluster.scheduler_address)
    assert result.exit_code == 1 and "error: the worker 'far' at tcp://127.0.0.1:" in result.stderr
    assert "found no program 'acme-solve'" in result.stderr and bench.summary["failed"] == 0


def test_a_worker_that_fails_what_another_can_do_is_named_whatever_the_cause(bench, cluster, cli):
    expected = bench.unbroken()
    bench.order(sleep=0.02, after=0, then="raise", only_in=str(bench.desk))
    with second_worker(cluster, bench.desk):
        until(lambda: len(cluster.scheduler.workers) == 2)
        result = cli(*bench.command("--scheduler", cluster.scheduler_address))
    assert result.exit_code == 1 and "error: the worker 'far' at tcp://127.0.0.1:" in result.stderr
    assert "no licence" in result.stderr and bench.summary["failed"] == 0
    bench.run()
    assert bench.results() == expected


def test_a_scheduler_of_another_version_that_takes_no_work_is_not_called_lost(
    bench, cluster, cli, monkeypatch
):
    monkeypatch.setattr(distributed, "__version__", "2020.1.0")
    monkeypatch.setitem(cluster.scheduler.stream_handlers, "update-graph", lambda: None)  # other arguments
    result = cli(*bench.command("--scheduler", cluster.scheduler_address))
    assert result.exit_code == 1 and "of Dask, and this machine has 2020.1.0" in result.stderr
    assert "lost" not in result.stderr


def test_a_scheduler_that_is_lost_midway_gets_a_clear_error_and_the_run_resumes(bench, cluster, cli):
    expected = bench.unbroken()
    bench.order(after=12, then="hang")
    busy = []

    def lose_the_scheduler():
        busy.extend(bench.wait_until_stuck())
        until(lambda: bench.stored == 12)
        cluster.close()

    (thread := threading.Thread(target=lose_the_scheduler)).start()
    result = cli(*bench.command("--scheduler", cluster.scheduler_address))
    thread.join()
    assert not alive(busy)
    assert result.exit_code == 1 and "was lost" in result.stderr and "resume" in result.stderr
    assert (bench.summary["state"], bench.summary["evaluations"]) == ("interrupted", 12)

    bench.order()
    bench.run()
    assert bench.results() == expected


def test_a_scheduler_that_is_not_there_gets_a_clear_error(bench, cli, monkeypatch):
    bench.run(evaluations=10)
    before = bench.files()
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = cli(*bench.command("--scheduler", address))
    assert result.exit_code == 1 and f"no Dask scheduler answers at {address}" in result.stderr
    assert bench.files() == before


def test_without_dask_the_error_names_the_extra(bench, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli(*bench.command("--scheduler", "tcp://127.0.0.1:1"))
    assert result.exit_code == 1 and 'pip install ".[dask]"' in result.stderr


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "ftp://127.0.0.1:1"])
def test_what_is_no_address_is_bad_input(bench, cli, address):
    result = cli(*bench.command("--scheduler", address))
    assert result.exit_code == 2 and "expected an address such as" in result.stderr
