"""Local worker processes: the same bytes as without them, and a bad design costs only itself."""

import os

import numpy as np
import psutil
import pytest

import reliopt
from reliopt.evaluation import evaluate_points
from reliopt.outline import Column, Evaluations
from reliopt.workers import Executor, WhenWorthIt, Work
from tests.runs.bench import REAL, RIG


def test_two_workers_give_the_bytes_of_none_for_a_sampling_model(bench):
    bench.write("noisy", trim=REAL, search="evaluations = 150")
    expected = bench.unbroken()
    # Neither chatter nor a second numeric thread may change a result.
    bench.order(sleep=0.002, sizes={"2": "print"}, always="count threads")
    children = psutil.Process().children()
    bench.run(workers=2)
    assert bench.results() == expected
    assert bench.evaluators and os.getpid() not in bench.evaluators
    assert not set(psutil.Process().children()) - set(children)


def test_a_model_that_raises_returns_nan_or_kills_its_worker_costs_only_that_design(bench):
    bench.write(sizes=300, trim="{ choices = [0.5] }")
    order = (bench.run("unbroken").evaluations.points[:, 0] + 1).astype(int).tolist()
    # Late in the run, where quick designs travel together.
    bad = {order[5]: "raise", order[200]: "nan", order[250]: "exit"}
    bench.order(sizes={str(size): action for size, action in bad.items()})
    run = bench.run(workers=1)
    assert sorted(run.front["size"]) == sorted(set(range(1, 301)) - set(bad))
    assert list(run.summary["failures"].values()) == [1, 1, 1]
    raised, nan, died = run.summary["failures"]
    assert "no licence" in raised and "not a number" in nan and "exit status 7" in died
    assert not run.summary["exact"]


def test_a_model_has_one_numeric_thread_in_this_process_too(bench):
    expected, environment = bench.unbroken(), dict(os.environ)
    bench.order(always="count threads")
    bench.run()
    assert bench.results() == expected and os.environ == environment


def test_a_result_does_not_depend_on_the_designs_beside_it(bench):
    bench.write("noisy", trim=REAL)
    bench.order(sizes={"2": "raise", "5": "nan"})
    study = reliopt.load_study(bench.study, plugins=[RIG])
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.integers(8, size=37), rng.random(37)])
    together = evaluate_points(study.graph, points, 0)
    study.graph.forget()
    singly = Evaluations.join(
        [evaluate_points(study.graph, point[np.newaxis], 0) for point in points], study.outline
    )
    np.testing.assert_equal(singly.status, together.status)
    for name in map(Column.parse, ("metric:cost", "metric:loss", "output:part.loss", "reason")):
        np.testing.assert_equal(singly.columns[name], together.columns[name])


class Clocked(Executor):
    """Takes a set time for each design, on a clock of its own."""

    def __init__(self, first, each):
        self.now, self.first, self.each, self.rows = 0.0, first, each, []

    def evaluate(self, work, start=0):
        for row in range(start, len(work.points)):
            self.now += self.each if row else self.first
            self.rows.append(row)
            yield slice(row, row + 1), [None]


@pytest.mark.parametrize(
    ("first", "each", "designs", "here"),
    [
        pytest.param(0.0005, 0.0005, 20_000, 20_000, id="quick designs"),
        pytest.param(9, 0.0005, 3000, 3000, id="quick designs after compiling"),
        pytest.param(0.3, 0.3, 10, 10, id="a short run"),
        pytest.param(0.3, 0.3, 100, 5, id="slow designs"),
        pytest.param(600, 600, 5, 1, id="very slow designs"),
    ],
)
def test_by_default_workers_start_only_when_they_pay(monkeypatch, first, each, designs, here):
    inside, workers = Clocked(first, each), Clocked(0, 0)
    monkeypatch.setattr("time.monotonic", lambda: inside.now)
    work = Work(np.zeros((designs, 1)), np.zeros(designs, np.intp))
    list(WhenWorthIt(inside, lambda: workers, designs).evaluate(work))
    assert len(inside.rows) == here
    assert inside.rows + workers.rows == list(range(designs))
