"""Names, values and designs as a reader meets them: with their labels and units, and few digits."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from reliopt.analysis._digits import show, show_apart
from reliopt.outline import Outline, Variable

Row = Mapping[str, Any]
_PREPOSITIONS = ("at", "every", "after", "to", "with", "by")
_MOST_NAMED = 12
_MOST_DECIMALS = 16
_NEARLY_WHOLE = 0.9


def rounded(value: float, digits: int = 3) -> str:
    """To a few digits, for a sentence: 2,400 and 0.0601."""
    size = abs(value)
    if size and not 1e-4 <= size < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.0f}" if size >= 10 ** (digits - 1) else f"{value + 0.0:,.{digits}g}"


def rounded_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers to a few digits, or to more where they would look alike or lose their nines."""
    texts = rounded(one, 4), rounded(other, 4)
    needs_more = (one != other and texts[0] == texts[1]) or any(0.9 < each < 1 for each in (one, other))
    return show_apart(one, other) if needs_more else texts


def percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def listed(words: Sequence[str]) -> str:
    """'a, b and c'."""
    if len(words) > _MOST_NAMED:
        words = [*words[:_MOST_NAMED], f"{len(words) - _MOST_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def titled(label: str) -> str:
    """For the start of a line: a label may be written for the middle of one, as "the seal's life" is."""
    return f"T{label[1:]}" if label.startswith("the ") else label


def heading(outline: Outline, name: str) -> str:
    """Of a column or an axis."""
    label, unit = titled(outline.label(name)), outline.unit_of(name)
    return f"{label} ({unit})" if unit else label


def whole_of(outline: Outline, name: str, value: float) -> float:
    """What a chance cannot exceed: 100 if it is in per cent, and else 1."""
    is_percent = outline.unit_of(name) == "%" or (outline.scales.get(name) == "nines" and value > 1)
    return 100.0 if is_percent else 1.0


def number(outline: Outline, name: str, value: Any, digits: int = 4) -> str:
    """A value of a name, for a sentence. A chance near 1 keeps three digits of what it lacks."""
    if not isinstance(value, int | float) or isinstance(value, bool) or not math.isfinite(value):
        return show(value)
    whole = whole_of(outline, name, value)
    if not _NEARLY_WHOLE * whole < value < whole:
        return rounded(value, digits)
    decimals = min(2 - math.floor(math.log10(whole - value)), _MOST_DECIMALS)
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def with_unit(text: str, unit: str) -> str:
    return f"{text}%" if unit == "%" else f"{text} {unit}".rstrip()


def amount(outline: Outline, name: str, value: Any, digits: int = 4) -> str:
    """A value of a name, with its unit."""
    return with_unit(number(outline, name, value, digits), outline.unit_of(name))


def setting(variable: Variable, value: Any) -> str:
    """A variable's value with its unit. One without a unit may be a part number, so it has no commas."""
    if not isinstance(value, int | float) or isinstance(value, bool):
        return show(value)
    if math.isinf(value):
        return "infinite" if value > 0 else show(value)
    text = rounded(value, 5 if variable.kind == "real" else 10)
    return with_unit(text, variable.unit) if variable.unit else text.replace(",", "")


def is_order(variable: Variable) -> bool:
    """Whether its label and a value make a sentence, as 'Replace at' does."""
    return variable.label.rpartition(" ")[2] in _PREPOSITIONS


def set_to(variable: Variable, value: Any) -> str:
    """'Replace at 2,400 h', 'Insulation: F'."""
    joint = ": " if variable.label and not is_order(variable) else " "
    return f"{variable.label or variable.name}{joint}{setting(variable, value)}"


def design_in_words(outline: Outline, row: Row | None, unlike: Row | None = None) -> str:
    """Its variables; with `unlike`, only those in which it differs from that design."""
    if row is None:
        return "no feasible design"
    words = [
        set_to(each, row[each.name])
        for each in outline.variables
        if each.name in row
        and (unlike is None or (each.kind != "real" and unlike.get(each.name) != row[each.name]))
    ]
    more = f" and {len(words) - _MOST_NAMED:,} more" if len(words) > _MOST_NAMED else ""
    return ", ".join(words[:_MOST_NAMED]) + more or "the only design"


def change_in_words(outline: Outline, name: str, before: float, after: float) -> str:
    """'raises Cost by 35 EUR (1.3%)'. A chance, or what changes by a factor, is given before and after."""
    text = f"{'raises' if after > before else 'lowers'} {outline.label(name)}"
    size, unit = abs(after - before), outline.unit_of(name)
    is_chance = unit in ("", "%") and all(
        0 <= each <= whole_of(outline, name, each) for each in (before, after)
    )
    if is_chance or outline.scales.get(name, "linear") != "linear" or size >= min(abs(before), abs(after)):
        ends = [number(outline, name, each, 3) for each in (before, after)]
        if ends[0] != ends[1]:
            return f"{text} from {ends[0]} to {with_unit(ends[1], unit)}"
    text = f"{text} by {with_unit(rounded(size), 'points' if unit == '%' else unit)}"
    # A share of a temperature in degrees would depend on where its scale begins.
    has_share = before > 0 and not is_chance and not unit.startswith(("deg", "°", "%"))
    return f"{text} ({rounded(100 * size / before, 2)}%)" if has_share else text
