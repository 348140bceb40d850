"""The line on which each key of a TOML file stands, for error messages."""

from __future__ import annotations

import re

from reliopt.evaluation import Keys

_WORD = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_KEY = rf"{_WORD}(?:[ \t]*\.[ \t]*{_WORD})*"
_TOKEN = re.compile(
    rf"""^[ \t]*(?P<open>\[\[?)[ \t]*(?P<header>{_KEY})[ \t]*\]\]?[ \t]*(?=\#|\r?$)
    |^[ \t]*(?P<key>{_KEY})[ \t]*=
    |\"\"\"(?:\\.|[^\\])*?\"\"\"|'''.*?'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|\#[^\n]*|(?P<mark>[\[\]{{}},])""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)


def key_lines(text: str) -> dict[Keys, int]:
    """The line of each table, key and list element in valid TOML; tomllib keeps no positions."""
    lines: dict[Keys, int] = {}
    counts: dict[Keys, int] = {}
    table: Keys = ()
    key: Keys = ()
    line, position, depth, element = 1, 0, 0, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if match["mark"]:
            if depth == 1 and match["mark"] in "[{":
                lines.setdefault((*key, element), line)
            element += depth == 1 and match["mark"] == ","
            depth += (match["mark"] in "[{") - (match["mark"] in "]}")
        elif depth == 0 and (dotted := match["header"] or match["key"]):
            key, element = table if match["key"] else (), 0
            words = [word.strip("\"'") for word in re.findall(_WORD, dotted)]
            for count, word in enumerate(words, 1):
                key = (*key, word)
                lines.setdefault(key, line)
                if count == len(words) and match["open"] == "[[":
                    counts[key] = counts.get(key, -1) + 1
                if key in counts:
                    key = (*key, counts[key])
                    lines.setdefault(key, line)
            table = key if match["header"] else table
    return lines
