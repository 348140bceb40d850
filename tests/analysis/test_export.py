import csv
import zipfile
from functools import partial

import openpyxl
import pandas as pd
import pytest

import reliopt
from tests.analysis.studies import BEAMS, PARTS, run_markup, run_rigs


@pytest.mark.parametrize(
    ("name", "read"), [("all.csv", pd.read_csv), ("all.xlsx", partial(pd.read_excel, engine="calamine"))]
)
def test_a_moved_run_reports_picks_and_exports_without_its_study_or_plugin(write, cli, tmp_path, name, read):
    run_rigs(write, cli)
    report = (tmp_path / "run" / "report.html").read_bytes()
    (tmp_path / "moved").mkdir()
    (tmp_path / "run" / "run.db").rename(tmp_path / "moved" / "run.db")
    for gone in ("study.toml", "acme.py"):
        (tmp_path / gone).unlink()

    for command in (["report", "moved"], ["pick", "moved"], ["export", "moved", name]):
        assert cli(*command).exit_code == 0
    assert (tmp_path / "moved" / "report.html").read_bytes() == report
    designs = read(tmp_path / name)
    assert designs["status"].value_counts().to_dict() == {"feasible": 12, "infeasible": 2, "failed": 2}
    assert designs[designs["status"] == "failed"]["reason"].str.contains("diverged").all()
    front = pd.read_csv(tmp_path / "run" / "front.csv")
    exported = designs[designs["on_front"]].sort_values("cost", ignore_index=True)
    pd.testing.assert_frame_equal(exported[front.columns], front, check_dtype=False, rtol=1e-12)
    assert list(exported["rig.mass (kg)"]) == [2, 4, 6, 8, 10, 12]
    assert list(designs["seeds"]) == [10 if on_front else 1 for on_front in designs["on_front"]]


def test_text_that_looks_like_a_formula_stays_text(write, cli, tmp_path):
    run_markup(write, cli)
    for path in (reliopt.export(tmp_path / "run", tmp_path / "all.csv"), tmp_path / "run" / "front.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            parts = {row["part"] for row in csv.DictReader(file)}
        assert parts == {f"'{part}" if part[0] in "=+-@" else part for part in PARTS}
    path = reliopt.export(tmp_path / "run", tmp_path / "all.xlsx")
    for sheet in openpyxl.load_workbook(path):
        assert {(cell.value, cell.data_type) for cell in sheet["A"][1:]} == {(part, "s") for part in PARTS}
    with zipfile.ZipFile(path) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_a_metric_keeps_its_name_beside_the_added_columns(write, tmp_path):
    run = reliopt.run(write(BEAMS.replace("mass =", "status =")), tmp_path / "run", report=False)
    designs = pd.read_csv(reliopt.export(run, tmp_path / "all.csv"))
    assert designs["status"].max() == 48
    assert set(designs[designs["status_"] == "infeasible"]["reason"]) == {"fits is not met"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["export", "run", "run/front.csv"],
        ["export", "run", "run/run.db"],
        ["report", "run", "--out", "run/run.db"],
    ],
)
def test_a_runs_own_files_are_not_overwritten(write, cli, tmp_path, arguments):
    reliopt.run(write(BEAMS), tmp_path / "run", report=False)
    before = (tmp_path / arguments[-1]).read_bytes()
    assert cli(*arguments).exit_code == 2
    assert (tmp_path / arguments[-1]).read_bytes() == before
