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
