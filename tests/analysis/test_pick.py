import json

import pytest

import reliopt
from tests.analysis.studies import BEAMS, MOTOR, run_rigs


@pytest.fixture
def beams(write, tmp_path):
    return reliopt.run(write(BEAMS), tmp_path / "run", report=False)


def design(chosen):
    return chosen.row["size"], chosen.row["metal"]


def test_the_cheapest_reliable_motor(cli, tmp_path):
    run = reliopt.run(MOTOR, tmp_path / "run", report=False)
    result = cli("pick", "run", "--where", "reliability >= 0.99", "--min", "cost", "--json")
    row = json.loads(result.stdout)
    assert (row["insulation"], row["bearing"]) == ("H", "6212")
    assert row == run.front.iloc[10].to_dict()
    assert reliopt.pick(run).position == run.landmarks["knee"] + 1 == 8
    assert (
        reliopt.pick(run, "bearing == 6209 and winding_cost.std < 100", min="cost").row["insulation"] == "H"
    )


def test_a_limit_that_rules_out_the_whole_front_finds_a_dominated_design(beams):
    chosen = reliopt.pick(beams, ["mass <= 7"], max="strength")
    assert (design(chosen), chosen.position, chosen.candidates) == ((2, "alloy"), None, 2)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ((), (5, "steel")),  # size 6 is infeasible, and the alloy that ties is dominated
        ("mass <= allowance", (5, "alloy")),
        ("metal == 'alloy' and 1 < size < 4", (3, "alloy")),
        ('metal["density (kg/l)"] > 5 and cost / size**2 > 3', (3, "steel")),
        (["metal.price > 20", "size != 5"], (4, "alloy")),
    ],
)
def test_limits_may_name_anything_that_is_stored(beams, where, expected):
    assert design(reliopt.pick(beams, where, max="strength")) == expected


def test_the_knee_is_that_of_the_designs_that_meet_the_limits(beams):
    assert design(reliopt.pick(beams, "size >= 3")) == (4, "steel")


def test_catalogue_cells_keep_the_decimal_mark_that_the_study_gave(write, tmp_path):
    write("part;price\na;1.250\nb;900\n", "parts.csv")
    study = """
        [variables]
        part = { catalogue = { file = "parts.csv", decimal = "," } }
        [metrics]
        cost = "part.price"
        [objectives]
        cost = "min"
    """
    run = reliopt.run(write(study), tmp_path / "run", report=False)
    assert reliopt.pick(run, "part.price > 1000").row == {"part": "a", "cost": 1250}


def test_when_nothing_meets_the_limits_the_nearest_is_named(beams, cli):
    result = cli("pick", "run", "--where", "strength >= 3", "--where", "cost < 500", "--json")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "size=5, metal=steel" in result.stderr
    assert "strength >= 3 is not met (2.236068 against 3)" in result.stderr
    assert "cost < 500" not in result.stderr


def test_a_run_with_no_feasible_design_has_nothing_to_pick(write, tmp_path):
    run = reliopt.run(write(BEAMS.replace("size <= 5", "size >= 9")), tmp_path / "run", report=False)
    with pytest.raises(reliopt.NoSuchDesign, match=r"(?s)size=6.*size >= 9 is not met"):
        reliopt.pick(run)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--where", "cots < 3"], "did you mean 'cost'?"),
        (["--where", "metal.prize < 3"], "did you mean 'price'?"),
        (["--where", "metal == steel"], "text needs quotation marks"),
        (["--where", "cost"], "expected a comparison"),
        (["--where", "cost <"], '--where "cost <"'),
        (["--where", "cost_se < 1"], "unknown name 'cost_se'"),
        (["--min", "metal"], "write metal.COLUMN"),
        (["--min", "cost", "--max", "strength"], "one --min or --max"),
        (["--min", "cost", "--min", "mass"], "one --min or --max"),
    ],
)
def test_a_bad_question_is_explained(beams, cli, arguments, message):
    result = cli("pick", "run", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_confirmed_designs_are_preferred_and_one_seed_is_admitted(write, cli, tmp_path):
    run_rigs(write, cli)
    run = reliopt.open_run(tmp_path / "run")
    confirmed = reliopt.pick(
        run, ["availability >= 0.995", "availability_se < 1", "rig.mass < 9"], min="cost"
    )
    assert (confirmed.row, confirmed.one_seed) == (run.front.to_dict("records")[2], False)

    dearest = reliopt.pick(run, "availability < 0.995", max="cost")
    assert (dearest.row["cost"], dearest.one_seed) == (20, False)
    assert any("looks better (cost 21)" in note for note in dearest.notes)
    assert reliopt.pick(run, "size <= 2", max="cost").row["cost"] == 21  # no luck enters this question

    lucky = cli("pick", "run", "--where", "painted == 1", "--json")
    assert json.loads(lucky.stdout)["availability_se"] is None
    assert "rests on one seed" in lucky.stderr


def test_a_limit_met_by_less_than_the_noise_is_pointed_out(write, cli, tmp_path):
    run_rigs(write, cli)
    row = reliopt.open_run(tmp_path / "run").front.to_dict("records")[2]
    for errors, is_close in ((1, True), (3, False)):
        limit = f"availability >= {row['availability'] - errors * row['availability_se']!r}"
        notes = reliopt.pick(tmp_path / "run", limit, min="cost").notes
        assert any("within two standard errors" in note for note in notes) == is_close
