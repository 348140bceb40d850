"""Real kills at real moments. The same command then gives the bytes of an unbroken run."""

import signal
import time

import pytest

import reliopt
from tests.runs.bench import REAL, alive, needs_linux, needs_signals, sabotaged, until

SEARCH = 'method = "nsga2"\nevaluations = 90'


def test_a_kill_in_the_middle_of_a_batch_loses_no_finished_design(bench, spawn, cli):
    expected = bench.unbroken()
    bench.order(after=13, then="hang")
    run = spawn(*bench.command("--workers", 0))
    bench.wait_until_stuck()
    time.sleep(1)
    run.kill()
    run.wait()
    assert bench.stored == 13
    finished = bench.calls[:13]

    bench.order()
    assert cli(*bench.command("--workers", 0)).exit_code == 0
    assert len(bench.calls) == 40 - 13 and not set(finished) & set(bench.calls)
    assert bench.results() == expected


@pytest.mark.parametrize("calls", [0, 95], ids=["before any result", "among the finalists"])
def test_a_killed_search_of_a_sampling_model_resumes(bench, spawn, calls):
    bench.write("noisy", trim=REAL, search=SEARCH)
    expected = bench.unbroken()
    bench.order(after=calls, then="hang")
    run = spawn(*bench.command("--workers", 0))
    bench.wait_until_stuck()
    until(lambda: bench.stored >= min(calls, 90))
    run.kill()
    run.wait()
    assert not reliopt.open_run(bench.out).confirmed

    bench.order()
    bench.run()
    assert bench.results() == expected


@needs_linux
def test_a_kill_leaves_no_worker_even_in_compiled_code(bench, spawn):
    bench.write(trim=REAL, search=SEARCH)
    expected = bench.unbroken()
    bench.order(sleep=0.01, after=30, then="hold the lock")
    run = spawn(*bench.command("--workers", 2))
    workers = bench.wait_until_stuck(2)
    run.kill()
    run.wait()
    until(lambda: not alive(workers), 5)

    bench.order()
    bench.run()
    assert bench.results() == expected


@needs_signals
@pytest.mark.parametrize("name", ["front.csv", "summary.json"])
def test_a_kill_while_a_result_is_written_leaves_the_earlier_file_whole(bench, spawn, name):
    expected = bench.unbroken()
    bench.run(evaluations=5)
    earlier = bench.results()[name]
    run = spawn(*bench.command("--workers", 0), env=sabotaged(f"kill-before {name}"))
    assert run.wait() == -signal.SIGKILL
    assert bench.results()[name] == earlier

    bench.order()
    bench.run()
    assert not bench.calls
    assert bench.results()["front.csv"] == expected["front.csv"]
    assert not list(bench.out.glob("*.tmp"))


@needs_linux
@pytest.mark.parametrize("size", [10_000, 60_000], ids=["the first write", "a later write"])
def test_a_kill_in_the_middle_of_a_transaction_is_rolled_back(bench, spawn, size):
    bench.write(sizes=200)
    expected = bench.unbroken()
    run = spawn(*bench.command("--workers", 0), env=sabotaged(f"mid-transaction {size}"))
    assert run.wait() == -signal.SIGXFSZ
    assert (bench.out / "run.db-journal").exists()

    bench.run()
    assert bench.results() == expected


def test_a_model_that_killed_the_run_itself_costs_only_its_design_on_resuming(bench, spawn, cli):
    bench.write(trim="{ choices = [0.5] }")
    bench.order(sizes={"3": "exit"})
    assert spawn(*bench.command()).wait() == 7
    assert cli(*bench.command()).exit_code == 0
    assert (bench.summary["evaluations"], bench.summary["failed"]) == (8, 1)
