"""A study with sets gives what the same study gives when it is written out by hand."""

import math

import pytest

import reliopt

STAGES = "name,slots,Repair (day)\npumps,3,1\nfan no. 2,4,0.5\nvalves,2,2\n"
PARTS = (
    "stage,choice,cost,MTBF (yr)\npumps,a,9,2\npumps,b,15,4\nfan no. 2,a,3,1\nvalves,a,1,8\nvalves,c,2,9\n"
)
START = """
[sets]
stage = { table = "stages.csv", key = "name" }
[variables]
part = { for = "stage", catalogue = "parts.csv" }
count = { for = "stage", min = 1, max = "=stage.slots", step = 1, label = "Units" }
"""
DESIGN = {"part": ["b", "a", "c"], "count": {"pumps": 2, "fan no. 2": 3, "valves": 1}}


@pytest.fixture(autouse=True)
def tables(write):
    write(STAGES, "stages.csv")
    write(PARTS, "parts.csv")


def test_every_kind_of_definition_repeats(load):
    study = load(
        START
        + """
[constants]
spent = { for = "stage", formula = "part.cost * count" }
[models.upkeep]
for = "stage"
use = "lcc.renewal"
life = "=exponential(mean=part.mtbf)"
price = "=spent"
horizon = "4 yr"
[metrics]
failures = { for = "stage", formula = "upkeep.failures" }
cost = "sum(spent for stage)"
most = "max(count / stage.slots for stage, 0.1)"
mixed = '''sum(count * count["pumps"] * (stage != "valves") for stage) + stage["valves"].slots'''
works = 'reliability(series(k_of_n(1, count[stage], exponential(mean=part.mtbf)) for stage), "1 yr")'
[constraints]
cheap = { for = "stage", formula = "spent <= 20" }
"""
    )
    result = study.evaluate(**DESIGN)
    works = math.prod(1 - (1 - math.exp(-1 / mean)) ** count for mean, count in [(4, 2), (1, 3), (9, 1)])
    assert result.metrics == pytest.approx(
        {
            "failures[pumps]": 1,
            "failures[fan no. 2]": 4,
            "failures[valves]": 4 / 9,
            "cost": 41,
            "most": 0.75,
            "mixed": 12,
            "works": works,
        }
    )
    assert result.reasons == ["cheap[pumps]: spent <= 20 is not met (30 against 20)"]
    assert result.models["upkeep[fan no. 2]"]["initial"] == 9
    assert (study.outline.size, study.outline.label("count[valves]")) == (4 * 24, "Units (valves)")


def test_a_plant_takes_its_blocks_from_the_stages(load):
    plant = (
        '[metrics]\ndown = "plant.downtime"\n[models.plant]\nuse = "system.availability"\nhorizon = "10 '
        'yr"\ntrials = 200\n'
    )
    repeated = """
        [[models.plant.blocks]]
        for = "stage"
        name = "=stage"
        count = "=count"
        life = "=exponential(mean=part.mtbf)"
        repair = "=stage.repair"
        """
    rows = [("pumps", 2, 4, 24), ("fan no. 2", 3, 1, 12), ("valves", 1, 9, 48)]
    by_hand = ", ".join(
        f'{{ name = "{n}", count = {c}, life = "=exponential(mean={y * 8760})", repair = {r} }}'
        for n, c, y, r in rows
    )
    expected = load(f"{plant}blocks = [{by_hand}]").evaluate().metrics["down"]
    assert load(START + plant + repeated).evaluate(**DESIGN).metrics["down"] == pytest.approx(
        expected, rel=1e-9
    )


def test_lists_ranges_and_nested_sets(load):
    study = load(
        """
        [constants]
        n = 2
        [sets]
        bay = { min = 1, max = "=n + 1" }
        side = ["left", "right"]
        [variables]
        x = { for = "bay", min = 0, max = "=bay", step = 1 }
        [metrics]
        y = "sum(x * bay * (2 if side == 'left' else 1) for bay for side) + x[3]"
        """,
        set={"n": 3, "x[4]": 4},
    )
    assert study.evaluate({"x": 1, "x[3]": 2, "x[4]": 4}).metrics["y"] == 3 * (1 + 2 + 6 + 16) + 2


def test_the_command_line_names_a_member_in_brackets(cli, write):
    write(START + '[metrics]\ncost = "sum(part.cost * count for stage)"\n[objectives]\ncost = "min"')
    assert cli("run", ".", "--out", "out", "--set", "count[valves]=2", "--no-report").exit_code == 0
    for limit in (
        "count[pumps] >= 2 and part[pumps].cost > 9",
        'count["pumps"] >= 2 and part["pumps"] == "b"',
    ):
        assert reliopt.pick(write("", "out/x").parent, limit, min="cost").row["cost"] == 35
    assert '"cost": 26' in cli("eval", ".", "part=a", "count=2", "--json").stdout


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (
            '[metrics]\ny = { for = "stage", formula = "part.cots" }',
            "metrics.y: for stage 'pumps' (and 2 more): parts.csv",
        ),
        (
            'x = { for = "stage", min = 3, max = "=stage.slots" }',
            "variables.x: for stage 'valves': min (3) is above max (2)",
        ),
        ('[metrics]\ny = "sum(part.cots for stage)"', "did you mean 'cost'"),
        ('[metrics]\ny = "part.cost"', "sum(part.cost for stage)"),
        ("[metrics]\ny = 'count[\"pump\"]'", "did you mean 'pumps'"),
        ('[metrics]\ny = "sum(count for stag)"', "did you mean 'stage'"),
        ('[metrics]\ny = "sum(count for stage in stages)"', "the set's name alone"),
        ('[metrics]\ny = "abs(count for stage)"', "only an argument of sum"),
        ('x = { for = "stages", min = 0, max = 1 }\n[metrics]\ny = "x[1]"', "did you mean 'stage'"),
        ('[objectives]\ncount = "min"', "sum(count for stage)"),
        (
            '[models.m]\nuse = "kit.echo"\nrows = [{ for = "stage", name = "=stage", lod = 1 }]',
            "rows[1].lod: for stage 'pumps' (and 2 more)",
        ),
        (
            '[models.m]\nfor = "stage"\nuse = "kit.echo"\nlength = "=stage.slots - 2"',
            "length: for stage 'valves': found 0",
        ),
    ],
)
def test_an_error_is_given_once_and_names_the_member(load, more, words, monkeypatch, tmp_path):
    with pytest.raises(reliopt.InputError) as caught:
        load(START + more)
    [problem] = caught.value.problems
    assert words in problem.replace(f"{tmp_path.as_posix()}/", "")


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ('["a", "a"]', "listed twice"),
        ("[]", "0 members"),
        ('["a[1]"]', "without ["),
        ("{ min = 1, max = 1e9 }", "10,000"),
        ("{ min = 1, max = 1001 }", "1,001 variables"),
    ],
)
def test_a_bad_set_is_refused(load, members, words):
    with pytest.raises(reliopt.InputError) as caught:
        load(f'[sets]\ns = {members}\n[variables]\nx = {{ for = "s", min = 0, max = 1 }}')
    assert words in str(caught.value)
