"""Strangers' plugins, sound and broken."""

import json
from pathlib import Path

import pytest

from reliopt.cli._main import plugin_commands

MOTOR = Path(__file__).parents[2] / "studies" / "motor"

BEAM = '''
import reliopt

class BeamResult(reliopt.Outputs):
    mass: float = reliopt.quantity("kg")

class Beam(reliopt.Evaluator):
    """Mass of a square steel bar."""

    side: float = reliopt.quantity("mm", gt=0)

    def evaluate(self) -> BeamResult:
        print("a stray line")
        return BeamResult(mass=7.85e-3 * self.side**2)

@reliopt.hookimpl
def reliopt_models():
    return {"beam": Beam}
'''
STUDY = '[models.bar]\nuse = "%s.beam"\nside = "2 cm"\n[metrics]\nmass = "bar.mass"'

GRID = '''
import numpy as np
import reliopt

class Diagonal(reliopt.SearchMethod):
    """Eleven points."""

    def search(self, problem, rng):
        problem.evaluate(np.linspace(0, 1, 11)[:, None])

@reliopt.hookimpl
def reliopt_search_methods():
    return {"diagonal": Diagonal, "nsga2": Diagonal}
'''


@pytest.fixture
def install(write, tmp_path, monkeypatch):
    """Put a distribution with some entry points where Python finds it."""

    def install(module, source, entry_points):
        write(source, f"site/{module}.py")
        write(
            f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n", f"site/{module}-1.0.dist-info/METADATA"
        )
        write(entry_points, f"site/{module}-1.0.dist-info/entry_points.txt")
        monkeypatch.syspath_prepend(tmp_path / "site")
        plugin_commands.cache_clear()

    yield install
    plugin_commands.cache_clear()


@pytest.mark.parametrize("start", ["", "from __future__ import annotations\n", "\ufeff"])
def test_a_file_is_a_plugin_named_after_it(cli, write, start):
    result = cli("eval", write(STUDY % "acme"), "--plugin", write(start + BEAM, "acme.py"), "--json")
    assert json.loads(result.stdout)["metrics"] == {"mass": pytest.approx(3.14)}


def test_an_entry_point_is_a_plugin_named_after_it(cli, write, install):
    install("acme_sound", BEAM, "[reliopt]\nacme = acme_sound\n")
    assert cli("eval", write(STUDY % "acme")).exit_code == 0
    assert "acme (acme_sound 1.0)\n  models: acme.beam" in cli("plugins").stdout


@pytest.mark.parametrize(("module", "target"), [("acme_plain", "acme_plain"), ("acme_one", "acme_one:beam")])
def test_an_installed_function_needs_no_hook(cli, write, install, module, target):
    source = "import reliopt\n@reliopt.model\ndef beam(side: str):\n    return {'mass': len(side)}"
    install(module, source, f"[reliopt]\nacme = {target}\n")
    assert json.loads(cli("eval", write(STUDY % "acme"), "--json").stdout)["metrics"] == {"mass": 4}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import not_installed", "No module named 'not_installed'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(4)", "SystemExit"),
        (BEAM.replace("def reliopt_models()", "def reliopt_models(registry)"), "'registry'"),
        (BEAM.replace("def reliopt_models", "def reliopt_model"), "unknown hook 'reliopt_model'"),
        (BEAM.replace("@reliopt.hookimpl", ""), "implements no hook"),
        (BEAM.replace('{"beam": Beam}', "[Beam]"), "must return a dict"),
        (BEAM.replace('{"beam": Beam}', "1 / 0"), "ZeroDivisionError"),
        (BEAM.replace('{"beam": Beam}', '{"beam": int}'), "must be a subclass"),
        (BEAM.replace(" -> BeamResult", ""), "annotate evaluate"),
        (BEAM.replace("evaluate(self)", "evaluate(self, load)"), "evaluate(self, rng)"),
        (BEAM.replace("side:", "options:"), "reserve"),
        (BEAM.replace("side: float", 'side: "Undefined"'), "Undefined"),
    ],
    ids=lambda text: text[-24:],
)
def test_a_broken_plugin_is_named_and_stops_only_its_own_studies(cli, write, source, cause):
    plugin = write(source, "acme.py")
    other, own = (cli("check", study, "--plugin", plugin) for study in (MOTOR, write(STUDY % "acme")))
    assert (other.exit_code, own.exit_code) == (0, 2)
    assert other.stderr.startswith("warning: the plugin 'acme'")
    assert cause in other.stderr
    assert "needs the plugin 'acme'" in own.stderr


def test_a_name_that_is_taken_stays_with_its_owner(cli, install):
    install("acme_rival", BEAM, "[reliopt]\nmotor = acme_rival\n[reliopt.commands]\nrun = acme_rival:Beam\n")
    result = cli("check", MOTOR)
    assert result.exit_code == 0
    assert "'motor' (acme_rival) cannot be used: its name is already taken by reliopt-design" in result.stderr
    assert "the command 'run' of acme_rival is not used" in cli("plugins").stderr


def test_a_plugin_adds_a_search_method(cli, write, tmp_path):
    study = write(
        '[variables]\nx = { min = 0, max = 10 }\n[metrics]\ny = "abs(x - 3)"\n[objectives]\ny = "min"'
    )
    result = cli("run", study, "--plugin", write(GRID, "acme.py"), "--method", "diagonal", "--out", "out")
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["evaluations"] == 11
    assert "'nsga2', a name already taken; ask for it as 'acme.nsga2'" in result.stderr


def test_a_plugin_adds_a_command(cli, install):
    source = "import click\n@click.command()\ndef hello():\n    print('hello')\n"
    install("acme_hello", source, "[reliopt.commands]\nhello = acme_hello:hello\nbroken = acme_hello:gone\n")
    assert "hello" in cli("--help").stdout
    assert cli("hello").stdout == "hello\n"
    result = cli("broken")
    assert result.exit_code == 1
    assert "the command 'broken' of acme_hello cannot be used" in result.stderr
