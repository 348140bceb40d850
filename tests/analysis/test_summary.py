import re
import subprocess
import sys

import pytest

import reliopt
from reliopt.cli._summary import print_run
from tests.analysis.studies import BEAMS, MARKUP, MOTOR, run_markup, run_rigs


def words(result):
    return " ".join(result.stdout.split())


def fits(result):
    return result.stdout.isascii() and max(map(len, result.stdout.splitlines())) <= 80


def test_the_motor_front_is_printed_whole(cli):
    result = cli("run", MOTOR, "--out", "run")
    assert fits(result)
    assert len(re.findall(r"\d+ +62\d\d +[BFH] ", result.stdout)) == 13
    for expected in ("1 6207 B 2624.412 588.745 0.689232", "knee 8 6211 F", "front is exact", "report.html"):
        assert expected in words(result)


def test_a_wide_study_with_a_long_front_fits(write, cli):
    names = [f"a_variable_with_a_name_that_goes_on_and_on_{index}" for index in range(12)]
    variables = "\n".join(f"{name} = {{ min = 0, max = 1 }}" for name in names)
    study = write(
        f'title = "{"long " * 40}"\n[variables]\n{variables}\n[metrics]\nloss = "-{names[0]}"\n'
        f'[objectives]\n{names[0]} = "min"\nloss = "min"'
    )
    result = cli("run", study, "--out", "run", "--method", "sample", "--evaluations", 3000, "--no-report")
    assert fits(result)
    assert len(result.stdout.splitlines()) < 90
    assert "3,000 designs are on the front" in words(result)
    assert re.search(r"front.csv has 2,9\d\d more designs and \d+ more columns", words(result))
    assert "exact" not in result.stdout
    assert "report.html" not in result.stdout


def test_standard_errors_and_failures_are_shown(write, cli):
    result = run_rigs(write, cli)
    assert fits(result)
    assert result.stdout.count("+/-") == 6
    assert "exact" not in result.stdout
    assert re.search(r"Infeasible, because: 2 rig: too big.* Failed, because: 2 .*diverged", words(result))


def test_with_no_feasible_design_the_nearest_are_shown(write, cli):
    result = cli("run", write(BEAMS.replace("size <= 5", "size >= 9")), "--out", "run")
    assert result.exit_code == 3
    assert "No feasible design" in result.stdout
    assert re.search(
        r"Nearest: size=6, metal=\w+ - fits: size >= 9 is not met \(6 against 9\)", words(result)
    )


@pytest.mark.parametrize(
    ("state", "warning"), [("time limit", "time limit cut"), ("interrupted", "was interrupted")]
)
def test_a_run_that_was_cut_short_says_so(write, tmp_path, capsys, state, warning):
    run = reliopt.run(write(BEAMS), tmp_path / "run", report=False)
    run.state = state
    print_run(run)
    assert re.search(f"Warning: .*{warning}", capsys.readouterr().out)


def test_a_front_that_was_still_improving_says_so(cli):
    result = cli(
        "run", MOTOR.with_name("redundancy"), "--method", "nsga2", "--evaluations", 300, "--no-report"
    )
    assert "Warning: The front was still improving" in result.stdout


def test_markup_stays_text(write, cli):
    printed = run_markup(write, cli).stdout
    assert printed.startswith(MARKUP + r"\x1b[2J")
    assert "\x1b" not in printed + cli("pick", "run").stdout


def test_a_run_with_its_report_loads_no_heavy_library(tmp_path):
    script = (
        f"import sys; from reliopt.cli import main; main(['run', {str(MOTOR)!r}], standalone_mode=False); "
        "sys.exit(', '.join({'pandas', 'scipy', 'plotly', 'pymoo'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(list(tmp_path.glob("runs/*/report.html"))) == 1


def test_labels_and_units_are_shown_and_repeated_variables_are_one_table(write, cli):
    study = """
        [sets]
        stage = ["inlet", "outlet"]
        [variables]
        speed = { min = 1, max = 3, step = 1, unit = "rpm", label = "Shaft speed" }
        width = { for = "stage", min = 1, max = 2, step = 1, unit = "mm", label = "Width" }
        [metrics]
        cost = { formula = "(speed - 2)**2 + sum(2 / width for stage)", unit = "EUR", label = "Cost" }
        [objectives]
        cost = "min"
    """
    printed = words(cli("run", write(study), "--out", "run", "--no-report"))
    assert "Note: Width (inlet) = 2 mm and Width (outlet) = 2 mm sit on their upper bound" in printed
    evaluated = words(cli("eval", "study.toml", "speed=2", "width[inlet]=2", "width[outlet]=2"))
    for text in (printed, words(cli("pick", "run")), evaluated):
        assert "Shaft speed 2 rpm" in text and "Cost 2 EUR" in text
        assert "Width (mm) inlet 2 outlet 2" in text
