import pickle
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

import reliopt
from reliopt import life
from reliopt_field import _study_fit as model
from reliopt_field._families import FAMILIES
from reliopt_field._fitting import Fitted, fit_line
from reliopt_field._model import FieldFit
from tests.inputs.heard import heard
from tests.plugins.field.helpers import HEAVILY_SUSPENDED, NIST, csv, rows, sample

STUDY = Path(__file__).parents[3] / "studies" / "traction-motor"
GROUPED = [row | {"part": part} for part, text in [("6205", NIST), ("B", "5 9 14+")] for row in rows(text)]


def fitted(text, **inputs):
    return heard(FieldFit(data=rows(text), **inputs).evaluate)[0]


def test_the_life_is_the_fit():
    found = fitted(NIST)
    assert (found.scale, found.shape) == approx((606.527558, 1.72079726))
    assert fitted(NIST, distribution="best") == found
    assert fitted(NIST, method="rry").shape == approx(1.45751892)
    assert isinstance(fitted("50 50 50", distribution="best"), life.Exponential)


def test_a_group_or_a_cause_is_picked():
    assert FieldFit(data=GROUPED, by="part", group=6205).evaluate() == fitted(NIST)
    assert FieldFit(
        data=[row | {"size": "1.10"} for row in rows(NIST)], by="size", group=1.1
    ).evaluate() == fitted(NIST)
    others_suspended = " ".join(word.rstrip("+") + "+" for word in NIST.split())
    found, warning = heard(FieldFit(data=GROUPED, mode="part", group="b").evaluate)
    assert found == fitted(f"{others_suspended} 5 9 14+")
    assert "only 2 failures" in warning and warning.endswith("give it as shape")


def test_the_bound_is_one_sided():
    assert fitted(HEAVILY_SUSPENDED, confidence=0.95).reliability(600) == approx(0.000138, abs=5e-7)
    assert fitted(NIST, confidence=0.5).mttf() == approx(540.737025)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_bound_is_a_true_life_below_the_fit(name):
    bound, fit = fitted(NIST, distribution=name, confidence=0.9), fitted(NIST, distribution=name)
    times = np.geomspace(1e-3, 5000, 200)
    assert bound.reliability(times) == approx(
        fit_line(FAMILIES[name], sample(NIST)).reliability(times, 0.8).low
    )
    assert (np.diff(bound.cumulative_hazard(times)) > 0).all()
    assert (bound.cumulative_hazard(times) > fit.cumulative_hazard(times)).all()
    assert bound.time_at_hazard(bound.cumulative_hazard(times)) == approx(times, rel=1e-7)
    assert bound.reliability([-np.inf, np.inf]).tolist() == [1, 0]
    assert bound.mttf() == approx(integrate.quad(bound.b_life, 0, 1)[0], rel=1e-5)
    cut = pickle.loads(pickle.dumps(bound)).cut_at_zero()
    assert cut.reliability(0) == 1
    assert cut.reliability(cut.b_life(0.3)) == approx(0.7)


def test_the_margin_shrinks_with_the_root_of_the_number_of_failures():
    shares = []
    for repeats in (1, 100, 400):
        records = "120 250 310 470 600 " * repeats
        shares.append(fitted(records, confidence=0.9).b_life(0.1) / fitted(records).b_life(0.1))
    assert shares[0] < shares[1] < shares[2] < 1
    assert np.log(shares[1]) / np.log(shares[2]) == approx(2, rel=0.05)


def test_the_bound_covers_the_true_reliability_about_as_often_as_it_claims():
    rng, true = np.random.default_rng(0), life.weibull(1000, 1.5)
    bounds = (FieldFit(data=[{"time": t} for t in true.sample(rng, 50)], confidence=0.9) for _ in range(300))
    assert np.mean(
        [bound.evaluate().reliability(500) <= true.reliability(500) for bound in bounds]
    ) == approx(0.9, abs=0.05)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"data": rows("450 200+ 700+ 900+"), "confidence": 0.95}, "too few failures.*at most 0.8"),
        ({"data": rows("900 200+")}, "no Weibull life can be fitted: the likelihood has no maximum"),
        ({"data": rows("900 200+"), "method": "rry", "distribution": "best"}, "two or more"),
        ({"data": rows("0 5")}, "row 1, column 'time'"),
        ({"data": GROUPED, "by": "part"}, "group is one of 6205, B, all"),
        ({"data": GROUPED, "by": "part", "group": "6206"}, "did you mean '6205'"),
        ({"data": GROUPED, "group": "B"}, "group needs by or mode"),
        ({"data": rows("5 9+"), "uncertain": True}, "two distinct failure times"),
        ({"data": rows(NIST), "uncertain": True, "confidence": 0.9}, "leave out confidence"),
        ({"data": rows(NIST), "shape": 2, "distribution": "normal"}, "no other distribution"),
        ({"data": [{"time": 5, "flag": 1}, {"time": 9, "flag": 0}]}, 'status = "flag", failed = "1"'),
        (
            {"data": [{"tag": "a", "on": f"2020-01-0{day}"} for day in (1, 5)]},
            'asset = "tag", date = "on", as_of',
        ),
        ({"data": GROUPED, "confidence": 90}, "less than 1"),
    ],
)
def test_bad_input_shows_without_evaluating(inputs, message):
    with pytest.raises(ValueError, match=message):
        FieldFit(**inputs)


def test_a_normal_life_with_negative_times_has_a_warning():
    assert "2.1% of lives below zero" in heard(FieldFit(data=rows(NIST), distribution="normal").evaluate)[1]


@pytest.mark.parametrize("confidence", [None, 0.5, 0.9])
def test_the_figure_is_the_probability_plot(confidence):
    fit = FieldFit(data=rows(NIST), confidence=confidence)
    (figure,) = fit.figures(fit.evaluate())
    assert list(figure.series[-1].x) == [row["time"] for row in rows(NIST)[:10]]


def test_a_study_fits_once_however_many_designs_it_has(write, monkeypatch):
    calls = []
    monkeypatch.setattr(model, "Fitted", lambda *given: calls.append(given) or Fitted(*given))
    write(csv(NIST + " 501+"), "r.csv")
    study = reliopt.load_study(
        write("""
            [variables]
            level = { min = 0.5, max = 0.99 }
            [models.part]
            use = "field.fit"
            data = "r.csv"
            confidence = "=level"
            [metrics]
            b10 = "b_life(part, 0.1)"
        """)
    )
    lives = [study.evaluate(level=level).metrics["b10"] for level in (0.6, 0.8, 0.9)]
    assert lives == sorted(set(lives), reverse=True)
    assert len(calls) == 1


def test_a_list_of_causes_is_pooled_and_a_planned_removal_never_is():
    causes = ["leak", "wear", "PM", "leak", "crack", "Upgrade", "wear", ""]
    data = [{"time": 10 * age, "cause": cause} for age, cause in enumerate(causes, 1)]
    assert heard(FieldFit(data=data, mode="cause", group=["leak", "wear"]).evaluate)[0] == fitted(
        "10 20 30+ 40 50+ 60+ 70 80+"
    )
    assert FieldFit(data=data, mode="cause", group="all").evaluate() == fitted("10 20 30+ 40 50 60+ 70 80+")
    with pytest.raises(ValueError, match="no cause of failure 'PM'"):
        FieldFit(data=data, mode="cause", group="PM")


def test_a_known_shape_gives_nelsons_bound_without_a_failure():
    total = 800**2 + 1200**2
    assert fitted("800+ 1200+", shape=2).scale == approx(total**0.5)
    bound = fitted("800+ 1200+", shape=2, confidence=0.9)
    assert bound.reliability(500) == approx(0.1 ** (500**2 / total))


def test_a_study_reads_a_fits_figures_and_its_measure(write):
    write(csv(NIST).replace("time", "Kilometers"), "r.csv")
    study = reliopt.load_study(
        write("""
            [variables]
            level = { min = 0.5, max = 0.99 }
            [models.part]
            use = "field.fit"
            data = "r.csv"
            confidence = "=level"
            bounds = "bayes"
            [metrics]
            shape = 'part.parameters["shape"]'
            counts = "100 * part.failures + part.suspensions"
            near = "reliability(part, 100)"
            far = 'reliability(part, "100000 m")'
        """)
    )
    metrics = study.evaluate(level=0.9).metrics
    assert (metrics["shape"], metrics["counts"]) == approx((1.72079726, 1010))
    assert metrics["far"] == approx(metrics["near"])


def test_a_life_follows_the_condition_of_each_design_from_one_fit(write, monkeypatch):
    calls = []
    monkeypatch.setattr(model, "Fitted", lambda *given: calls.append(given) or Fitted(*given))
    # At twice the load, every life is an eighth.
    write("time,load\n800,1\n1600,1\n2400,1\n100,2\n200,2\n300,2\n", "r.csv")
    study = reliopt.load_study(
        write("""
            [variables]
            force = { min = 0.5, max = 3 }
            [models.part]
            use = "field.fit"
            data = "r.csv"
            stress = { load = "power" }
            condition = { load = "=force" }
            [metrics]
            mean = "mttf(part)"
        """)
    )
    means = [study.evaluate(force=force).metrics["mean"] for force in (0.5, 1.0, 3.0)]
    assert len(calls) == 1
    assert means == approx(fitted("800 1600 2400").mttf() * np.array([8, 1, 1 / 27]))


def test_draws_at_another_condition_are_the_same_draws_moved_there():
    data = [
        {"time": time * factor, "x": x} for x, factor in ((1, 1), (2, 0.3)) for time in (80, 150, 190, 260)
    ]
    quantiles = np.random.default_rng(0).random((16, FieldFit.uncertain_parameters))
    near, middle, far = (
        FieldFit(data=data, stress={"x": "exponential"}, condition={"x": x}, uncertain=True).evaluate_draws(
            quantiles
        )
        for x in (1, 0, -1)
    )
    assert len({each.shape for each in near}) == 16
    assert [each.shape for each in far] == [each.shape for each in near]
    assert [b.scale**2 for b in middle] == approx([a.scale * c.scale for a, c in zip(near, far, strict=True)])


def test_a_studys_report_says_what_the_fit_rests_on():
    fit = FieldFit(data=[{"time": 10 * age, "entry": age % 2} for age in range(1, 7)], confidence=0.8)
    said = " ".join(fit.caveats(fit.evaluate()))
    for part in (
        "6 failures, 0 suspensions, 3 late entries",
        "every row is a failure",
        "80% lower bound",
        "bayes",
    ):
        assert part in said
    assert "Failures: 'F' (10 rows). Suspensions: 'S' (10 rows)." in FieldFit(data=rows(NIST)).caveats(None)


def test_the_example_records_bear_out_the_fits_that_they_were_drawn_from():
    log = {"asset": ["Motor", "Part"], "date": "Date", "as_of": date(2025, 12, 31), "by": "Part"}
    log |= {
        "data": reliopt.read_table(STUDY / "work-orders.xlsx"),
        "failed": "Breakdown",
        "ignore": "Inspection",
    }
    published = {"rotor": (794.39, 0.916), "stator": (1158, 1.151), "bearings": (1028, 0.96)}
    for part, parameters in published.items():
        found, warning = heard(FieldFit(**log, group=part).evaluate)
        assert (found.scale, found.shape) == approx(parameters, rel=0.12)
        assert not warning


def test_in_the_example_spares_overhaul_and_upgrades_each_buy_availability():
    study = reliopt.load_study(STUDY)
    design = {"rotor_spares": 1, "stator_spares": 2, "bearing_spares": 2, "overhaul_age": 100000}
    design |= {"insulation": "B", "bearing": "open"}
    base = study.evaluate(**design).metrics["availability"]
    for change in [{"rotor_spares": 2}, {"overhaul_age": 1000}, {"insulation": "H"}, {"bearing": "hybrid"}]:
        assert study.evaluate(**design | change).metrics["availability"] > base
