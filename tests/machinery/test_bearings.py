"""ISO 281's equivalent load and life factor, against catalogue examples and the formulas written out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliopt.machinery import RollingBearing

BALL_6309 = {"static_rating": 31.5, "f0": 13, "fatigue_limit": 1.34, "mean_diameter": 72.5, "viscosity": 20}


def test_equivalent_load_of_a_ball_bearing():
    bearing = RollingBearing(static_rating=17.8, f0=14)
    radial, axial = np.array([[3.2, 1.8], [3.2, 0.5], [0, 0.1], [1, 12], [2, 0]]).T
    # Between two rows of the table; below e; below its first row; past its last; no axial load.
    assert bearing.equivalent_load(radial, axial) == pytest.approx([4.38895, 3.2, 0.23, 12.56, 2], rel=1e-5)


def test_life_factors_of_a_ball_bearing_at_three_speeds():
    bearing = RollingBearing(**BALL_6309, cleanliness=0.5)
    speeds = np.array([500.0, 1500, 3000])
    assert bearing.viscosity_ratio(speeds)[2] == pytest.approx(2.07275, rel=1e-5)
    factors = bearing.life_factor(np.array([11.1802, 5, 2]), speeds)
    assert factors == pytest.approx([0.660437, 5.13568, 50], rel=1e-5)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    kind=st.sampled_from(["ball", "roller"]),
    load=st.floats(0.1, 30),
    speed=st.floats(1, 4.3).map(lambda power: 10**power),
    cleanliness=st.floats(0, 1),
)
def test_the_life_factor_is_the_standards_formula(kind, load, speed, cleanliness):
    needed = 45000 * speed**-0.83 / 72.5**0.5 if speed < 1000 else 4500 / (speed * 72.5) ** 0.5
    kappa, x = min(4, max(0.1, 20 / needed)), cleanliness * 1.34 / load
    a, b = (2.2649, 1.3993) if kappa < 0.4 else (1.9987, 1.2348)
    c = 0.054381 if kappa < 0.4 else 0.19087 if kappa < 1 else 0.071739
    if kind == "ball":
        bracket, power = 1 - max(2.5671 - a / kappa**c, 0) ** 0.83 * x ** (1 / 3), -9.3
    else:
        bracket, power = 1 - max(1.5859 - b / kappa**c, 0) * x**0.4, -9.185
    bearing = RollingBearing(**BALL_6309, kind=kind, cleanliness=cleanliness)
    found = bearing.life_factor(np.array([load]), np.array([speed]))
    assert found == pytest.approx([min(50, 0.1 * bracket**power) if bracket > 0 else 50])
