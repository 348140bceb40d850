"""From a `System` to the arrays of the kernel."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliopt.errors import InputError
from reliopt.simulation import _records as records
from reliopt.simulation._records import NONE, Plant
from reliopt.simulation._structure import Structure
from reliopt.simulation._system import Block, Part, System, constant_rate
from reliopt.simulation._tables import Tables

_MOST_STEPPED_PHASES = 2e7
_MOST_TABULATED_BLOCKS = 12
_SHARES_LEFT = 1e-6 + np.linspace(1, 0, records.SLICES, endpoint=False)
"""Of the horizon, as each slice begins, with room for rounding."""
_FEWEST_LIVES_TO_DRAW_AHEAD = 3.5
_RULES_BEYOND_PLAIN = (
    "capacity",
    "test_interval",
    "beta_factor",
    "load_sharing",
    "waiting_stress",
    "start_failure",
)
# Added to a part's name, to key the random numbers of its latent faults and of its shocks.
LATENT, SHOCK = "\0latent", "\0shock"

Rows = list[dict[str, Any]]


def lay_out(system: System, seed: int) -> tuple[Plant, list[str]]:
    """The arrays for `system`, with no trial run, and for each kind the name of its part."""
    tables = Tables(system)
    equipment = _Equipment(system, tables)
    kinds, parts = _array(records.KIND, equipment.kinds), _array(records.PART, equipment.parts)
    _limit_stepping(system, kinds["stepped"][parts["kind"]], [equipment.names[k] for k in parts["kind"]])
    stores = [
        {"lead_time": tables.job([each.lead_time]), "spares": each.spares} for each in system.all_stores
    ]
    has_tests = any(block.test_interval is not None for block in system.blocks)
    nodes, parents = _nodes(system, copies=2 if has_tests else 1)
    size = len(system.blocks) + len(system.logic.gates)
    demand = NONE if system.demand is None else tables.cycle(np.asarray(system.demand, dtype=float))
    state = {
        "horizon": system.horizon,
        "slices_an_hour": records.SLICES / system.horizon,
        "crews": min(system.crews or len(parts), len(parts)),
        "stop_when_down": system.stop_when_down,
        "metered": system.has_capacities or demand != NONE or system.downtime_cost > 0,
        "seed": seed,
        "top": size - 1,
        "seen": size if has_tests else 0,
        "first_culprit": system.missing_block or 0,
        "demand": demand,
        "peak_demand": 1.0 if system.demand is None or demand == NONE else max(system.demand),
        "downtime_cost": system.downtime_cost,
        "discount": system.discount_per_hour,
    }
    units = len(equipment.units)
    # A part has one job at a time, as many orders are open as the stock is short, and a unit awaits one test.
    events = 2 * len(parts) + sum(store.spares for store in system.all_stores) + units
    laws, is_plain = _array(records.LAW, tables.laws), _is_plain(system)
    lives = _room_for_lives(kinds, laws, parts, system.horizon)
    plant = Plant(
        laws=laws,
        log_times=np.concatenate(tables.log_times),
        log_hazards=np.concatenate(tables.log_hazards),
        cycles=_array(records.CYCLE, tables.cycles),
        phases=np.concatenate(tables.phases),
        phase_starts=np.concatenate([phases["start"] for phases in tables.phases]),
        phase_ages=np.concatenate(tables.phase_ages),
        kinds=kinds,
        outlasting=_outlasting(kinds, laws),
        lives=lives,
        stores=_array(records.STORE, stores),
        blocks=_array(records.BLOCK, equipment.blocks),
        units=_array(records.UNIT, equipment.units),
        parts=parts,
        nodes=_array(records.NODE, nodes),
        parents=np.array(parents, np.uint32),
        verdicts=_verdicts(system.logic) if is_plain else np.zeros(0, np.int8),
        flows=_array(records.FLOW, _flows(system) if system.has_capacities else []),
        wear=np.zeros(2 << (len(parts) - 1).bit_length(), np.int64),
        calendar=np.zeros(events, records.EVENT),
        part_queues=np.zeros(1 + len(stores), records.QUEUE),
        part_links=np.zeros(len(parts), np.uint32),
        unit_queues=np.zeros(1 + len(system.blocks), records.QUEUE),
        unit_links=np.zeros(units, np.uint32),
        stale_links=np.zeros(units, np.uint32),
        state=_array(records.STATE, [state]),
        moments=np.zeros(1, records.MOMENTS),
        full=None if is_plain else True,
    )
    return plant, equipment.names


def _outlasting(kinds: NDArray[np.void], laws: NDArray[np.void]) -> NDArray[np.float64]:
    """For Weibull and exponential lives whose `most_age` is known; 0 for the others."""
    lives = laws[kinds["life"]]
    is_weibull = lives["form"] == records.WEIBULL
    is_known = (kinds["most_age"] > 0) & (is_weibull | (lives["form"] == records.EXPONENTIAL))
    with np.errstate(all="ignore"):
        ages = np.outer(kinds["most_age"] / lives["scale"], _SHARES_LEFT)
        shapes = np.where(is_weibull, 1 / lives["spread"], 1)[:, np.newaxis]
        chances = np.exp(-(ages**shapes))
    return np.where(is_known[:, np.newaxis], chances, 0).ravel()


def _room_for_lives(
    kinds: NDArray[np.void], laws: NDArray[np.void], parts: NDArray[np.void], horizon: float
) -> NDArray[np.float64]:
    """Mark the parts whose Weibull lives are drawn ahead, and give each its place."""
    lives = laws[kinds["life"]]
    with np.errstate(all="ignore"):
        in_a_trial = kinds["most_age"] / lives["scale"]
        is_steady = (lives["form"] == records.WEIBULL) & (kinds["ageing"] == NONE)
        fails_often = is_steady & (in_a_trial >= _FEWEST_LIVES_TO_DRAW_AHEAD)
        kinds["lives_an_hour"] = np.where(fails_often, in_a_trial / horizon, 0)
    room = np.where(fails_often[parts["kind"]], records.MOST_LIVES_AHEAD, 0)
    parts["first_life"] = room.cumsum() - room
    return np.zeros(room.sum())


def _is_plain(system: System) -> bool:
    """Whether the system can do without the rules that the lean kernel leaves out."""
    of_blocks = (
        (not block.count, *(getattr(block, rule) for rule in _RULES_BEYOND_PLAIN)) for block in system.blocks
    )
    of_parts = ((part.restoration < 1, part.repair_cost, part.planned_cost) for part in system.parts)
    of_system = (system.demand is not None, system.downtime_cost)
    return not any(map(any, (of_system, *of_blocks, *of_parts)))


def _array(dtype: np.dtype[np.void], rows: Sequence[dict[str, Any]]) -> NDArray[np.void]:
    blank = dict.fromkeys(dtype.names or (), 0)
    return np.array([tuple((blank | row).values()) for row in rows], dtype)


class _Equipment:
    """The rows of the blocks, their units, the parts of those, and the kinds of part."""

    def __init__(self, system: System, tables: Tables) -> None:
        self._system, self._tables = system, tables
        self._has_flows = system.has_capacities
        self._has_tests = any(block.test_interval is not None for block in system.blocks)
        self.names: list[str] = []
        self.kinds: Rows = []
        self.blocks: Rows = []
        self.units: Rows = []
        self.parts: Rows = []
        for block in system.blocks:
            self._add_block(block)
        if not self.parts:  # every block is absent, but the kernel looks at the part that fails next
            kind = self._add_kind(system.blocks[0], system.parts[0], 0.0, records.SHOCK)
            self._add_unit([{"kind": kind}], records.AMBIENT)

    def _add_kind(self, block: Block, part: Part, share: float, role: int) -> int:
        try:
            if role == records.PLAIN:
                self.kinds.append(self._tables.kind(block, part, share, self._system.store_of(part)))
            else:
                self.kinds.append(self._tables.hazard(block, part, share, role))
        except InputError as error:
            raise InputError(f"{part.name}: {error}") from error
        self.names.append(part.name)
        return len(self.kinds) - 1

    def _add_unit(self, members: Rows, duty: int = records.OUT) -> None:
        place = {"block": len(self.blocks) - 1, "first": len(self.parts), "size": len(members)}
        self.parts += [
            {"unit": len(self.units), "position": position} | member
            for position, member in enumerate(members)
        ]
        self.units.append(place | {"duty": duty})

    def _add_block(self, block: Block) -> None:
        alone: list[tuple[int, str, int]] = []
        shocks: Rows = []
        for part, name, share, role in _faults(block):
            kind = self._add_kind(block, part, share * (1 - block.beta_factor), role)
            if block.beta_factor and share and constant_rate(part.life):
                shock = self._add_kind(block, part, share * block.beta_factor, records.SHOCK)
                shocks += [
                    {"kind": shock, "key": _key(name + SHOCK, 0, copy), "position": len(alone) + copy}
                    for copy in range(part.count)
                ]
            alone += [(kind, name, copy) for copy in range(part.count)]
        members = [
            {"kind": kind, "key": _key(name, unit, copy)}
            for unit in range(block.count)
            for kind, name, copy in alone
        ]
        count, needed, runs, size = block.count, block.needed, block.runs, len(alone)
        if self._stops_with_any_failure(block):  # so each part can be a unit, which has no others to stop
            count, needed, runs, size = len(members), len(members), len(members), 1
        self.blocks.append(
            {
                "first": len(self.units),
                "count": count,
                "needed": needed,
                "runs": runs,
                "latent": block.parts_per_unit if block.test_coverage < 1 else 0,
                "staggered": block.test_staggered,
                "special": self._has_flows or self._has_tests or block.load_sharing > 0,
                "test_interval": block.test_interval or 0.0,
                "capacity": block.capacity or math.inf,
                "common_cause": block.common_cause,
                "start_failure": block.start_failure,
                "waiting_stress": block.waiting_stress,
                "load_sharing": block.load_sharing,
                "full_stress": (count / runs) ** block.load_sharing if runs else 1.0,
            }
        )
        for first in range(0, len(members), size):
            self._add_unit(members[first : first + size])
        if shocks:
            self._add_unit(shocks, records.AMBIENT)

    def _stops_with_any_failure(self, block: Block) -> bool:
        has_rule = block.capacity or block.test_interval or block.load_sharing
        return (
            block.count == block.needed
            and self._system.stop_when_down
            and self._system.structure is None
            and not (has_rule or block.common_cause or block.beta_factor)
        )


def _faults(block: Block) -> Iterator[tuple[Part, str, float, int]]:
    """Each kind of fault of a unit: its part, its name, its share of that part's hazard, and its role."""
    for part in block.parts:
        yield part, part.name, block.test_coverage, records.PLAIN
    for part in block.parts if block.test_coverage < 1 else ():
        yield part, part.name + LATENT, 1 - block.test_coverage, records.LATENT


def _key(name: str, unit: int, copy: int) -> int:
    """Where a part's random numbers start. It depends on nothing else in the system."""
    identity = f"{unit} {copy} {name}".encode(errors="surrogatepass")
    return int.from_bytes(hashlib.blake2b(identity, digest_size=8).digest(), "little")


def _nodes(system: System, copies: int) -> tuple[Rows, list[int]]:
    """The blocks and gates as they are at the start, and the gates that each is a member of."""
    slacks = [0 if block.count else -1 for block in system.blocks]
    above: list[list[int]] = [[] for _ in range(len(slacks) + len(system.logic.gates))]
    for gate in system.logic.gates:
        for member in gate.members:
            above[member].append(len(slacks))
        slacks.append(sum(slacks[member] >= 0 for member in gate.members) - gate.needed)
    nodes, parents = [], list[int]()
    for copy in range(copies):
        for slack, gates in zip(slacks, above, strict=True):
            nodes.append({"first": len(parents), "size": len(gates), "full": slack})
            parents += [gate + copy * len(slacks) for gate in gates]
    return nodes, parents


@lru_cache(maxsize=32)
def _verdicts(logic: Structure) -> NDArray[np.int8]:
    """The truth table of a small structure: 0 where it works and -1 where not. Empty for a larger one."""
    size = len(logic.names)
    cases = np.arange(1 << size if size <= _MOST_TABULATED_BLOCKS else 0)
    works = [(cases >> block) & 1 == 0 for block in range(min(size, _MOST_TABULATED_BLOCKS))]
    for gate in logic.gates if len(cases) else ():
        works.append(np.sum([works[member] for member in gate.members], axis=0) >= gate.needed)
    return np.where(works[-1], 0, -1).astype(np.int8)


def _flows(system: System) -> Rows:
    """The blocks, and then each gate as a balanced tree of pairs. The last flow is that of the system."""
    flows: Rows = [{"full": block.carries(block.runs), "parent": NONE} for block in system.blocks]
    tops = list(range(len(flows)))
    for gate in system.logic.gates:
        line, adds = [tops[member] for member in gate.members], gate.kind != "series"
        working = sum(flows[flow]["full"] > 0 for flow in line)
        for taken in range(0, 2 * len(line) - 2, 2):
            left, right = (flows[flow] for flow in line[taken : taken + 2])
            left["parent"] = right["parent"] = len(flows)
            full = left["full"] + right["full"] if adds else min(left["full"], right["full"])
            pair = {"left": line[taken], "right": line[taken + 1], "adds": adds, "full": full}
            line.append(len(flows))
            flows.append(pair | {"parent": NONE, "gate": NONE})
        if adds and gate.needed > 1:
            flows[-1] |= {"gate": len(tops), "full": flows[-1]["full"] if working >= gate.needed else 0.0}
        tops.append(line[-1])
    return flows


def _limit_stepping(system: System, stepped: NDArray[np.bool_], names: Sequence[str]) -> None:
    if system.phase_hours is None or not stepped.any():
        return
    steps = system.horizon / sum(system.phase_hours) * len(system.phase_hours) * stepped.sum()
    if steps > _MOST_STEPPED_PHASES:
        raise InputError(
            f"{names[int(stepped.argmax())]}: proportional hazards with a life other than "
            f"Weibull are followed phase by phase, here {steps:.2g} steps in each trial (at most "
            f"{_MOST_STEPPED_PHASES:.0g}); use longer phases, a Weibull life or the accelerated model"
        )
