"""What was written against the first release, and by it, still works. Never make a file in kept/ again."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import reliopt

KEPT = Path(__file__).with_name("kept")
runs = pytest.mark.parametrize("name", ["plain", "sampled"])


@pytest.fixture
def kept(tmp_path):
    shutil.copytree(KEPT, tmp_path, dirs_exist_ok=True)
    return tmp_path


def rows(path):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    with path.open(encoding="utf-8", newline="") as file:
        return [{name: cell(text) for name, text in row.items()} for row in csv.DictReader(file)]


def assert_holds(found, expected):
    """Everything expected is there, but for last digits. A later release may add keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    else:
        assert found == (pytest.approx(expected, rel=1e-9) if isinstance(expected, float) else expected)


def test_the_program_gives_the_same_answers(kept):
    done = subprocess.run([sys.executable, "program.py", "out"], cwd=kept, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert_holds(json.loads(done.stdout), json.loads((KEPT / "answers.json").read_bytes()))


@runs
def test_the_study_and_its_plugin_give_the_same_front(kept, cli, name):
    result = cli("run", f"{name}.toml", "--plugin", "acme.py", "--out", "new", "--no-report")
    assert (result.exit_code, result.stderr) == (0, "")
    assert_holds(rows(kept / "new/front.csv"), rows(KEPT / f"{name}-run/front.csv"))


@runs
def test_a_stored_run_opens_whole_without_its_study(tmp_path, cli, name):
    stored = KEPT / f"{name}-run"
    shutil.copy(stored / "run.db", tmp_path)
    run = reliopt.open_run(tmp_path)
    assert_holds(run.summary, json.loads((stored / "summary.json").read_bytes()))
    assert_holds(run.front.to_dict("records"), rows(stored / "front.csv"))
    assert_holds(
        json.loads(cli("pick", ".", "--json").stdout), json.loads((stored / "pick.json").read_bytes())
    )
    assert cli("export", ".", "all.csv").exit_code == cli("report", ".").exit_code == 0
    assert_holds(rows(tmp_path / "all.csv"), rows(stored / "export.csv"))
    assert (tmp_path / "run.db").read_bytes() == (stored / "run.db").read_bytes()


@runs
def test_a_stored_run_is_checked_and_resumed_and_keeps_the_versions_that_made_it(kept, cli, name):
    result = cli("run", f"{name}.toml", "--plugin", "acme.py", "--out", f"{name}-run", "--no-report")
    assert (result.exit_code, result.stderr) == (0, "")
    before = json.loads((KEPT / f"{name}-run/summary.json").read_bytes())
    assert f"Resumed: {before['evaluations']} designs read back" in result.stdout
    assert_holds(rows(kept / f"{name}-run/front.csv"), rows(KEPT / f"{name}-run/front.csv"))
    assert reliopt.open_run(kept / f"{name}-run").summary["versions"] == before["versions"]


@runs
def test_a_stored_run_whose_results_no_longer_hold_is_left_as_it_is(kept, cli, name):
    plugin = kept / "acme.py"
    plugin.write_bytes(plugin.read_bytes().replace(b"count**0.9", b"count**0.91"))
    result = cli("run", f"{name}.toml", "--plugin", "acme.py", "--out", f"{name}-run", "--no-report")
    assert result.exit_code == 2 and "they no longer hold" in result.stderr and "--out" in result.stderr
    for file in ("run.db", "front.csv", "summary.json"):
        assert (kept / f"{name}-run" / file).read_bytes() == (KEPT / f"{name}-run" / file).read_bytes()
