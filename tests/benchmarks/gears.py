"""One spur design against the cost of drawing its random numbers, and the time of the gear design studies.

Run as `python tests/benchmarks/gears.py`; `--no-studies` leaves the studies out.
"""

import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np

import reliopt
from reliopt_spurgear import PairReliability

STUDIES = Path(__file__).resolve().parents[2] / "studies"
SAMPLES = 100_000
ROUNDS = 30


def pair_of(study, pinion=(), wheel=(), **settled):
    """The model of an example study, with `settled` in place of its formulas."""
    text = (STUDIES / study / "study.toml").read_text(encoding="utf-8")
    inputs = tomllib.loads(text)["models"]["pair"] | settled | {"samples": SAMPLES, "service_life": 12000}
    del inputs["use"]
    inputs["pinion"] |= dict(pinion)
    inputs["wheel"] |= dict(wheel)
    return inputs


def least_times(*jobs):
    """The best CPU time of each job, run in turns so that all meet the same machine."""
    best = [np.inf] * len(jobs)
    for _ in range(ROUNDS):
        for index, job in enumerate(jobs):
            rng = np.random.default_rng(0)
            start = time.process_time()
            job(rng)
            best[index] = min(best[index], time.process_time() - start)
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


def time_studies():
    for study in ("spur-gear", "spur-gear-design", "gearbox-design"):
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "reliopt", "run", str(STUDIES / study), "--out", out]
            start = time.perf_counter()
            subprocess.run([*command, "--no-report"], check=True, capture_output=True)
            print(f"{study}: {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    compare_designs()
    if "--no-studies" not in sys.argv:
        time_studies()
