from pathlib import Path

import pytest

import reliopt

STUDY = Path(__file__).parents[3] / "studies" / "pump-station"
LEAN = {"pump": "heavy", "standby_pumps": 0, "crews": 1, "spares": 0, "replace_at": 16_000, "trials": 300}


@pytest.mark.parametrize("change", [{"standby_pumps": 1}, {"spares": 1}, {"replace_at": 9000}])
def test_the_pump_station_can_buy_availability_in_several_ways(change):
    lean, dearer = (reliopt.load_study(STUDY).evaluate(design).metrics for design in (LEAN, LEAN | change))
    assert dearer["ownership"] > lean["ownership"]
    assert dearer["downtime"] < 0.7 * lean["downtime"]


@pytest.mark.filterwarnings("error")
def test_a_shared_rotor_and_a_third_train_each_buy_production():
    study = reliopt.load_study(STUDY.with_name("compressor-station"))
    lean = {"frame": "medium", "trains": 2, "rotors": 0, "crews": 1, "spare_meters": 0, "trials": 200}
    first, *others = (study.evaluate(lean | change).metrics for change in ({}, {"rotors": 1}, {"trains": 3}))
    for dearer in others:
        assert dearer["cost"] > first["cost"]
        assert 1 - dearer["production"] < 0.7 * (1 - first["production"])


@pytest.mark.filterwarnings("error")
def test_the_trip_system_is_near_the_first_order_formula_and_says_what_it_is_not(tmp_path):
    study = reliopt.load_study(STUDY.with_name("trip-system"))
    found = study.evaluate(voting="1oo1", valves=1, interval=3, staggered=False).metrics["pfd"]
    devices = [(600e-9, 0.98, 8), (10e-9, 1, 8), (2000e-9, 0.95, 24)]  # rate, coverage, repair
    expected = sum(rate * (c * (2190 / 2 + repair) + (1 - c) * 131_400 / 2) for rate, c, repair in devices)
    assert found == pytest.approx(expected, rel=0.01)
    reliopt.run(study, tmp_path, evaluations=4)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(
        words in page for words in ("no certified SIL assessment", "The plant", "What causes the downtime")
    )
