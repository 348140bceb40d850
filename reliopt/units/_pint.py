"""The rarer units, from pint. It takes half a second to load, so its list of names is looked at first."""

from __future__ import annotations

import importlib.util
import re
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from reliopt.units._sizes import HOURS_PER_YEAR, ONE, RADIAN, Size

# In a table these are words or abbreviations, and not the parsec, the speed of light or the printer's point.
_NOT_UNITS = (
    "b c e R P D G M as at dyn pc pp pt rd sh li st bag cup hand link chain rod shot stone point grade "
    "quarter fifth pi lambda gamma zeta alpha sigma nit particle shake are"
)
# A symbol takes a prefix only if it is one of these: to pint, 'units' are micronits.
_TAKE_PREFIXES = (
    "m g s A K mol cd Hz N Pa J W C V F S Wb T H lm lx Bq Gy Sv eV cal Btu BTU psi Torr torr B bit St P M G"
)
_PREFIXES = ("f", "p", "n", "μ", "u", "m", "k", "M", "G", "Ki", "Mi", "Gi", "T")
# Logarithmic units, which no factor converts.
_LEVELS = ("dB", "decibel", "dBm", "dBW", "dBu", "Np", "neper", "octave", "oct")


def _definitions() -> Path:
    spec = importlib.util.find_spec("pint")
    assert spec is not None
    return Path(spec.origin or "").with_name("default_en.txt")


@cache
def _vocabulary() -> tuple[frozenset[str], tuple[str, ...]]:
    """The names and symbols of pint's units, and its prefixes in full."""
    text = _definitions().read_text(encoding="utf-8")
    lines = re.findall(r"^\s*([^\W\d][\w-]*) = [^=#\n]*([^#\n]*)", text, re.MULTILINE)
    names = {word.strip() for name, aliases in lines for word in (name, *aliases.split("="))}
    names |= {f"delta_{name}" for name in names if name.startswith("deg")}
    prefixes = tuple(name[:-1] for name, _ in lines if name.endswith("-"))
    # Two constants are used as units.
    return frozenset(names | {"standard_gravity", "g_0", "g0", "gravity"}), prefixes


@cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry(None, on_redefinition="ignore")
    units.load_definitions(_definitions())
    units.define(f"year = {HOURS_PER_YEAR} * hour = a = yr = julian_year")
    return units


def _is_meant(word: str) -> bool:
    names, long_prefixes = _vocabulary()
    stems = {word, word.removesuffix("s")} if len(word) > 3 else {word}
    if stems.intersection(_NOT_UNITS.split()):
        return False
    return any(
        stem.removeprefix(prefix) in names for stem in stems for prefix in ("", *long_prefixes)
    ) or any(
        word.startswith(prefix) and word.removeprefix(prefix) in _TAKE_PREFIXES.split()
        for prefix in _PREFIXES
    )


def size_in_pint(word: str) -> Size | None:
    """The size of a unit that pint knows, unless its reading is one that no engineer means."""
    if word in _LEVELS:
        return Size(powers={"dB" if word == "decibel" else word: 1})
    if not _is_meant(word):
        return None
    try:
        zero, one = (registry().Quantity(number, word).to_root_units() for number in (0.0, 1.0))
    except Exception:  # pint has no one error for text that it cannot read
        return None
    powers = {name: power for name, power in one.unit_items() if name != "count"}
    angle = RADIAN ** int(powers.pop("radian")) if "radian" in powers else ONE
    mass = (
        Size(Fraction(1e-3 ** powers["gram"]), {"kilogram": powers.pop("gram")}) if "gram" in powers else ONE
    )
    size = Size(Fraction(one.magnitude - zero.magnitude), powers) * angle * mass
    return Size(size.factor, size.powers, Fraction(zero.magnitude) or None)
