"""A section as a Markov chain: every state that it can reach from all new, and the rates between them.

A state has the state of each block, the line of jobs that have their part, and for each store its open orders
and the jobs that wait. A line is a string with a letter for each kind of job. It begins with the jobs that
crews have in hand, which are sorted, since their order does not matter.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliopt.simulation._diagram import Floats
from reliopt.simulation._exact._block_states import Counted, Job, Move, States, Tested
from reliopt.simulation._exact._matrices import Transitions
from reliopt.simulation._exact._sections import Section, beyond_reach, limiting_store, repair_rate
from reliopt.simulation._system import MAX_PARTS, System, constant_rate

MAX_STATES = 200_000
_MOST_TRANSITIONS = 4_000_000
_MOST_LETTERS = 300_000_000
"""In all the lines together."""

Test = tuple[int, int]
"""The number of a block in the system, and that of a unit if the block's tests are staggered."""
_Stores = tuple[tuple[int, str], ...]
_State = tuple[tuple[int, ...], str, _Stores]


@dataclass(frozen=True)
class Chain:
    """The first state is all new."""

    rates: Transitions
    sound: NDArray[np.intp]
    """The sound, running units in each state, by block."""
    tallies: Floats
    """For each state: the failures an hour of each part, then its repairs, then the jobs at each store."""
    tests: dict[Test, tuple[Transitions, Floats]]
    """The chances of where each test leads, and what it adds to the tallies in each state."""
    stores: Sequence[int]


class _Kind(NamedTuple):
    """What a letter stands for."""

    block: int
    job: Job
    rate: float
    store: int | None


class _Step(NamedTuple):
    """A block's move, with its jobs as letters."""

    weight: float
    state: int
    letters: str


def build_chain(system: System, section: Section) -> Chain:
    return _Explorer(system, section).explore()


class _Explorer:
    def __init__(self, system: System, section: Section) -> None:
        self._system, self._section = system, section
        self._blocks = [system.blocks[number] for number in section.blocks]
        self._crews = section.crews or MAX_PARTS
        parts = [part for block in self._blocks if block.count for part in block.parts]
        self._stores = sorted({at for part in parts if (at := limiting_store(system, part)) is not None})
        self._spares = [system.all_stores[store].spares for store in self._stores]
        self._deliveries = [constant_rate(system.all_stores[at].lead_time) or 0.0 for at in self._stores]
        can_queue = bool(section.crews or self._stores)
        self._states: list[States] = [
            Tested(system, block, can_queue, any(repair_rate(part) != math.inf for part in block.parts))
            if block.test_interval and block.count
            else Counted(system, block)
            for block in self._blocks
        ]
        self._tests = [
            (at, unit)
            for at, block in enumerate(self._blocks)
            if block.test_interval and block.count
            for unit in range(block.count if block.test_staggered else 1)
        ]
        self._kinds: dict[str, _Kind] = {}
        self._letters: dict[tuple[int, Job], str] = {}
        self._instant: list[str] = []
        self._moves: dict[tuple[int, int, int | None], tuple[list[_Step], list[float]]] = {}
        self._failures: dict[tuple[int, ...], list[tuple[float, tuple[int, ...], str]] | None] = {}
        self._is_down: dict[tuple[bool, ...], bool] = {}

    def explore(self) -> Chain:
        start = tuple(states.start for states in self._states), "", ((0, ""),) * len(self._stores)
        found: list[_State] = [start]
        numbers = {start: 0}
        # Flat lists of source, target and weight: first for the rates, and then for each test.
        tables: list[list[float]] = [[] for _ in range(1 + len(self._tests))]
        ways, letters = list(zip(tables, [None, *self._tests], strict=True)), 0
        for source, state in enumerate(found):
            for table, test in ways:
                for weight, after in self._leaving(state) if test is None else self._testing(state, *test):
                    target = numbers.setdefault(after, len(found))
                    if target == len(found):
                        found.append(after)
                    table += (source, target, weight)
            letters += len(state[1])
            if len(found) > MAX_STATES or len(tables[0]) > 3 * _MOST_TRANSITIONS or letters > _MOST_LETTERS:
                raise self._too_large(len(found))
        return self._finish(found, [_transitions(len(found), table) for table in tables])

    def _too_large(self, size: int) -> Exception:
        names = ", ".join(block.name for block in self._blocks[:6]) + (", …" if self._blocks[6:] else "")
        limit = f"more than {MAX_STATES:,} states" if size > MAX_STATES else "too many transitions"
        return beyond_reach(
            f"the Markov chain of {names} has {limit}, because {' and '.join(self._section.ties)} "
            "can tie the units together",
            "have fewer units, or let the blocks be solved apart: no limit on crews, no shared store, and "
            "stop_when_down = false",
        )

    def _leaving(self, state: _State) -> list[tuple[float, _State]]:
        blocks, line, stores = state
        if blocks not in self._failures:
            self._failures[blocks] = None if self._is_stopped(blocks) else self._failing(blocks)
        moves = [
            (rate, self._with_jobs(after, line, stores, letters))
            for rate, after, letters in self._failures[blocks] or ()
        ]
        crews, first = self._crews, 0
        in_hand = min(crews, len(line))
        while first < in_hand:
            letter = line[first]
            end = line.rindex(letter, first, in_hand) + 1
            if rate := self._kinds[letter].rate:
                after, shorter = self._finished(blocks, line, first)
                if self._instant:
                    after, shorter = self._settled(after, shorter)
                moves.append(((end - first) * rate, (after, shorter, stores)))
            first = end
        for at, (orders, waiting) in enumerate(stores):
            if orders and self._deliveries[at]:
                after, longer = self._settled(blocks, self._joined(line, waiting[:1]))
                restocked = (*stores[:at], (orders - 1, waiting[1:]), *stores[at + 1 :])
                moves.append((orders * self._deliveries[at], (after, longer, restocked)))
        return moves

    def _testing(self, state: _State, at: int, unit: int) -> list[tuple[float, _State]]:
        blocks, line, stores = state
        outcomes = []
        for chance, after, letters in self._steps(at, blocks[at], unit)[0]:
            tested = (*blocks[:at], after, *blocks[at + 1 :])
            outcomes.append((chance, self._with_jobs(tested, line, stores, letters) if letters else state))
        return outcomes

    def _is_stopped(self, blocks: tuple[int, ...]) -> bool:
        if not self._section.stops:
            return False
        seem_to_work = tuple(
            states.running(state)[0] >= block.needed
            for block, states, state in zip(self._blocks, self._states, blocks, strict=True)
        )
        if seem_to_work not in self._is_down:
            self._is_down[seem_to_work] = not self._system.logic.carries(seem_to_work)
        return self._is_down[seem_to_work]

    def _failing(self, blocks: tuple[int, ...]) -> list[tuple[float, tuple[int, ...], str]]:
        return [
            (rate, (*blocks[:at], after, *blocks[at + 1 :]), letters)
            for at, state in enumerate(blocks)
            for rate, after, letters in self._steps(at, state, None)[0]
        ]

    def _steps(self, at: int, state: int, test: int | None) -> tuple[list[_Step], list[float]]:
        """A block's failures or the outcomes of a test, and the mean failures and repairs of each part."""
        if (known := self._moves.get((at, state, test))) is None:
            states, parts = self._states[at], len(self._blocks[at].parts)
            moves: Iterable[Move] = states.failures(state) if test is None else states.test(state, test)
            known = self._moves[at, state, test] = [], [0.0] * (2 * parts)
            for weight, after, jobs, failures in moves:
                if weight > 0:
                    letters = "".join([self._letter(at, job) * number for job, number in jobs if number])
                    known[0].append(_Step(weight, after, letters))
                    for part, number in failures:
                        known[1][part] += weight * number
                    for job, number in jobs:
                        known[1][parts + job.part] += weight * number
        return known

    def _letter(self, at: int, job: Job) -> str:
        if (letter := self._letters.get((at, job))) is None:
            letter = self._letters[at, job] = chr(len(self._letters))
            part = self._blocks[at].parts[job.part]
            store, rate = limiting_store(self._system, part), repair_rate(part) or 0.0
            self._kinds[letter] = _Kind(at, job, rate, None if store is None else self._stores.index(store))
            if rate == math.inf:  # such jobs end in the order of their units, as in the simulator
                self._instant.append(letter)
                self._instant.sort(key=lambda each: (self._kinds[each].block, self._kinds[each].job.tag))
        return letter

    def _with_jobs(self, blocks: tuple[int, ...], line: str, stores: _Stores, letters: str) -> _State:
        if stores:
            stocks, ready = list(stores), ""
            for letter in letters:
                if (at := self._kinds[letter].store) is None:
                    ready += letter
                elif stocks[at][0] < self._spares[at]:
                    stocks[at], ready = (stocks[at][0] + 1, ""), ready + letter
                else:
                    stocks[at] = stocks[at][0] + 1, stocks[at][1] + letter
            stores, letters = tuple(stocks), ready
        line = self._joined(line, letters)
        if self._instant:
            blocks, line = self._settled(blocks, line)
        return blocks, line, stores

    def _joined(self, line: str, letters: str) -> str:
        free = self._crews - len(line)
        if free <= 0:
            return line + letters
        if len(letters) != 1:
            return "".join(sorted(line + letters[:free])) + letters[free:]
        place = line.find(letters)
        return "".join(sorted(line + letters)) if place < 0 else line[:place] + letters + line[place:]

    def _finished(self, blocks: tuple[int, ...], line: str, place: int) -> tuple[tuple[int, ...], str]:
        """After the job at `place` ends, and its crew has taken the next."""
        at, job, _, _ = self._kinds[line[place]]
        after = (*blocks[:at], self._states[at].mended(blocks[at], job), *blocks[at + 1 :])
        crews = self._crews
        if crews == 1 or len(line) <= crews:
            return after, line[:place] + line[place + 1 :]
        return after, self._joined(line[:place] + line[place + 1 : crews], line[crews]) + line[crews + 1 :]

    def _settled(self, blocks: tuple[int, ...], line: str) -> tuple[tuple[int, ...], str]:
        """After every job in hand that takes no time has ended."""
        while True:
            places = (line.find(letter, 0, self._crews) for letter in self._instant)
            if (place := next((place for place in places if place >= 0), None)) is None:
                return blocks, line
            blocks, line = self._finished(blocks, line, place)

    def _finish(self, found: Sequence[_State], tables: Sequence[Transitions]) -> Chain:
        table = np.array([blocks for blocks, _, _ in found])
        is_running = np.array([self._failures[blocks] is not None for blocks, _, _ in found])
        sizes = np.cumsum([0, *(len(block.parts) for block in self._blocks)]).tolist()
        sound = np.empty(table.shape, np.intp)
        tallies = np.zeros((len(tables), len(found), 2 * sizes[-1] + len(self._stores)))
        for at, states in enumerate(self._states):
            distinct, which = np.unique(table[:, at], return_inverse=True)
            sound[:, at] = np.array([states.running(state)[1] for state in distinct.tolist()])[which]
            own = np.arange(sizes[at], sizes[at + 1])
            for tally, (block, test) in zip(tallies, [(at, None), *self._tests], strict=True):
                if block == at:
                    rows = [self._steps(at, state, test)[1] for state in distinct.tolist()]
                    tally[:, np.append(own, own + sizes[-1])] = np.array(rows)[which]
        tallies[0, ~is_running] = 0
        if self._stores:
            tallies[0, :, 2 * sizes[-1] :] = [[len(line) for _, line in stores] for _, _, stores in found]
        tests = {
            (self._section.blocks[at], unit): (chances, tally)
            for (at, unit), chances, tally in zip(self._tests, tables[1:], tallies[1:], strict=True)
        }
        rates = tables[0].where(tables[0].sources != tables[0].targets)
        return Chain(rates, sound, tallies[0], tests, self._stores)


def _transitions(size: int, flat: Sequence[float]) -> Transitions:
    sources, targets, weights = np.array(flat, dtype=float).reshape(-1, 3).T
    return Transitions(size, sources.astype(np.intp), targets.astype(np.intp), weights)
