import csv
import math
from pathlib import Path

import pytest
from pydantic import ValidationError

import reliopt
from reliopt_motor import Bearing, Winding

CATALOGUES = Path(__file__).parents[3] / "studies" / "motor"
MISSION = 1e6 / 1200 / 60

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("insulation", "expected"), [("B", 0.9419), ("F", 0.9906), ("H", 0.9989)])
def test_winding_reliabilities_of_the_paper(insulation, expected):
    life = Winding(insulation=insulation, temperature=150, rate_at_limit=1e-3).evaluate()
    assert life.reliability(13.889) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(("series", "load"), [("62xx", 29.9), ("160xx", 29.5)])
def test_bearings_give_the_catalogues_reliabilities(series, load):
    rows = list(
        csv.DictReader((CATALOGUES / f"bearings-{series}.csv").read_text(encoding="utf-8").splitlines())
    )
    with pytest.warns(reliopt.RelioptWarning, match="times its rating"):  # the paper's loads pass ISO 281's
        lives = [Bearing(rating=float(row["rating"]), load=load, speed=1200).evaluate() for row in rows]
    assert len(rows) == 10
    expected = [float(row["reliability"]) for row in rows]
    assert [life.reliability(MISSION) for life in lives] == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("kind", "millions"), [("ball", 512), ("roller", 1024)])
def test_rating_life_follows_the_kind_of_bearing(kind, millions):
    life = Bearing(rating=8, load=1, speed=1000, kind=kind).evaluate()
    assert life.b_life(0.1) == pytest.approx(millions * 1e6 / 60_000)


@pytest.mark.parametrize(
    "model",
    [
        Bearing(rating=8, load=0, speed=1000),
        Bearing(rating=8, load=1e-200, speed=1000),
        Bearing(rating=8, load=1, speed=-0.0),
        Winding(insulation="B", temperature=100, rate_at_limit=0),
    ],
)
def test_what_is_not_stressed_never_fails(model):
    assert model.evaluate().mttf() == math.inf
    assert model.figures(model.evaluate()) == []


def test_figures_mark_the_design():
    winding = Winding(insulation="F", temperature=155, rate_at_limit=1e-4)
    assert winding.figures(winding.evaluate())[0].series[-1].y == pytest.approx([1e4])
    bearing = Bearing(rating=3, load=1, speed=450)
    assert bearing.figures(bearing.evaluate())[0].series[-1].x == pytest.approx([1000])


def test_an_unknown_class_lists_the_known_ones():
    with pytest.raises(ValidationError, match="'B', 'F' or 'H'"):
        Winding(insulation="A", temperature=100, rate_at_limit=1e-3)
