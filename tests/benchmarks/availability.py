"""The simulator beside RePyability and SimPy on one core, then its scaling, memory and start-up.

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
from reliopt.life import fixed, lognormal, series, weibull  # noqa: E402
from reliopt_system import Availability  # noqa: E402

HORIZON = 87_600
EIGHT_UNITS = [(3, 70_000, 1.1, 3), (3, 30_000, 1.25, 4), (2, 50_000, 1.4, 8)]  # count, scale, shape, repair
DRIVE = [(3, 90_000, 1.1, 3), (3, 37_000, 1.25, 4), (2, 68_000, 1.4, 8)]
DRIVE_STUDY = Path(__file__).parents[2] / "studies" / "hydraulic"
ROUNDS = 5


def race(*runners):
    """For each (function, trials), its least CPU time a trial and its last result. They take turns."""
    best, results = [np.inf] * len(runners), [None] * len(runners)
    for seed, (index, (run, trials)) in itertools.product(range(ROUNDS), enumerate(runners)):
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


def against_repyability():
    import surpyval
    from repyability import RepairableRBD

    components = {
        (kind, unit): {
            "reliability": surpyval.Weibull.from_params([scale, shape]),
            "repairability": surpyval.ExactEventTime.from_params(repair),
        }
        for kind, (count, scale, shape, repair) in enumerate(EIGHT_UNITS)
        for unit in range(count)
    }
    diagram = RepairableRBD(list(itertools.pairwise(["in", *components, "out"])), components)

    def theirs(trials, seed):
        options = {"engine": "numba", "curve_points": 1, "control_variate": False, "conditional": False}
        result = diagram.availability(HORIZON, mc_samples=trials, seed=seed, **options)
        return result.system_downtime / trials

    compare("Eight units", "RePyability", (eight_units, 200_000), (theirs, 200_000))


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
        f"{their_time / our_time:,.1f} times as fast (downtime {our_hours:.2f} h and {their_hours:.2f} h)"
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
        start_up_and_memory()
