"""How a study describes a plant, and what it is told about a slip."""

import math
import re

import pytest

import reliopt
from reliopt.errors import InputError

PLANT = """
[models.plant]
use = "system.exact"
stop_when_down = false
{keys}
[metrics]
down = "plant.unavailability"
"""
UNITS = ", ".join(f'{{ name = "{name}", life = "=exponential(0.01)", repair = 25 }}' for name in "abc")
THREE = f"blocks = [{UNITS}]\n"  # each is down a fifth of the time
HEADER = "name,life,repair"
ROW = "exponential(0.01),exponential(0.04)"


@pytest.fixture
def plant(write):
    def plant(keys, table=None):
        if table:
            write(table, "blocks.csv")
            keys += '\nblocks = "blocks.csv"'
        return reliopt.load_study(write(PLANT.format(keys=keys))).evaluate().models["plant"]

    return plant


def block(keys, life="exponential(0.01)"):
    return f'blocks = [{{ name = "a", life = "={life}", repair = "=exponential(0.04)", {keys} }}]'


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("", 1 - 0.8**3),
        ('structure = "parallel(a, b, c,)"', 0.2**3),
        ('structure = "k_of_n(2, a, b, c)"', 0.2**3 + 3 * 0.2**2 * 0.8),
        ('structure = "parallel(series(a, c), series(b, c))"', 1 - 0.8 * (1 - 0.2**2)),
        ('structure = "top"\ngroups = { top = "series(c, pair)", pair = "parallel(a, b)" }', 1 - 0.8 * 0.96),
    ],
)
def test_structures(plant, keys, expected):
    assert plant(THREE + keys)["unavailability"] == pytest.approx(expected)


def test_a_name_may_be_any_text(plant):
    blocks = (
        THREE.replace('"a"', '"feed pump"').replace('"b"', '"P-101 (old), east"').replace('"c"', '"Joe\'s"')
    )
    structure = "structure = '''parallel(feed pump, \"P-101 (old), east\", 'Joe''s' )'''"
    assert plant(blocks + structure)["unavailability"] == pytest.approx(0.2**3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            'structure = "series(a, parallel(b, cc))"',
            "line 6: models.plant.structure: at character 23, series(a, parallel(b, >>cc<<)): unknown name "
            "'cc'; did you mean 'c'?",
        ),
        (
            'structure = "series(a, x)"\n[models.plant.groups]\nx = "series(b, y)"\ny = "parallel(c, x)"',
            "line 9: models.plant.groups.y: at character 13, parallel(c, >>x<<): a group cannot contain "
            "itself, but here is a cycle: x -> y -> x",
        ),
        ('structure = "k_of_n(4, a, b, c)"', "k_of_n(>>4<<, a, b, c): k is 4, expected 1 to 3"),
        ('structure = "k_of_n(0, a, b, c)"', "k is 0"),
        ('structure = "k_of_n(a, b, c)"', "k_of_n(>>a<<, b, c): expected the number that must work"),
        ('structure = "k_of_n("', "expected the number that must work"),
        ('structure = "k_of_n(2"', "expected the number that must work"),
        ('structure = "paralel(a, b, c)"', "did you mean 'parallel'?"),
        (
            'structure = "series(a, parallel(b, c)"',
            ">>series<<(a, parallel(b, c): its bracket is never closed",
        ),
        ('structure = "series(a, b, c))"', "c)>>)<<: expected the end"),
        ('structure = "a, b, c"', "expected the end"),
        ('structure = "series(a,, b, c)"', "expected a name"),
        ('structure = ""', "expected a name"),
        ('structure = "series(a, b, \'c)"', "this quote is never closed"),
        ('structure = "series(a, b)"', "models.plant.structure: the structure leaves out 'c'"),
        ('structure = "series(a, b, c)"\ngroups = { a = "b" }', "groups.a: 'a' is already a name"),
        ('structure = "series(a, b, c)"\ngroups = { idle = "d" }', "groups.idle: at character 1"),
        ('groups = { pair = "parallel(a, b)" }', "groups, but no structure"),
    ],
)
def test_a_mistake_in_a_structure_shows_its_place(plant, keys, message):
    with pytest.raises(InputError) as raised:
        plant(THREE + keys)
    assert message in str(raised.value)
    assert len(raised.value.problems) == 1


def test_with_capacities_a_name_stands_once(plant):
    with pytest.raises(InputError, match="'c' stands 2 times"):
        plant(
            THREE.replace("25 }", "25, capacity = 1 }") + 'structure = "parallel(series(a, c), series(b, c))"'
        )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (block('standby = "warm"'), "needs the standby_stress"),
        (block("test_coverage = 0.9"), "needs a test_interval"),
        (block("beta_factor = 0.1, count = 2", "weibull(100, 2)"), "beta_factor needs an exponential life"),
        (block("capacity = 0"), "capacity is 0"),
        (block('parts = [{ name = "p", life = "=fixed(9)" }]'), "takes no life of its own"),
        (
            'blocks = [{ name = "a", parts = [{ name = "p", life = "=fixed(9)" }] }]',
            "'p' needs the time of a repair",
        ),
        ('blocks = [{ name = "a" }]', "needs a life and a repair, or else parts"),
        (
            block('store = "shef"') + '\nstores = [{ name = "shelf", spares = 1, lead_time = 0 }]',
            "mean 'shelf'",
        ),
        (
            block("count = 1") + "\nprofile = [{ hours = 1, demand = 80 }]",
            "expected a share of the usual demand",
        ),
    ],
)
def test_a_block_that_makes_no_sense_is_refused(plant, keys, message):
    with pytest.raises(InputError, match=message):
        plant(keys)


@pytest.mark.parametrize(
    "keys", ["shape = 2", "spars = 2.5", "in_stock = 1, lead_time = 5", "spares = 1, wait = 5"]
)
def test_an_unknown_key_is_one_error(plant, keys):
    with pytest.raises(InputError, match="unknown input") as raised:
        plant(block(keys))
    assert len(raised.value.problems) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (block('count = 2, standby = "cold", common_cause = 0.1'), "common_cause of 'a' has no effect"),
        (block("count = 2, start_failure = 0.1"), "start_failure of 'a' has no effect"),
        (block('count = 2, standby = "cold", standby_stress = 0.1'), "standby_stress of 'a' has no effect"),
        (block('count = 3, standby = "cold", capacity = 0.5'), "wait while demand goes unmet"),
        (block("count = 1") + '\nstores = [{ name = "s", spares = 1, lead_time = 0 }]', "from the store 's'"),
        (block("count = 1") + "\ndiscount_rate = 0.05", "discount_rate has no effect"),
    ],
)
def test_an_input_that_cannot_act_warns(plant, keys, message):
    with pytest.warns(reliopt.RelioptWarning, match=message):
        plant(keys)


def test_rows_that_share_a_block_are_a_train(plant):
    table = f"block,{HEADER},count,capacity (%)\nA,pump,{ROW},2,50\n,grid,{ROW},,\nA,motor,{ROW},,50"
    found = plant("", table)
    assert found["block_downtime"] == pytest.approx({"A": 8760 / 3**2, "grid": 8760 / 5})
    assert found["production"] == pytest.approx(2 / 3 * 0.8)
    assert found["part_failures"] == pytest.approx({"pump": 116.8, "motor": 116.8, "grid": 70.08})
    with pytest.raises(InputError, match=r"row 4: count: found 3, but an earlier row of the block 'A' has 2"):
        plant("", table.replace(",,50", ",3,50"))


def test_parts_take_what_their_block_says_and_are_told_apart_by_it(plant):
    parts = 'parts = [{ name = "seal", life = "=exponential(0.01)" }, { name = "%s", life = "=fixed(inf)" }]'
    one, other = (
        f'{{ name = "{name}", repair = 25, repair_cost = 2, {parts % (2 * name)} }}' for name in "ab"
    )
    found = plant(f"blocks = [{one}, {other}]")
    assert found["part_failures"] == pytest.approx({"a.seal": 70.08, "aa": 0, "b.seal": 70.08, "bb": 0})
    assert found["cost"] == pytest.approx(4 * 70.08)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("store", ("shed", "shed")),
        ("capacity", (200, 5)),
        ("block", ("north", "south")),
        ("source", ("handbook", "vendor")),
        ("parts", ("seal kit", "none")),
        ("capacity (kW)", (0.75, 5.5)),
        ("capacity", ("large", "small")),
    ],
)
def test_a_column_that_means_something_else_is_passed_over(plant, column, cells):
    with pytest.warns(reliopt.RelioptWarning, match=re.escape(f"the column '{column}' is not used")):
        found = plant("", f"{HEADER},{column}\na,{ROW},{cells[0]}\nb,{ROW},{cells[1]}")
    assert (found["production"], list(found["block_downtime"])) == (pytest.approx(0.64), ["a", "b"])


def test_a_slip_in_a_basic_column_is_still_refused(plant):
    with pytest.raises(InputError, match="unknown column 'cuont'; did you mean 'count'"):
        plant("", f"{HEADER},cuont\na,{ROW},2")


def test_demand_is_the_demand_unless_a_block_has_that_name(plant):
    profile = "\nprofile = [{ hours = 24, demand = 0.5 }]"
    assert plant(block("capacity = 0.25") + profile)["production"] == pytest.approx(0.4)
    found = plant(block("count = 1").replace('"a"', '"demand"') + profile)
    assert found["production"] == found["availability"] == pytest.approx(8 / 9)


def test_an_absent_block_never_works(plant):
    blocks = THREE.replace('"c",', '"c", count = 0, needed = 2,')
    assert plant(blocks + 'structure = "parallel(a, b, c)"')["unavailability"] == pytest.approx(0.04)
    found = plant(blocks + "horizon = 100\ndowntime_cost = 3\ndiscount_rate = 0.876")
    assert (found["availability"], found["production"], found["outage_share"]["c"]) == (0, 0, 1)
    assert found["cost"] == pytest.approx(3 * -math.expm1(-0.01) / 1e-4)


def test_optional_inputs_may_come_from_another_model(plant):
    other = f'\n[models.other]\nuse = "system.exact"\nstop_when_down = false\n{THREE}'
    keys = 'count = 2, standby = "warm", standby_stress = "=other.availability", test_coverage = 0.9'
    keys += ', test_interval = "=other.downtime", spares = 1, lead_time = "=exponential(other.availability)"'
    assert 0 < plant(block(keys) + '\nhorizon = "=other.downtime"' + other)["availability"] < 1
