"""Text to syntax tree.

Python's own parser would refuse names that engineers use (`lambda`, `yield`), and overflow on a long sum.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple, NoReturn

from reliopt.errors import InputError
from reliopt.formulas._syntax import (
    COMPARISONS,
    Call,
    Chain,
    Conditional,
    Literal,
    Node,
    Prefix,
    Reference,
    Repeated,
)

MAX_LENGTH = 100_000
MAX_DEPTH = 100

_WORDS = {"pi": math.pi, "inf": math.inf, "true": True, "false": False}
_KEYWORDS = ("and", "or", "not", "if", "else")
RESERVED = frozenset((*_WORDS, *_KEYWORDS))

NAME = re.compile(r"[^\W\d]\w*")
_NAMED_ARGUMENT = re.compile(r"\w+\s*=(?!=)")
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9](?:_?[0-9])*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>{NAME.pattern})|(?P<text>"[^"]*"|'[^']*')
    |(?P<symbol>\*\*|[<>=!]=|//|\S)|(?P<end>\Z))""",
    re.VERBOSE,
)

_IF, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 10)
_PRECEDENCE = {
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(COMPARISONS, _COMPARE),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/", _PRODUCT),
    "**": _POWER,
}
_ADVICE = {
    "^": "write ** for a power",
    "=": "write == to compare",
    "&": "write 'and'",
    "|": "write 'or'",
    "!": "write 'not'",
    "%": "there is no remainder or percent sign; write a - b * floor(a / b), or 0.05",
    "//": "write floor(a / b)",
    "for": "`for SET` ends an argument of sum, prod, min, max, series or parallel",
    "in": "write the set's name alone after `for`, as in sum(count for stage)",
    ",": "numbers take a decimal point, and commas go between a function's arguments",
    ";": "commas go between a function's arguments",
    '"': "this quotation mark is never closed",
    "'": "this quotation mark is never closed",
    "×": "write *",
    "·": "write *",
    "−": "write a plain minus, -",
    "≤": "write <=",
    "≥": "write >=",
}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def parse(text: str) -> Node:
    """The tree of a formula. A leading `=` is optional."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    return _Parser(text.strip().removeprefix("=")).formula()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self._depth = 0
        self._token = _Token("start", "", 0)
        self._advance()

    def formula(self) -> Node:
        if self._token.kind == "end":
            raise InputError("the formula is empty")
        tree = self._expression()
        if self._token.kind != "end":
            self._fail("an operator")
        return tree

    def _advance(self) -> _Token:
        passed, match = self._token, next(self._matches, None)
        if match is not None:
            kind = str(match.lastgroup)
            self._token = _Token(kind, match[kind], match.start(kind))
        return passed

    def _accept(self, text: str) -> bool:
        found = self._token.text == text
        if found:
            self._advance()
        return found

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            self._fail(f"'{text}'")

    def _fail(self, expected: str) -> NoReturn:
        kind, text, start = self._token
        near = " ".join(self._text[max(0, start - 30) : start + 20].split())
        if kind == "end":
            raise InputError(f"the formula ends after `{near}`, where {expected} should follow")
        advice = _ADVICE.get(text, f"expected {expected}")
        if kind == "name" and text != "for" and self._text[:start].rstrip()[-1:].isdigit():
            advice += '; a number with a unit goes in quotation marks, as "2 yr"'
        raise InputError(
            f"unexpected '{text[:30]}' at character {start + 1} of the formula, in `{near}`: {advice}"
        )

    def _expression(self, floor: int = 0) -> Node:
        """An expression whose operators all bind more tightly than `floor`."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(
                f"the formula is nested more than {MAX_DEPTH} deep; split it into several metrics"
            )
        node = self._operand(floor)
        while (level := _PRECEDENCE.get(self._token.text, 0)) > floor:
            operators, operands = [], [node]
            while _PRECEDENCE.get(self._token.text) == level:
                operators.append(self._advance().text)
                operands.append(self._expression(_SIGN if level == _POWER else level))
            node = Chain(tuple(operators), tuple(operands))
        if floor < _IF and self._accept("if"):
            test = self._expression(_IF)
            self._expect("else")
            node = Conditional((test, node, self._expression()))
        self._depth -= 1
        return node

    def _operand(self, floor: int) -> Node:
        kind, text, _ = self._token
        if text in ("-", "+") or (text == "not" and floor <= _NOT):
            self._advance()
            return Prefix(text, (self._expression(_NOT if text == "not" else _SIGN),))
        if self._accept("("):
            node = self._expression()
            self._expect(")")
            return node
        if kind not in ("number", "text", "name") or text in _KEYWORDS:
            self._fail("a number, a name or '('")
        self._advance()
        if kind == "number":
            number = float(text)
            return Literal(int(number) if text.replace("_", "").isdigit() and number < 2**53 else number)
        if kind == "text":
            return Literal(text[1:-1])
        if self._accept("("):
            return self._call(text)
        is_indexed = self._token.text == "["
        return Literal(_WORDS[text]) if text in _WORDS else Reference(text, self._members(), is_indexed)

    def _call(self, function: str) -> Call:
        arguments: list[Node] = []
        names: list[str] = []
        while not self._accept(")"):
            if self._token.kind == "name" and _NAMED_ARGUMENT.match(self._text, self._token.start):
                names.append(self._advance().text)
                self._advance()
            elif names:
                self._fail("name=value, since an argument before it has a name")
            argument = self._expression()
            for _ in range(MAX_DEPTH):
                if not self._accept("for"):
                    break
                if self._token.kind != "name":
                    self._fail("the name of a set")
                argument = Repeated(self._advance().text, (argument,))
            arguments.append(argument)
            if self._token.text != ")" and not self._accept(","):
                self._fail("',' or ')'")
        return Call(function, tuple(arguments), tuple(names))

    def _members(self) -> tuple[str, ...]:
        path = []
        while self._token.text in (".", "["):
            if self._advance().text == ".":
                if self._token.kind != "name":
                    self._fail("the name of a column or an output")
                path.append(self._advance().text)
            else:
                if self._token.kind not in ("text", "number", "name"):
                    self._fail("a name in quotation marks")
                kind, text, _ = self._advance()
                path.append(text[1:-1] if kind == "text" else text)
                if not self._accept("]"):
                    self._fail("']'; a name with spaces or signs in it needs quotation marks")
        return tuple(path)
