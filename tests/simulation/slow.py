"""A slow and obvious simulator, which ages every part through every phase, and holds every test.

It shares only its random numbers with the engine, so the two can be compared trial by trial.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from reliopt.life import Fixed
from reliopt.simulation import _draws as draws
from reliopt.simulation._layout import LATENT, SHOCK, _key

INSTANT = 1e-9


def splitmix(state):
    state %= 2**64
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    state = (state ^ state >> 27) * 0x94D049BB133111EB % 2**64
    return state ^ state >> 31


def uniform(state):
    return (splitmix(state) >> 11 | 1) / 2**53


def carried(system, amounts):
    """What the structure carries, by letting Python work out its text."""

    def k_of_n(k, *members):
        return sum(members) if sum(member > 0 for member in members) >= k else 0

    names = amounts | {"k_of_n": k_of_n, "series": lambda *all: min(all), "parallel": lambda *all: sum(all)}
    for name, text in system.groups.items():
        names[name] = eval(text, names.copy())
    return eval(system.structure, names) if system.structure else min(amounts.values())


@dataclass(eq=False)
class Unit:
    block: object
    next_test: float
    parts: list = field(default_factory=list)
    running: bool = False
    calls: int = 0

    @property
    def in_service(self):
        return not any(part.failed or part.ready_at < math.inf for part in self.parts)


class Item:
    """One kind of fault of one part, which has `share` of its hazard. With no unit, it is a shock."""

    def __init__(self, kind, unit, stream, share, place, latent):
        self.kind, self.unit, self.share, self.place, self.latent = kind, unit, share, place, latent
        self.stream = self.first_stream = stream
        self.hours, self.ready_at, self.twin = 0.0, math.inf, None
        self.failed = self.requested = self.due = False
        self.draw_fate(0.0)

    def draw_fate(self, age):
        self.age = self.repaired_age = age
        self.hazard = float(self.kind.life.cumulative_hazard(age)) if age else 0.0
        self.fate = self.hazard - math.log(self.uniform()) / self.share if self.share else math.inf
        self.life = float(self.kind.life.time_at_hazard(self.fate))
        self.hidden, self.factor = False, None

    def renew(self, restoration=1):
        age = (
            self.age
            if self.kind.stress_model == "accelerated"
            else self.kind.life.time_at_hazard(self.hazard)
        )
        kept = self.repaired_age if self.kind.kijima == 1 and restoration < 1 else 0
        self.stream += int(draws.STEP)
        self.draw_fate(float(kept + (1 - restoration) * (age - kept)))

    def uniform(self, use=0):
        return uniform(self.stream + int(use))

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

    def age_for(self, hours, factor):
        if self.kind.stress_model == "accelerated":
            self.age += hours * factor
        else:
            self.age += hours
            self.hazard = factor * float(self.kind.life.cumulative_hazard(self.age))


class Trial:
    def __init__(self, system, seed, number):
        self.system, self.time, self.counts = system, 0.0, Counter()
        key = int(np.random.default_rng(seed).integers(2**64, dtype=np.uint64))
        self.offset = splitmix(key + number * int(draws.STEP))
        self.items, self.shocks = [], {}
        self.units = {block.name: self.build(block) for block in system.blocks}
        self.waiting = {
            name: [unit for unit in units if not unit.running] for name, units in self.units.items()
        }
        self.stores = {store.name: store for store in system.all_stores}
        self.stock = {name: store.spares for name, store in self.stores.items()}
        self.orders, self.want_spare, self.want_crew = [], [], []
        self.run()

    def build(self, block):
        faults = [("", block.test_coverage), (LATENT, 1 - block.test_coverage)][
            : 1 + (block.test_coverage < 1)
        ]
        places = [
            (*fault, kind, copy) for fault in faults for kind in block.parts for copy in range(kind.count)
        ]
        interval, units = block.test_interval or math.inf, []
        for index in range(block.count):
            unit = Unit(block, interval * (index / block.count if block.test_staggered and index else 1))
            unit.running = block.standby == "active" or index < (block.max_running or block.needed)
            for place, (tag, share, kind, copy) in enumerate(places):
                stream = _key(kind.name + tag, index, copy) + self.offset
                unit.parts.append(Item(kind, unit, stream, share * (1 - block.beta_factor), place, bool(tag)))
            for part, twin in zip(unit.parts, unit.parts[block.parts_per_unit :], strict=False):
                part.twin = twin
            units.append(unit)
            self.items += unit.parts
        for place, (tag, share, kind, copy) in enumerate(places if block.beta_factor else ()):
            stream = _key(kind.name + tag + SHOCK, 0, copy) + self.offset
            self.shocks[Item(kind, None, stream, share * block.beta_factor, place, bool(tag))] = block
        return units

    def carries(self, block, as_seen):
        units = [unit for unit in self.units[block.name] if unit.running]
        sound = [unit for unit in units if as_seen or not any(part.hidden for part in unit.parts)]
        return len(sound) * (block.capacity or math.inf) if len(sound) >= block.needed else 0

    def factor(self, item):
        if item.unit is None:
            return 1
        block = item.unit.block
        if item.unit.running:
            return (block.count / sum(unit.running for unit in self.units[block.name])) ** block.load_sharing
        return block.standby_stress if block.standby == "warm" and item.unit.in_service else 0

    def run(self):
        system, hours = self.system, self.system.phase_hours or [math.inf]
        phase, left, was_down, before, blamed = 0, hours[0], False, {}, None
        while self.time < system.horizon - INSTANT:
            amounts = {block.name: self.carries(block, False) for block in system.blocks}
            supply, was_up = carried(system, amounts), not before or carried(system, before) > 0
            if was_up and not supply:
                culprit = next(name for name in amounts if before.get(name, 1) and not amounts[name])
            before = amounts
            seen = carried(system, {block.name: self.carries(block, True) for block in system.blocks})
            stopped = system.stop_when_down and not seen
            stress = {
                item: (item.kind.stress or [1] * len(hours))[phase] for item in (*self.items, *self.shocks)
            }
            factors = {item: stress[item] * self.factor(item) for item in stress if not item.hidden}
            lasts = {item: item.hours_to_failure(factor) for item, factor in factors.items() if factor > 0}
            metered = [item for item in self.items if item.unit.running and stress[item] and not item.latent]
            dues = {item: item.kind.replace_at - item.hours for item in metered if not item.requested}
            wear = min([left, *lasts.values(), *dues.values()])
            calendar = [system.horizon, *(item.ready_at for item in self.items), *dict(self.orders)]
            calendar += [item.unit.next_test for item in self.items]
            step = max(min(min(calendar) - self.time, wear if wear < INSTANT or not stopped else math.inf), 0)
            if step > INSTANT:
                blamed = blamed if was_down or supply else culprit
                self.account(step, amounts, supply, system.demand[phase] if system.demand else 1, blamed)
                self.counts["outages"] += not supply and not was_down
                self.counts["outages", blamed] += not supply and not was_down
                was_down = not supply
            self.time += step
            ran = 0 if stopped else step
            for item in lasts:
                item.age_for(ran, factors[item])
            for item in metered:
                item.hours += ran
            left -= ran
            if left < INSTANT:
                phase = (phase + 1) % len(hours)
                left = hours[phase]
            if self.time < system.horizon - INSTANT:
                worn, due = ([item for item in each if each[item] - ran < INSTANT] for each in (lasts, dues))
                self.one_event(worn, due)
                self.assign()

    def account(self, step, amounts, supply, demand, blamed):
        self.counts.update({name: step for name, amount in amounts.items() if not amount})
        self.counts.update({"downtime": step * (not supply), ("begun", blamed): step * (not supply)})
        for item in self.want_spare:
            self.counts["waiting", self.store_of(item)] += step
        lost, rate = max(demand - supply, 0), self.system.discount_per_hour
        self.counts.update(lost=lost * step, demanded=demand * step)
        self.pay(self.system.downtime_cost * lost * (-math.expm1(-rate * step) / rate if rate else step))

    def pay(self, price):
        self.counts["cost"] += price * math.exp(-self.system.discount_per_hour * self.time)

    def one_event(self, worn, due):
        now = self.time + INSTANT
        for units in self.units.values():
            if tested := [unit for unit in units if unit.next_test < now]:
                for unit in tested:
                    unit.next_test += unit.block.test_interval
                    self.inspect(unit)
                return
        if order := next((order for order in self.orders if order[0] < now), None):
            self.orders.remove(order)
            self.stock[order[1]] += 1
        elif item := next((item for item in self.items if item.ready_at < now), None):
            self.finish_job(item)
        elif worn:
            self.fail(worn[0], worn)
        else:
            for item in due:
                if item.unit is due[0].unit:
                    item.due = True
                    self.request(item)

    def assign(self):
        """Hand out duties, spares and crews."""
        while True:
            for block in self.system.blocks:
                self.call_standby(block)
            for item in list(self.want_spare):
                if self.stock[self.store_of(item)] > 0:
                    self.stock[self.store_of(item)] -= 1
                    self.want_spare.remove(item)
                    self.want_crew.append(item)
            busy = sum(item.ready_at < math.inf for item in self.items)
            if not self.want_crew or busy == self.system.crews:
                return
            item = self.want_crew.pop(0)
            if not item.failed:
                self.counts.update([("planned", item.kind.name), ("used", item.kind.name)])
                self.pay(item.kind.planned_cost)
                self.take_out(item.unit)
            job = item.kind.repair if item.failed else item.kind.replace_time
            item.ready_at, item.hidden = self.time + item.time(job, draws.FOR_JOB), False

    def has_vacancy(self, block):
        wanted = block.count if block.standby == "active" else block.max_running or block.needed
        return sum(unit.running for unit in self.units[block.name]) < wanted

    def call_standby(self, block):
        while self.waiting[block.name] and self.has_vacancy(block):
            unit = self.waiting[block.name].pop(0)
            unit.running, unit.calls, first = True, unit.calls + 1, unit.parts[0]
            luck = uniform(first.first_stream + int(draws.FOR_START) + unit.calls * int(draws.STEP))
            if luck < block.start_failure:
                self.counts["failures", first.kind.name] += not first.hidden
                first.hidden = True
                self.inspect(unit)

    def take_out(self, unit):
        unit.running = False
        self.waiting[unit.block.name] = [
            other for other in self.waiting[unit.block.name] if other is not unit
        ]

    def finish_job(self, item):
        block = item.unit.block
        item.renew(1 if item.due else item.kind.restoration)
        if item.due and item.twin:
            item.twin.renew()
        if item.due or (item.kind.restoration == 1 and not item.twin):
            item.hours = 0.0
        item.failed = item.requested = item.due = False
        item.ready_at = math.inf
        if item.unit.in_service and self.has_vacancy(block):
            item.unit.running = True
        elif item.unit.in_service:
            self.waiting[block.name].append(item.unit)

    def fail(self, item, worn):
        if item.unit is None:
            units = [unit for unit in self.units[self.shocks[item].name] if unit.in_service]
            item.renew()
        elif item.unit.running and item.uniform(draws.FOR_COMMON_CAUSE) < item.unit.block.common_cause:
            units = [unit for unit in self.units[item.unit.block.name] if unit.running]
        else:
            units = [item.unit]
        for unit in units:
            for victim in unit.parts:
                if (victim.place == item.place or victim in worn) and not victim.hidden:
                    victim.hidden = True
                    self.counts["failures", victim.kind.name] += 1
            if unit.block.test_interval is None:
                self.inspect(unit)

    def inspect(self, unit):
        for item in unit.parts:
            if item.hidden and not item.latent:
                item.hidden, item.failed = False, True
                self.take_out(unit)
                self.pay(item.kind.repair_cost)
                self.counts["used", item.kind.name] += item.due or item.kind.restoration > 0
                if not item.requested:
                    self.request(item)

    def store_of(self, item):
        return item.kind.store if item.kind.spares is None else item.kind.name

    def request(self, item):
        item.requested, name = True, self.store_of(item)
        if name is None or not (item.due or item.kind.restoration):
            self.want_crew.append(item)
            return
        self.orders.append((self.time + item.time(self.stores[name].lead_time, draws.FOR_ORDER), name))
        self.stock[name] -= (in_stock := self.stock[name] > 0)
        (self.want_crew if in_stock else self.want_spare).append(item)
