"""Ctrl-C stops promptly, writes the front so far, leaves nothing running, and spoils no result."""

import os
import signal
import threading
import time

import pytest

import reliopt
from reliopt.workers import handling_interrupts, uninterrupted
from tests.runs.bench import REAL, RIG, alive, needs_signals, sabotaged


@needs_signals
def test_ctrl_c_ends_long_evaluations_on_workers_and_their_children(bench, spawn):
    expected = bench.unbroken()
    bench.order(after=10, then="hang with children")
    run = spawn(*bench.command("--workers", 2), start_new_session=True)
    busy = bench.wait_until_stuck(2)
    # As a terminal sends it, and as an impatient user does.
    for _ in range(3):
        os.killpg(run.pid, signal.SIGINT)
        time.sleep(0.05)
    printed, told = run.communicate(timeout=20)
    assert run.returncode == 130
    assert "same command again to resume" in told and "Traceback" not in told
    assert "loss" in printed
    assert len(busy) == 6 and not alive(busy)
    assert bench.summary["state"] == "interrupted" and not bench.summary["exact"]
    assert bench.summary["front_size"] > 0 and bench.summary["failed"] == 0

    bench.order()
    bench.run()
    assert bench.results() == expected


@needs_signals
def test_sigterm_stops_a_run_and_a_second_signal_cuts_the_writing_short(bench, spawn):
    expected = bench.unbroken()
    bench.order(after=5, then="hang")
    run = spawn(*bench.command("--workers", 0), env=sabotaged("hang-before front.csv"))
    bench.wait_until_stuck()
    run.terminate()
    bench.wait_until_stuck(2)
    time.sleep(1.1)
    run.send_signal(signal.SIGINT)
    told = run.communicate(timeout=20)[1]
    assert run.returncode == 130
    assert "resume" in told and "Traceback" not in told
    assert set(bench.files()) <= {"run.db", ".lock"} and bench.stored == 5

    bench.order()
    bench.run()
    assert bench.results() == expected


@pytest.mark.parametrize("calls", [0, 50, 95], ids=["at once", "in the search", "among the finalists"])
def test_an_interrupted_run_shows_its_front_so_far_and_resumes(bench, cli, calls):
    bench.write("noisy", trim=REAL, search="evaluations = 90")
    expected = bench.unbroken()
    bench.order(after=calls, then="interrupt")
    assert cli(*bench.command("--workers", 0)).exit_code == 130
    assert (bench.summary["state"], bench.summary["replications"]) == ("interrupted", 0)
    assert bool(bench.summary["front_size"]) == bool(calls)
    assert b"loss_se" not in bench.results()["front.csv"]

    bench.order()
    bench.run()
    assert bench.results() == expected


def test_an_interrupt_that_a_model_turns_into_an_error_fails_no_design(bench):
    expected = bench.unbroken()
    study = reliopt.load_study(bench.study, plugins=[RIG])
    bench.order(after=9, then="swallow an interrupt")
    with pytest.raises(reliopt.Interrupted) as interruption:
        reliopt.run(study, bench.out, workers=0, report=False)
    assert interruption.value.run.summary["failed"] == 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler

    bench.order()
    reliopt.run(study, bench.out, workers=0, report=False)
    assert bench.results() == expected


def test_an_interrupt_waits_for_the_end_of_a_write():
    steps = []
    with pytest.raises(KeyboardInterrupt), handling_interrupts():
        with uninterrupted():
            signal.raise_signal(signal.SIGINT)
            steps.append("written")
        steps.append("went on")
    assert steps == ["written"]


def test_a_run_works_outside_the_main_thread(bench):
    expected = bench.unbroken()
    thread = threading.Thread(target=bench.run)
    thread.start()
    thread.join()
    assert bench.results() == expected
