"""The states of one block in a Markov chain, and the ways from one to another.

A state says which units are in service. Where the jobs of the others stand is for the chain to know.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from reliopt.simulation._exact._sections import stress_of
from reliopt.simulation._system import Block, System, constant_rate


class Job(NamedTuple):
    """A repair."""

    part: int
    """Its number in the block."""
    tag: int = 0
    """The unit that it belongs to, as far as the block tells units apart."""
    latent: int = 0


class Move(NamedTuple):
    weight: float
    """A rate or, at a test, a chance."""
    state: int
    jobs: Sequence[tuple[Job, int]]
    """The repairs that it calls for, in order, each with its number."""
    failures: Sequence[tuple[int, int]]
    """The parts that fail, each with its number."""


class States(Protocol):
    start: int

    def failures(self, state: int) -> Iterator[Move]: ...

    def test(self, state: int, unit: int) -> Iterator[Move]: ...

    def mended(self, state: int, job: Job) -> int: ...

    def running(self, state: int) -> tuple[int, int]:
        """How many units seem to run, and how many of those are sound."""
        ...


def _rates(system: System, block: Block) -> list[float]:
    return [(constant_rate(part.life) or 0.0) * stress_of(system, part) for part in block.parts]


def _failed_starts(vacancies: int, waiting: int, chance: float) -> Iterator[tuple[int, float]]:
    """How many fail to start, with its chance, as units are called until enough run or none is left."""
    if not (chance and vacancies and waiting) or chance == 1:
        yield waiting if chance and vacancies else 0, 1.0
        return
    for failed in range(waiting + 1):
        started = min(vacancies, waiting - failed)
        # Once the last vacancy is filled nobody else is called, so that start comes last.
        free = started - (started == vacancies)
        ways = math.lgamma(failed + free + 1) - math.lgamma(failed + 1) - math.lgamma(free + 1)
        yield failed, math.exp(ways + failed * math.log(chance) + started * math.log1p(-chance))


class Counted:
    """A block whose failures are seen at once. Its state is the number of units that work."""

    def __init__(self, system: System, block: Block) -> None:
        self._block, self._runs, self.start = block, block.runs, block.count
        self._rates = [
            rate * part.count for rate, part in zip(_rates(system, block), block.parts, strict=True)
        ]
        self._jobs = [Job(part) for part in range(len(block.parts))]

    def failures(self, state: int) -> Iterator[Move]:
        block, running = self._block, min(state, self._runs)
        if not state:
            return
        waiting, alone = state - running, 1 - block.beta_factor
        load = alone * running * (block.count / running) ** block.load_sharing
        causes = (  # a share of the rate, the units that it takes, and the vacancies that they leave
            (load * (1 - block.common_cause), 1, 1),
            (load * block.common_cause, running, running),
            (alone * waiting * block.waiting_stress, 1, 0),
            (block.beta_factor, state, 0),
        )
        for share, victims, vacancies in causes:
            for failed, chance in _failed_starts(vacancies, waiting, block.start_failure) if share else ():
                for part, rate in enumerate(self._rates):
                    jobs = ((self._jobs[part], victims), (self._jobs[0], failed))
                    yield Move(
                        share * chance * rate, state - victims - failed, jobs, ((part, victims), (0, failed))
                    )

    def test(self, state: int, unit: int) -> Iterator[Move]:
        yield Move(1.0, state, (), ())

    def mended(self, state: int, job: Job) -> int:
        return state + 1

    def running(self, state: int) -> tuple[int, int]:
        running = state if state < self._runs else self._runs
        return running, running


class _Unit(NamedTuple):
    tag: int
    hidden: int = 0
    """A bit for each of its parts that has a fault which a test would find."""
    latent: int = 0
    """The same for the faults that no test finds."""
    jobs: int = 0


_Units = tuple[_Unit, ...]


class _Roster(NamedTuple):
    running: _Units
    waiting: _Units
    """In the order in which they would be called."""
    out: _Units


class Tested:
    """A block with hidden failures. Units in the same condition are alike, unless their order can matter."""

    def __init__(self, system: System, block: Block, can_queue: bool, takes_time: bool) -> None:
        self._block = block
        self._parts = [number for number, part in enumerate(block.parts) for _ in range(part.count)]
        self._rates = _rates(system, block)
        is_train = len(self._parts) > 1
        keeps_order = can_queue or block.runs < block.count or (is_train and takes_time)
        told_apart = block.test_staggered or (keeps_order and (is_train or block.test_coverage < 1))
        units = tuple(_Unit(number if told_apart else 0) for number in range(block.count))
        self._rosters: list[_Roster] = []
        self._numbers: dict[_Roster, int] = {}
        self.start = self._number(units[: block.runs], units[block.runs :], ())

    def _number(self, running: Sequence[_Unit], waiting: Sequence[_Unit], out: Sequence[_Unit]) -> int:
        roster = _Roster(tuple(sorted(running)), tuple(waiting), tuple(sorted(out)))
        number = self._numbers.setdefault(roster, len(self._rosters))
        if number == len(self._rosters):
            self._rosters.append(roster)
        return number

    def failures(self, state: int) -> Iterator[Move]:
        block, (running, waiting, out) = self._block, self._rosters[state]
        units, size, alone = (*running, *waiting), len(running), 1 - block.beta_factor
        load = alone * (block.count / max(size, 1)) ** block.load_sharing
        for is_latent, share in ((False, block.test_coverage), (True, 1 - block.test_coverage)):
            for position, part in enumerate(self._parts if share else ()):
                bit = 1 << position
                sound = [
                    at
                    for at, unit in enumerate(units)
                    if not (unit.latent if is_latent else unit.hidden) & bit
                ]
                at_work = [at for at in sound if at < size]
                causes = [(block.beta_factor, sound), (len(at_work) * load * block.common_cause, at_work)]
                causes += [
                    (running.count(units[at]) * load * (1 - block.common_cause), [at])
                    for at in at_work
                    if running.index(units[at]) == at
                ]
                causes += [(alone * block.waiting_stress, [at]) for at in sound if at >= size]
                for weight, victims in causes:
                    if not (weight and victims):
                        continue
                    after = list(units)
                    for at in victims:
                        tag, hidden, latent, _ = units[at]
                        after[at] = (
                            _Unit(tag, hidden, latent | bit)
                            if is_latent
                            else _Unit(tag, hidden | bit, latent)
                        )
                    target = self._number(after[:size], after[size:], out)
                    yield Move(weight * share * self._rates[part], target, (), [(part, len(victims))])

    def test(self, state: int, unit: int) -> Iterator[Move]:
        """The test of one unit if they are staggered, and otherwise of all."""
        running, waiting, out = self._rosters[state]

        def is_found(each: _Unit) -> bool:
            return each.hidden > 0 and (each.tag == unit or not self._block.test_staggered)

        found = sorted(filter(is_found, (*running, *waiting)))
        if not found:
            yield Move(1.0, state, (), ())
            return
        running, waiting = (tuple(each for each in line if not is_found(each)) for line in (running, waiting))
        for chance, started, failed in self._starts(self._block.runs - len(running), waiting):
            broken = [*found, *(each._replace(hidden=each.hidden | 1) for each in failed)]
            jobs = [
                (Job(part, each.tag, each.latent), 1)
                for each in broken
                for position, part in enumerate(self._parts)
                if each.hidden >> position & 1
            ]
            taken_out = [each._replace(hidden=0, jobs=each.hidden.bit_count()) for each in broken]
            target = self._number(
                (*running, *started), waiting[len(started) + len(failed) :], (*out, *taken_out)
            )
            yield Move(chance, target, jobs, [(0, sum(not each.hidden & 1 for each in failed))])

    def _starts(self, vacancies: int, waiting: _Units) -> Iterator[tuple[float, _Units, _Units]]:
        """Each way in which waiting units fill the vacancies: its chance, who starts and who fails to."""
        risk = self._block.start_failure
        if not (vacancies and waiting and risk):
            yield 1.0, waiting[:vacancies], ()
            return
        for chance, started, failed in self._starts(vacancies - 1, waiting[1:]):
            yield chance * (1 - risk), (waiting[0], *started), failed
        for chance, started, failed in self._starts(vacancies, waiting[1:]):
            yield chance * risk, started, (waiting[0], *failed)

    def mended(self, state: int, job: Job) -> int:
        running, waiting, out = self._rosters[state]
        at = next(at for at, unit in enumerate(out) if (unit.tag, unit.latent) == (job.tag, job.latent))
        unit, others = out[at]._replace(jobs=out[at].jobs - 1), (*out[:at], *out[at + 1 :])
        if unit.jobs:
            return self._number(running, waiting, (*others, unit))
        if len(running) < self._block.runs:
            return self._number((*running, unit), waiting, others)
        return self._number(running, (*waiting, unit), others)

    def running(self, state: int) -> tuple[int, int]:
        running = self._rosters[state].running
        return len(running), sum(not (unit.hidden or unit.latent) for unit in running)
