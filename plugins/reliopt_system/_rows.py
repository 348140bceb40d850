"""From the rows of a table of blocks to blocks: rows that share a `block` cell are one train.

A table may also have a column that is called like an input, but means something else, such as a pump's
capacity in l/s. It is passed over with a warning, like any other column that is not used.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from reliopt_system._arrangement import refusal
from reliopt_system._blocks import Block, Item, Part

MOST_CAPACITY = 10


def other_meanings(rows: Sequence[Block], has_stores: bool) -> dict[str, str]:
    """The columns that cannot be what their names say, each with the reason."""
    reasons = {}
    if not has_stores and any(row.store is not None for row in rows):
        reasons["store"] = "it would name a row of `stores`, and there are none"
    if any((row.capacity or 0) > MOST_CAPACITY for row in rows):
        reasons["capacity"] = f"it would be a share of the demand, such as 0.5, and is above {MOST_CAPACITY}"
    cells = [row.block for row in rows if row.block is not None]
    if cells and len(set(cells)) == len(cells):
        reasons["block"] = "it would join the rows that share a cell, and no two do"
    return reasons


def assemble(rows: Sequence[Block], ignored: Sequence[str]) -> list[Block]:
    """The blocks, in the order of their first rows."""
    members: dict[str | int, list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        members[number if row.block is None or "block" in ignored else row.block].append(number)
    blocks = []
    for name, numbers in members.items():
        if isinstance(name, int) and not ignored:
            blocks.append(rows[name])
            continue
        given = {
            at: {key: getattr(rows[at], key) for key in sorted(rows[at].model_fields_set - set(ignored))}
            for at in numbers
        }
        try:
            blocks.append(Block.model_validate(given[name] if isinstance(name, int) else _train(name, given)))
        except ValidationError as failure:
            error = failure.errors()[0]
            is_placed = error["loc"][:1] == ("blocks",)
            raise (failure if is_placed else refusal(error["ctx"]["error"], "blocks", numbers[0])) from None
    return blocks


def _train(name: str, rows: dict[int, dict[str, Any]]) -> dict[str, Any]:
    """What concerns the whole block may stand in any of its rows, or in all."""
    train: dict[str, Any] = {"name": name, "parts": []}
    for number, row in rows.items():
        train["parts"].append(Part(**{key: value for key, value in row.items() if key in Item.model_fields}))
        for key, value in row.items():
            if key not in Item.model_fields and key != "block" and train.setdefault(key, value) != value:
                cause = f"found {value}, but an earlier row of the block '{name}' has {train[key]}"
                raise refusal(ValueError(cause), "blocks", number, key)
    return train
