"""Searches that submit designs ahead, and searches that go on from those of another path."""

import shutil

import numpy as np
import pytest

import reliopt
from reliopt.outline import ORDER
from reliopt.search import auto
from reliopt.store import Store
from tests.runs.bench import REAL

pytestmark = pytest.mark.filterwarnings("error::reliopt.errors.RelioptWarning")


@pytest.fixture
def bench(bench, monkeypatch):
    """With a real variable, and `surrogate` only up to 30 evaluations."""
    monkeypatch.setattr(auto, "_SMALL_BUDGET", 30)
    bench.write(trim=REAL)
    return bench


def interrupted(bench, after, **options):
    bench.order(after=after, then="interrupt")
    with pytest.raises(reliopt.Interrupted):
        bench.run(**options)
    bench.order()


def test_a_budget_raised_past_that_of_the_surrogate_goes_on_from_all_its_designs(bench):
    small = bench.run(evaluations=30)
    assert small.summary["method"] == "surrogate"
    large = bench.run(evaluations=200)
    assert large.summary["method"] == "auto"
    assert len(set(bench.calls)) == len(bench.calls) == len(large.evaluations) == 200
    assert large.evaluations.keys()[:30] == small.evaluations.keys()
    # The first generation of a fresh run is random; these are bred from the front.
    fresh = bench.run("fresh", evaluations=200).evaluations.keys()
    assert set(fresh[:12]).isdisjoint(large.evaluations.keys()[30:])


def test_such_a_run_is_the_same_however_it_is_broken_up_afterwards(bench):
    bench.run(evaluations=30)
    shutil.copytree(bench.out, bench.folder / "whole")
    expected = bench.run("whole", evaluations=260)
    interrupted(bench, 3, evaluations=150)
    interrupted(bench, 70, evaluations=150)
    bench.run(evaluations=150)
    assert bench.run(evaluations=260).evaluations.keys() == expected.evaluations.keys()


@pytest.mark.parametrize("budget", [30, 200])
def test_the_designs_and_their_order_do_not_depend_on_the_workers(bench, budget):
    expected = bench.run("alone", evaluations=budget)
    bench.order(sleep=0.002)
    run = bench.run(evaluations=budget, workers=2)
    assert len(bench.calls) == budget
    assert run.evaluations.keys() == expected.evaluations.keys()
    assert run.evaluations.numbers(ORDER).tolist() == list(range(budget))


@pytest.mark.parametrize("method", ["auto", "surrogate", "pymoo:nsga3", "pymoo:moead"])
def test_a_run_cut_off_anywhere_fills_its_gaps_and_ends_the_same(bench, method):
    options = {"method": method, "evaluations": 120 if method == "auto" else 40}
    expected = bench.run("whole", **options)
    interrupted(bench, options["evaluations"] // 2, **options)
    stored = reliopt.open_run(bench.out).evaluations.numbers(ORDER)
    if method == "auto":
        assert (np.diff(stored) > 1).any()
    assert bench.run(**options).evaluations.keys() == expected.evaluations.keys()
    assert len(bench.calls) == options["evaluations"] - len(stored)
    with Store(bench.out / "run.db") as store:
        assert "inherited" not in store.facts()


def test_a_time_limit_stores_all_that_was_started(bench):
    bench.order(sleep=0.02)
    run = bench.run(evaluations=5000, time_limit=1.5, workers=2)
    assert run.summary["state"] == "time limit"
    assert len(run.evaluations) == len(bench.calls)
