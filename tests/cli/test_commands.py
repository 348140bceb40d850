"""The commands as a user meets them."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

import reliopt

STUDIES = Path(__file__).parents[2] / "studies"
MOTOR = STUDIES / "motor"

LIMITED = """
    [variables]
    x = { min = 1, max = 5, step = 1 }
    [metrics]
    mass = "10 * x"
    [objectives]
    mass = "min"
    [constraints]
    heavy_enough = "mass >= 60"
"""


def test_the_motor_study_gives_its_exact_front(cli, tmp_path):
    result = cli("run", MOTOR)
    assert result.exit_code == 0
    for expected in ("exact", "2624.412", "588.745", "0.689232", "2955.777", "0.996919"):
        assert expected in result.stdout
    assert result.stderr == ""
    (folder,) = (tmp_path / "runs").glob("motor-*")
    assert {"front.csv", "summary.json", "run.db", "report.html"} <= {path.name for path in folder.iterdir()}
    rows = list(csv.DictReader((folder / "front.csv").read_text(encoding="utf-8").splitlines()))
    assert list(rows[0]) == ["bearing", "insulation", "cost", "cost_std", "reliability"]
    assert {(row["insulation"], int(row["bearing"])) for row in rows} == {
        *(("B", part) for part in (6207, 6208, 6210)),
        *(("F", part) for part in range(6207, 6214)),
        *(("H", part) for part in (6212, 6213, 6214)),
    }
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert (summary["exact"], summary["evaluations"], summary["front_size"]) == (True, 30, 13)


def test_python_gives_what_the_command_gives(cli, tmp_path):
    study = reliopt.load_study(MOTOR)
    printed = json.loads(cli("eval", MOTOR, "bearing=6209", "insulation=F", "--json").stdout)
    assert list(printed) == ["design", "metrics", "models", "feasible"]
    assert printed["design"] == {"bearing": "6209", "insulation": "F"}
    assert printed["metrics"] == study.evaluate(bearing=6209, insulation="F").metrics
    assert printed["metrics"]["cost"] == pytest.approx(2666.645, abs=5e-4)
    front = reliopt.run(study, out=tmp_path / "out", seed=3, report=False).front
    assert front.cost.is_monotonic_increasing
    assert front.cost[4] == printed["metrics"]["cost"]


def test_eval_takes_constants_too(cli):
    result = cli("eval", MOTOR, "bearing=6209", "insulation=F", "dollars_per_euro=2", "--json")
    assert json.loads(result.stdout)["models"]["bearing_cost"]["initial"] == 2 * 2 * 38.25


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bearing=6209"], "insulation: it needs a value: one of B, F, H"),
        (["bearing=6290", "insulation=F"], "'6290' is not one of its values"),
        (["bearing=6209", "insulaton=F"], "did you mean 'insulation'"),
        (["bearing"], "expected NAME=VALUE"),
        (["bearing=6209", "insulation=F", "dollars_per_euro=1,36"], "is text, where a number is needed"),
        (["bearing=6209", "insulation=F", "--seed", "-1"], "seed"),
        (["--plugin", "gone.py"], "gone.py"),
    ],
)
def test_eval_refuses_bad_arguments(cli, arguments, cause):
    result = cli("eval", MOTOR, *arguments)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_an_infeasible_design_exits_3_with_its_reasons(cli, write):
    result = cli("eval", write(LIMITED), "x=2", "--json")
    printed = json.loads(result.stdout)
    assert (result.exit_code, printed["feasible"]) == (3, False)
    assert printed["reasons"] == ["heavy_enough: mass >= 60 is not met (20 against 60)"]


def test_with_no_feasible_design_the_nearest_are_shown(cli, write):
    result = cli("run", write(LIMITED))
    assert result.exit_code == 3
    assert "heavy_enough" in result.output
    assert "50 against 60" in result.output


def test_models_shows_inputs_units_defaults_and_outputs(cli):
    assert "lcc.renewal" in cli("models").stdout
    page = cli("models", "lcc.renewal").stdout
    for expected in ("horizon [h]", "required", "default 0", "std_bound"):
        assert expected in page
    assert "did you mean 'lcc.renewal'" in cli("models", "lcc.renewl").stderr


def test_help_loads_nothing_heavy_and_no_plugin():
    code = "import sys, reliopt.cli as c; c.main(['--help'], standalone_mode=False); print(*sys.modules)"
    *page, modules = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").splitlines()
    assert any(line.split()[:1] == ["fit"] for line in page)
    assert not {"numpy", "pandas", "scipy", "pymoo", "pydantic", "reliopt_field"} & set(modules.split())


def test_the_motor_study_needs_no_slow_import(tmp_path):
    code = f"import sys, reliopt; reliopt.run({str(MOTOR)!r}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8", cwd=tmp_path).split()
    assert not {"pandas", "pint", "pymoo", "numba", "plotly", "scipy.stats"} & set(modules)
    assert {"reliopt_motor", "reliopt_spurgear", "reliopt_system"} & set(modules) == {"reliopt_motor"}


def test_every_public_name_exists():
    assert all(hasattr(reliopt, name) for name in dir(reliopt))
