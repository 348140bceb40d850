"""The example studies."""

from pathlib import Path

import pytest

import reliopt
from reliopt_gearbox import Capacity
from tests.plugins.gearbox.helpers import BUILT_WIDTHS, NAMES, duty, gearbox

STUDIES = Path(__file__).parents[3] / "studies"
WIDTHS = [f"width_{name.lower()}" for name in NAMES]


@pytest.mark.parametrize(
    ("constants", "widths"),
    [
        ({}, [26.5, 44.5, 35.5, 27.5, 31.5, 30, 55.5]),
        ({"input_torque": 850}, [30, 50.5, 40, 31.5, 35.5, 33.5, 62.5]),
    ],
)
def test_the_harmonising_study_rounds_the_papers_table_up(constants, widths):
    metrics = reliopt.load_study(STUDIES / "gearbox-harmonise").evaluate(**constants).metrics
    assert dict(metrics) == dict(zip(WIDTHS, widths, strict=True))


def test_the_design_studys_tables_are_the_reference_gearbox():
    built = dict(zip(WIDTHS, BUILT_WIDTHS, strict=True))
    metrics = reliopt.load_study(STUDIES / "gearbox-design").evaluate(centre_distance=125, **built).metrics
    mixed = duty(mix={"mountain": 0.2, "flat": 0.3, "highway": 0.5})
    expected = Capacity(**gearbox(duty=mixed, pair_reliability=0.85 ** (1 / 18))).evaluate()
    assert (metrics["capacity"], metrics["mass"]) == pytest.approx((expected.capacity, expected.mass))
