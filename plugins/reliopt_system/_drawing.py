"""A plant's figures: its reliability block diagram, and its blocks ranked."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import reliopt
from reliopt.simulation import Block, System

_MOST_BOXES = 40
_MOST_LEVELS = 12
_COLUMNS = 4
"""A series that is longer than this, and than its longest member, goes on in the next row."""
_LEAST_HEIGHT = 4
_MOST_BARS = 20
_HALF_BOX = 0.4
_BUS = 0.12
"""The room on each side of members in parallel."""

_Wire = list[tuple[float, float]]


def ranking(
    title: str, values: Mapping[str, float], label: str, note: str = "", unit: str = "h"
) -> reliopt.Figure:
    """Bars for the blocks, the largest first."""
    ranked = sorted(values, key=lambda name: -values[name])[:_MOST_BARS]
    if len(ranked) < len(values):
        note = f"{note} These are the first {len(ranked)} of {len(values):,} blocks.".strip()
    bars = reliopt.Series(kind="bars", x=ranked, y=[values[name] for name in ranked])
    return reliopt.Figure(title=title, series=[bars], y=reliopt.Axis(label=label, unit=unit), note=note)


@dataclass
class _Sketch:
    """It is entered at (0, 0), and left at (width, 0). A box takes a square of side 1."""

    width: float
    height: float
    boxes: list[tuple[float, float, str, bool]] = field(default_factory=list)
    """The middle and the text of each, and whether it is absent."""
    wires: list[_Wire] = field(default_factory=list)

    def add(self, other: _Sketch, right: float, up: float) -> None:
        self.boxes += [(x + right, y + up, text, absent) for x, y, text, absent in other.boxes]
        self.wires += [[(x + right, y + up) for x, y in wire] for wire in other.wires]


def diagram(system: System) -> reliopt.Figure:
    """The plant works while some path from left to right does."""
    members, has_closed_groups = _top_members(system)
    sketch = _in_rows(members)
    points = [point for wire in sketch.wires for point in (*wire, (math.nan, math.nan))]
    series = [reliopt.Series(kind="wires", x=[x for x, _ in points], y=[y for _, y in points])]
    for is_absent in (False, True):
        if boxes := [box[:3] for box in sketch.boxes if box[3] == is_absent]:
            x, y, labels = zip(*boxes, strict=True)
            series.append(reliopt.Series(kind="ghosts" if is_absent else "boxes", x=x, y=y, labels=labels))
    notes = ["The plant works while a path through it does."]
    texts = [text for _, _, text, _ in sketch.boxes]
    if any(texts.count(text) > 1 for text in texts if text.partition("\n")[0] in system.logic.names):
        notes.append("Boxes of one name are the same equipment.")
    if has_closed_groups:
        notes.append("Some groups are drawn as one box.")
    if any(block.test_interval for block in system.blocks):
        notes.append("Its PFDavg is no certified SIL assessment.")
    spare_width, spare_height = max(_COLUMNS - sketch.width, 0) / 2, max(_LEAST_HEIGHT - sketch.height, 0) / 2
    return reliopt.Figure(
        title="The plant",
        series=series,
        x=reliopt.Axis(hidden=True, limits=(-spare_width - _BUS, sketch.width + spare_width + _BUS)),
        y=reliopt.Axis(hidden=True, limits=(-sketch.height - spare_height, spare_height)),
        note=" ".join(notes),
    )


def _top_members(system: System) -> tuple[list[_Sketch], bool]:
    """What stands in series at the top, to as many levels as fit, and whether some are left out."""
    size, gates = len(system.blocks), system.logic.gates
    boxes = [[1] * (size + len(gates))]  # of each node, by the levels of it that are drawn
    while len(boxes) <= _MOST_LEVELS:
        deeper = [1] * size + [sum(boxes[-1][member] for member in gate.members) for gate in gates]
        if deeper[-1] > _MOST_BOXES and len(boxes) > 1:
            break
        boxes.append(deeper)
    drawer = _Drawer(system)
    members = drawer.members(size + len(gates) - 1, len(boxes) - 1)
    if gates[-1].kind != "series":
        members = [drawer.parallel(size + len(gates) - 1, members)]
    return members, drawer.has_closed_groups


class _Drawer:
    def __init__(self, system: System) -> None:
        self._blocks, self._gates = system.blocks, system.logic.gates
        self._groups = {node: name for name, node in system.logic.groups}
        self.has_closed_groups = False

    def members(self, node: int, levels: int) -> list[_Sketch]:
        members = self._gates[node - len(self._blocks)].members
        sketches = [self._sketch(member, levels - 1) for member in members[:_MOST_BOXES]]
        return sketches + ([_box(f"{len(members) - _MOST_BOXES:,} more")] if members[_MOST_BOXES:] else [])

    def _sketch(self, node: int, levels: int) -> _Sketch:
        if node < len(self._blocks):
            return _box(_label(self._blocks[node]), is_absent=not self._blocks[node].count)
        gate = self._gates[node - len(self._blocks)]
        if not levels:
            self.has_closed_groups = True
            return _box(f"{self._groups.get(node, 'a group')}\n{gate.needed} of {len(gate.members)} members")
        members = self.members(node, levels)
        return _in_series(members) if gate.kind == "series" else self.parallel(node, members)

    def parallel(self, node: int, members: Sequence[_Sketch]) -> _Sketch:
        width = max(member.width for member in members) + 2 * _BUS
        sketch = _Sketch(width, sum(member.height for member in members))
        top, heights = sketch.height / 2, []
        for member in members:
            y, x = top - member.height / 2, (width - member.width) / 2
            sketch.add(member, x, y)
            sketch.wires += [[(_BUS, y), (x, y)], [(x + member.width, y), (width - _BUS, y)]]
            top -= member.height
            heights.append(y)
        for outer, x in ((0.0, _BUS), (width, width - _BUS)):
            sketch.wires += [[(outer, 0), (x, 0)], [(x, heights[0]), (x, heights[-1])]]
        gate = self._gates[node - len(self._blocks)]
        if gate.needed == 1:
            return sketch
        return _in_series([sketch, _box(f"vote\n{gate.needed} of {len(gate.members)}")])


def _label(block: Block) -> str:
    details = [block.name]
    if not block.count:
        return f"{block.name}\nabsent"
    if block.capacity is not None:
        details.append(f"{block.count} × {100 * block.capacity:.4g}%")
    if block.count > 1 and (block.capacity is None or block.needed > 1):
        details.append(f"{block.needed} of {block.count}")
    if block.runs < block.count:
        details.append(f"{block.count - block.runs} {block.standby} standby")
    if block.parts_per_unit > 1:
        details.append(
            f"{block.parts_per_unit} parts each" if block.count > 1 else f"{block.parts_per_unit} parts"
        )
    if block.test_interval:
        details.append(f"test {block.test_interval:,.5g} h")
    return "\n".join(details)


def _box(text: str, is_absent: bool = False) -> _Sketch:
    wires: list[_Wire] = [[(0, 0), (0.5 - _HALF_BOX, 0)], [(0.5 + _HALF_BOX, 0), (1, 0)]]
    return _Sketch(1, 1, [(0.5, 0, text, is_absent)], wires)


def _in_series(members: Sequence[_Sketch]) -> _Sketch:
    sketch = _Sketch(0, max(member.height for member in members))
    for member in members:
        sketch.add(member, sketch.width, 0)
        sketch.width += member.width
    return sketch


def _in_rows(members: Sequence[_Sketch]) -> _Sketch:
    """Like lines of text, from the top left corner at (0, 0)."""
    area = sum(member.width * member.height for member in members)
    room = max(_COLUMNS + 4 * _BUS, math.sqrt(area), *(member.width for member in members))
    rows: list[list[_Sketch]] = [[]]
    for member in members:
        if rows[-1] and sum(each.width for each in rows[-1]) + member.width > room:
            rows.append([])
        rows[-1].append(member)
    sketch, end = _Sketch(0, 0), None
    for row in map(_in_series, rows):
        y = -sketch.height - row.height / 2
        if end is not None:
            sketch.wires.append([end, (end[0], -sketch.height), (0, -sketch.height), (0, y)])
        sketch.add(row, 0, y)
        sketch.width, sketch.height, end = (
            max(sketch.width, row.width),
            sketch.height + row.height,
            (row.width, y),
        )
    return sketch
