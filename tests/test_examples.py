"""Every example runs, and every bundled model keeps the contract that strangers' models are held to."""

import re
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest

import reliopt
from reliopt.evaluation import evaluate_points
from reliopt.extension import entries
from reliopt.testing import check_model
from tests.plugins.gearbox.helpers import gearbox
from tests.plugins.gearbox.test_bearings import DUTY, LOADS
from tests.plugins.spurgear.helpers import life_model
from tests.plugins.spurgear.pairs import OVERLOADED, changed

STUDIES = Path(__file__).parents[1] / "studies"
MODELS = {
    model.name: model
    for plugin in reliopt.plugins()
    if plugin.origin == "reliopt-design"
    for model in plugin.models.values()
}

NAMES = sorted(path.name for path in STUDIES.iterdir())
OF_A_SMALL_BUDGET = re.compile("still improving")


@pytest.mark.parametrize("example", NAMES)
def test_an_example_runs_with_no_warning_but_of_its_small_budget(example, tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", reliopt.RelioptWarning)
        study = reliopt.load_study(STUDIES / example, allow_commands=True)
        run = reliopt.run(study, tmp_path, evaluations=40, replications=2)
    said = [*run.summary["warnings"], *(str(warning.message) for warning in caught)]
    assert [text for text in said if not OF_A_SMALL_BUDGET.search(text)] == []
    assert run.summary["front_size"] > 0
    assert run.summary["failed"] == 0
    assert (tmp_path / "report.html").stat().st_size > 0


@pytest.mark.parametrize("example", NAMES)
def test_an_example_labels_what_it_shows_and_says_what_is_illustrative(example):
    study = tomllib.loads((STUDIES / example / "study.toml").read_text(encoding="utf-8"))
    assert "illustrative" in str(study["notes"])
    for section in ("variables", "metrics", "constraints"):
        assert [name for name, entry in study.get(section, {}).items() if "label" not in entry] == []


def as_built_by(example, name, monkeypatch):
    """The model as a study builds it for the design in the middle of its space."""
    study = reliopt.load_study(STUDIES / example, allow_commands=True)
    middle = [v.size // 2 if v.size else (v.low + v.high) / 2 for v in study.outline.variables]
    kind, built = MODELS[name].model, []
    validate = kind.model_validate
    with monkeypatch.context() as patch:
        patch.setattr(kind, "model_validate", lambda inputs: built.append(validate(inputs)) or built[-1])
        evaluate_points(study.graph, np.array([middle], dtype=float), seed=0)
    return built[0]


PUMP = reliopt.life.weibull(1000, 2)
FZG = {"module": 4.5, "face_width": 14, "torque": 200, "pinion": {"teeth": 20}, "wheel": {"teeth": 24}}
STRENGTH = {"stress_10": 1300, "stress_90": 1650}
EXAMPLES = {
    "external.command": "external-solver",
    "field.fit": "traction-motor",
    "gearbox.allocation": {"elements": [{"name": "pair", "count": 7}], "reliability": 0.9},
    "gearbox.allowable_stress": {"regime": "heavy", "cycles": 1e8, "reliability": 0.99, **STRENGTH},
    "gearbox.bearings": {"duty": DUTY, "bearings": [{"name": "input"}, {"name": "output"}], "loads": LOADS},
    "gearbox.capacity": "gearbox-design",
    "gearbox.harmonise": "gearbox-harmonise",
    "gearbox.reliability": gearbox(input_torque=750),
    "gearbox.size": gearbox(input_torque=750),
    "hydraulic.drive": "hydraulic",
    "lcc.price_curve": "motor-crossover",
    "lcc.renewal": "motor-service",
    "lcc.scaled_gear": {
        "reliability": 0.99,
        "price": 100,
        "fixed_cost": 20,
        "scale": 1.1,
        "dimension": "width",
    },
    "motor.bearing": "motor-service",
    "motor.winding": "motor",
    "spurgear.life": life_model(),
    "spurgear.rated_life": changed(OVERLOADED, service_life=None),
    "spurgear.rating": OVERLOADED,
    "spurgear.reliability": "spur-gear",
    "spurgear.stress": FZG,
    "system.availability": "traction-motor",
    "system.exact": {"blocks": [{"name": "pumps", "life": PUMP, "repair": 8}], "horizon": 5000},
    "system.network": {"parts": {"a": PUMP, "b": PUMP, "c": PUMP}, "paths": [["a", "c"], ["b", "c"]]},
}


@pytest.mark.parametrize("name", MODELS)
def test_a_bundled_model_keeps_the_contract(name, monkeypatch):
    model, example = MODELS[name], EXAMPLES[name]
    check_model(model.model, as_built_by(example, name, monkeypatch) if isinstance(example, str) else example)
    groups = [group for group in (model.model, model.returns) if group is not reliopt.life.Life]
    assert [entry.name for group in groups for entry in entries(group) if not entry.description] == []
