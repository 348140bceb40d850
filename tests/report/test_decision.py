"""The opening of a run's report: the decision, what it rests on, and how sure it is."""

import shutil
from pathlib import Path

import pytest

import reliopt
from reliopt.analysis import _draw_table, drawn_again
from reliopt.life import exponential, series
from reliopt_motor import Winding
from tests.analysis.studies import BEAMS, MOTOR, STORES, TODAY, run_rigs
from tests.report.test_report import read


def test_the_choice_is_set_against_today_and_its_neighbours(write, tmp_path):
    text, _ = read(reliopt.run(write(BEAMS + TODAY), tmp_path / "run").folder)
    assert "Choose design #3: size 3, metal steel." in text
    # Today has 7 of alloy, for 210; the strengths are the roots of 2, 3, 4 and 7.
    assert (
        "Against 'today' The chosen design lowers cost from 210 to 30, but lowers strength by 0.914 (35%)."
        in text
    )
    assert "The design 'today' is infeasible: fits: size <= 5 is not met (7 against 5)." in text
    assert (
        "One step down: #2 It lowers cost by 10 (33%), but lowers strength by 0.318 (18%). size: 3 → 2"
        in text
    )
    assert (
        "One step up: #4 It raises strength by 0.268 (15%), but raises cost by 10 (33%). size: 3 → 4" in text
    )


def test_the_readers_pick_leads_with_its_own_figures(cli, tmp_path):
    folder = reliopt.run(MOTOR, tmp_path / "run", report=False).folder
    assert cli("report", "run", "--where", "reliability >= 0.99", "--min", "cost").exit_code == 0
    text, data = read(folder)
    assert (
        "Choose design #11: Bearing 6212, Insulation class H. It has the lowest Life-cycle cost of the"
        in text
    )
    assert "It misses your limits." in text[text.index("One step down: #10") : text.index("One step up: #12")]
    assert "These are not the chosen design's figures" not in text and "For design #11, your pick." in text
    assert data["marks"][0] == [10, "your pick"]
    assert "moisture, vibration and voltage surges are left out" in text

    before = (folder / "report.html").read_bytes()
    assert cli("report", "run", "--where", "cost < 5").exit_code == 3
    assert (folder / "report.html").read_bytes() == before


def test_figures_drawn_for_a_pick_are_those_of_a_run_of_that_design_alone(tmp_path):
    run = reliopt.run(MOTOR, tmp_path / "all", report=False)
    picked = reliopt.pick(run, where="reliability >= 0.99", min="cost")
    alone = reliopt.run(MOTOR, tmp_path / "one", set={"bearing": "6212", "insulation": "H"}, report=False)
    assert drawn_again(run, picked.index) == alone.figures(0) != run.figures(run.landmarks["knee"])


def test_no_figures_are_drawn_by_models_that_now_give_other_results(tmp_path, monkeypatch):
    run = reliopt.run(MOTOR, tmp_path, report=False)
    evaluate = Winding.evaluate
    monkeypatch.setattr(Winding, "evaluate", lambda self: series(evaluate(self), exponential(1e-3)))
    reliopt.write_report(run, where="reliability >= 0.99", min="cost")
    assert "These are not the chosen design's figures" in read(tmp_path)[0]


def test_a_stored_plugin_is_not_run_to_draw_a_pick(write, cli):
    run_rigs(write, cli)
    assert cli("report", "run", "--where", "size == 2", "--min", "cost").exit_code == 0
    assert "These are not the chosen design's figures" in read(Path("run"))[0]


def test_a_limit_is_shown_in_the_unit_that_it_is_compared_in(tmp_path):
    study = {
        "variables": {"width": {"min": 10, "max": 40, "step": 10, "unit": "mm"}},
        "objectives": {"width": "max"},
        "constraints": {"room": 'width <= "3.5 cm"'},
    }
    text, _ = read(reliopt.run(study, tmp_path).folder)
    assert "room 30 ≤ 35 mm" in text and "30 against 35 mm (#1)" in text


def test_a_pick_off_the_front_leads_too(write, tmp_path):
    run = reliopt.run(write(BEAMS), tmp_path / "run", report=False)
    reliopt.write_report(run, where="size >= 4", min="mass")
    text, _ = read(run.folder)
    assert "Choose size 4, metal alloy." in text and "It is not on the front" in text
    assert "One step down: #5 It lowers cost from 120 to 50 and raises strength by 0.236 (12%)." in text


def test_an_objective_is_drawn_on_the_scale_that_its_knee_was_taken_on(tmp_path):
    study = {
        "variables": {"units": {"min": 1, "max": 8, "step": 1}},
        "metrics": {"availability": "1 - 0.1**sqrt(3 * units)"},
        "objectives": {"units": "min", "availability": "max"},
    }
    text, data = read(reliopt.run(study, tmp_path / "linear").folder)
    assert data["columns"][1]["scale"] == "linear"
    assert "Choose design #2" in text and "On a scale of nines it would be #4" in text
    study["objectives"]["availability"] = {"goal": "max", "scale": "nines"}
    text, data = read(reliopt.run(study, tmp_path / "nines").folder)
    assert data["columns"][1]["scale"] == "nines"
    assert "Choose design #4" in text and "it would be" not in text


def test_a_straight_front_has_a_compromise_and_no_advice(tmp_path):
    study = {
        "variables": {"size": {"min": 1, "max": 9, "step": 1}},
        "metrics": {"cost": "3 * size"},
        "objectives": {"cost": "min", "size": "max"},
    }
    run = reliopt.run(study, tmp_path / "run")
    assert "A compromise is design #5: size 5. The front is straight" in read(run.folder)[0]
    reliopt.write_report(run, where="size >= 7", min="cost")
    assert "Choose design #7" in read(run.folder)[0]


def test_it_says_what_a_fit_was_made_from(write, tmp_path):
    write("hours,status\n100,F\n250,F\n400,F\n500,S\n500,S\n", "seals.csv")
    study = """
        notes = "Prices are quotes of March."
        [models.seal]
        use = "field.fit"
        data = "seals.csv"
        [metrics]
        life = "mttf(seal)"
    """
    with pytest.warns(reliopt.RelioptWarning, match="3 failures"):
        text, _ = read(reliopt.run(write(study), tmp_path / "run").folder)
    basis = text[text.index("What this rests on") :]
    for words in (
        "Prices are quotes of March.",
        "seal (field.fit)",
        "3 failures, 2 suspensions",
        "seals.csv",
    ):
        assert words in basis


def test_what_the_calls_of_one_model_share_is_said_once(write, tmp_path):
    rows = [
        f"{100 * hours},F,{part}"
        for part, count in (("seal", 11), ("belt", 12))
        for hours in range(1, count + 1)
    ]
    write("\n".join(["hours,status,part", *rows]), "parts.csv")
    study = """
        [sets]
        part = ["seal", "belt"]
        [models.fit]
        for = "part"
        use = "field.fit"
        data = "parts.csv"
        by = "part"
        group = "=part"
        [metrics]
        life = 'mttf(fit["seal"]) + mttf(fit["belt"])'
    """
    text, _ = read(reliopt.run(write(study), tmp_path / "run").folder)
    basis = text[text.index("What this rests on") : text.index("The search", text.index("groups from"))]
    assert basis.index("11 failures") < basis.index("12 failures") < basis.index("parts.csv")
    assert basis.count("groups from 'part'") == 1


def test_the_choice_is_set_against_each_limit(tmp_path):
    study = {
        "variables": {"units": {"min": 1, "max": 8, "step": 1}},
        "metrics": {"mass": "units / 3", "availability": "1 - 0.1**units / 2"},
        "constraints": {"light": "0.5 < mass <= 2", "up": "availability >= 0.99999"},
        "objectives": {"units": "min"},
    }
    text, _ = read(reliopt.run(study, tmp_path / "run").folder)
    assert "Against its limits light 0.5 < 1.667 light 1.667 ≤ 2 up 0.999995 ≥ 0.99999" in text


def test_doubt_has_a_band_chances_and_the_worth_of_knowing(write, tmp_path):
    text, data = read(reliopt.run(write(STORES), tmp_path / "run").folder)
    # A stock of 2 costs 20, 20 or 50 as demand is 1, 2 or 3, and is the best unless demand is 1 or 3.
    assert "Stock up to 2." in text
    assert "on average; between 20 and 50 in 9 cases of 10" in text
    assert "has a 50% chance of being best in Cost, of 3 designs" in text
    assert "Knowing the demand exactly would save at most 27% (7.5 EUR)." in text
    assert text.index("The demand 27% (7.5 EUR)") < text.index("colour 0 EUR")
    assert sorted(data["columns"][1]["band"].values()) == [[10, 70], [20, 50], [30, 30]]


def test_doubt_is_weighed_among_designs_that_are_no_worse_in_the_other_objectives(write, tmp_path):
    study = STORES.replace('cost = "min"', 'cost = "min"\n    stock = "max"')
    text, _ = read(reliopt.run(write(study), tmp_path / "run").folder)
    assert "has a 75% chance of being best in Cost, of 2 designs with Stock up to at least 2" in text


def test_doubt_that_cannot_be_worked_out_does_not_stop_the_report(write, tmp_path, monkeypatch):
    def refuse(run):
        raise reliopt.InputError("its plugin is not installed")

    monkeypatch.setattr(_draw_table, "stored_study", refuse)
    text, _ = read(reliopt.run(write(STORES), tmp_path / "run").folder)
    assert "Stock up to 2." in text and "could not be worked out: its plugin is not installed" in text


@pytest.mark.parametrize("stored", ["released/kept/plain-run", "released/kept/sampled-run", "store/format-1"])
def test_a_run_of_the_first_release_leads_with_the_design_that_pick_gives(tmp_path, stored):
    shutil.copy(Path(__file__).parents[1] / stored / "run.db", tmp_path)
    reliopt.write_report(tmp_path)
    text, data = read(tmp_path)
    assert data["positions"][data["chosen"]] == reliopt.pick(tmp_path).position
    assert "Choose " in text and "What this rests on" in text
