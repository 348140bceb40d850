"""The example studies."""

from pathlib import Path

import pytest

import reliopt

STUDIES = Path(__file__).parents[3] / "studies"


@pytest.mark.parametrize(("width", "reliability"), [(100, 0.8442), (115, 0.9312)])
def test_the_papers_pair_gives_the_reference_values(width, reliability):
    metrics = reliopt.load_study(STUDIES / "spur-gear").evaluate(face_width=width).metrics
    assert metrics["reliability"] == pytest.approx(reliability, abs=0.002)


def test_the_design_study_trades_mass_for_reliability_and_refuses_undercut():
    study = reliopt.load_study(STUDIES / "spur-gear-design")
    design = {"module": 6, "teeth": 22, "shift": 0.3, "case_depth": 2}
    narrow, wide = (study.evaluate(**design, face_width=width).metrics for width in (65, 85))
    assert narrow["mass"] < wide["mass"]
    assert 0.9 < narrow["reliability"] < wide["reliability"]
    undercut = study.evaluate(**design | {"teeth": 14, "shift": 0}, face_width=65)
    assert not undercut.feasible
    assert "undercut" in undercut.reasons[0]


def test_in_the_helical_stage_larger_bearings_buy_reliability_and_the_limits_refuse_a_small_pair():
    study = reliopt.load_study(STUDIES / "helical-stage")
    pair = {"module": 2.25, "teeth": 25, "helix_angle": 15, "face_width": 30}
    small, large = (
        study.evaluate(pair | {"bearing[input]": part, "bearing[output]": part}) for part in (6309, 6311)
    )
    assert small.feasible and large.feasible
    assert large.metrics["mass"] - small.metrics["mass"] == pytest.approx(4 * (1.4 - 0.84))
    assert small.metrics["reliability"] < 0.95 < 0.99 < large.metrics["reliability"]
    weak = study.evaluate(small.design | {"module": 2, "teeth": 23})
    assert all(limit in " ".join(weak.reasons) for limit in ("flanks", "roots"))
