"""Solving the sections, joining them, and integrating over time."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._join import Measures, Tallies, certain, join, judge
from reliopt.simulation._exact._markov import MarkovSection
from reliopt.simulation._exact._sections import beyond_reach, demand_of, sections
from reliopt.simulation._exact._timeline import ROMBERG_STEPS, Timeline, romberg, stretches
from reliopt.simulation._exact._units import IndependentUnits
from reliopt.simulation._solution import Solution
from reliopt.simulation._system import System

_MOST_STEPS = 1 << 14
_MOST_NUMBERS = 60_000_000
"""Points of time, times the measures of each."""
_SMOOTH = 1e-5
"""How far Romberg's rule on half the points may be off. On all of them it is a thousand times closer."""
# How far the renewal equation on half the points may be off: as a rule, and on the finest lattice.
_RENEWAL_AIM, _RENEWAL_LIMIT = 3e-5, 1e-4
_NEGLIGIBLE = 1e-30

_Solver = MarkovSection | IndependentUnits


def require_solvable(system: System, long_run: bool) -> None:
    sections(system, long_run)
    stretches(system, long_run)


def solve(system: System, long_run: bool) -> Solution:
    solvers: list[_Solver] = [
        (MarkovSection if section.ties else IndependentUnits)(system, section, long_run)
        for section in sections(system, long_run)
    ]
    spans = stretches(system, long_run)
    if long_run and not spans[0].tests:
        return _solution(system, solvers, _totals(system, solvers, None, [])[1] * system.horizon, long_run)
    discount = 0.0 if long_run else system.discount_per_hour
    pace = discount + sum(solver.pace for solver in solvers)
    renewing = [solver for solver in solvers if isinstance(solver, IndependentUnits) and solver.needs_renewal]
    steps, coarse, change = 2 * ROMBERG_STEPS, None, math.inf
    while steps <= _MOST_STEPS:
        timeline = Timeline(spans, pace, steps, discount)
        points = timeline.size if _one_chain(solvers) is None else 0  # which adds its stretches up
        if points * (2 + 4 * len(system.blocks) + 2 * len(system.parts)) > _MOST_NUMBERS:
            break
        rules = [romberg(1)] if renewing else [romberg(ROMBERG_STEPS), romberg(ROMBERG_STEPS, 2)]
        check, totals = _totals(system, solvers, timeline, rules)
        if not renewing and _change(check[:, 0], check[:, 2]) <= _SMOOTH:
            scale = system.horizon / sum(span.length for span in spans) if long_run else 1.0
            return _solution(system, solvers, totals * scale, long_run)
        if renewing and coarse is not None:
            change = _change(check[:, 0], coarse[0][:, 0])
            extrapolated = np.maximum(totals + (totals - coarse[1]) / 3, 0)  # Richardson's step
            if change <= _RENEWAL_AIM:
                break
        steps, coarse = 2 * steps, (check, totals)
    if change <= _RENEWAL_LIMIT:
        return _solution(system, solvers, extrapolated, long_run)
    names = ", ".join(system.blocks[solver.blocks[0]].name for solver in renewing[:6])
    raise beyond_reach(
        f"{names}: the renewal equation does not settle within this horizon for such a life and repair"
        if renewing
        else "the horizon and test_interval need too many points of time",
        "shorten the horizon, or leave it out for the long run",
    )


def _one_chain(solvers: Sequence[_Solver]) -> MarkovSection | None:
    return solvers[0] if len(solvers) == 1 and isinstance(solvers[0], MarkovSection) else None


def _change(fine: Floats, coarse: Floats) -> float:
    return float(np.max(np.abs(fine - coarse) / (fine + _NEGLIGIBLE)))


def _totals(
    system: System, solvers: Sequence[_Solver], timeline: Timeline | None, rules: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Integrals over time: by the first rule, the same discounted, and by any other rule.

    Returns those by which convergence is judged, and then the first two of all the measures and tallies.
    """
    first = _one_chain(solvers)
    weights = np.ones((2, 1)) if timeline is None else timeline.integrals(rules, summed=first is not None)
    if first is not None:
        # Each state is judged once, and the chain carries the result through time.
        given = judge(system, [certain(amounts) for amounts in first.patterns.T])
        rewards = given.rows()[:, first.pattern_of]
        by_state = Measures.of(rewards)
        by_state.outages[:] = by_state.birnbaum * first.falls
        rows, tally = first.observe(rewards.T, timeline, summed=True)
        tallies = [tally]
    else:
        courses, tallies = map(list, zip(*(solver.course(timeline) for solver in solvers), strict=True))
        rows = join(system, courses, weights.shape[1])
    integrals = [_integral(rows, weights), *(_integral(tally.rates, weights) for tally in tallies)]
    measures = Measures.of(integrals[0])
    check = np.vstack(
        [measures.down, measures.lost, measures.outages.sum(axis=0), measures.block_down, *integrals[1:]]
    )
    at_tests = [_at_tests(tally) for tally in tallies]
    return check, np.vstack([integrals[0][:, :2], np.vstack(integrals[1:])[:, :2] + np.vstack(at_tests)])


def _integral(rows: Floats, weights: Floats) -> Floats:
    return rows @ weights.T if rows.shape[1] > 1 else rows * weights.sum(axis=1)


def _at_tests(tally: Tallies) -> Floats:
    return np.stack([tally.at_tests, tally.at_tests_discounted], axis=1) * np.ones((len(tally.rates), 1))


def _solution(system: System, solvers: Sequence[_Solver], totals: Floats, long_run: bool) -> Solution:
    names = [block.name for block in system.blocks]
    size = 2 + 4 * len(names)
    measures, tallies = Measures.of(totals[:size, 0]), iter(totals[size:].tolist())
    failures = dict.fromkeys((part.name for part in system.parts), 0.0)
    parts_used, waiting = failures.copy(), dict.fromkeys((store.name for store in system.all_stores), 0.0)
    cost = system.downtime_cost * float(Measures.of(totals[:size, 1]).lost)
    for solver in solvers:
        parts = [part for number in solver.blocks for part in system.blocks[number].parts]
        failures |= {part.name: next(tallies)[0] for part in parts}
        for part, (repairs, discounted) in zip(parts, tallies, strict=False):
            parts_used[part.name] = repairs if part.restoration else 0.0
            cost += part.repair_cost * discounted
        waiting |= {system.all_stores[store].name: next(tallies)[0] for store in solver.stores}
    if not long_run and (missing := system.missing_block) is not None:
        measures.outages[missing] += 1
    alone = sorted(solver.blocks[0] for solver in solvers if len(solver.blocks) == 1)
    # A system that is always down is so exactly, whatever the sum of its chances has come to.
    is_absent = system.missing_block is not None
    downtime = system.horizon if is_absent else min(float(measures.down), system.horizon)

    def by_block(values: Floats) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    return Solution(
        horizon=system.horizon,
        downtime=downtime,
        lost_production=1.0
        if is_absent
        else min(float(measures.lost) / demand_of(system) / system.horizon, 1.0),
        cost=cost,
        failures=failures,
        parts_used=parts_used,
        store_waiting=waiting,
        block_downtime=by_block(measures.block_down),
        block_outages=by_block(measures.outages),
        critical_downtime=by_block(measures.critical),
        birnbaum={names[number]: float(measures.birnbaum[number]) / system.horizon for number in alone},
        states=sum(solver.states for solver in solvers),
    )
