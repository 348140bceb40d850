import math

import pytest
from pydantic import ValidationError

from reliopt.life import exponential, fixed, weibull
from reliopt_lcc import Renewal

WEAR = weibull(30000, 2.5)


def cost(life, **changes):
    return Renewal(
        **{"life": life, "price": 1000, "horizon": 87600, "discount_rate": 0.05, **changes}
    ).evaluate()


@pytest.mark.parametrize(
    ("life", "failures", "maintenance", "std", "std_bound", "last_digit"),
    [
        (exponential(1 / 20000), 4.380, 3446.79, 1663.94, 2414, 0.01),
        (WEAR, 2.883, 2194.5, 654.8, 921, 0.1),
        (weibull(30000, 0.7), 2.801, 2260, 1658, 2384, 1),
    ],
)
def test_reference_values(life, failures, maintenance, std, std_bound, last_digit):
    found = cost(life)
    assert found.failures == pytest.approx(failures, abs=5e-4)
    assert (found.maintenance, found.std) == pytest.approx((maintenance, std), abs=last_digit / 2)
    assert found.std_bound == pytest.approx(std_bound, rel=2e-3)  # The reference was sampled.
    assert (found.initial, found.mean, found.planned) == (1000, 1000 + found.maintenance, 0)


def test_reference_values_with_planned_replacement():
    found = cost(WEAR, replace_at=15000, failure_cost=5000)
    assert (found.failures, found.maintenance, found.std) == pytest.approx((0.962, 7276, 3295), rel=2e-3)


def test_deviations_grow_with_the_root_of_the_quantity():
    one, nine = (cost(WEAR, replace_at=15000, quantity=count).model_dump() for count in (1, 9))
    assert nine == pytest.approx({name: value * (3 if "std" in name else 9) for name, value in one.items()})


def test_each_kind_of_replacement_has_its_cost_and_zero_is_a_cost():
    assert cost(fixed(10000), discount_rate=0, failure_cost=7).maintenance == pytest.approx(8 * 7)
    assert cost(fixed(10000), discount_rate=0, replace_at=8760, planned_cost=3).maintenance == pytest.approx(
        9 * 3
    )
    assert cost(WEAR, failure_cost=0, replace_at=9000, planned_cost=0).maintenance == 0


@pytest.mark.parametrize("age", [87600, 1e9, math.inf])
def test_an_age_that_the_horizon_never_sees_changes_nothing(age):
    assert cost(WEAR, replace_at=age) == cost(WEAR)


@pytest.mark.parametrize(
    "changes",
    [{"discount_rate": 5}, {"replace_at": 0}, {"replace_at": math.nan}, {"quantity": 1.5}, {"price": -1}],
)
def test_bad_input_is_refused(changes):
    with pytest.raises(ValidationError, match=next(iter(changes))):
        cost(WEAR, **changes)


def test_a_number_is_not_taken_for_a_life():
    with pytest.raises(ValidationError, match="expected a life"):
        cost(20000)


def test_the_figure_splits_the_cost():
    model = Renewal(life=exponential(0.5), price=10, horizon=6)
    (bars,) = model.figures(model.evaluate())[0].series
    assert dict(zip(bars.x, bars.y, strict=True)) == {"Purchase": 10, "Maintenance": 30}
