"""The methods as a user meets them: from a study file, through the store, to a front."""

from pathlib import Path

import pytest

import reliopt
from tests.search import noisy, problems

pytestmark = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")

BRIDGE = Path(__file__).parents[1] / "benchmarks" / "search_problems" / "bridge.toml"


def test_the_redundancy_study_gives_the_true_front_and_says_when_it_has_not_yet(tmp_path):
    early = reliopt.run(problems.REDUNDANCY, tmp_path, method="nsga2", evaluations=600, report=False).summary
    assert early["still_improving"] and not early["proven"]
    run = reliopt.run(problems.REDUNDANCY, tmp_path / "auto", evaluations=5000, report=False)
    assert (
        problems.share_found(problems.true_fyffe_front(), run.front[["cost", "reliability"]].to_numpy()) == 1
    )
    assert not run.summary["still_improving"]


@pytest.mark.parametrize("method", ["auto", "ga"])
def test_a_run_extended_to_a_larger_budget_is_the_run_made_in_one_go(tmp_path, method):
    for folder, budget in [("steps", 777), ("steps", 1500), ("once", 1500)]:
        run = reliopt.run(BRIDGE, tmp_path / folder, method=method, evaluations=budget, report=False)
        assert run.summary["evaluations"] == budget
    assert len(run.front) == 1
    assert (tmp_path / "steps/front.csv").read_bytes() == (tmp_path / "once/front.csv").read_bytes()


def test_a_time_limit_ends_the_search(tmp_path):
    run = reliopt.run(BRIDGE, tmp_path, evaluations=10**7, time_limit=0.3, report=False)
    assert run.summary["state"] == "time limit"


def test_a_noisy_front_is_not_better_than_the_truth_by_more_than_its_standard_error(tmp_path):
    front = noisy.run(tmp_path / "study", 1500, seed=0).front
    assert len(front) > 10
    assert abs(noisy.bias(front)) < front["loss_se"].mean()
