"""What a run's report says, read from its HTML."""

import html
import json
import re

import pytest

import reliopt
from reliopt.report import _explorer
from tests.analysis.studies import BEAMS, MOTOR, run_rigs


def read(folder):
    """The page's visible words, and the data of its designs."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    main = page[page.index("<main>") : page.index("</main>")]
    data = json.loads(re.search(r'id="designs-data">(.*?)</script>', main)[1])
    text = re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", main)
    return " ".join(html.unescape(text).split()), data


def test_the_motor_report_opens_with_the_answer_and_prices_each_step(tmp_path):
    text, data = read(reliopt.run(MOTOR, tmp_path).folder)
    assert "Choose design #8: Bearing 6211, Insulation class F." in text[:250]
    assert "Life-cycle cost 2,703 USD Reliability 0.967" in text
    assert "13 designs are on the front. The front is exact" in text
    assert "#8, knee 2702.770 0.967008 6211 F" in text
    # 2842.458 - 2821.367 buys 0.991538 - 0.987671.
    assert "#10 → #11 +21.09 +0.003867 54.5 Bearing: 6213 → 6212; Insulation class: F → H" in text
    assert "Life-cycle cost (USD) per 0.01 of Reliability" in text
    assert "Seed 0" in text
    assert f"reliopt {reliopt.__version__}" in text
    assert 'use = "motor.winding"' in text
    assert data["view"]["colour"] == "insulation"
    assert {c["name"]: c["scale"] for c in data["columns"] if c.get("role") == "metric"} == {
        "cost": "linear",
        "cost_std": "linear",
        "reliability": "linear",
    }


def test_a_constraint_binds_if_it_rules_out_a_better_design(write, tmp_path):
    text, _ = read(reliopt.run(write(BEAMS.replace("size <= 5", "size <= 5.9")), tmp_path / "run").folder)
    assert "fits yes: it rules out better designs size <= 5.9 5 against 5.9 (#5) 2" in text
    assert "affordable no cost <= 1000 50 against 1000 (#5) 0" in text


def test_refusals_failures_and_the_models_figures_are_there(write, cli, tmp_path):
    run_rigs(write, cli)
    text, _ = read(tmp_path / "run")
    for expected in ("too big for the room 2", "the solver diverged", "Mass at size 1", "Mass at size 6"):
        assert expected in text
    assert "exact" not in text


def test_a_run_with_no_feasible_design_shows_the_nearest(write, tmp_path):
    text, _ = read(reliopt.run(write(BEAMS.replace("size <= 5", "size >= 9")), tmp_path / "run").folder)
    assert "No feasible design was found" in text
    assert "fits: size >= 9 is not met (6 against 9)" in text


def test_200_000_evaluations_are_thinned_and_it_says_so(write, tmp_path):
    study = """
        [variables]
        a = { min = 1, max = 100000, step = 1 }
        waste = { choices = [0, 1] }
        [metrics]
        cost = "a**2 + waste"
        [objectives]
        cost = "min"
        a = "max"
    """
    run = reliopt.run(write(study), tmp_path / "run", evaluations=200_000)
    text, data = read(run.folder)
    assert (run.folder / "report.html").stat().st_size < 15e6
    assert re.search(r"3,00\d of the 100,000 designs on the front .* 3,000 of the 100,000 dominated", text)
    assert {data["positions"][row] - 1 for row, _ in data["marks"]} == set(run.landmarks.values())


def test_many_columns_leave_room_for_fewer_designs(write, tmp_path, monkeypatch):
    monkeypatch.setattr(_explorer, "_MOST_BYTES", 100_000)
    metrics = "".join(f'm{index} = "sin({index + 1} * a)"\n' for index in range(30))
    study = write(f'[variables]\na = {{ min = 0, max = 1 }}\n[metrics]\n{metrics}[objectives]\nm0 = "max"')
    text, data = read(reliopt.run(study, tmp_path / "run", method="sample", evaluations=500).folder)
    assert len(json.dumps(data["columns"], separators=(",", ":"))) <= 100_000
    assert f"{data['counts']['dominated']} of the 499 dominated designs" in text


def test_a_report_that_cannot_be_written_does_not_lose_the_front(write, tmp_path):
    reliopt.run(write(BEAMS), tmp_path / "run", report=False)
    (tmp_path / "run" / "report.html").mkdir()
    with pytest.warns(reliopt.RelioptWarning, match="there is no report"):
        assert len(reliopt.run(write(BEAMS), tmp_path / "run").front_rows) == 5


def test_on_a_long_front_a_change_of_choice_is_placed_to_the_design(write, tmp_path):
    study = """
        [variables]
        size = { min = 1, max = 500, step = 1 }
        grade = { choices = ["B", "F"] }
        [metrics]
        cost = "2 * size if grade == 'B' else size + 123.5"
        [objectives]
        cost = "min"
        size = "max"
    """
    text, _ = read(reliopt.run(write(study), tmp_path / "run").folder)
    assert "grade: B → F at #124 (cost 247.5, size 124)" in text
    assert "#123 → #124 +1.5 +1" in text
