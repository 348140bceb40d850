"""The simulator beside RePyability and SimPy on one core, its scaling and start-up, and system.exact.

Run `python tests/benchmarks/availability.py`, with the `benchmarks` extra installed.
"""

import os

for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import itertools  # noqa: E402
import random  # noqa: E402
import subprocess  # noqa: E402
import sys  # noqa: E402
import tempfile  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from pathlib import Path  # noqa: E402

import numpy as np  # noqa: E402

import reliopt  # noqa: E402
from reliopt.life import exponential, fixed, lognormal, series, weibull  # noqa: E402
from reliopt_system import Availability, Exact  # noqa: E402

HORIZON = 87_600
EIGHT_UNITS = [(3, 70_000, 1.1, 3), (3, 30_000, 1.25, 4), (2, 50_000, 1.4, 8)]  # count, scale, shape, repair
DRIVE = [(3, 90_000, 1.1, 3), (3, 37_000, 1.25, 4), (2, 68_000, 1.4, 8)]
BRIDGE = {
    "A": (12_000, 2.0, 50),
    "B": (16_000, 1.5, 100),
    "C": (22_000, 3.0, 80),
    "D": (9000, 1.2, 40),
    "E": (7000, 2.5, 120),
}
STATION = {
    "compressors": (15_000, 1.5, 150, {"count": 3, "capacity": 0.5}),
    "pumps": (10_000, 2.0, 60, {"count": 2, "capacity": 0.6}),
}
DRIVE_STUDY = Path(__file__).parents[2] / "studies" / "hydraulic"
ROUNDS = 5


def race(*runners, rounds=ROUNDS):
    """For each (function, trials), its least CPU time a trial and its last result. They take turns."""
    best, results = [np.inf] * len(runners), [None] * len(runners)
    for seed, (index, (run, trials)) in itertools.product(range(rounds), enumerate(runners)):
        start = time.process_time()
        results[index] = run(trials, seed)
        best[index] = min(best[index], (time.process_time() - start) / trials)
    return best, results


def eight_units(trials, seed, *, times_units=1, horizon=HORIZON, life=weibull, **extra):
    blocks = [
        {
            "name": f"block {index}",
            "life": life(scale, shape),
            "repair": fixed(repair),
            "count": count * times_units,
            "needed": count * times_units,
            "stress_model": "proportional",
        }
        for index, (count, scale, shape, repair) in enumerate(EIGHT_UNITS)
    ]
    model = Availability(blocks=blocks, horizon=horizon, trials=trials, stop_when_down=False, **extra)
    return model.evaluate(np.random.default_rng(seed)).downtime


def repyability(edges, units, trials, **options):
    """Its fastest engine for a diagram of units, each with a Weibull scale and shape and a repair time."""
    import surpyval
    from repyability import RepairableRBD

    components = {
        name: {
            "reliability": surpyval.Weibull.from_params([scale, shape]),
            "repairability": surpyval.ExactEventTime.from_params(repair),
        }
        for name, (scale, shape, repair) in units.items()
    }
    diagram = RepairableRBD(edges, components, **options)

    def run(trials, seed):
        settings = {"engine": "numba", "curve_points": 1, "control_variate": False, "conditional": False}
        demand = {"demand": 1.0} if options else {}
        result = diagram.availability(HORIZON, mc_samples=trials, seed=seed, **settings, **demand)
        return HORIZON * (1 - result.delivered_fraction) if options else result.system_downtime / trials

    return run, trials


def plant(units, trials, **inputs):
    """Hours of lost production. A unit has a Weibull scale and shape, a repair time, and other inputs."""
    blocks = [
        {"name": name, "life": weibull(scale, shape), "repair": repair, **dict(*more)}
        for name, (scale, shape, repair, *more) in units.items()
    ]

    def run(trials, seed):
        model = Availability(blocks=blocks, horizon=HORIZON, trials=trials, stop_when_down=False, **inputs)
        return HORIZON * (1 - model.evaluate(np.random.default_rng(seed)).production)

    return run, trials


def against_repyability():
    units = {(kind, unit): row[1:] for kind, row in enumerate(EIGHT_UNITS) for unit in range(row[0])}
    chain = list(itertools.pairwise(["in", *units, "out"]))
    compare("Eight units", "RePyability", (eight_units, 200_000), repyability(chain, units, 200_000))

    # The middle of the bridge feeds both sides.
    edges = ["iA", "iB", "AC", "BD", "AE", "BE", "EC", "ED", "Co", "Do"]
    structure = "parallel(series(A, C), series(B, D), series(A, E, D), series(B, E, C))"
    for case, share, trials in (("A bridge", 1, 50_000), ("A bridge with a tenth of the lives", 0.1, 5000)):
        units = {name: (share * scale, *rest) for name, (scale, *rest) in BRIDGE.items()}
        theirs = repyability(list(map(tuple, edges)), units, trials)
        compare(case, "RePyability", plant(units, trials, structure=structure), theirs)

    stages = [[(name, unit) for unit in range(row[3]["count"])] for name, row in STATION.items()]
    edges = [
        edge for pair in itertools.pairwise([["in"], *stages, ["out"]]) for edge in itertools.product(*pair)
    ]
    rows = {unit: STATION[unit[0]] for stage in stages for unit in stage}
    capacity = {unit: row[3]["capacity"] for unit, row in rows.items()}
    theirs = repyability(edges, {unit: row[:3] for unit, row in rows.items()}, 20_000, capacity=capacity)
    compare("Capacities", "RePyability", plant(STATION, 50_000), theirs)


def drive(trials, seed):
    evaluation = reliopt.load_study(DRIVE_STUDY).evaluate(power_units=3, motors=2, trials=trials, seed=seed)
    return evaluation.models["drive"]


def against_simpy():
    import simpy

    phases = drive(1000, 0)["phases"]
    kinds = [kind for kind, (count, *_) in enumerate(DRIVE) for _ in range(count)]
    names = ("electric_motor_stress", "pump_stress", "motor_stress")
    profile = [(phase["hours"], [phase[names[kind]] for kind in kinds]) for phase in phases]
    units = [DRIVE[kind][1:] for kind in kinds]

    def process(environment, downtime):
        # One process and one timeout a phase: the leanest model that steps through the profile.
        left = [random.weibullvariate(scale, shape) for scale, shape, _ in units]
        for hours, factors in itertools.cycle(profile):
            while hours > 0:
                until_failure = [age / factor for age, factor in zip(left, factors, strict=True)]
                step = min(hours, *until_failure)
                yield environment.timeout(step)
                left = [age - step * factor for age, factor in zip(left, factors, strict=True)]
                hours -= step
                if hours > 0:
                    unit = until_failure.index(step)
                    scale, shape, repair = units[unit]
                    downtime.append(min(repair, HORIZON - environment.now))
                    yield environment.timeout(repair)
                    left[unit] = random.weibullvariate(scale, shape)

    def theirs(trials, seed):
        random.seed(seed)
        downtime = []
        for _ in range(trials):
            environment = simpy.Environment()
            environment.process(process(environment, downtime))
            environment.run(until=HORIZON)
        return sum(downtime) / trials

    def ours(trials, seed):
        return drive(trials, seed)["downtime"]

    compare("Profile B", "SimPy", (ours, 500_000), (theirs, 40))


def compare(case, peer, ours, theirs):
    (our_time, their_time), (our_hours, their_hours) = race(ours, theirs)
    print(
        f"{case}: {1 / our_time:,.0f} trials/s, {peer} {1 / their_time:,.0f}: "
        f"{their_time / our_time:,.1f} times as fast (lost: {our_hours:.2f} h and {their_hours:.2f} h)"
    )


def scaling():
    duty = [
        {"hours": hours, **{f"block {n}": factor for n in range(3)}} for hours, factor in ((8, 0.7), (16, 1))
    ]
    cases = {
        "ten times the trials": lambda trials, seed: eight_units(10 * trials, seed),
        "ten times the horizon": lambda trials, seed: eight_units(trials, seed, horizon=10 * HORIZON),
        "ten times the units": lambda trials, seed: eight_units(trials, seed, times_units=10),
        "tabulated lives": lambda trials, seed: eight_units(
            trials, seed, life=lambda scale, shape: series(weibull(scale, shape), lognormal(12, 1))
        ),
    }
    runners = [(run, 30_000) for run in (eight_units, *cases.values())]
    cases["lognormal lives under proportional hazards"] = lambda trials, seed: eight_units(
        trials, seed, life=lambda scale, _: lognormal(np.log(scale), 0.7), profile=duty
    )
    (base, *times), _ = race(*runners, (list(cases.values())[-1], 40))
    for name, seconds in zip(cases, times, strict=True):
        print(f"With {name}: {seconds / base:,.1f} times the time ({seconds * 1e6:,.1f} µs a trial)")
    (ten, hundred), _ = race(busy_plant(10), busy_plant(100))
    print(f"With 100 units for 10 in a busy plant: {hundred / ten:.1f} times the time")


def more_blocks():
    """Ten times the blocks, each failing as often."""

    def pairs(size, trials, more):
        units = {f"b{number}": (20_000, 1.5, 100, more) for number in range(size)}
        stages = ", ".join(f"parallel(b{number}, b{number + 1})" for number in range(0, size, 2))
        return plant(units, trials, structure=f"series({stages})")

    def in_series(size, trials, more):
        return plant({f"b{number}": (20_000, 1.5, 10, more) for number in range(size)}, trials)

    kinds = {
        "in series": (in_series, {}),
        "in pairs": (pairs, {}),
        "with capacities": (pairs, {"capacity": 0.6}),
    }
    for name, (build, more) in kinds.items():
        (ten, hundred, thousand), _ = race(*(build(size, 2000, more) for size in (10, 100, 1000)), rounds=3)
        print(
            f"Blocks {name}: 10 to 100, {hundred / ten:.1f} times the time; to 1000, {thousand / hundred:.1f}"
        )


def exact():
    def block(name, mttf, mttr, **more):
        return {"name": name, "life": exponential(1 / mttf), "repair": exponential(1 / mttr), **more}

    bridge = "parallel(series(A, C), series(B, D), series(A, E, D), series(B, E, C))"
    running_on = {"stop_when_down": False}
    plants = {
        "4 of 8, one crew": running_on | {"blocks": [block("a", 1e5, 8, count=8, needed=4)], "crews": 1},
        "2oo3 with proof tests": {
            "blocks": [block("a", 1e5, 8, count=3, needed=2, test_interval=8760, beta_factor=0.1)]
        },
        "a bridge that stops": {
            "blocks": [block(name, scale, repair) for name, (scale, _, repair) in BRIDGE.items()],
            "structure": bridge,
        },
        "40 of 49, two crews": running_on
        | {"blocks": [block("a", 1000, 8, count=49, needed=40)], "crews": 2},
        "9,999 units, one crew": running_on
        | {"blocks": [block("a", 1e5, 8, count=9999, needed=9990)], "crews": 1},
        "four blocks of nine": {
            "blocks": [block(name, 1000, 50, count=9) for name in "abcd"],
            "structure": "parallel(a, b, c, d)",
        },
        "80 units and 80 spares": running_on
        | {
            "blocks": [block("a", 5000, 24, count=80, needed=70, spares=80, lead_time=exponential(1 / 500))],
            "crews": 3,
        },
        "seven blocks, one crew": running_on
        | {"blocks": [block(f"b{n}", 1000 + 300 * n, 10 + 5 * n) for n in range(7)], "crews": 1},
    }
    for name, inputs in plants.items():
        runners = [
            (lambda *_, given=inputs | span: Exact(**given).evaluate().states, 1)
            for span in ({}, {"horizon": HORIZON})
        ]
        is_small = Exact(**inputs).evaluate().states <= 50
        (long_run, from_new), (states, _) = race(*runners, rounds=10 * ROUNDS if is_small else 3)
        print(
            f"Exact, {name}, {states:,} states: {1e3 * long_run:.1f} ms; ten years, {1e3 * from_new:.1f} ms"
        )


def busy_plant(count):
    """Three units in ten are in cold standby, and many jobs and orders are open at any time."""
    block = {"name": "units", "life": weibull(1000, 1.5), "repair": lognormal(3, 0.5), "standby": "cold"}
    block |= {"count": count, "needed": count * 7 // 10, "spares": count // 5, "lead_time": 100}

    def run(trials, seed):
        with warnings.catch_warnings(action="ignore"):  # it is hardly ever down
            Availability(blocks=[block], horizon=10_000, trials=trials).evaluate(np.random.default_rng(seed))

    return run, 200_000 // count


def start_up_and_memory():
    with tempfile.TemporaryDirectory() as cache:
        for label, trials in (("First call", 1000), ("Later start", 1000), ("Ten million trials", 10**7)):
            command = [sys.executable, __file__, str(trials)]
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            print(f"{label}: {subprocess.check_output(command, env=environment, encoding='utf-8')}", end="")


def report_own_cost(trials):
    import psutil

    drive(trials, 0)
    if sys.platform == "linux":  # getrusage would count the memory of the parent too
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        peak = int(status.partition("VmHWM:")[2].split()[0]) * 1024
    else:
        memory = psutil.Process().memory_info()
        peak = getattr(memory, "peak_wset", memory.rss)
    print(f"{time.process_time():.1f} s of CPU for the whole process, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        report_own_cost(int(sys.argv[1]))
    else:
        against_repyability()
        against_simpy()
        scaling()
        more_blocks()
        exact()
        start_up_and_memory()
