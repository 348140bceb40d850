import math
import subprocess
import sys

import numpy as np
import pytest

from reliopt.errors import InputError
from reliopt.units import convert, has_scale, is_unit, parse_quantity
from reliopt.units._pint import registry, size_in_pint
from reliopt.units._sizes import SIZES
from reliopt.units._words import _BY_NAME, _BY_PART, _BY_SYMBOL, _PREFIXED, meanings
from tests.inputs.heard import heard

pytestmark = pytest.mark.filterwarnings("error")

# Factors of NIST Special Publication 811, appendix B, and plain arithmetic. Spellings are parted by '|'.
SPELLINGS = [
    ("N.m|N-m|Nm|NM|N·m|N m|N⋅m|N*m|newton-metres|Newton meter|Н·м|Нм|kN.mm|N. m.", "N*m", 1),
    ("daNm|daN.m|daN·m|DaNm", "N*m", 10),
    ("mNm|mN·m|Nmm|N-mm", "N*m", 1e-3),
    ("Ncm|N.cm|cNm", "N*m", 1e-2),
    ("ft-lb|lb-ft|lbf-ft|ft·lbf|ft-lbs|ft.lb.|lb. ft.|ftlb|foot-pounds|FT-LB|lbf ft|Ft-Lbs", "N*m", 1.355818),
    ("in-lb|lb-in|in lb|in.-lbs.|lbf·in|inch-pounds|in-lbf", "N*m", 0.1129848),
    ("oz-in|in-oz|ozf·in", "N*m", 7.061552e-3),
    ("kgf·m|kgf-m|kg-m|kgm|kpm|kgfm|кгс·м", "N*m", 9.80665),
    ("kg-m|kgm|kg·m", "g*mm", 1e6),
    ("lb-ft2|lb·ft²", "kg*m^2", 4.214011e-2),
    ("N/mm2|N/mm²|N/mm^2|N mm-2|N·mm⁻²|Mpa|MPA|N/sq mm|МПа|MN/m2", "MPa", 1),
    ("psi|PSI|psig|lb/in2|lbf/in²|lbs per sq. in.|psi (g)", "kPa", 6.894757),
    ("kg/cm2|kgf/cm²|kp/cm2|кгс/см2", "bar", 0.980665),
    ("Bar|BAR|barg|bar(g)|bar g", "kPa", 100),
    ("m3/h|m³/h|m^3/hr|cbm/h|m3 h-1|cubic metres per hour|м3/ч", "l/min", 1000 / 60),
    ("lpm|L/min|LPM|l/Min|dm3/min|ltr/min", "l/min", 1),
    ("cfm|CFM|cu ft/min|ft3/min", "l/s", 0.4719474),
    ("USgpm|US gpm|US gal/min|U.S. gallons per minute", "l/min", 3.785412),
    ("Igpm|imp gal/min|UK gal/min", "l/min", 4.54609),
    ("cm3/rev|cc/rev|cm³/U|ml/r|ccm", "cm^3", 1),
    ("U/min|cpm|min-1|min⁻¹|min^-1|1/min|/min|rev/min|r/min|RPM|r.p.m.|tr/min|об/мин"
     "|cycles per minute", "rpm", 1),
    ("Hz|hz|1/s|s-1|rps|cps", "rpm", 60),
    ("rad/s", "rpm", 60 / math.tau),
    ("°|deg|Degrees", "rad", math.pi / 180),
    ("HP|hp|Hp|bhp|h.p.", "W", 745.6999),
    ("PS|CV|л.с.", "W", 735.4988),
    ("kWh|KWH|kwh|KWh|kW·h|kW-hr|kW h|кВт·ч|kilowatt-hours", "MJ", 3.6),
    ("Kg|KG|kgs|Kilograms|kg.", "g", 1000),
    ("t|tonnes|metric tons|T", "kg", 1000),
    ("short tons", "kg", 907.1847),
    ("KN|kn|Kn|kilonewtons", "N", 1000),
    ("Years|YEARS|Yr|yrs.|y|a|in years|year(s)|Jahre|лет", "h", 8760),
    ("Months|mo|MONTHS|mths", "h", 730),
    ("Days|d|calendar days", "h", 24),
    ("H|Hr|HRS|Hours|operating hours|in h", "h", 1),
    ("kh|1000 h|1,000 hrs|x1000 h|×10³ h|10^3 h|'000 h|000s hours|thousand hours|thousands of hours|k h|K hrs"
     "|h x 1000|тыс. ч|1 000 h|1e3 h|1000s of hours", "h", 1000),
    ("FIT|FITs|fit|per 10^9 h|10^-9/h|failures per billion hours", "1/h", 1e-9),
    ("per 10^6 h|fpmh|FPMH|failures per million hours|/10^6 h|1/10⁶ h|x10^-6/h|×10⁻⁶ h⁻¹|1E-6/h|E-6/hr|10-6/h"
     "|f/10^6 hrs|ppm/h|per 1,000,000 h|failures/Mhr|1/Mh|1/(10^6 h)|per Mio. h"
     "|10^(-6)/h|10**-6/h", "1/h", 1e-6),
    ("%/1000 h|% per 1000 hours|%/kh|%/1000h", "1/h", 1e-5),
    ("per year|1/yr|/a|yr-1|failures/year|per annum|p.a.|1/(yr)|events per year", "1/h", 1 / 8760),
    ("|-|1", "%", 100),
    ("‰|permille|per mille", "", 1e-3),
    ("%|percent|pct|per cent|in %", "", 1e-2),
    ("Mcycles|million cycles|10^6 cycles|Mrev|millions of revolutions|M cycles"
     "|million operations", "cycles", 1e6),
    ("1000 km|Mm|thousand km", "km", 1000),
    ("l/100 km|L/100km", "l/km", 0.01),
    ("W/m·K|W/(m K)|W/m.K|W/m/K|W/(m·°C)", "W/(m*K)", 1),
    ("cSt|mm2/s", "m^2/s", 1e-6),
    ("furlongs", "m", 201.168),
    ("kcal", "kJ", 4.184),
]  # fmt: skip
CASES = [(unit, target, factor) for units, target, factor in SPELLINGS for unit in units.split("|")]


@pytest.mark.parametrize(("units", "target", "factor"), SPELLINGS)
def test_units_as_catalogues_spell_them(units, target, factor):
    for unit in units.split("|"):
        assert convert(2.0, unit, target) == pytest.approx(2 * factor, rel=3e-6), unit
        assert convert(1.0, f"1/({unit})", f"1/({target})") == pytest.approx(1 / factor, rel=3e-6), unit


@pytest.mark.parametrize(("rate", "hours"), [("FIT", 1e9), ("fpmh", 1e6), ("per 10^6 h", 1e6), ("/yr", 8760)])
def test_the_reciprocal_of_a_rate_is_a_time(rate, hours):
    assert convert(1.0, f"1/({rate})", "h") == hours


@pytest.mark.parametrize("name", SIZES)
def test_every_size_is_pints(name):
    ours, pints = SIZES[name], size_in_pint(name)
    assert ours.powers == pints.powers
    assert float(ours.factor) == pytest.approx(float(pints.factor), rel=1e-12)
    assert float(ours.zero or 0) == pytest.approx(float(pints.zero or 0), rel=1e-12)


def test_every_word_that_pint_knows_means_the_same_but_for_those_that_it_misreads():
    prefixed = [prefix + symbol for symbol, prefixes in _PREFIXED.items() for prefix in prefixes.split()]
    differing = set()
    for word in (*_BY_SYMBOL, *_BY_NAME, *prefixed):
        if word in registry():
            quantity = registry().Quantity(1.0, word).to_root_units()
            readings = [
                float(size.factor + (size.zero or 0))
                * math.tau ** size.powers.get("turn", 0)
                * 1000 ** size.powers.get("kilogram", 0)
                for size, _ in meanings(word)
            ]
            if not any(math.isclose(reading, quantity.magnitude, rel_tol=1e-12) for reading in readings):
                differing.add(word)
    # To pint, these are the coulomb, the farad, a yarn count, petasiemens, picocarats, centifermis and so on.
    misread = "C F Nm Nms μNm uNm mNm cNm dNm MNm PS pct mth decade mcycle cps kmph cfm ftlb pa Mt"
    assert differing == set(misread.split())
    assert all(map(meanings, _BY_PART))


NO_UNITS = (
    "EUR|USD|CAD|PHP|kEUR|MEUR|$|k€|M$|EUR/h|$/yr|Rs|kr|Ft|MAD|pcs|pc|units|each|No.|k|M|millions|'000|x10^6|max"
    "|net|L10|B10|N2|A4|pu|pp|c|e|at|grade|points|25 °C|100 °C|50 Hz|1000 rpm|1/2 in|10 yr|man-hours|failures"
    "|bar(a)|10E6 h|106 h|x10^6/h|m^99|9**9**9|((m|m/|kg kg kg kg kg kg kg kg kg"
)


@pytest.mark.parametrize("text", NO_UNITS.split("|"))
def test_what_is_no_unit(text):
    assert not is_unit(text)
    with pytest.raises(InputError):
        convert(1.0, text, "h")


@pytest.mark.parametrize(
    ("unit", "target"),
    [("cycles", "h"), ("km", "h"), ("cycles", ""), ("deg", ""), ("lb", "N"), ("nm", "N*m"), ("dB", ""),
     ("dB", "dBm"),
     ("1/cycle", "1/h"), ("degC", "delta_degC"), ("N*m/rad", "N*m")],
)  # fmt: skip
def test_unlike_dimensions_are_refused(unit, target):
    with pytest.raises(InputError, match="cannot be converted"):
        convert(1.0, unit, target)


@pytest.mark.parametrize(
    ("unit", "target", "factor", "both"),
    [
        ("ton", "kg", 907.18474, "short ton.*metric tonne"),
        ("Tons/h", "kg/h", 907.18474, "short ton.*metric tonne"),
        ("mt", "kg", 1000, "metric tonne.*thousandth"),
        ("gal/min", "l/min", 3.785411784, "US gallon.*imperial gallon"),
    ],
)
def test_a_word_with_two_meanings_that_was_accepted_gets_a_warning(unit, target, factor, both):
    with pytest.warns(UserWarning, match=both):
        assert convert(1.0, unit, target) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("unit", "target", "both"), [("GPM", "l/min", "US gallons.*imperial"), ("Min", "h", "minutes.*minimum")]
)
def test_another_word_with_two_meanings_is_refused_with_both(unit, target, both):
    assert is_unit(unit)
    with pytest.raises(InputError, match=both):
        convert(1.0, unit, target)


def test_two_meanings_do_not_matter_where_they_cancel():
    assert heard(convert, 1.0, "gal/min", "gallons/h")[0] == 60
    assert heard(convert, 1.0, "gal/min", "gal/h") == (60, "")


def test_temperatures_and_levels():
    assert convert(np.array([32.0, 212.0]), "°F", "ºC") == pytest.approx([0, 100], abs=1e-12)
    assert convert(25.0, "deg C", "K") == pytest.approx(298.15)
    assert convert(9.0, "°F/h", "K/h") == pytest.approx(5)
    assert convert(491.67, "°R", "℃") == pytest.approx(0, abs=1e-9)
    assert convert(30.0, "dBm", "W") == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "target", "expected"),
    [
        ("2000 FIT", "1/h", 2e-6),
        ("3 per 10^6 h", "1/h", 3e-6),
        ("2.5 x 10^-6 /h", "1/h", 2.5e-6),
        ("2.5×10⁻⁶/h", "1/h", 2.5e-6),
        ("0.876 1/yr", "1/h", 1e-4),
        ("10^6 cycles", "kcycles", 1000),
        ("1.5 million cycles", "cycles", 1.5e6),
        ("1450 min-1", "rpm", 1450),
        ("500 g", "kg", 0.5),
    ],
)
def test_text_with_a_unit(text, target, expected):
    assert parse_quantity(text, target) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["10 000 h", "1,5 h", "1/2", "5 k", "h"])
def test_text_that_is_no_quantity(text):
    with pytest.raises(InputError):
        parse_quantity(text, "h")


def test_scales_are_told_from_remarks():
    scales = "k€|kEUR|TEUR|€k|$M|M$|USD m|EUR '000|'000|000s|millions|in thousands|x1000|×10⁶|10^-6"
    scales += "|Mhrs|kpcs|100 h|EUR000|cents"
    scales += "|Mio. €|тыс. руб.|k|M|1E6|106 h|1000 shifts|EUR/100|per million|mn USD"
    remarks = (
        "EUR|MAD|MXN|KRW|TRY|net|max|ISO 281|2000|at 3000 rpm|L10|M10|10 yr|EUR 2020|10,000 h|MTBF|40 °C|E10"
    )
    assert [text for text in scales.split("|") if not has_scale(text)] == []
    assert [text for text in remarks.split("|") if has_scale(text)] == []


def test_everyday_units_and_remarks_do_not_load_pint():
    everyday = [(unit, target) for unit, target, _ in CASES if unit not in ("furlongs", "kcal")]
    program = (
        "import sys; from reliopt.units import convert, is_unit\n"
        f"for unit, target in {everyday!a}: convert(1.0, unit, target)\n"
        "assert not any(map(is_unit, ['EUR', 'illustrative', 'input', 'max', 'pcs', 'shifts']))\n"
        "assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-"], input=program, text=True, check=True)
