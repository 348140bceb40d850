"""Units in formulas, against numbers converted by hand."""

import math
import warnings
from pathlib import Path

import numpy as np
import pytest

import reliopt

MISREADS = Path(__file__).with_name("misreads")
CELLS = {
    "part": "A",
    "Eta (years)": "5",
    "Beta": "2",
    "Rate (1/yr)": "0.04",
    "Fit (FIT)": "2000",
    "Mass (kg)": "2",
    "Lid (g)": "500",
    "MTBF (h)": "9000",
    "Warranty (yr)": "2",
    "Lead (weeks)": "3",
    "Hot (°C)": "90",
    "Cold (°C)": "40",
    "Rise (K)": "15",
    "Core (K)": "350",
    "Share (%)": "5",
    "Angle (deg)": "30",
    "Force (kN)": "4",
    "Arm (m)": "0.5",
    "Price (EUR)": "100",
    "Freight (USD)": "20",
    "Life (km)": "80000",
    "Repair (min)": "30",
    "Supply": "24 V",
    "Hours": "500",
}
PARTS = f"{','.join(CELLS)}\n{','.join(CELLS.values())}"
ECHO = '[models.m]\nuse = "kit.echo"\n'
R_YEAR = math.exp(-((1 / 5) ** 2))


@pytest.fixture
def ask(load, write):
    """A metric's value, and the warnings that its study gives."""
    write(PARTS, "parts.csv")

    def ask(metric, more=""):
        text = metric if metric.startswith("{") else f"'''{metric} '''"
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            study = load(f'[variables]\np = {{ catalogue = "parts.csv" }}\n[metrics]\ny = {text}\n{more}')
            return study.evaluate().metrics["y"], [str(each.message) for each in heard]

    return ask


@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        ("p.mass + p.lid", 2.5),
        ("p.lid + p.mass", 2500),
        ("1 + p.mass - p.lid", 2.5),
        ("sum(p.mass, -p.lid, abs(p.lid))", 2),
        ("min(p.mass, p.lid)", 0.5),
        ("p.mass if p.beta > 2 else p.lid", 0.5),
        ('max(p.warranty, "30 month")', 2.5),
        ('p.warranty if p.beta > 2 else "6 month"', 0.5),
        ("p.mtbf >= p.warranty", False),
        ('p.warranty == "2 yr"', True),
        ('p.supply == "24 V"', True),
        ('p.supply < "0.1 kV"', True),
        ("p.supply", "24 V"),
        ('to(p.lead, "day")', 21),
        ('to(p.mass + p.lid, "g") * 2', 5000),
        ('{ formula = "p.lid + p.mass", unit = "kg" }', 2.5),
        ('{ formula = "p.price", unit = "EUR" }', 100),
        ("sin(p.angle)", 0.5),
        # Temperatures.
        ("p.hot + p.rise", 105),
        ("p.rise + p.hot", 105),
        ("p.core + p.cold", 390),
        ('to(p.hot - p.cold, "K")', 50),
        ('to(p.hot - p.rise, "K")', 348.15),
        ('to(p.core - p.cold, "K")', 36.85),
        ('to(p.hot + 273.15, "K")', 363.15),
        ("p.core > p.hot", False),
        # By hand.
        ("p.mass + p.lid / 1000", 2.5),
        ("p.mtbf >= p.warranty * 365 * 24", False),
        ('{ formula = "p.force * p.arm * 1000", unit = "N*m" }', 2000),
        ('{ formula = "p.mass * p.lid / p.lid", unit = "kg" }', 2),
        ("reliability(weibull(p.eta * 8760, 2), 8760)", R_YEAR),
        ("reliability(weibull(p.eta, 2), p.mtbf / 8766)", math.exp(-((9000 / 8766 / 5) ** 2))),
        ("reliability(exponential(p.fit * 1e-9), 8760)", math.exp(-0.01752)),
        ("p.mtbf * 0.01 + p.warranty * 400", 890),
        # Lives.
        ("mttf(exponential(p.rate))", 25),
        ("mttf(exponential(p.fit)) * 1e9", 500_000),
        ('to(mttf(exponential(p.fit)), "yr")', 500_000 / 8760),
        ('reliability(weibull(p.eta, p.beta), "8760 h")', R_YEAR),
        ("reliability(weibull(p.eta, p.beta), 8760)", R_YEAR),
        ("reliability(weibull(43800, 2), p.warranty)", R_YEAR**4),
        ('reliability(exponential(1e-3), "1 yr")', math.exp(-8.76)),
        (
            'reliability(series(weibull(p.eta, 2), exponential(mean=p.mtbf)), "1 yr")',
            R_YEAR * math.exp(-8760 / 9000),
        ),
        ("reliability(series(exponential(1e-5), weibull(p.eta, 2)), 8760)", R_YEAR * math.exp(-0.0876)),
        ('reliability(weibull(p.life, 2), "40000 m") ** 1e6', math.exp(-0.25)),
        ("reliability(weibull(p.life, 2), 40000)", math.exp(-0.25)),
        ("b_life(exponential(mean=100), p.share)", -100 * math.log(0.95)),
        ('to(b_life(lognormal(log(p.repair), 0.5), 0.5), "h")', 0.5),
        ("b_life(normal(p.eta, 876), normal_cdf(1))", 5.1),
        ("mttf(weibull(mean=700, beta=1.7))", 700),
        ("b_life(weibull(shape=3, b10=700), 0.1)", 700),
        ("reliability(weibull(eta=10, shape=2), t=10)", math.exp(-1)),
        ("mttf(exponential(mtbf=50000))", 50000),
        ("b_life(lognormal(median=24, sigma=0.5), 0.5)", 24),
        ("b_life(lognormal(mean=10, std=10), 0.5)", 10 / math.sqrt(2)),
        ("mttf(triangular(1, 2, 6)) + mttf(uniform(1, 3))", 5),
        # A bare life is in hours, and so are its times.
        ('mttf(exponential(1e-4)) >= "2 yr"', False),
        ("min(mttf(fixed(9000)), b_life(fixed(20000), 0.1)) >= p.warranty", False),
        ('{ formula = "mttf(fixed(4380))", unit = "yr" }', 0.5),
        ('to(mttf(fixed(48)), "day")', 2),
        ("mttf(fixed(4380)) / 8760 + p.warranty", 2.5),
        # Years of service, at so many running hours each.
        ("reliability(exponential(1e-5), p.warranty * 250 * 16)", math.exp(-0.08)),
        # Fractions.
        ('p.price * "5%"', 5),
        ('1 - "5 %"', 0.95),
        ('reliability(exponential(1e-5), 100) >= "99%"', True),
        ("unreliability(exponential(1e-3), 100) <= p.share", False),
        ("100 * unreliability(exponential(1e-3), 10) <= p.share", True),
        ('p.share + "10 ‰"', 6),
        ('{ formula = "1 - reliability(fixed(1), 2)", unit = "%" }', 100),
        ('to("5%", "ppm")', 50000),
        ('p.price * to(p.share, "")', 5),
        ("p.price * p.share / 100", 5),
        ("p.lid / p.mass / 1000", 0.25),
        ("p.mtbf / p.warranty", 4500),
        # Rises in kelvin, beside bare temperatures.
        ("p.hot <= 155 - p.rise", True),
        ("p.hot - 80 <= p.rise", True),
        ('{ formula = "40 + p.rise", unit = "°C" }', 55),
        ('min(p.cold, "73.15 K")', -200),
    ],
)
def test_what_is_clear_is_right_and_gets_no_warning(ask, metric, expected):
    assert ask(metric) == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-9), [])


@pytest.mark.parametrize(
    ("metric", "expected", "words"),
    [
        ("reliability(weibull(p.eta, p.beta), 1)", R_YEAR, '"1 yr" or "1 h"'),
        ("reliability(weibull(5, 2), p.warranty)", R_YEAR**4, '"5 yr" or "5 h"'),
        ('reliability(series(weibull(p.eta, 2), weibull(5, 2)), "1 yr")', R_YEAR**2, "taken to be in yr"),
        ("reliability(weibull(p.eta, 2), 20)", math.exp(-((20 / 43800) ** 2)), "taken to be in h"),
        ('reliability(weibull(5, 2), "2 yr")', 0, "taken to be in h"),
        ("mttf(exponential(1 / p.warranty))", 2, 'to(p.warranty, "'),
        ("mttf(fixed(5)) >= p.warranty", True, "taken to be in yr"),
        ("mttf(exponential(p.fit))", 0.0005, 'unit = "h"'),
        ("mttf(exponential(p.rate)) >= 20000", False, '"20000 h"'),
        ('p.hours >= "2 yr"', True, 'unit = "h"'),
        ("1 - p.share", -4, 'to(p.share, "")'),
        ("p.price * p.share", 500, "not as a fraction"),
        ("p.lid / p.mass", 250, "g and kg"),
        ('(p.force / "2000 N") ** 3', 8e-9, "kN and N"),
        ("exp(-p.fit * 8760)", 0, 'to(p.fit, "1/h")'),
        ("exp(-p.warranty / p.mtbf)", math.exp(-2 / 9000), "yr and h"),
        ("2 * p.mass + 4 * p.lid", 2004, 'to(p.lid, "kg")'),
        ("mttf(exponential(p.fit * 3))", 1 / 6000, 'to(p.fit, "1/h")'),
        ('{ formula = "p.hot - 40", unit = "K" }', 323.15, "if a difference is meant"),
        ('{ formula = "p.mtbf", unit = "shifts" }', 9000, "as it stands"),
        ("p.mass + p.mtbf", 9002, "as they stand"),
        ("p.price + p.freight", 120, "EUR and p.freight in USD"),
        ("p.mass + 2 * p.lid", 1002, 'to(p.lid, "kg")'),
        ("p.mass + p.lid * 1000", 500_002, 'to(p.lid, "kg")'),
        ("2 * p.mass + 2 * p.lid", 1004, 'to(p.lid, "kg")'),
        ('{ formula = "p.force * p.arm", unit = "N*m" }', 2, "kN and m"),
        ('{ formula = "sqrt(p.arm**2 + p.arm**2)", unit = "mm" }', math.sqrt(0.5), 'to(p.arm, "mm")'),
        ("mttf(exponential(p.mtbf))", 1 / 9000, "exponential(mean=p.mtbf)"),
        ("mttf(exponential(p.hours)) > 1", False, "exponential(mean=p.hours)"),
        ("mttf(weibull(p.beta, p.mtbf)) > 9", False, "weibull(scale=p.mtbf, shape=p.beta)"),
        ("b_life(lognormal(p.lead, 0.5), 0.5)", math.exp(3), "lognormal(median=p.lead, sigma=0.5)"),
    ],
)
def test_what_has_two_readings_gets_one_warning_with_its_place(ask, metric, expected, words):
    value, [warning] = ask(metric)
    assert value == pytest.approx(expected, rel=1e-9)
    assert words in warning.replace("years", "yr") and "metrics.y" in warning


@pytest.mark.parametrize(
    "life",
    [
        "exponential(2)",
        "exponential(rate=50)",
        "weibull(2.5, 3)",
        "weibull(90, 20)",
        "lognormal(12, 1)",
        "lognormal(mu=24, sigma=1)",
    ],
)
def test_an_ordinary_life_gets_no_warning(ask, life):
    assert ask(f"mttf({life})")[1] == []


@pytest.mark.parametrize(
    ("metric", "words"),
    [
        ('to(p.mass, "h")', "'kg' cannot be converted to h"),
        ('to(2 * p.mass, "g")', "has no unit"),
        ('{ formula = "p.mass", unit = "mm" }', "'kg' cannot be converted to mm"),
        ("mttf(exponential(rate=p.mtbf))", "exponential(mean=p.mtbf)"),
        ('p.mass + "2 parsnips"', "a unit must be one that is known"),
    ],
)
def test_what_cannot_be_converted_is_refused(ask, metric, words):
    with pytest.raises(reliopt.InputError) as caught:
        ask(metric)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("inputs", "output", "expected"),
    [
        ('life = "=weibull(p.eta, 1)"', "mean_life", 43800),
        ('life = "=series(exponential(p.fit), exponential(p.rate))"', "mean_life", 1 / (2e-6 + 0.04 / 8760)),
        ('rows = [{ name = "a", load = 1, repair = "=p.lead" }]', "mean_life", 504),
        ('rows = [{ name = "a", load = 1, repair = "=p.lead + p.repair" }]', "mean_life", 504.5),
        ('life = "=weibull(p.life, 1)"', "mean_life", 80000),
        ('length = "=max(p.arm, 0.2)"', "length", 500),
    ],
)
def test_a_model_gets_its_own_units(ask, inputs, output, expected):
    assert ask(f"m.{output}", ECHO + inputs) == (pytest.approx(expected), [])


def test_a_study_in_years_throughout_keeps_its_numbers_also_through_models(ask):
    renewal = '[models.m]\nuse = "lcc.renewal"\nlife = "=exponential(p.rate)"\nprice = 1\nhorizon = '
    assert (
        ask("m.failures", renewal + '"50 yr"')
        == ask("m.failures", renewal + "438000")
        == (pytest.approx(2), [])
    )
    failures, [warning] = ask("m.failures", renewal + "50")
    assert failures == pytest.approx(2) and '"50 yr" or "50 h"' in warning
    network = '[models.m]\nuse = "system.network"\nparts = { a = "=weibull(p.eta, 2)" }\npaths = [["a"]]'
    assert (
        ask("reliability(m, 1)", network)[0]
        == ask("reliability(m, 8760)", network)[0]
        == pytest.approx(R_YEAR)
    )


@pytest.mark.parametrize("other", ["weibull(6, 1)", "exponential(p.rate)"])
def test_years_throughout_may_mix_spellings_and_bare_lives(ask, other):
    rows = f'rows = [{{ name = "a", load = 1, life = "={other}", repair = 0.5 }}]'
    value, [warning] = ask("m.mean_life", f'{ECHO}life = "=weibull(p.eta, 1)"\n{rows}')
    assert value == pytest.approx(5.5 + (6 if "6" in other else 25)) and "taken to be in years" in warning


def test_a_life_converted_to_years_by_hand_stays_in_years(ask):
    value, _ = ask("reliability(series(weibull(p.eta, 2), exponential(p.fit * 8760e-9)), 1)")
    assert value == pytest.approx(R_YEAR * math.exp(-0.01752))


RENEWAL = '[models.r]\nuse = "lcc.renewal"\n'


def test_running_to_failure_is_the_same_in_years(ask):
    inputs = 'life = "=exponential(p.rate)"\nprice = 1\nhorizon = 10\nreplace_at = inf'
    assert ask("r.failures", RENEWAL + inputs)[0] == pytest.approx(0.4)


def test_money_as_text_is_an_amount_for_a_model(ask):
    inputs = 'life = "=exponential(p.rate)"\nprice = "100 EUR"\nhorizon = "25 yr"\nfailure_cost = "=fee"\n'
    assert ask("r.mean", f'{RENEWAL}{inputs}[constants]\nfee = "500 EUR"') == (pytest.approx(600), [])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ('life = "=weibull(p.life, 2)", repair = "8 h"', "each km counts as an hour"),
        ('repair = "=exponential(8)"', "exponential(mean=8)"),
        ('repair = "=lognormal(12, 0.5)"', "lognormal(median=12"),
    ],
)
def test_a_slip_that_only_a_models_inputs_show_is_told(ask, row, words):
    [warning] = ask("m.load", f'{ECHO}rows = [{{ name = "a", load = 1, {row} }}]')[1]
    assert words in warning


def test_a_percentage_is_not_compared_with_a_fraction_in_silence(load, write):
    write("part,Efficiency (%)\nA,95\nB,90", "parts.csv")
    with pytest.warns(reliopt.RelioptWarning, match='write "92 %"'):
        load('[variables]\np = { catalogue = "parts.csv", where = "efficiency > 0.92" }\n[metrics]\ny = "1"')


def test_a_variable_has_its_unit_in_bounds_formulas_and_values(load):
    study = load("""
        [variables]
        w = { min = "2 cm", max = "80", step = 10, unit = "mm", label = "Width" }
        t = { choices = ["6 month", 2], unit = "yr" }
        [metrics]
        metres = { formula = "w", unit = "m" }
        hours = 'to(t, "h")'
        [objectives]
        w = "MIN"
        """)
    result = study.evaluate(w="5 cm", t=0.5)
    assert (result.design, result.metrics) == ({"w": 50, "t": 0.5}, {"metres": 0.05, "hours": 4380})
    assert (study.outline.size, study.outline.label("w"), study.outline.objectives) == (
        14,
        "Width",
        {"w": "min"},
    )


def test_a_bare_setting_for_a_constant_in_years_is_not_taken_in_silence(load):
    text = '[constants]\nterm = "2 yr"\n[metrics]\nr = "reliability(exponential(1e-5), term)"'
    assert load(text, set={"term": "1 yr"}).evaluate().metrics["r"] == pytest.approx(math.exp(-0.0876))
    with pytest.warns(reliopt.RelioptWarning, match='"term=3 yr"'):
        load(text, set={"term": "3"})


def test_new_words_take_no_name_away(load):
    study = load(
        '[constants]\nmean = 1\nto = 2\ndraws = 3\nfor = 4\n[metrics]\nchance = "sum(mean, to, draws, for)"'
    )
    assert study.evaluate().metrics == {"chance": 10}


def test_the_inputs_that_the_first_release_misread(cli, tmp_path):
    lives = reliopt.load_study(MISREADS / "units-in-lives.toml").evaluate(part="A").metrics
    assert list(lives.values()) == pytest.approx([0.96140, 0.96079, 0.98263, 0.85339], abs=5e-6)
    assert reliopt.load_study(MISREADS / "mixed-units.toml").evaluate(part="A").metrics == {
        "mass": 2.5,
        "outlasts": False,
    }
    warned = cli("check", MISREADS / "unlikely-lives.toml").stderr.splitlines()
    forms = ["exponential(mean=50000)", "lognormal(median=24, sigma=0.5)", "weibull(scale=30000, shape=2.5)"]
    assert [form in line for form, line in zip(forms, warned, strict=True)] == [True] * 3
    assert len(reliopt.run(MISREADS / "decimal-grid.toml", tmp_path / "out", report=False).front) == 5


STUDY = """
[variables]
p = { catalogue = "parts.csv" }
n = { min = 1, max = 3, step = 1 }
[models.upkeep]
use = "lcc.renewal"
life = "=exponential(rate=p.rate)"
price = "=p.price"
quantity = "=n"
horizon = "=p.term + p.extra"
[metrics]
mass = { formula = "p.mass + p.lid", unit = "kg" }
cost = "upkeep.mean + 10 * n * mass"
risk = "unreliability(k_of_n(1, n, series(weibull(p.eta, 2), exponential(p.rate))), min(p.term, p.extra))"
[objectives]
cost = "min"
risk = "min"
[constraints]
lasts = "p.eta >= p.term"
"""
TIMES = {"h": 1, "Years": 8760, "months": 730, "day": 24, "min": 1 / 60}
MASSES = {"Kg": 1, "g": 1e-3, "lb": 0.45359237}
RATES = {"1/h": 1, "FIT": 1e-9, "fpmh": 1e-6, "per 10^6 h": 1e-6, "1/yr": 1 / 8760}
COLUMNS = {
    "eta": (TIMES, 4e4),
    "term": (TIMES, 2e4),
    "extra": (TIMES, 9e3),
    "mass": (MASSES, 5),
    "lid": (MASSES, 1),
    "rate": (RATES, 1e-5),
}


@pytest.mark.filterwarnings("error")
def test_the_same_study_in_other_units_has_the_same_front(write, tmp_path):
    rng = np.random.default_rng(13)
    values = {name: typical * rng.uniform(0.4, 2, 8) for name, (_, typical) in COLUMNS.items()}
    prices, fronts = rng.integers(50, 500, 8), []
    for trial in range(12):
        units = {
            name: list(known)[rng.integers(len(known)) if trial else 0]
            for name, (known, _) in COLUMNS.items()
        }
        columns = [(values[name] / COLUMNS[name][0][unit]).tolist() for name, unit in units.items()]
        rows = [",".join(map(str, row)) for row in zip("ABCDEFGH", prices, *columns, strict=True)]
        write(
            "\n".join(["part,price," + ",".join(f"{name} ({unit})" for name, unit in units.items()), *rows]),
            "parts.csv",
        )
        fronts.append(reliopt.run(write(STUDY), tmp_path / str(trial), report=False).front)
        assert fronts[-1][["p", "n"]].equals(fronts[0][["p", "n"]]), units
        assert fronts[-1][["mass", "cost", "risk"]].to_numpy() == pytest.approx(
            fronts[0][["mass", "cost", "risk"]].to_numpy(), rel=1e-9
        )
    assert len(fronts[0]) > 2
