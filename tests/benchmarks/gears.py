"""The time of one rating, of one sampled spur design beside drawing its random numbers, and of the studies.

Run as `python tests/benchmarks/gears.py`; `--no-studies` leaves the studies out.
"""

import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import reliopt
from reliopt.machinery import read_spectrum
from reliopt_spurgear import PairRating, PairReliability

STUDIES = Path(__file__).resolve().parents[2] / "studies"
SAMPLES = 100_000
ROWS = 100_000
ROUNDS = 30


def pair_of(study, pinion=(), wheel=(), **settled):
    """The model of an example study, with `settled` in place of its formulas."""
    text = (STUDIES / study / "study.toml").read_text(encoding="utf-8")
    inputs = tomllib.loads(text)["models"]["pair"] | settled | {"samples": SAMPLES, "service_life": 12000}
    del inputs["use"]
    inputs["pinion"] |= dict(pinion)
    inputs["wheel"] |= dict(wheel)
    return inputs


def least_times(*jobs, repeats=1):
    """The best CPU time of each job, run in turns so that all meet the same machine."""
    best = [np.inf] * len(jobs)
    for _ in range(ROUNDS):
        for index, job in enumerate(jobs):
            rng = np.random.default_rng(0)
            start = time.process_time()
            for _ in range(repeats):
                job(rng)
            best[index] = min(best[index], (time.process_time() - start) / repeats)
    return best


def compare(name, inputs, draw):
    design, draws = least_times(lambda rng: PairReliability(**inputs).evaluate(rng), draw)
    print(
        f"{name}: {1000 * design:.1f} ms a design, {1000 * draws:.1f} ms to draw, ratio {design / draws:.1f}"
    )


def compare_designs():
    heavy = pair_of("spur-gear", face_width=115, torque=5000, regime="heavy")
    compare(
        "GOST, heavy regime", heavy, lambda rng: (rng.beta(6, 2, SAMPLES), rng.lognormal(0, 0.3, SAMPLES))
    )

    record = reliopt.read_table(STUDIES / "spur-gear-design" / "torque.csv")
    measured = pair_of(
        "spur-gear-design",
        pinion={"teeth": 22, "shift": 0.3, "total_case_depth": 2},
        wheel={"teeth": 97, "total_case_depth": 2},
        module=6,
        face_width=90,
        torque_samples=record,
    )

    def draw(rng):
        rng.integers(len(record), size=SAMPLES)
        rng.normal(size=SAMPLES)
        rng.lognormal(0, 0.3, SAMPLES)
        rng.uniform(1, 1.1, SAMPLES)

    compare("ISO, torque record", measured, draw)


def slow_safety(stresses, cycles):
    """Miner's rule written plainly, for one flank alone: a bisection over every row."""
    return brentq(lambda factor: np.sum(cycles / 5e7 * (factor * stresses / 1500) ** 13.2) - 1, 0.1, 10)


def time_ratings():
    gear = {"sigma_h_lim": 1500, "sigma_f_lim": 460, "flank_roughness": 3, "root_roughness": 10}
    pair = {
        "module": 3,
        "face_width": 45,
        "helix_angle": 15,
        "pinion": {**gear, "teeth": 23, "shift": 0.3},
        "wheel": {**gear, "teeth": 92},
        "pinion_speed": 1450,
        "service_life": 20_000,
        "viscosity": 220,
        "accuracy_class": 6,
        "application_factor": 1,
    }
    torques = np.random.default_rng(0).gamma(8, 40, ROWS)
    record = reliopt.Table.from_rows([{"torque": torque} for torque in torques])
    levels = reliopt.Table.from_rows([{"torque": 100 * level, "share": 0.125} for level in range(1, 9)])
    start = time.process_time()
    read_spectrum(record)
    print(f"reading a record of {ROWS:,} rows, once a run: {1000 * (time.process_time() - start):.0f} ms")

    duties = {
        "constant torque": {"torque": 400},
        "8 levels": {"spectrum": levels},
        f"{ROWS:,} rows": {"spectrum": record},
    }
    stresses = 60 * np.sqrt(torques)
    *times, plain = least_times(
        *(lambda rng, duty=duty: PairRating(**pair, **duty).evaluate() for duty in duties.values()),
        lambda rng: slow_safety(stresses, 1e9 / ROWS),
        repeats=10,
    )
    for name, seconds in zip(duties, times, strict=True):
        print(f"rating, {name}: {1000 * seconds:.2f} ms, {seconds / plain:.3f} of a plain Miner's sum's time")
    print(f"a plain Miner's sum over every row, solved for one flank: {1000 * plain:.1f} ms")


def time_studies():
    for study in ("spur-gear", "spur-gear-design", "gearbox-design"):
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "reliopt", "run", str(STUDIES / study), "--out", out]
            start = time.perf_counter()
            subprocess.run([*command, "--no-report"], check=True, capture_output=True)
            print(f"{study}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    time_ratings()
    compare_designs()
    if "--no-studies" not in sys.argv:
        time_studies()
