"""Stored results are never served for code that has changed, and always for code that has not."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import reliopt
from reliopt.runs import _earlier, _identity, _plan

STUDY = """
    variables.x = { min = 1, max = 6, step = 1 }
    models.m = { use = "acme.m", x = "=x" }
    metrics.cost = "m.cost"
    objectives = { cost = "min", x = "max" }
"""
PLUGIN = '''
import importlib, pathlib, sys
import reliopt
HERE = pathlib.Path(__file__).parent
{top}
class Out(reliopt.Outputs):
    cost: float
class M(reliopt.Evaluator):
    """Cost."""
    x: float
    def evaluate(self) -> Out:
        {inside}
        return Out(cost=rate * self.x)
@reliopt.hookimpl
def reliopt_models():
    return dict(m=M)
'''
ON_THE_PATH = "sys.path.insert(0, str(HERE{})); import prices"
HELPERS = {
    "beside it": ("import prices", "rate = prices.RATE", {"prices.py": "RATE = 10"}),
    "put on the path by hand": (ON_THE_PATH.format(""), "rate = prices.RATE", {"prices.py": "RATE = 10"}),
    "in another folder": (ON_THE_PATH.format(".parent"), "rate = prices.RATE", {"../prices.py": "RATE = 10"}),
    "imported late": ("", "from prices import RATE as rate", {"prices.py": "RATE = 10"}),
    "relative": ("from . import prices", "rate = prices.RATE", {"prices.py": "RATE = 10"}),
    "by a computed name": (
        "",
        "rate = importlib.import_module('pri' + 'ces').RATE",
        {"prices.py": "RATE = 10"},
    ),
    "a helper's helper": ("import a", "rate = a.RATE", {"a.py": "from b import RATE", "b.py": "RATE = 10"}),
    "in a package": ("import lib.deep", "rate = lib.deep.RATE", {"lib/deep.py": "RATE = 10"}),
    "data beside it": ("", "rate = float((HERE / 'data' / 'rate.txt').read_text())", {"data/rate.txt": "10"}),
    "data by a constant": ("F = HERE / 'rate.txt'", "rate = float(F.read_text())", {"rate.txt": "10"}),
}


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] in ("prices", "acme_kit")]:
        del sys.modules[name]


def lay_out(write, top, inside, files, folder="job"):
    """Gives the plugin, and the file that has the rate."""
    written = [write(text, f"{folder}/{name}") for name, text in files.items()]
    return write(PLUGIN.format(top=top, inside=inside), f"{folder}/acme.py"), written[-1]


def edit(path):
    path.write_text(path.read_text().replace("10", "20"))


def lowest(study, **options):
    run = reliopt.run(study, report=False, **{"workers": 0} | options)
    return run.front["cost"][0], run.read_back


@pytest.mark.filterwarnings("error::reliopt.errors.RelioptWarning")
@pytest.mark.parametrize("layout", HELPERS.values(), ids=HELPERS)
def test_an_edited_helper_gives_a_new_front_in_the_same_process(write, tmp_path, monkeypatch, layout):
    monkeypatch.chdir(tmp_path)
    plugin, helper = lay_out(write, *layout)
    held = reliopt.load_study(write(STUDY), plugins=[plugin])
    assert lowest(held) == (10, 0)
    write("print('a script that the plugin does not use')", "job/notes.txt")
    assert lowest(reliopt.load_study(write(STUDY), plugins=[plugin])) == (10, 6)
    edit(helper)
    assert lowest(held) == (20, 0)
    assert lowest(reliopt.load_study(write(STUDY), plugins=[plugin])) == (20, 6)


def test_the_command_says_what_it_read_back_and_refuses_the_folder_of_other_code(write, cli):
    plugin, helper = lay_out(write, *HELPERS["put on the path by hand"])
    command = "run", write(STUDY), "--plugin", plugin, "--out", "out", "--no-report"
    assert "read back" not in cli(*command).stdout
    again = cli(*command)
    assert "Resumed: 6 designs read back from run.db." in again.stdout and not again.stderr
    edit(helper)
    assert "the plugin acme differs" in cli(*command).stderr


def test_a_log_and_an_unused_script_beside_a_plugin_are_no_edit(write, tmp_path):
    log = "open(LOG, 'a').write('.'); rate = len(LOG.read_text()[:1])"
    plugin, script = lay_out(write, "LOG = HERE / 'calls.csv'", log, {"plot.py": "size = 10"})
    for read_back in (0, 6):
        study = reliopt.load_study(write(STUDY), plugins=[plugin])
        assert lowest(study, out=tmp_path / "out") == (1, read_back)
        edit(script)


def test_helpers_and_data_reach_a_worker_that_has_none_of_the_files(write, tmp_path):
    files = {"lib/__init__.py": "", "lib/rate.txt": "10", "a.py": "import lib; FOLDER = lib.__path__[0]"}
    plugin, _ = lay_out(write, "", "import a; rate = float(open(a.FOLDER + '/rate.txt').read())", files)
    study = reliopt.load_study(write(STUDY), plugins=[plugin])
    shutil.rmtree(plugin.parent)
    assert lowest(study, out=tmp_path / "far", workers=1) == (10, 0)
    assert lowest(study, out=tmp_path / "here") == (10, 0)


def test_two_plugins_may_each_have_a_helper_of_one_name(write):
    first, _ = lay_out(write, *HELPERS["imported late"])
    second, helper = lay_out(write, *HELPERS["imported late"], folder="other")
    edit(helper)
    text = STUDY + 'models.n = { use = "rival.m", x = "=x" }\nmetrics.other = "n.cost"'
    study = reliopt.load_study(write(text), plugins=[first, second.rename(second.with_stem("rival"))])
    assert study.evaluate(x=1).metrics == {"cost": 10, "other": 20}
    assert "prices" not in sys.modules


@pytest.mark.parametrize(
    ("inside", "files"),
    [
        ("from ..prices import RATE as rate", {"../prices.py": "RATE = 10"}),
        ("rate = float((HERE.parent / 'rate').read_text())", {"../rate": "10"}),
        ("from prices import RATE as rate", {"../../prices.py": "RATE = 10"}),
    ],
    ids=["another module", "a data file", "a module beside the package"],
)
def test_an_installed_plugin_counts_with_its_whole_package(write, tmp_path, monkeypatch, inside, files):
    monkeypatch.chdir(tmp_path)
    write("", "site/acme_kit/__init__.py")
    write("", "site/acme_kit/glue/__init__.py")
    _, helper = lay_out(write, "", inside, files, folder="site/acme_kit/glue")
    write("Metadata-Version: 2.1\nName: acme_kit\nVersion: 1.0\n", "site/acme_kit-1.0.dist-info/METADATA")
    write("[reliopt]\nacme = acme_kit.glue.acme\n", "site/acme_kit-1.0.dist-info/entry_points.txt")
    sys.path.insert(0, str(tmp_path / "site"))
    study = write(STUDY)
    assert [lowest(study), lowest(study)] == [(10, 0), (10, 6)]
    edit(helper)
    assert lowest(study) == (20, 0)


def test_reliopt_s_evaluating_code_counts_and_its_search_does_not(write, tmp_path):
    copy = tmp_path / "copy" / "reliopt"
    shutil.copytree(Path(reliopt.__file__).parent, copy)
    study = write("variables.x = { choices = [1, 2] }\nmetrics.y = 'abs(x)'\nobjectives.y = 'min'")

    def run_after_editing(name):
        with (copy / name).open("a") as file:
            file.write("# edited\n")
        command = [sys.executable, "-m", "reliopt", "run", study, "--no-report"]
        environment = os.environ | {"PYTHONPATH": str(copy.parent)}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    run_after_editing("cli/__init__.py")
    assert "2 designs read back" in run_after_editing("search/_exhaustive.py").stdout
    upgraded = run_after_editing("formulas/__init__.py")
    assert upgraded.returncode == 0 and "read back" not in upgraded.stdout
    assert "made by another version of reliopt" in upgraded.stderr and "add --out runs" in upgraded.stderr


def upgrade(monkeypatch):
    monkeypatch.setattr(_identity, "core_version", lambda: "9.0 source other")
    monkeypatch.setattr(_plan, "__version__", "9.0")


def test_after_an_upgrade_every_design_is_checked_and_both_versions_are_kept(bench, monkeypatch):
    bench.run(evaluations=10)
    upgrade(monkeypatch)
    bench.order()
    assert "later_versions" not in bench.run(evaluations=10).summary and len(bench.calls) == 10
    bench.order()
    summary = bench.run(evaluations=15).summary
    assert len(bench.calls) == 5 and summary["versions"]["reliopt"] == reliopt.__version__
    [later] = summary["later_versions"]
    assert (later["after_evaluations"], later["versions"]["reliopt"]) == (10, "9.0")


def test_one_design_that_differs_or_a_check_too_long_refuses_the_folder(bench, monkeypatch):
    bench.run()
    before = bench.files()
    upgrade(monkeypatch)
    bench.order(sizes={"7": "nan"})
    with pytest.raises(reliopt.InputError, match="no longer hold: with size=7"):
        bench.run()
    bench.order(sleep=0.01)
    monkeypatch.setattr(_earlier, "CHECK_SECONDS", 0.1)
    monkeypatch.setattr(_earlier, "_TRIAL_SECONDS", 0)
    with pytest.raises(reliopt.InputError, match="all 40 must be evaluated again"):
        bench.run()
    assert bench.files() == before and len(bench.calls) < 5
