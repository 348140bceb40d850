"""A slow and obvious simulator, which ages every part through every phase.

It shares only its random numbers with the engine, so the two can be compared trial by trial.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from reliopt.life import Fixed
from reliopt.simulation import _draws as draws
from reliopt.simulation._layout import _key

INSTANT = 1e-9


def splitmix(state):
    state %= 2**64
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    state = (state ^ state >> 27) * 0x94D049BB133111EB % 2**64
    return state ^ state >> 31


@dataclass(eq=False)
class Unit:
    block: object
    parts: list = field(default_factory=list)
    running: bool = False

    @property
    def works(self):
        return not any(part.failed or part.ready_at < math.inf for part in self.parts)


class Item:
    def __init__(self, kind, unit, stream):
        self.kind, self.unit, self.stream = kind, unit, stream
        self.make_new()

    def make_new(self):
        self.fate = -math.log(self.uniform())
        self.life = float(self.kind.life.time_at_hazard(self.fate))
        self.age = self.hazard = self.hours = 0.0
        self.failed = self.requested = False
        self.ready_at, self.factor = math.inf, None

    def uniform(self, use=0):
        return (splitmix(self.stream + int(use)) >> 11 | 1) / 2**53

    def time(self, life, use):
        return life.time if isinstance(life, Fixed) else life.time_at_hazard(-math.log(self.uniform(use)))

    def hours_to_failure(self, factor):
        if self.kind.stress_model == "accelerated":
            return (self.life - self.age) / factor
        if factor != self.factor:
            if self.hazard > 0:
                self.age = float(self.kind.life.time_at_hazard(self.hazard / factor))
            self.factor, self.life = factor, float(self.kind.life.time_at_hazard(self.fate / factor))
        return self.life - self.age

    def hours_until_due(self):
        return math.inf if self.requested else self.kind.replace_at - self.hours

    def run_for(self, hours, factor):
        self.hours += hours
        if self.kind.stress_model == "accelerated":
            self.age += hours * factor
        else:
            self.age += hours
            self.hazard = factor * float(self.kind.life.cumulative_hazard(self.age))


class Trial:
    def __init__(self, system, seed, number):
        self.system, self.time, self.counts = system, 0.0, Counter()
        key = int(np.random.default_rng(seed).integers(2**64, dtype=np.uint64))
        offset = splitmix(key + number * int(draws.STEP))
        self.units = {block.name: [Unit(block) for _ in range(block.count)] for block in system.blocks}
        self.items = []
        for units in self.units.values():
            for index, unit in enumerate(units):
                for kind in unit.block.parts:
                    streams = (_key(kind.name, index, copy) + offset for copy in range(kind.count))
                    unit.parts += [Item(kind, unit, stream) for stream in streams]
                self.items += unit.parts
        self.stock = {kind.name: math.inf if kind.spares is None else kind.spares for kind in system.parts}
        self.orders, self.want_spare, self.want_crew = [], [], []
        self.run()

    def run(self):
        hours = self.system.phase_hours or [math.inf]
        phase, left, was_down = 0, hours[0], False
        while self.time < self.system.horizon - INSTANT:
            short = self.assign()
            stopped = bool(short) and self.system.stop_when_down
            factors = {
                item: 1.0 if item.kind.stress is None else item.kind.stress[phase]
                for item in self.items
                if item.unit.running and not stopped
            }
            factors = {item: factor for item, factor in factors.items() if factor > 0}
            lasts = {item: item.hours_to_failure(factor) for item, factor in factors.items()}
            calendar = [self.system.horizon, *(item.ready_at for item in self.items), *dict(self.orders)]
            step = min(
                min(calendar) - self.time,
                math.inf if stopped else left,
                *lasts.values(),
                *(item.hours_until_due() for item in factors),
            )
            self.time += step
            if step > INSTANT:
                self.counts.update(dict.fromkeys(short, step), downtime=step * bool(short))
                self.counts["outages"] += bool(short) and not was_down
                was_down = bool(short)
            for item, factor in factors.items():
                item.run_for(step, factor)
            left -= 0 if stopped else step
            if left < INSTANT:
                phase = (phase + 1) % len(hours)
                left = hours[phase]
            self.finish_jobs()
            for item in factors:
                if lasts[item] - step < INSTANT:
                    self.fail(item)
                elif item.hours_until_due() < INSTANT:
                    self.request(item)

    def assign(self):
        """Hand out spares, crews and duties. Return the blocks that are down."""
        for item in list(self.want_spare):
            if self.stock[item.kind.name] > 0:
                self.stock[item.kind.name] -= 1
                self.want_spare.remove(item)
                self.want_crew.append(item)
        crews = self.system.crews or math.inf
        while self.want_crew and sum(item.ready_at < math.inf for item in self.items) < crews:
            item = self.want_crew.pop(0)
            self.counts["planned", item.kind.name] += not item.failed
            job = item.kind.repair if item.failed else item.kind.replace_time
            item.ready_at = self.time + item.time(job, draws.FOR_JOB)
        short = []
        for block in self.system.blocks:
            working = [unit for unit in self.units[block.name] if unit.works]
            running = working[: block.needed] if block.standby == "cold" else working
            for unit in self.units[block.name]:
                unit.running = unit in running
            if len(working) < block.needed:
                short.append(block.name)
        return short

    def finish_jobs(self):
        for order in [order for order in self.orders if order[0] < self.time + INSTANT]:
            self.orders.remove(order)
            self.stock[order[1]] += 1
        for item in self.items:
            if item.ready_at < self.time + INSTANT:
                item.stream += int(draws.STEP)
                item.make_new()
                if item.unit.block.standby == "cold":  # it goes to the back of the line
                    self.units[item.unit.block.name].remove(item.unit)
                    self.units[item.unit.block.name].append(item.unit)

    def fail(self, item):
        victims = [item]
        if item.uniform(draws.FOR_COMMON_CAUSE) < item.unit.block.common_cause:
            place = item.unit.parts.index(item)
            alike = [unit.parts[place] for unit in self.units[item.unit.block.name] if unit.running]
            victims = sorted(alike, key=self.items.index)
        for victim in victims:
            victim.failed = True
            self.counts["failures", victim.kind.name] += 1
            if not victim.requested:
                self.request(victim)

    def request(self, item):
        item.requested = True
        self.want_spare.append(item)
        if item.kind.spares is not None:
            self.orders.append((self.time + item.time(item.kind.lead_time, draws.FOR_ORDER), item.kind.name))
