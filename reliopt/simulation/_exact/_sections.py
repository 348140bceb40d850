"""Which blocks have to be solved together, and whether they can be solved exactly at all."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reliopt.errors import InputError
from reliopt.life import Fixed
from reliopt.simulation._system import Block, Part, System, constant_rate

_LEAST_STEP = 1e-7
"""A jump in a life's unreliability that counts."""


def beyond_reach(obstacle: str, way_out: str) -> InputError:
    """The error for a system that has no exact solution here."""
    return InputError(
        f"{obstacle}. For an exact answer, {way_out}; or simulate the plant as it is with system.availability"
    )


@dataclass(frozen=True)
class Section:
    """Blocks that act on each other, and on no others."""

    blocks: tuple[int, ...]
    ties: tuple[str, ...]
    """The inputs by which its units act on each other or on the calendar. With none they are independent."""
    crews: int | None = None
    stops: bool = False
    """Whether it is the whole system, and stops while that is down."""


def stress_of(system: System, part: Part) -> float:
    """The one stress factor of a part."""
    return 1.0 if part.stress is None else _levels(system, part.stress).pop()


def demand_of(system: System) -> float:
    return 1.0 if system.demand is None else _levels(system, system.demand).pop()


def _levels(system: System, values: Sequence[float]) -> set[float]:
    return {float(value) for hours, value in zip(system.phase_hours or (), values, strict=True) if hours}


def repair_rate(part: Part) -> float | None:
    """Infinite for a repair that takes no time, and None for one that is not exponential."""
    rates = [rate for task in part.tasks if (rate := constant_rate(task)) != math.inf]
    return None if len(rates) > 1 else rates[0] if rates else math.inf


def limiting_store(system: System, part: Part) -> int | None:
    """The store that a repair of the part may have to wait for."""
    store = system.store_of(part)
    if store is None or not part.restoration or constant_rate(system.all_stores[store].lead_time) == math.inf:
        return None
    return store


def sections(system: System, long_run: bool) -> list[Section]:
    """Raises InputError, which names what is in the way, for a system that cannot be solved exactly."""
    present = [block for block in system.blocks if block.count]
    _check_inputs(system, present, long_run)
    parts = [part for block in present for part in block.parts]
    takes_time = any(
        repair_rate(part) != math.inf or limiting_store(system, part) is not None for part in parts
    )
    # Only a test can find more than one fault in a unit.
    jobs = sum(block.count * (block.parts_per_unit if block.test_interval else 1) for block in present)
    crews = system.crews if takes_time and system.crews and system.crews < jobs else None
    stops = system.stop_when_down and (system.missing_block is not None or (takes_time and jobs > 1))
    shared = [*(["crews"] if crews else []), *(["stop_when_down"] if stops else [])]
    found = []
    for numbers in [list(range(len(system.blocks)))] if shared else _sharing_stores(system):
        blocks = [system.blocks[number] for number in numbers if system.blocks[number].count]
        ties = dict.fromkeys([*shared, *(tie for block in blocks for tie in _ties(system, block))])
        found.append(Section(tuple(numbers), tuple(ties), crews, stops))
        for block in blocks:
            if ties:
                _check_for_chain(system, block, list(ties))
            elif not long_run:
                _check_for_renewal(block)
    return found


def _sharing_stores(system: System) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    leader: dict[int, int] = {}  # of the group that draws on each store
    for number, block in enumerate(system.blocks):
        stores = {limiting_store(system, part) for part in block.parts if block.count}
        joined = {leader[store] for store in stores if store in leader}
        groups[number] = sorted([number, *(member for other in joined for member in groups.pop(other))])
        leader |= {store: number for store in leader if leader[store] in joined}
        leader |= {store: number for store in stores if store is not None}
    return list(groups.values())


def _ties(system: System, block: Block) -> Iterator[str]:
    if block.runs < block.count:
        yield "standby"
    if block.test_interval:
        yield "test_interval"
    if block.count > 1:
        yield from (name for name in ("common_cause", "beta_factor", "load_sharing") if getattr(block, name))
    for part in block.parts:
        if limiting_store(system, part) is not None:
            yield "spares" if part.store is None else "store"


def _check_inputs(system: System, blocks: Sequence[Block], long_run: bool) -> None:
    columns = [part.stress for block in blocks for part in block.parts]
    if any(len(_levels(system, column)) > 1 for column in (*columns, system.demand) if column is not None):
        raise beyond_reach("the profile changes from phase to phase", "give it one phase, or leave it out")
    for block in blocks:
        if long_run and block.test_coverage < 1:
            raise beyond_reach(
                f"{block.name}: with a test_coverage below 1, every unit fails for good in the long run",
                "give a horizon: the time until the units are renewed",
            )
        for part in block.parts:
            if part.replace_at < math.inf:
                raise beyond_reach(
                    f"{part.name}: replace_at has no exact solution",
                    "leave it out (a horizon is a time from all new, as from one overhaul to the next)",
                )
            if constant_rate(part.life) == math.inf:
                raise InputError(f"{part.name}: its life is 0 h, so it would fail without end")
            if part.restoration < 1 and constant_rate(part.life) is None:
                raise beyond_reach(
                    f"{part.name}: a restoration below 1 has no exact solution for {part.life!r:.60}",
                    "leave it out",
                )
            store = limiting_store(system, part)
            times = [*part.tasks, *([] if store is None else [system.all_stores[store].lead_time])]
            if long_run and any(constant_rate(time) == 0 for time in times):
                raise beyond_reach(f"{part.name}: its repair or lead_time never ends", "give a horizon")
    _check_ties_in_time(system, blocks, long_run)


def _check_ties_in_time(system: System, blocks: Sequence[Block], long_run: bool) -> None:
    """Units that keep in step with each other are not independent, and may begin one outage together."""
    clockwork = int(long_run and any(block.test_interval for block in blocks))
    steps: Counter[float] = Counter()
    for block in blocks:
        for part in block.parts:
            if constant_rate(part.life) is not None or not stress_of(system, part):
                continue
            units = block.count * part.count
            clockwork += units * all(type(time) is Fixed for time in (part.life, *part.tasks))
            for time in () if long_run else part.life.corners():
                before, after = part.life.unreliability([time * (1 - 1e-12), time])
                if after - before > _LEAST_STEP:
                    pace = stress_of(system, part) if part.stress_model == "accelerated" else 1.0
                    steps[float(f"{time / pace:.12g}")] += units
            if clockwork > 1 or max(steps.values(), default=0) > 1:
                raise beyond_reach(
                    f"{part.name}: with its life, {part.life!r:.60}, it stays in step with other "
                    "units or tests",
                    "give that life some scatter, as a normal or Weibull life has",
                )


def _check_for_chain(system: System, block: Block, ties: Sequence[str]) -> None:
    for part in block.parts:
        times = {"life": part.life} if constant_rate(part.life) is None else {}
        if repair_rate(part) is None:
            times["repair"] = next(task for task in part.tasks if constant_rate(task) != math.inf)
        store = limiting_store(system, part)
        if store is not None and constant_rate(system.all_stores[store].lead_time) is None:
            times["lead_time"] = system.all_stores[store].lead_time
        for key, time in times.items():
            mean = float(time.mttf()) if key != "repair" else sum(float(task.mttf()) for task in part.tasks)
            changes = [
                "set stop_when_down = false" if tie == "stop_when_down" else f"leave out {tie}"
                for tie in ties
            ]
            raise beyond_reach(
                f"{part.name}: its {key}, {time!r:.60}, is not exponential, as it must be with "
                f"{' and '.join(ties)}",
                f'write "=exponential(1 / {mean:.6g})", which has the same mean, or {" and ".join(changes)}',
            )


def _check_for_renewal(block: Block) -> None:
    ageing = [part for part in block.parts if constant_rate(part.life) is None]
    if ageing and block.parts_per_unit > 1:
        raise beyond_reach(
            f"{ageing[0].name}: its life, {ageing[0].life!r:.60}, is not exponential, as it must be among "
            "several parts over a horizon",
            "leave out the horizon, for the long run",
        )
