import pickle

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.interpolate import RegularGridInterpolator

from reliopt.errors import InputError
from reliopt.extension import Slot
from reliopt.inputs import Axes, Inputs
from reliopt.inputs._curves import Curve, curve


class Sheet(Inputs):
    loss: Curve = curve("speed", unit="bar", axis_units=["rpm"], ge=0, default=0)
    efficiency: Curve = curve("flow", "pressure", ge=0, le=1, default=1)


MAP = {"flow": [0, 75, 250], "pressure": [0, 350], "values": [[0.1, 0.2], [0.5, 0.9], [0.7, 1.0]]}


def test_a_line_is_interpolated_between_its_points():
    loss = Sheet(loss={"speed": [0, 100, 400], "values": [0, 2, 20]}).loss
    assert loss(speed=250) == pytest.approx(11)
    assert loss(speed=[0, 50, 400]) == pytest.approx([0, 1, 20])


def test_a_map_agrees_with_scipy_whatever_the_order_of_the_arguments():
    flow, pressure = np.random.default_rng(1).uniform(0, [[250], [350]], (2, 200))
    flow[:2], pressure[:2] = (0, 250), (0, 350)
    expected = RegularGridInterpolator((MAP["flow"], MAP["pressure"]), MAP["values"])((flow, pressure))
    assert Sheet(efficiency=MAP).efficiency(pressure=pressure, flow=flow) == pytest.approx(expected)


def test_numbers_formulas_and_defaults_answer_in_the_shape_of_the_question():
    assert Sheet(loss=3).loss(speed=[1, 1e9]).tolist() == [3, 3]
    assert Sheet(loss=lambda speed: speed / 10).loss(speed=[10, 20]).tolist() == [1, 2]
    assert Sheet(loss=lambda speed: 4).loss(speed=[10, 20]).tolist() == [4, 4]
    assert Sheet().efficiency(flow=1, pressure=[1, 2]).tolist() == [1, 1]


def test_axes_and_values_take_units():
    loss = Sheet(loss={"speed": [0, "2 Hz"], "values": [0, "1.2 MPa"]}).loss
    assert loss(speed=60) == pytest.approx(6)


@pytest.mark.parametrize("flow", [-1, 250.001, np.nan])
def test_a_table_is_never_extrapolated(flow):
    with pytest.raises(InputError, match=r"flow .* is outside the curve, which runs from 0 to 250"):
        Sheet(efficiency=MAP).efficiency(flow=[10, flow], pressure=100)


def test_a_rounding_error_at_the_edge_is_on_the_table():
    assert Sheet(efficiency=MAP).efficiency(flow=np.nextafter(250, 300), pressure=350) == 1


@pytest.mark.parametrize(
    ("formula", "found"), [(lambda speed: 5 - speed, "-1"), (lambda speed: 1 / (6 - speed), "inf")]
)
def test_a_formula_is_held_to_the_limits(formula, found):
    with pytest.raises(InputError, match=f"gives {found} at speed 6, expected a number of at least 0"):
        Sheet(loss=formula).loss(speed=[1, 6])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flow": [0, 250, 75]}, "flow must be sorted in increasing order, but 75 follows 250"),
        ({"flow": [0, 75, 75]}, "75 follows 75"),
        ({"flow": [0]}, "at least two points"),
        ({"flow": 3}, "flow: found 3, expected a list"),
        ({"flow": [0, True, 3]}, "flow: found True"),
        ({"flow": [0, 1, np.inf]}, "expected a finite number"),
        ({"values": [[0, 0], [0], [0, 0]]}, "values, row 2 has 1 numbers, expected 2: one for each pressure"),
        ({"values": [[0, 0], [0, 0]]}, "2 rows, expected 3: one for each flow"),
        ({"values": [0, 0, 0]}, "row 1: found 0, expected a list"),
        ({"values": [[0, 0], [0, 96], [0, 0]]}, "row 2: found 96, expected a number from 0 to 1"),
        ({"presure": [0, 1]}, "unknown key 'presure'; did you mean 'pressure'"),
    ],
)
def test_a_faulty_table_names_its_fault(change, message):
    with pytest.raises(ValidationError, match=message):
        Sheet(efficiency=MAP | change)


def test_a_table_needs_its_values():
    with pytest.raises(ValidationError, match="'values' is missing"):
        Sheet(loss={"speed": [0, 1]})


def test_the_field_tells_its_axes_and_unit():
    field = Sheet.model_fields["loss"]
    assert Axes(("speed",)) in field.metadata
    assert Slot.of(field.annotation, field.metadata).unit == "bar"


def test_a_curve_travels_to_a_worker_and_into_another_sheet():
    sheet = Sheet(efficiency=MAP)
    assert Sheet(efficiency=pickle.loads(pickle.dumps(sheet.efficiency))) == sheet
