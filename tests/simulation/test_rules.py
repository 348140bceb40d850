"""Histories that can be worked out on paper, and the checks on a system."""

import math

import pytest

from reliopt.errors import InputError
from reliopt.life import exponential, fixed, lognormal, weibull
from reliopt.simulation import Block, Part
from tests.simulation.helpers import block, run, within_error


def test_a_repair_is_cut_off_at_the_horizon():
    found = run(block("a", 100, 10), horizon=215)
    assert (found.downtime, found.outages, found.failures) == (15, 2, {"a": 2})
    assert found.block_downtime == {"a": 15}


def test_a_repair_that_takes_no_time_is_no_outage():
    found = run(block("a", 100, 0), horizon=250)
    assert (found.availability, found.outages, found.failures) == (1, 0, {"a": 2})


@pytest.mark.parametrize(("crews", "downtime"), [(None, 10), (1, 20)])
def test_units_that_reach_their_lives_together_fail_together(crews, downtime):
    found = run(block("a", 100, 10), block("b", 100, 10), horizon=150, crews=crews)
    assert (found.downtime, found.outages) == (downtime, 1)


def test_parts_of_one_unit_fail_together_and_one_spare_unit_covers_them():
    parts = [Part(name="pump", life=fixed(100), repair=fixed(10), count=2)]
    found = run(Block(name="units", parts=parts, count=2, standby="cold"), horizon=250)
    assert (found.downtime, found.failures) == (0, {"pump": 4})


@pytest.mark.parametrize(("stop", "failures"), [(True, 0), (False, 1)])
def test_a_stopped_system_does_not_age(stop, failures):
    found = run(block("a", 100, 50), block("b", 120, 1), horizon=160, stop_when_down=stop)
    assert found.failures["b"] == failures


def test_a_life_that_ends_with_a_phase_ends_before_the_standstill():
    found = run(block("a", 3 * 0.8, 1000, stress=[0.1, 0]), horizon=100, phase_hours=[8, 16])
    assert found.downtime == pytest.approx(100 - 56)


@pytest.mark.parametrize("model", ["accelerated", "proportional"])
@pytest.mark.parametrize("life", [fixed(0), lognormal(1, 1), weibull(1, 2)])
def test_a_part_under_no_stress_never_fails(model, life):
    part = block("a", life, 1, stress=[0, 5], stress_model=model, replace_at=1)
    found = run(part, horizon=100, phase_hours=[8, 0])
    assert (found.failures, found.planned) == ({"a": 0}, {"a": 0})


@pytest.mark.parametrize("model", ["accelerated", "proportional"])
@pytest.mark.parametrize("life", [fixed(math.inf), exponential(0), weibull(math.inf, 2)])
def test_an_endless_life_never_fails(model, life):
    part = block("a", life, 1, stress=[0.5, 2], stress_model=model)
    assert run(part, horizon=1000, phase_hours=[8, 16], trials=5).failures == {"a": 0}


def test_a_factor_on_the_hazard_does_not_move_a_fixed_life():
    part = block("a", 100, 1000, stress=[0.5, 4], stress_model="proportional")
    assert run(part, horizon=300, phase_hours=[8, 16]).downtime == pytest.approx(200)


def test_with_no_stock_a_repair_waits_for_its_part():
    assert run(block("a", 100, 10, spares=0, lead_time=30), horizon=200).downtime == 40


def test_a_used_spare_is_reordered():
    # Failures at 100 and 210; the part ordered at the first comes at 250.
    assert run(block("a", 100, 10, spares=1, lead_time=150), horizon=300).downtime == 10 + 50


def test_a_unit_that_is_due_runs_until_its_part_has_come():
    found = run(block("a", 1000, 50, replace_at=100, replace_time=2, spares=0, lead_time=30), horizon=200)
    assert (found.downtime, found.planned, found.failures) == (2, {"a": 1}, {"a": 0})


def test_planned_replacement_counts_running_hours_whatever_the_stress():
    part = block("a", 1e6, 1, replace_at=20, replace_time=1000, stress=[3, 0])
    assert run(part, horizon=100, phase_hours=[8, 16]).downtime == pytest.approx(100 - 52)


def test_age_replacement_reaches_its_long_run_availability():
    # weibull(100, 2) up to an age of 50: its mean time up is an error function.
    survives, up = math.exp(-0.25), 50 * math.sqrt(math.pi) * math.erf(0.5)
    found = run(block("a", weibull(100, 2), 20, replace_at=50, replace_time=2), horizon=1e6, trials=30)
    expected = up / (up + 2 * survives + 20 * (1 - survives))
    assert found.availability == within_error(expected, found.availability_se, rounding=1e-5)


def test_a_common_cause_spares_the_unit_in_cold_standby():
    found = run(block("a", 100, 10, count=2, standby="cold", common_cause=1), horizon=150)
    assert (found.downtime, found.failures) == (0, {"a": 1})


@pytest.mark.parametrize(
    ("life", "repair", "options"),
    [(0, 0, {}), (weibull(1e-9, 2), 1e-9, {}), (1000, 5, {"replace_at": 1e-9})],
)
def test_a_trial_that_would_never_end_names_its_part(life, repair, options):
    with pytest.raises(InputError, match=r"brief: its life.* would never end"):
        run(block("sound", 1e3, 1), block("brief", life, repair, **options), horizon=8760, trials=1000)


def test_too_many_phases_to_step_through_are_refused():
    part = block("a", lognormal(9, 1), 1, stress=[1, 2], stress_model="proportional")
    with pytest.raises(InputError, match=r"a: proportional hazards .* phase by phase"):
        run(part, horizon=87_600, phase_hours=[1e-4, 1e-4])


@pytest.mark.parametrize(
    ("of_block", "of_system", "message"),
    [
        ({"count": 2, "needed": 3}, {}, "a: needed is 3, above its count of 2"),
        ({"count": 1.5}, {}, "count is 1.5, expected a whole number"),
        ({"standby": "hot"}, {}, "standby is 'hot', expected 'active', 'cold' or 'warm'"),
        ({"common_cause": math.nan}, {}, "common_cause is nan"),
        ({"spares": -1}, {}, "spares is -1"),
        ({"replace_at": -5}, {}, "replace_at is -5 h"),
        ({"stress": [-1]}, {"phase_hours": [1]}, "stress factor must be"),
        ({"stress": [1, 2]}, {"phase_hours": [1]}, "one factor for each"),
        ({"stress": [1]}, {}, "one factor for each"),
        ({}, {"phase_hours": [5, -1]}, "hours of at least 0"),
        ({}, {"phase_hours": [0]}, "a total above 0"),
        ({}, {"horizon": -1}, "horizon is -1 h"),
        ({}, {"crews": 0}, "crews is 0"),
        ({}, {"trials": 0}, "trials is 0"),
    ],
)
def test_an_impossible_system_is_refused(of_block, of_system, message):
    with pytest.raises(InputError, match=message):
        run(block("a", 100, 1, **of_block), **{"horizon": 100} | of_system)


def test_names_are_unique():
    with pytest.raises(InputError, match="2 blocks are called 'a'"):
        run(block("a", 100, 1), block("a", 200, 1), horizon=100)
