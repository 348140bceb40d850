"""When a model samples, the front holds means over fresh seeds, and is judged on them."""

import numpy as np
import pytest

import reliopt
from reliopt.outline import Column

PLUGIN = """
    import numpy as np
    import reliopt

    class Drawn(reliopt.Outputs):
        common: float
        own: float
        steady: float

    class Draw(reliopt.Evaluator):
        size: float
        lucky: float = 0
        fragile: float = 0
        trouble: str = "infeasible"

        def evaluate(self, rng) -> Drawn:
            is_search = rng.bit_generator.seed_seq.entropy[1] == 0
            if not is_search and self.size < self.fragile:
                raise reliopt.Infeasible("it broke") if self.trouble == "infeasible" else OSError("no luck")
            common = rng.normal(scale=0.01) + self.lucky * is_search
            own = np.random.default_rng([rng.integers(2**32), int(self.size * 2**30)]).normal()
            return Drawn(common=common, own=own, steady=self.size / 3)

    @reliopt.hookimpl
    def reliopt_models():
        return {"draw": Draw}
"""
STRENGTH = """
    variables.size = {{ min = 0, max = {largest}, step = {step} }}
    models.part = {{ use = "dice.draw", size = "=size", {inputs} }}
    metrics.strength = "size + part.common"
    objectives.size = "min"
    constraints.strong = "strength >= {least}"
"""


@pytest.fixture
def search(write, tmp_path):
    def search(text, out="out", **options):
        study = reliopt.load_study(write(text), plugins=[write(PLUGIN, "dice.py")])
        return reliopt.run(study, tmp_path / out, workers=0, report=False, **options)

    return search


def test_the_front_holds_the_mean_and_standard_error_over_fresh_seeds(search):
    run = search("""
        variables.size = { min = 1, max = 3, step = 1 }
        models.part = { use = "dice.draw", size = "=size" }
        metrics = { gain = "size + part.common", third = "part.steady", price = "size / 7" }
        objectives = { gain = "max", price = "min" }
        search.replications = 7
    """)
    assert list(run.front.columns) == ["size", "gain", "third", "price", "gain_se"]
    draws = np.array([run.replicate(seed).numbers(Column.output("part.common")) for seed in range(8)])
    assert (draws == draws[:, :1]).all(), "designs are compared on common random numbers"
    assert len(set(draws[:, 0])) == 8, "every seed is fresh"
    assert run.front["gain"].tolist() == pytest.approx(np.array([3, 2, 1]) + draws[1:, 0].mean(), rel=1e-14)
    assert run.front["gain_se"].tolist() == pytest.approx([draws[1:, 0].std(ddof=1) / 7**0.5] * 3)
    assert run.front["third"].tolist() == [1, 2 / 3, 1 / 3]
    assert not run.summary["exact"] and (run.summary["evaluations"], run.summary["replications"]) == (3, 7)


def test_the_winner_of_a_search_through_pure_noise_is_shown_without_its_luck(search):
    text = """
        variables.size = { min = 1, max = 60, step = 1 }
        models.part = { use = "dice.draw", size = "=size" }
        metrics.luck = "part.own"
        objectives.luck = "max"
    """
    runs = [search(text, f"out{seed}", seed=seed) for seed in range(8)]
    assert np.mean([run.evaluations.numbers(Column.metric("luck")).max() for run in runs]) > 1.8
    assert abs(np.mean([run.front["luck"][0] for run in runs])) < 3 / (8 * 10) ** 0.5


def test_dominance_is_judged_again_on_the_means(search):
    run = search("""
        variables.size = { min = 1, max = 4, step = 1 }
        models.part = { use = "dice.draw", size = "=size", lucky = 5 }
        metrics.gain = "size * (part.common - 1)"
        objectives = { gain = "max", size = "min" }
    """)
    assert run.summary["finalists"] == 4 and run.front["size"].tolist() == [1]


def test_a_finalist_that_breaks_a_limit_on_its_means_gives_way_to_the_next(search):
    run = search(STRENGTH.format(largest=20, step=1, inputs="lucky = 3", least=7.5))
    assert run.front["size"].tolist() == [8]


def test_stand_ins_get_past_a_crowd_of_designs_that_were_all_lucky(search):
    run = search(STRENGTH.format(largest=3, step=0.001, inputs="lucky = 2.4", least=2.5))
    [(size, strength, _)] = run.front.to_numpy()
    assert strength >= 2.5 and size == pytest.approx(2.5, abs=0.02)
    assert strength - 0.001 < 2.5, "the next smaller design would not hold"
    assert run.summary["finalists"] < 50


@pytest.mark.parametrize(("trouble", "verb"), [("infeasible", "could not work"), ("error", "failed")])
def test_finalists_that_go_wrong_on_a_fresh_seed_are_replaced_and_told_of(search, trouble, verb):
    inputs = f'fragile = 150, trouble = "{trouble}"'
    with pytest.warns(reliopt.RelioptWarning, match=f"finalists {verb} on a fresh seed"):
        run = search(STRENGTH.format(largest=300, step=1, inputs=inputs, least=0.5), replications=2)
    assert 150 <= run.front["size"][0] < 160


def test_with_no_finalist_left_the_front_is_empty_and_the_nearest_show_their_means(search):
    run = search(STRENGTH.format(largest=5, step=1, inputs="lucky = 9", least=7))
    nearest, reasons = run.nearest(1)
    assert run.front.empty and run.confirmed
    assert (
        nearest.numbers(Column.metric("strength")) == pytest.approx([5], abs=0.05)
        and "strong" in reasons[0][0]
    )
