"""`{{name}}` and `{{name:format}}` in arguments and templates. Nothing in them is evaluated."""

import json
import re
from collections.abc import Mapping
from typing import Any

from reliopt.errors import InputError, suggest

_PLACEHOLDER = re.compile(r"\{\{ *([^\W\d][\w.-]*) *(?::([^{}\n]*))?\}\}")


def fill(text: str, values: Mapping[str, Any], place: str) -> str:
    """`text` with its placeholders replaced. What a value holds is never taken for a placeholder."""

    def replace(match: re.Match[str]) -> str:
        name, style = match[1], (match[2] or "").rstrip()
        try:
            if name not in values:
                raise ValueError(f"there is no input '{name}'; {suggest(name, values)}")
            return _show(values[name], style)
        except ValueError as error:
            line = text.count("\n", 0, match.start()) + 1
            where = f"{place}, line {line}" if "\n" in text else place
            raise InputError(f"{where}: {match[0]:.60}: {error}") from None

    return _PLACEHOLDER.sub(replace, text)


def _show(value: Any, style: str) -> str:
    if not style:
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if re.search(r"\d{4}", style):
        raise ValueError("a width or a precision must be below 1000")
    if style.endswith("d") and isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        return format(value, style)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(f"found {value!r:.60}, which the format '{style:.20}' cannot show") from None
