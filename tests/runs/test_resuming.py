"""Budgets, time limits, retries, and which study a folder belongs to."""

import numpy as np
import pytest

import reliopt
from reliopt.outline import Column
from reliopt.runs import _scoring
from tests.runs.bench import REAL, RIG

BUDGET_READER = """
    import numpy as np
    import reliopt

    class Steps(reliopt.SearchMethod):
        def search(self, problem, rng):
            for step in range(problem.budget):
                problem.evaluate([[step % 8, (step + 0.5) / problem.budget]])

    @reliopt.hookimpl
    def reliopt_search_methods():
        return {"steps": Steps}
"""


def test_a_finished_run_is_not_evaluated_again(bench):
    bench.write("noisy")
    bench.run()
    first = bench.results()
    bench.order()
    bench.run()
    assert not bench.calls and bench.results() == first


@pytest.mark.parametrize("method", ["auto", "sample", "nsga2", "nsga3"])
def test_a_larger_budget_goes_on_from_a_smaller_one(bench, method):
    bench.write(trim=REAL)
    expected = bench.unbroken(method=method, evaluations=130)
    bench.run(method=method, evaluations=53)
    bench.run(method=method, evaluations=130)
    assert len(bench.calls) == 130
    assert bench.results() == expected


def test_a_larger_budget_chooses_its_finalists_afresh(bench):
    bench.write("noisy", trim=REAL)
    expected = bench.unbroken(evaluations=130)
    bench.run(evaluations=53)
    bench.run(evaluations=130)
    assert bench.results() == expected


def test_a_budget_that_comes_to_cover_the_space_gives_the_exact_front(bench):
    expected = bench.unbroken()
    assert not bench.run(evaluations=17).summary["exact"]
    assert bench.run(evaluations=40).summary["exact"]
    assert len(bench.calls) == 40
    assert bench.results()["front.csv"] == expected["front.csv"]


def test_a_smaller_budget_loses_nothing_and_says_so(bench):
    bench.write(trim=REAL)
    bench.run(evaluations=60)
    front = bench.results()["front.csv"]
    bench.order()
    with pytest.warns(reliopt.RelioptWarning, match="holds 60 evaluations, more than the budget of 20"):
        assert bench.run(evaluations=20).summary["evaluations"] == 60
    assert not bench.calls and bench.results()["front.csv"] == front


def test_a_method_that_asks_for_other_designs_gets_their_own_results(bench, write):
    bench.write(trim=REAL)
    study = reliopt.load_study(bench.study, plugins=[RIG, write(BUDGET_READER, "reader.py")])
    first = reliopt.run(study, bench.out, method="steps", evaluations=8, workers=0, report=False)
    with pytest.warns(reliopt.RelioptWarning, match="left its earlier path after 0 designs"):
        run = reliopt.run(study, bench.out, method="steps", evaluations=16, workers=0, report=False)
    assert len(set(bench.calls)) == len(bench.calls) == 16
    assert run.evaluations.keys()[:8] == first.evaluations.keys()
    table = run.evaluations.table(run.outline)
    assert table["loss"] == pytest.approx(10 / np.sqrt(table["size"]) + (table["trim"] - 0.3) ** 2)


def test_a_time_limit_stops_the_search_and_the_same_command_goes_on(bench, cli):
    expected = bench.unbroken()
    bench.order(sleep=0.05)
    command = bench.command("--workers", 0, "--time-limit", "200 ms")
    assert cli(*command).exit_code == 0
    first = bench.summary
    assert (first["state"], first["exact"]) == ("time limit", False)
    assert 1 <= first["evaluations"] == len(bench.calls) <= 5
    cli(*command)
    assert bench.summary["evaluations"] > first["evaluations"]

    bench.order()
    bench.run()
    assert bench.results() == expected


def test_finalists_are_confirmed_after_the_time_limit(bench):
    bench.write("noisy", search="time_limit = 1e-6")
    run = bench.run()
    assert (run.summary["state"], run.summary["evaluations"]) == ("time limit", 1)
    assert run.front["loss_se"][0] > 0


def test_a_limit_that_passes_during_the_last_design_cuts_nothing(bench):
    bench.write(sizes=1, trim="{ choices = [0.5] }")
    assert bench.run(time_limit=1e-6).summary["state"] == "finished"


def test_failed_designs_are_evaluated_again_only_on_request(bench, cli):
    expected = bench.unbroken()
    bench.order(sizes={"2": "raise", "5": "nan"})
    assert bench.run().summary["failed"] == 10
    bench.order()
    assert bench.run().summary["failed"] == 10 and not bench.calls
    assert cli(*bench.command("--workers", 0, "--retry-failed")).exit_code == 0
    assert sorted(size for size, _ in bench.calls) == [2] * 5 + [5] * 5
    assert bench.results() == expected


@pytest.mark.filterwarnings("error::reliopt.errors.RelioptWarning")
def test_a_retry_keeps_the_search_on_its_path(bench):
    bench.write(trim=REAL, search='method = "nsga2"')
    bench.order(sizes={"4": "raise"})
    path = bench.run("unbroken", evaluations=100).evaluations.keys()
    failed = bench.run(evaluations=70).summary["failed"]
    bench.order()
    assert bench.run(evaluations=70, retry_failed=True).summary["failed"] == 0
    assert len(bench.calls) == failed > 0
    bench.order(sizes={"4": "raise"})
    assert bench.run(evaluations=100).evaluations.keys() == path


def test_when_every_design_fails_the_run_stops_early_with_the_first_reason(bench, cli):
    bench.write(sizes=60)
    expected = bench.unbroken()
    bench.order(always="raise")
    result = cli(*bench.command("--workers", 0))
    assert result.exit_code == 1
    assert "every design failed (100 tried), so the run was stopped early" in result.stderr
    assert "with size=1, trim=0.0:\n  part: RuntimeError: no licence (rig.py, line" in result.stderr
    assert len(bench.calls) == 100

    bench.order()
    bench.run(retry_failed=True)
    assert bench.results() == expected


@pytest.mark.parametrize("workers", [0, 1])
def test_no_lucky_design_beyond_the_hundredth_keeps_a_run_going(bench, workers):
    bench.write(sizes=300, trim="{ choices = [0.5] }")
    order = bench.run("unbroken").evaluations.points[:, 0] + 1
    bench.order(sizes={f"{size:g}": "raise" for size in order[:100]})
    with pytest.raises(reliopt.RunError, match=r"\(100 tried\)"):
        bench.run(workers=workers)
    assert bench.run().summary["evaluations"] == 300


def test_slow_failures_end_a_run_sooner(bench, monkeypatch):
    monkeypatch.setattr(_scoring, "_HOPELESS_SLOW", (3, 0.01))
    bench.order(always="raise", sleep=0.03)
    with pytest.raises(reliopt.RunError, match=r"\(3 tried\), so the run was stopped early"):
        bench.run()


def test_a_slow_batch_method_is_given_batches_that_a_time_limit_can_follow(write, tmp_path):
    plugin = """
        import time
        import reliopt

        class Slow(reliopt.CostModel):
            size: float

            def evaluate(self) -> reliopt.Cost:
                return reliopt.Cost(mean=self.size)

            @classmethod
            def evaluate_batch(cls, models):
                time.sleep(0.01 * len(models))
                return [reliopt.Cost(mean=model.size, std=len(models)) for model in models]

        @reliopt.hookimpl
        def reliopt_models():
            return {"slow": Slow}
    """
    text = """
        variables.size = { min = 1, max = 5000, step = 1 }
        models.part = { use = "batch.slow", size = "=size" }
        metrics.batch = "part.std"
        objectives.size = "min"
    """
    study = reliopt.load_study(write(text), plugins=[write(plugin, "batch.py")])
    run = reliopt.run(study, tmp_path / "out", time_limit=0.7, workers=0, report=False)
    assert 1 < run.evaluations.numbers(Column.metric("batch")).max() < 32
    assert len(run.evaluations) < 102
