from pathlib import Path

import reliopt

STUDIES = Path(__file__).parents[3] / "studies"


def test_two_power_units_with_two_motors_dominate_the_rest(tmp_path):
    run = reliopt.run(STUDIES / "hydraulic", tmp_path, workers=1, report=False)
    assert run.front[["power_units", "motors"]].to_numpy().tolist() == [[2, 2]]


def test_in_sizing_each_step_in_availability_has_its_price():
    study = reliopt.load_study(STUDIES / "hydraulic-sizing")
    lean = {"electric_motor": "E110", "pump": "P250", "motor": "M500", "power_units": 1, "pumps_per_unit": 2}
    designs = [
        lean | {"motors": 4, "spare_units": 0},
        lean | {"motors": 4, "spare_units": 1},
        lean | {"motor": "M1250", "power_units": 2, "motors": 3, "spare_units": 1},
    ]
    first, second, third = (study.evaluate(design).metrics for design in designs)
    assert first["ownership"] < second["ownership"] < third["ownership"]
    assert 1 - first["availability"] > 2 * (1 - second["availability"]) > 4 * (1 - third["availability"])
