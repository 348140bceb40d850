import math

import pytest

from reliopt.analysis import show, show_apart, show_column, with_thousands


@pytest.mark.parametrize("others", [[], [0.5], [1e-9], [1.0], [math.nan]])
def test_nines_are_told_apart_from_each_other_and_from_one(others):
    values = [0.99991, 0.99999, 1 - 1.23e-12]
    texts = show_column(values + others)[:3]
    assert [1 - float(text) for text in texts] == pytest.approx([9e-5, 1e-5, 1.23e-12], rel=0.01, abs=0)


def test_a_column_has_the_digits_that_tell_its_values_apart():
    assert show_column([1000.00001, 1000.00002]) == ["1000.00001", "1000.00002"]
    assert show_column([2.5, 10.0]) == ["2.5", "10.0"]
    assert show_column([100.0, 0.0]) == ["100", "0"]
    assert show_column([1.5e-9, 2e-3]) == ["1.5e-09", "2.0e-03"]


def test_a_mean_ends_where_its_noise_begins():
    assert show(4581.23456, 26.4) == "4581 +/- 26"
    assert show(0.99934101, 1.7e-6) == "0.9993410 +/- 0.0000017"
    assert show(1.2345678e-9, 2.5e-11) == "1.235e-09 +/- 2.5e-11"


def test_values_that_are_no_plain_numbers():
    assert show_column([None, math.nan, math.inf, True, "007", -0.0]) == ["-", "-", "inf", "true", "007", "0"]


def test_a_value_just_past_its_limit_does_not_look_equal_to_it():
    assert show_apart(40.0000000001, 40.0) == ("40.0000000001", "40.0")


def test_thousands_are_marked_in_a_whole_column_or_not_at_all():
    assert with_thousands(["2400", "0.123456"]) == ["2400", "0.123456"]
    assert with_thousands(["2400", "-1234567.12345"]) == ["2,400", "-1,234,567.12345"]
