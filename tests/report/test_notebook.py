"""A study typed into a notebook, in a real kernel; and how a run shows itself there."""

import nbclient
import nbformat
import pytest

import reliopt

DEFINITIONS = """
import os, warnings, pandas as pd, reliopt
warnings.simplefilter("error", reliopt.RelioptWarning)
DENSITY = 8

def area(side):
    return side**2

@reliopt.model
def beam(side: float, length: float = 10) -> dict[str, float]:
    return {"mass": DENSITY * area(side) * length, "process": os.getpid()}

def run(**options):
    study = {
        "variables": {"bar": {"catalogue": pd.DataFrame({"name": ["a", "b", "c"], "side": [1, 2, 3]})}},
        "models": {"m": {"use": "beam", "side": "=bar.side"}},
        "metrics": {"mass": "m.mass", "sag": "1 / bar.side", "process": "m.process"},
        "objectives": {"mass": "min", "sag": "min"},
    }
    result = reliopt.run(reliopt.load_study(study, models=[beam]), **options)
    print(result.front["mass"][0], result.read_back, os.getpid() in set(result.front["process"]))
    return result
"""
ON_A_CLUSTER = """
from distributed import LocalCluster
DENSITY = 9
scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
quiet = {"dashboard_address": None, "scheduler_kwargs": scheduler}
with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", silence_logs=100, **quiet) as cluster:
    run(scheduler=cluster, report=False)
"""


def execute(folder, *cells):
    """Each cell's outputs, from a new kernel."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    printed = [out.text for cell in notebook.cells for out in cell.outputs if out.get("name") == "stdout"]
    return "".join(printed).splitlines(), [
        out.data for cell in notebook.cells for out in cell.outputs if "data" in out
    ]


def test_a_function_and_a_dataframe_run_on_workers_and_a_cluster_resume_and_plot(tmp_path, monkeypatch):
    pytest.importorskip("distributed", reason='needs the extra "dask"')
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    printed, (table, *_, figure) = execute(
        tmp_path, DEFINITIONS, "first = run(workers=2); first", "first.plot()"
    )
    assert printed == ["80.0 0 False"] and list(tmp_path.glob("runs/*/report.html"))
    assert "3 designs are on the front" in table["text/html"] and "<td>720</td>" in table["text/html"]
    assert figure["application/vnd.plotly.v1+json"]["data"][0]["x"] == [80, 320, 720]

    again = "run(report=False);"
    printed, _ = execute(
        tmp_path,
        "# The same, further down.\n" + DEFINITIONS,
        again,
        ON_A_CLUSTER,
        "def area(side):\n    return 2 * side**2\n" + again,
        "@reliopt.model\ndef beam(side):\n    return {'mass': 1.0 * side, 'process': 0}\n" + again,
    )
    assert printed == ["80.0 3 False", "90.0 0 False", "180.0 0 True", "1.0 0 False"]


@pytest.fixture
def run(tmp_path):
    study = {
        "title": "<script>alert(1)</script>",
        "variables": {"n": {"min": 1, "max": 4, "step": 1}, "make": {"choices": ["<b>A</b>", "B"]}},
        "metrics": {
            "cost": {"formula": "n * (2 if make == 'B' else 1)", "unit": "EUR", "label": "Price"},
            "up": "1 - 0.1 ** n",
        },
        "objectives": {"cost": "min", "up": {"goal": "max", "scale": "nines"}},
        "constraints": {"few": "n <= 3"},
    }
    return reliopt.run(study, tmp_path, report=False)


def test_the_plot_has_the_front_among_the_rest_on_the_declared_scales(run):
    figure = run.plot()
    traces = {trace.name: trace for trace in figure.data}
    assert {name: len(trace.x) for name, trace in traces.items()} == {
        "front": 3,
        "dominated": 3,
        "infeasible": 2,
        "knee": 1,
    }
    assert traces["front"].x == (1, 2, 3) and traces["front"].y == pytest.approx([0.1, 0.01, 0.001])
    assert (figure.layout.xaxis.title.text, figure.layout.yaxis.type) == ("Price (EUR)", "log")
    assert run.plot("make", "n", color="cost").layout.xaxis.type == "category"
    with pytest.raises(reliopt.InputError, match="did you mean 'cost'"):
        run.plot(x="cots")


def test_a_user_s_text_stays_text(run):
    for shown in (run._repr_html_(), str(run.plot().to_dict())):
        assert "<script>" not in shown and "<b>A" not in shown and "&lt;b&gt;A" in shown
