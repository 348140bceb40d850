import pytest

from reliopt.outline import DISTANCE, ORDER, REASON, WARNINGS, Column

STORED = {
    "metric:cost": Column.metric("cost"),
    "metric:reason": Column.metric("reason"),
    "input:pump.rows.1.life": Column.input("pump.rows.1.life"),
    "output:pair.modes.a:b": Column.output("pair.modes.a:b"),
    "left:3": Column.sides(3)[0],
    "right:3": Column.sides(3)[1],
    "reason": REASON,
    "warnings": WARNINGS,
    "distance": DISTANCE,
    "order": ORDER,
}


@pytest.mark.parametrize(("stored", "column"), STORED.items())
def test_a_key_has_the_name_that_format_1_gives_it(stored, column):
    assert (str(column), Column.parse(stored)) == (stored, column)
