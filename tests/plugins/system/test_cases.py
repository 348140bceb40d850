"""Both models give the known answers."""

import math

import numpy as np
import pytest

from reliopt_system import Availability, Exact
from tests.plugins.system.cases import CASES, horizon_of, named, plant
from tests.simulation.helpers import within_error

SPANS = [
    (name, key)
    for name in named(*"abcdefhjl")
    for key in CASES[name]["values"]
    if key.startswith(("long_run", "mean_over"))
]


def close(expected, tolerance=1e-6):
    return pytest.approx(expected, rel=tolerance, abs=0)


def simulated(inputs, trials):
    return Availability(**inputs, trials=trials).evaluate(np.random.default_rng(1))


@pytest.mark.parametrize(("name", "span"), [span for span in SPANS if span[0] != "h-fixed-lead"])
def test_the_exact_means(name, span):
    horizon, known = horizon_of(span), CASES[name]["values"][span]
    found, hours = Exact(**plant(name), horizon=horizon).evaluate(), horizon or 8760
    means = {
        "unavailability": found.unavailability,
        "outages_per_hour": found.outages / hours,
        "production_availability": found.production,
        "jobs_waiting_for_a_part": sum(found.store_waiting.values()) / hours,
    }
    assert {key: means[key] for key in known} == close(
        known, 1e-4 if name == "j-bridge" and horizon else 1e-8
    )


def test_like_units_are_counted():
    assert Exact(**plant("f-4-of-8-1-crew")).evaluate().states == 9


@pytest.mark.parametrize("name", named("i"))
def test_the_importance_of_each_block(name):
    found = Exact(**plant(name)).evaluate()
    for block, known in CASES[name]["values"].items():
        ours = found.birnbaum[block], found.criticality[block], found.outage_share[block]
        assert ours == close((known["birnbaum"], known["criticality"], known["share_of_outages"]), 1e-8)


@pytest.mark.parametrize("name", named("g"))
def test_the_chance_of_failure_on_demand(name):
    inputs, known = plant(name), CASES[name]["values"]["pfd_avg"]
    assert Exact(**inputs).evaluate().unavailability == close(known, 1e-8)
    if "full" in name:
        assert Exact(**inputs | {"horizon": None}).evaluate().unavailability == close(known, 1e-8)
    # Three times as long, with everything renewed on the way.
    block = inputs["blocks"][0] | {"replace_at": inputs["horizon"], "replace_time": 0}
    for variant in (inputs, {"blocks": [block], "horizon": 3 * inputs["horizon"]})[: 1 + ("partial" in name)]:
        found = simulated(variant, 100_000)
        assert found.unavailability == within_error(known, found.availability_se)


@pytest.mark.parametrize(
    ("name", "span"), [span for span in SPANS if span[0][0] != "f" and "500" not in span[1]]
)
def test_the_simulated_means(name, span):
    known, hours = CASES[name]["values"][span], horizon_of(span) or 2e6
    trials = round(4e7 / hours)
    found = simulated(plant(name) | {"horizon": hours}, trials)
    assert found.unavailability == within_error(known["unavailability"], found.availability_se)
    if "outages_per_hour" in known:  # outages come in bursts, so they scatter more than a Poisson count
        outages = known["outages_per_hour"] * hours
        assert found.outages == within_error(outages, 1.5 * math.sqrt(outages / trials))
    if "production_availability" in known:
        assert found.production == within_error(known["production_availability"], found.production_se)
    if "jobs_waiting_for_a_part" in known:
        assert found.store_waiting["pool"] / hours == close(known["jobs_waiting_for_a_part"], 0.06)


def test_a_rare_outage_takes_many_trials():
    found = simulated(plant("f-4-of-5-1-crew") | {"horizon": 8760}, 500_000)
    known = CASES["f-4-of-5-1-crew"]["values"]["mean_over_8760_h"]["unavailability"]
    assert found.unavailability == within_error(known, found.availability_se)


@pytest.mark.parametrize("name", named("k"))
def test_imperfect_repair(name):
    known = CASES[name]["values"]["expected_failures"]
    with pytest.warns(match="had any downtime"):
        found = simulated(plant(name), 50_000)
    assert found.failures == within_error(known, math.sqrt(known / 50_000))
    assert found.block_parts_used["unit"] == (0 if name.endswith("q-1") else found.failures)
