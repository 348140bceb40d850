"""The allowable stress by both methods."""

import math

import numpy as np
import pytest
from scipy import stats

import reliopt
from reliopt_gearbox import AllowableStress
from tests.plugins.gearbox.helpers import listening, rows

FOUR_LEVELS = rows(torque=[1, 0.75, 0.5, 0.25], share=[0.02, 0.18, 0.5, 0.3])
SLOPE = math.log(500) / math.log(1.6)
pytestmark = pytest.mark.filterwarnings("ignore:the method 'levels'")


def model(**changes):
    inputs = {"cycles": 1e8, "reliability": 0.99, "stress_10": 1300, "stress_90": 1650, **changes}
    return AllowableStress(**inputs)


def stress(**changes):
    return model(**changes).evaluate().stress


def test_reference_values():
    by_levels = model(spectrum=FOUR_LEVELS, method="levels").evaluate()
    assert by_levels.stress == pytest.approx(1487.39, abs=0.005)
    assert by_levels.miner_stress == pytest.approx(1286.45, abs=0.005)
    assert stress(spectrum=FOUR_LEVELS) == by_levels.miner_stress


@pytest.mark.parametrize("method", ["miner", "levels"])
@pytest.mark.parametrize(
    ("reliability", "cycles", "expected"),
    [(0.9, 5e7, 1300), (0.1, 1e9, 1650), (0.9, 1e5, 1.6 * 1300), (0.9, 0, 1.6 * 1300)],
)
def test_a_constant_load_meets_the_band_itself(method, reliability, cycles, expected):
    found = stress(regime="constant", method=method, reliability=reliability, cycles=cycles)
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("method", ["miner", "levels"])
def test_scale_order_percentages_and_split_levels_change_nothing(method):
    retyped = rows(torque=[200, 800, 400, 600, 400, 9000], share=[30, 2, 20, 18, 30, 0])
    assert stress(spectrum=retyped, method=method) == pytest.approx(
        stress(spectrum=FOUR_LEVELS, method=method)
    )


def test_idle_cycles_do_no_damage():
    half_idle = rows(torque=[1, 0], share=[0.5, 0.5])
    assert stress(spectrum=half_idle, cycles=2e6) == pytest.approx(stress(regime="constant", cycles=1e6))


def beta_table(levels):
    edges = np.linspace(0, 1, levels + 1)
    return rows(torque=edges[1:], share=np.diff(stats.beta(2.2, 3).cdf(edges)))


def test_the_papers_form_rises_with_a_finer_cut_and_miners_settles():
    coarse, fine, finest = (model(spectrum=beta_table(n), method="levels").evaluate() for n in (4, 64, 256))
    assert coarse.stress < fine.stress < finest.stress
    assert finest.stress > 1.4 * coarse.stress
    assert finest.miner_stress == pytest.approx(fine.miner_stress, rel=0.01)


def test_a_continuous_spectrum_is_cut_into_eight_levels_for_the_papers_form():
    expected = stress(spectrum=beta_table(8), method="levels")
    assert stress(regime="light", method="levels") == pytest.approx(expected)
    assert stress(beta=[2.2, 3], method="levels") == pytest.approx(expected)


def test_miners_rule_takes_a_continuous_spectrum_whole():
    equivalent = 1e8 * stats.beta(2.2, 3).expect(lambda torque: torque ** (SLOPE / 2))
    exact = stress(regime="constant", cycles=equivalent)
    assert exact * 0.999 < stress(regime="light") <= exact


@pytest.mark.parametrize("method", ["miner", "levels"])
def test_a_record_equals_the_table_of_its_counts(method):
    torques = np.repeat([800, 600, 400, 200], [2, 18, 50, 30])
    found = stress(torque_samples=rows(torque=torques.tolist()), method=method)
    assert found == pytest.approx(stress(spectrum=FOUR_LEVELS, method=method))


def test_levels_warns_only_past_a_fifth_above_miner():
    with listening() as heard:
        stress(spectrum=FOUR_LEVELS, method="levels")
        assert heard == []
        stress(spectrum=rows(torque=[1, 0.3], share=[0.005, 0.995]), method="levels")
    assert len(heard) == 1
    assert "above that of Miner's rule" in heard[0]


def test_levels_has_no_answer_when_failures_may_exceed_the_loaded_share():
    with pytest.raises(reliopt.InputError, match="use the method 'miner'"):
        stress(spectrum=rows(torque=[1, 0], share=[0.005, 0.995]), method="levels")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"spectrum": rows(torque=[1, 0.5], share=[0.5, 0.4])}, "add up to 0.9; they must add up to 1"),
        ({"spectrum": []}, "add up to 0"),
        ({"spectrum": rows(torque=[0], share=[1])}, "no cycles at a torque above zero"),
        ({"regime": "heavy", "stress_10": 1700}, r"stress_10 \(1700\) must be below stress_90"),
        ({"regime": "heavy", "stress_10": 1650}, "must be below stress_90"),
        ({"regime": "heavy", "beta": [1, 2]}, "found regime and beta"),
        ({}, "found none"),
        ({"torque_samples": rows(torque=[5, -1])}, "row 2: the torque is -1"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        model(**changes)
