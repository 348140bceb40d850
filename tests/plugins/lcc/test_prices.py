import csv
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.optimize import curve_fit

from reliopt import Infeasible, RelioptWarning
from reliopt_lcc import PriceCurve, ScaledGear

pytestmark = pytest.mark.filterwarnings("error")

FORMS = {
    "linear": (lambda r, a1, a2: a1 + a2 * np.log(1 - r), {"a1": 10, "a2": -20}),
    "aggarwal": (lambda r, k, f: k * np.tan(np.pi * r / 2) ** f, {"k": 30, "f": 0.3}),
    "misra": (lambda r, a, b: a * np.exp(b / (1 - r)), {"a": 50, "b": 0.002}),
}


def catalogue(series):
    path = Path(__file__).parents[3] / "studies" / "motor" / f"bearings-{series}.csv"
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def gear(**changes):
    inputs = {"reliability": 0.99, "price": 100, "fixed_cost": 20, "dimension": "diameter", **changes}
    return ScaledGear(**inputs).evaluate()


@pytest.mark.parametrize(
    ("series", "coefficients", "r_squared"),
    [("62xx", (14.866, -2.3334, 1.5453), 0.9835), ("160xx", (53.993, -9.5795, 3.6145), 0.9919)],
)
def test_the_quadratic_fits_of_the_paper(series, coefficients, r_squared):
    found = PriceCurve(catalogue=catalogue(series), reliability=1 - np.exp(-3)).evaluate()
    assert found.coefficients == pytest.approx(
        dict(zip(("a1", "a2", "a3"), coefficients, strict=True)), rel=3e-5
    )
    assert found.r_squared == pytest.approx(r_squared, abs=5e-5)
    assert found.mean == pytest.approx(np.dot(coefficients, [1, -3, 9]), rel=1e-4)


@pytest.mark.parametrize("series", ["62xx", "160xx"])
@pytest.mark.parametrize("form", FORMS)
def test_other_forms_are_fitted_on_the_price_itself(form, series):
    curve, start = FORMS[form]
    rows = catalogue(series)
    reliabilities, prices = np.array([[row["reliability"], row["price"]] for row in rows], dtype=float).T
    best, _ = curve_fit(curve, reliabilities, prices, list(start.values()), ftol=1e-14, xtol=1e-14)
    found = PriceCurve(catalogue=rows, reliability=0.95, form=form).evaluate()
    assert found.coefficients == pytest.approx(dict(zip(start, best, strict=True)), rel=1e-5)
    assert found.mean == pytest.approx(curve(0.95, *best), rel=1e-5)
    assert found.r_squared == pytest.approx(
        1 - np.mean((prices - curve(reliabilities, *best)) ** 2) / prices.var()
    )


@pytest.mark.parametrize("form", ["quadratic", *FORMS])
def test_one_price_for_all_is_a_flat_curve(form):
    rows = [{"reliability": reliability, "price": 5} for reliability in (0.5, 0.9, 0.999999)]
    found = PriceCurve(catalogue=rows, reliability=0.99, form=form).evaluate()
    assert (found.mean, found.r_squared) == pytest.approx((5, 1))


def test_warns_outside_the_catalogue_and_not_on_its_edge():
    model = PriceCurve(catalogue=catalogue("62xx"), reliability=0.999)
    assert model.figures(model.evaluate())[0].series[-1].y == [model.evaluate().mean]
    for reliability in (0.05, 0.9991):
        with pytest.warns(RelioptWarning, match="0.0751 to 0.999"):
            PriceCurve(catalogue=catalogue("62xx"), reliability=reliability).evaluate()


def test_prices_that_make_no_sense_are_not_passed_over():
    with pytest.raises(Infeasible, match="no finite price"):
        PriceCurve(catalogue=catalogue("62xx"), reliability=1 - 1e-9, form="misra").evaluate()
    rows = [{"reliability": r, "price": price} for r, price in ((0.9, 1), (0.99, 2), (0.999, 100))]
    with pytest.warns(RelioptWarning, match="negative price"):
        PriceCurve(catalogue=rows, reliability=0.9, form="linear").evaluate()


def test_a_curve_needs_as_many_reliabilities_as_coefficients():
    with pytest.raises(ValidationError, match="3 different reliabilities, found 2"):
        PriceCurve(catalogue=catalogue("62xx")[:2] * 2, reliability=0.5)


def test_reference_gears():
    assert gear(scale=1.1).reliability == pytest.approx(0.99601, abs=5e-6)
    assert gear(scale=1.25).reliability == pytest.approx(0.998995, abs=5e-7)
    assert gear(scale=1.25).price == pytest.approx(145)
    assert gear(scale=1.25, dimension="width").price == pytest.approx(120)


@pytest.mark.parametrize("reliability", [0.5, 0.9, 0.99, 0.9999])
def test_a_gear_scaled_by_one_is_the_reference(reliability):
    assert gear(scale=1, reliability=reliability).reliability == pytest.approx(reliability, rel=1e-14)


def test_the_reliability_factor_grows_by_the_scale_in_the_lower_range_too():
    before, after = 0.658 - 0.0759 * np.log([0.1, gear(scale=1.1, reliability=0.9).unreliability])
    assert after / before == pytest.approx(1.1)


@pytest.mark.parametrize(("reliability", "scale"), [(0.99, 0.95), (0.99, 1.6), (0.98, 1.2)])
def test_warns_when_a_gear_leaves_the_range_of_its_factor(reliability, scale):
    with pytest.warns(RelioptWarning, match="extrapolated"):
        gear(reliability=reliability, scale=scale)


def test_a_gear_too_small_for_any_reliability_is_infeasible():
    with pytest.raises(Infeasible, match="certain to fail"):
        gear(scale=0.4)


@pytest.mark.parametrize("changes", [{"fixed_cost": 101}, {"reliability": 0.4}, {"reliability": 0.99999}])
def test_a_bad_reference_gear_is_refused(changes):
    with pytest.raises(ValidationError, match=next(iter(changes))):
        gear(scale=1, **changes)
