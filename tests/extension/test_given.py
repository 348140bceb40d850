"""Models given in Python: an edit to anything that they read is seen, and nothing else is taken for one."""

import importlib
import pickle
import subprocess
import sys
import textwrap

import pytest

import reliopt
from reliopt.extension import GivenModels

STUDY = {
    "variables": {"x": {"min": 1, "max": 3, "step": 1}},
    "models": {"m": {"use": "f", "x": "=x"}},
    "metrics": {"y": "m.value"},
    "objectives": {"y": "min"},
}
IMPORTS = "import dataclasses, enum, functools, threading, numpy as np, pandas as pd, reliopt\n"
MODEL = "\n@reliopt.model\ndef f(x: float) -> float:\n    return x * {}\n"
CELLS = {
    "its body": MODEL.format(10),
    "a global": "RATE = 10" + MODEL.format("RATE"),
    "a default": "@reliopt.model\ndef f(x, rate=10): return x * rate",
    "a closure": "def make(k):\n  return reliopt.model(lambda x: k * x, name='f')\nf = make(10)",
    "a helper's global": "K = 10\ndef g(n): return g(n - 1) if n else K" + MODEL.format("g(2)"),
    "in a comprehension": "K = 10" + MODEL.format("sum(K for _ in 'a')"),
    "a cached helper": "@functools.cache\ndef g(): return 10" + MODEL.format("g()"),
    "a wrapped partial": "def h(k): return k\ng = functools.update_wrapper(functools.partial(h, 10), h)"
    + MODEL.format("g()"),
    "a dispatch": "g = functools.singledispatch(lambda x: 0)\ng.register(float, lambda x: 10)"
    + MODEL.format("g(x)"),
    "a distribution": "import scipy.stats\nD = scipy.stats.norm(10)" + MODEL.format("D.mean()"),
    "a nested dict": "D = {'a': [{'b', 'c', 'd'}, 10]}" + MODEL.format("D['a'][1]"),
    "an array": "A = np.r_[np.zeros(5000), 10, np.zeros(5000)]" + MODEL.format("A.sum()"),
    "a DataFrame": "T = pd.DataFrame({'k': [10], 'n': ['a']})" + MODEL.format("T.k[0]"),
    "a dataclass": "@dataclasses.dataclass\nclass C:\n  k: int = 10\nc = C()" + MODEL.format("c.k"),
    "a property": "class C:\n  @property\n  def k(self): return 10" + MODEL.format("C().k"),
    "an enum": "class E(enum.Enum):\n  K = 10" + MODEL.format("E.K.value"),
    "a model class": """
class Out(reliopt.Outputs):
    value: float
class f(reliopt.Evaluator):
    x: float = reliopt.quantity("mm", gt=0)
    k: float = 10
    def evaluate(self) -> Out:
        return Out(value=self.k * self.x)
""",
}


def defined(cell, name="<cell>"):
    scope = {"__name__": "__main__"}
    exec(compile(IMPORTS + textwrap.dedent(cell), name, "exec"), scope)
    return scope


def identity(model):
    return GivenModels.of(model).identities()["f"]


def lowest(study, **options):
    run = reliopt.run(study, report=False, **options)
    return run.front["y"][0], run.read_back


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("own_prices", None)


@pytest.mark.filterwarnings("error::reliopt.errors.RelioptWarning")
@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_an_edit_is_seen_and_a_move_is_not(cell):
    for text, expected in (
        (cell, (10, 0)),
        ("\n\n# moved\n" + cell, (10, 3)),
        (cell.replace("10", "20"), (20, 0)),
    ):
        assert lowest(reliopt.load_study(STUDY, models=[defined(text, f"<{expected}>")["f"]])) == expected


def test_they_are_the_same_in_another_process_and_can_be_sent_there():
    models = [defined(cell)["f"] for cell in CELLS.values()]
    script = f"""if True:
        import pickle, sys, reliopt
        from reliopt.extension import GivenModels
        for cell, sent in zip({list(CELLS.values())!r}, pickle.load(sys.stdin.buffer)):
            scope = dict(__name__="__main__")
            exec({IMPORTS!r} + cell, scope)
            print(GivenModels.of(scope["f"]).identities()["f"])
            print(reliopt.load_study({STUDY!r}, models=sent.models).evaluate(x=1).metrics["y"])
    """
    sent = pickle.dumps([GivenModels.of(model) for model in models])
    said = subprocess.check_output([sys.executable, "-c", script], input=sent).decode().splitlines()
    assert said[::2] == list(map(identity, models)) and set(map(float, said[1::2])) == {10}


def test_a_study_that_is_held_follows_its_globals_and_their_caches():
    scope = defined("K = 10\n@functools.cache\ndef g(): return K" + MODEL.format("g()"))
    study = reliopt.load_study(STUDY, models=[scope["f"]])
    assert lowest(study) == (10, 0)
    scope["K"] = 20
    assert lowest(study) == (20, 0)
    scope["g"] = lambda: 30
    assert study.evaluate(x=1).metrics["y"] == 30


def test_counting_calls_in_a_global_is_no_edit():
    scope = defined("CALLS = []" + MODEL.format("(CALLS.append(x) or 10)"))
    study = reliopt.load_study(STUDY, models=[scope["f"]])
    assert [lowest(study), lowest(study), len(scope["CALLS"])] == [(10, 0), (10, 3), 3]


def test_a_module_of_the_user_s_counts_and_travels(write):
    cell = "@reliopt.model\ndef f(x):\n    import own_prices\n    return x * own_prices.rate()"
    module = write("K = 10\ndef rate(): return K", "own_prices.py")
    study = reliopt.load_study(STUDY, models=[defined(cell)["f"]])
    assert lowest(study) == (10, 0)
    module.write_text("K = 200\ndef rate(): return K")
    with pytest.warns(reliopt.RelioptWarning, match="own_prices.py has been edited, but f still runs"):
        lowest(study)
    importlib.reload(sys.modules["own_prices"])
    module.unlink()
    assert lowest(study, workers=1) == (200, 0)


def test_a_file_that_it_reads_counts_and_one_that_it_writes_does_not(write):
    @reliopt.model
    def f(x):
        with open("calls.csv", "a") as log:  # noqa: PTH123
            log.write(".")
        return x * float(rate.read_text())

    rate = write("10", "rate.txt")
    study = reliopt.load_study(STUDY, models=[f])
    assert [lowest(study), lowest(study)] == [(10, 0), (10, 3)]
    rate.write_text("20")
    assert lowest(study) == (20, 0)


def test_what_cannot_be_sent_says_so_and_still_runs_here(tmp_path):
    scope = defined("LOCK = threading.Lock()" + MODEL.format("(10 + LOCK.locked())"))
    study = reliopt.load_study(STUDY, models=[scope["f"]])
    with pytest.raises(
        reliopt.InputError, match=r"f cannot be sent to a worker, because of `LOCK`.*workers=0"
    ):
        lowest(study, workers=1)
    assert lowest(study) == (10, 0)


def test_what_cannot_be_looked_into_is_named():
    scope = defined("import sqlite3\nDB = sqlite3.connect(':memory:')" + MODEL.format("len([DB])"))
    with pytest.warns(reliopt.RelioptWarning, match="f reads `DB`, a Connection"):
        identity(scope["f"])
    scope["DB"].close()
