"""Reading a torque spectrum, and gathering a long record into bins."""

import numpy as np
import pytest

import reliopt
from reliopt.errors import redirect_warnings
from reliopt.machinery import TorqueSpectrum, read_spectrum
from reliopt.machinery._spectrum import MOST_BINS


def read(**columns):
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return read_spectrum(reliopt.Table.from_rows(rows, "duty.csv"))


def heard(spectrum, speed=1000):
    messages = []
    with redirect_warnings(messages.append):
        spectrum.speeds_or(speed, "pinion_speed")
    return messages


@pytest.mark.parametrize(
    "columns",
    [
        {"torque": [300, 0, 100, 300], "share": [0.1, 0.2, 0.5, 0.2]},
        {"torque": [300, 0, 100, 900], "share": [30, 20, 50, 0]},
        {"Torque (kN*m)": [0.3, 0, 0.1], "Share (%)": [30, 20, 50]},
        {"torque": [300, 0, 100], "hours": [6, 4, 10]},
        {"torque": [300, 0, 100], "hours": ["360 min", "4 h", "10 h"]},
        {"time": range(100), "torque": [300] * 30 + [0] * 20 + [100] * 50},
    ],
)
def test_every_form_gives_the_same_bins_and_idling_takes_time_but_has_no_bin(columns):
    spectrum = read(**columns)
    assert (spectrum.torques, spectrum.shares) == (pytest.approx([100, 300]), pytest.approx([0.5, 0.3]))
    assert spectrum.hours == (pytest.approx(20) if "hours" in columns else None)
    assert heard(spectrum) == []


@pytest.mark.parametrize("with_speeds", [False, True])
def test_a_long_record_keeps_its_peak_its_cycles_and_its_damage(with_speeds):
    rng = np.random.default_rng(0)
    torques = np.append(rng.gamma(6, 100, 50_000), rng.uniform(0, 50, 5000))
    speeds = rng.uniform(-100, 1500, len(torques)).clip(0) if with_speeds else np.ones(len(torques))
    shares = np.full(len(torques), 1 / len(torques))
    spectrum = TorqueSpectrum.of(torques, shares, speeds if with_speeds else None)
    turns = spectrum.shares * (spectrum.speeds if with_speeds else 1)
    assert len(spectrum.torques) <= MOST_BINS
    assert spectrum.torques[-1] == pytest.approx(torques.max(), rel=1e-14)
    assert turns.sum() == pytest.approx(speeds.mean())
    for power in (3, 6.6, 50):  # bearings; flanks; roots below their endurance limit
        equivalent = np.sum(turns * spectrum.torques**power) ** (1 / power)
        exact = np.mean(speeds * torques**power) ** (1 / power)
        assert equivalent == pytest.approx(exact, rel=5e-4 if with_speeds else 2e-5)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"torque": [1, -2], "share": [0.5, 0.5]}, "duty.csv, row 2: `torque` is -2.*other flanks"),
        ({"torque": [1, 2], "share": [1.5, -0.5]}, "row 2: `share` is -0.5"),
        ({"torque": [1, 2e10], "share": [0.5, 0.5]}, "at most 1e"),
        ({"torque": [1, 2], "share": [0.5, 0.4]}, "the shares add up to 0.9"),
        ({"torque": [1], "share": [1], "hours": [5]}, "keep one"),
        ({"torque": [1, 2], "Cycles": [5, 1]}, "'Cycles' is not read"),
        ({"torque": [1, 2], "shares": [0.5, 0.5]}, "'shares' is not read"),
        ({"torqe": [1]}, "did you mean 'torqe'"),
        ({"torque": [0, 5], "share": [1, 0]}, "no time is spent"),
        ({"torque": [5], "hours": [0]}, "no time is spent"),
        ({"torque": [5], "speed": [0]}, "no time is spent"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(columns, message):
    with pytest.raises(reliopt.InputError, match=message):
        read(**columns)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"torque": [1, 2], "part": [0.9, 0.1]}, "taken to last as long"),
        ({"torque": [5] * 50, "hours": np.arange(50) / 4}, "like a clock"),
        ({"torque": [5], "speed": [900]}, "'speed' is not used"),
    ],
)
def test_a_table_that_may_be_misread_warns_each_time(columns, message):
    for _ in range(2):
        (warning,) = heard(read(**columns))
        assert message in warning


@pytest.mark.parametrize("header", ["torque,hours", "Torque (N*m), hours", "hours,torque"])
def test_two_columns_of_whole_numbers_are_not_one_with_decimal_commas(header, write):
    rows = "10,900\n1500,640" if header.startswith("hours") else "900,10\n640,1500"
    spectrum = read_spectrum(reliopt.read_table(write(f"{header}\n{rows}\n", "duty.csv")))
    assert (spectrum.torques.tolist(), spectrum.hours) == ([640, 900], 1510)
