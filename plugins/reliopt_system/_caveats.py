"""What a plant's result takes for granted: the defaults that flatter it, for a reviewer to question."""

from __future__ import annotations

from collections.abc import Iterator

from reliopt.simulation import System

_NO_ASSESSMENT = (
    "The unavailability of a plant with proof tests is the PFDavg of its random hardware failures. "
    "This is no certified SIL assessment: IEC 61508 and IEC 61511 also set demands on the "
    "architecture and on systematic faults, and the tests here take no time and do no harm."
)


def caveats(system: System) -> Iterator[str]:
    blocks = [block for block in system.blocks if block.count]
    parts = [part for block in blocks for part in block.parts]
    if any(block.test_interval for block in blocks):
        yield _NO_ASSESSMENT
    if alone := [b.name for b in blocks if b.count > 1 and not (b.common_cause or b.beta_factor)]:
        yield f"No one fault takes out several units of {_some(alone)}."
    if len(blocks) > 1:
        yield "No fault is common to two blocks."
    waiting = [block for block in blocks if block.standby != "active" and block.runs < block.count]
    if sure := [block.name for block in waiting if not block.start_failure]:
        yield f"A waiting unit of {_some(sure)} always starts, and at once."
    unlimited = ["a crew"] if system.crews is None else []
    if all(part.spares is None and part.store is None for part in parts):
        unlimited.append("a spare")
    if unlimited:
        yield f"No repair waits for {' or '.join(unlimited)}, beyond its own repair time."
    if all(part.restoration == 1 for part in parts):
        yield "A repair leaves a part as good as new."
    if system.stop_when_down and (len(blocks) > 1 or any(block.count > 1 for block in blocks)):
        yield "Nothing ages or fails while the plant is down."


def _some(names: list[str], most: int = 4) -> str:
    shown = [f"'{name}'" for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most} more blocks")
    return " or ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
