"""A dict is read as the TOML would be, and a DataFrame as the table would be."""

import functools
import inspect
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliopt
from reliopt.life import weibull
from reliopt.study._from_python import Written

STUDIES = Path(__file__).parents[2] / "studies"
PARTS = pd.DataFrame(
    {"name": ["A", "007"], "price": [1.234, 1000], "life (yr)": [1, 2], "note": ["1,5", None]}
)


def study(**changes):
    return {
        "variables": {"part": {"catalogue": PARTS}},
        "metrics": {"cost": "part.price", "hours": "to(part.life, 'h')"},
        "objectives": {"cost": "min", "hours": "max"},
        **changes,
    }


SCALARS = st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.dates()
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3)
)


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.dictionaries(st.text(), VALUES, max_size=4))
def test_any_dict_is_written_as_toml_that_reads_back_the_same(document):
    written = Written()
    written.study(document)
    assert tomllib.loads(written.files["study"].decode()) == document


def test_an_example_as_a_dict_is_the_same_study(monkeypatch, tmp_path):
    monkeypatch.chdir(STUDIES / "motor")
    document = tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))
    first = reliopt.run("study.toml", tmp_path, report=False, evaluations=30)
    again = reliopt.run(document, tmp_path, report=False, evaluations=30)
    assert again.read_back == 30 and again.front.equals(first.front)


@pytest.mark.parametrize(
    "form",
    [
        PARTS,
        PARTS.set_index("name"),
        PARTS.set_index("name").rename_axis(None),
        PARTS.set_axis([7, 3]),
        PARTS.convert_dtypes(),
        PARTS.astype({"price": "float32", "name": "category"}),
        PARTS.to_dict("records"),
        reliopt.Table.from_rows(PARTS.to_dict("records")),
    ],
)
def test_a_catalogue_in_any_form_gives_the_same_front(tmp_path, form):
    front = reliopt.run(study(variables={"part": {"catalogue": form}}), tmp_path, report=False).front
    assert front.to_numpy().tolist() == [["A", 1.234, 8760], ["007", 1000, 17520]]


def test_a_dataframe_serves_for_records_and_sets_and_as_a_setting(write):
    records = pd.DataFrame({"time (h)": np.geomspace(100, 900, 20), "failed": [True] * 19 + [False]})
    text = {"models": {"seal": {"use": "field.fit", "data": "=records"}}, "metrics": {"life": "mttf(seal)"}}
    saved = write(records.to_csv(index=False), "records.csv")
    loaded = reliopt.load_study({"constants": {"records": saved}, **text})
    assert loaded.evaluate(records=records).metrics == loaded.evaluate().metrics
    summed = {
        "sets": {"stage": {"table": PARTS, "key": "name"}},
        "metrics": {"y": "sum(stage.price for stage)"},
    }
    assert reliopt.load_study(summed).evaluate().metrics["y"] == 1001.234


def test_an_edited_cell_makes_another_study(tmp_path):
    reliopt.run(study(), tmp_path, report=False)
    with pytest.raises(reliopt.InputError, match=r"the DataFrame at variables.part.catalogue differs"):
        reliopt.run(study(variables={"part": {"catalogue": PARTS.assign(price=2)}}), tmp_path)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"metrics": {"cost": "part.prize"}}, r"^study: metrics.cost: .*did you mean 'price'"),
        ({"metrics": {"cost": lambda x: x}}, r"^study: metrics.cost: found the function <lambda>; mark"),
        ({"constants": {"a": None}}, "constants.a: found None"),
        ({"constants": {"a": weibull(1, 2)}}, "write a life as a formula"),
        ({"variables": {"x": {"choices": {1, 2}}}}, "variables.x.choices: found a set; give a list"),
        ({"variables": {("a", 1): 1}}, "found a tuple as a key"),
        ({"variables": {"part": {"catalogue": PARTS.assign(price=[1, np.nan])}}}, "catalogue, row 2"),
        ({"variables": {"part": {"catalogue": PARTS[["name", "name"]]}}}, "two columns called 'name'"),
        ({"variables": {"part": {"catalogue": PARTS[:0]}}}, "has no rows"),
        ({"models": {"m": {"use": "beam"}}}, r"unknown model 'beam' \(a Python function must be in"),
        ({"models": {"m": {"use": reliopt.model(lambda t: 1, name="f"), "t": PARTS}}}, "takes no table"),
    ],
)
def test_an_error_names_the_key_and_no_line(changes, said):
    with pytest.raises(reliopt.InputError, match=said) as error:
        reliopt.load_study(study(**changes))
    assert "line" not in str(error.value)


def test_every_argument_of_every_call_refuses_nonsense_in_words(tmp_path):
    loaded = reliopt.load_study(study())
    run = reliopt.run(loaded, tmp_path, report=False)
    sound = {"study": loaded, "path": study(), "run": run, "file": tmp_path / "a.csv", "settings": {}}
    calls = [getattr(reliopt, name) for name in reliopt.api.__all__ if name.islower()]
    for call in [*calls, reliopt.read_table, run.plot, loaded.with_settings]:
        parameters = inspect.signature(call).parameters
        needed = {
            name: sound[name]
            for name, each in parameters.items()
            if each.default is each.empty and name in sound
        }
        if call in (reliopt.open_run, reliopt.read_table):
            needed = {"path": tmp_path}
        for name in [*parameters, "no_such_argument"]:
            for nonsense in (object(), [object()], functools, PARTS):
                with pytest.raises(reliopt.InputError):
                    call(**needed | {name: nonsense})


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: reliopt.run(len), "study: found the function len, expected a Study or a path or a dict"),
        (lambda: reliopt.run(study(), worker=2), "no argument 'worker'; did you mean 'workers'"),
        (lambda: reliopt.run(study(), workers="2"), "workers: found '2', expected a whole number"),
        (lambda: reliopt.load_study(study(), models=[len]), "a function marked with @reliopt.model"),
        (lambda: reliopt.load_study(study()).evaluate(3), "values: found 3, expected a dict"),
        (lambda: reliopt.model("beam"), "found 'beam', expected a function"),
        (lambda: reliopt.pick(PARTS), "run: found a DataFrame, expected a Run or a path"),
    ],
)
def test_the_words_say_what_was_found_and_what_is_wanted(call, said):
    with pytest.raises(reliopt.InputError, match=said):
        call()
