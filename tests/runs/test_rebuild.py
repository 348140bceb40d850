"""A study is rebuilt from run.db alone, which never runs code of its own accord."""

import shutil

import pandas as pd
import pytest

import reliopt
from reliopt.runs import study_of

PLUGIN = """
    import pathlib, reliopt
    pathlib.Path(__file__).with_suffix(".ran").touch()

    @reliopt.model
    def double(x: float) -> float:
        return 2 * x
"""
STUDY = {
    "constants": {"rate": 1},
    "variables": {"part": {"catalogue": "parts.csv"}},
    "models": {"m": {"use": "acme.double", "x": "=rate * part.price"}},
    "metrics": {"cost": "m.value"},
    "objectives": {"cost": "min"},
}


def test_its_data_and_settings_come_from_the_store_and_its_plugin_from_the_user(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table, plugin = write("name,price\nA,3\nB,4\n", "parts.csv"), write(PLUGIN, "acme.py")
    reliopt.run(reliopt.load_study(STUDY, plugins=[plugin]), "out", set={"rate": 5}, seed=4, report=False)
    table.unlink()
    (tmp_path / "acme.ran").unlink()
    run = reliopt.open_run(shutil.copy("out/run.db", tmp_path))
    assert run.files()["plugin://acme/acme.py"] == plugin.read_bytes()
    with pytest.raises(reliopt.InputError, match=r"give it again, as --plugin acme.py"):
        study_of(run)
    assert not (tmp_path / "acme.ran").exists()
    study = study_of(run, plugins=[plugin])
    assert (study.evaluate(part="B").metrics["cost"], study.search.seed) == (40, 4)
    write(PLUGIN.replace("2 *", "3 *"), "acme.py")
    with pytest.raises(reliopt.InputError, match="the plugin acme has changed since the run was made"):
        study_of(run, plugins=[plugin])


def test_a_model_from_python_must_be_given_again(tmp_path):
    double = reliopt.model(lambda x: 2 * x, name="double")
    parts = {"part": {"catalogue": pd.DataFrame({"name": ["A"], "price": [3]})}}
    document = STUDY | {"variables": parts, "models": {"m": {"use": double, "x": "=part.price"}}}
    run = reliopt.run(document, tmp_path, report=False)
    assert b"cloudpickle" not in (tmp_path / "run.db").read_bytes()
    with pytest.raises(reliopt.InputError, match=r"was given in Python.*models=\[double\]"):
        study_of(run)
    assert study_of(run, models=[double]).evaluate().metrics["cost"] == 6
