"""Formula-only studies beside the same work in numpy: uncertain inputs, and a proven front.

python tests/benchmarks/formulas.py
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.stats import norm, qmc

import reliopt
from reliopt.evaluation import evaluate_points

DRAWS = 1024


def uncertain_study(designs):
    return reliopt.load_study(
        {
            "uncertain": {
                "load": "=lognormal(7, 0.2)",
                "strength": "=normal(400, 30)",
                "price": "=uniform(2, 5)",
            },
            "variables": {"d": {"min": 0, "max": designs - 1, "step": 1}},
            "constants": {"size": f"=20 + 30 * d / {designs}"},
            "metrics": {
                "stress": "32000 * load / (pi * size**3)",
                "risk": "chance(stress > strength)",
                "cost": "price * size**2 + 5000 * (1 - exp(-(stress / strength)**4))",
            },
            "objectives": {"cost": "min"},
            "constraints": {"safe": "risk <= 0.05"},
            "search": {"draws": DRAWS},
        }
    )


def in_numpy(designs):
    unit = qmc.Sobol(3, rng=0).random(DRAWS)
    load, strength = np.exp(norm.ppf(unit[:, 0], 7, 0.2)), norm.ppf(unit[:, 1], 400, 30)
    size = 20 + 30 * np.arange(designs)[:, np.newaxis] / designs
    stress = 32000 * load / (np.pi * size**3)
    cost = (2 + 3 * unit[:, 2]) * size**2 + 5000 * (1 - np.exp(-((stress / strength) ** 4)))
    return stress.mean(axis=1), (stress > strength).mean(axis=1), cost.mean(axis=1)


def whole_run(study, **options):
    with tempfile.TemporaryDirectory() as folder:
        return reliopt.run(study, folder, report=False, **options)


def cpu_time(work, repeats=9):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def draws():
    study, points = uncertain_study(1000), np.arange(1000.0)[:, np.newaxis]
    peer = cpu_time(lambda: in_numpy(1000))
    print(f"numpy, 1,000 designs on {DRAWS:,} draws: {1000 * peer:.1f} ms")
    for name, work in (
        ("evaluation", lambda: evaluate_points(study.graph, points, 0)),
        ("whole run", lambda: whole_run(study)),
    ):
        ours = cpu_time(work)
        print(f"  {name}: {1000 * ours:.1f} ms, {ours / peer:.2f} times as long")
    subprocess.run([sys.executable, __file__, "memory"], check=True)
    print(
        f"  20,000 designs: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000:.0f} MB at the "
        "peak"
    )


def plain_program(rows):
    front = np.array([[0.0, 1.0]])
    for options in rows.reshape(50, 4, 2):
        effects = np.array([(cost * n, 1 - (1 - r) ** n) for r, cost in options for n in range(1, 6)])
        costs, works = (
            np.add.outer(front[:, 0], effects[:, 0]).ravel(),
            np.outer(front[:, 1], effects[:, 1]).ravel(),
        )
        order = np.lexsort([-works, costs.round(9)])
        best = np.maximum.accumulate(works[order])
        kept = order[np.append(True, best[1:] > best[:-1] * (1 + 4e-15))]
        front = np.column_stack([costs[kept], works[kept]])
    return front


def proof():
    rng = np.random.default_rng(0)
    for name, digits in (("whole", 0), ("two decimals", 2), ("real", 15)):
        rows = np.column_stack([rng.uniform(0.7, 0.98, 200).round(3), rng.uniform(1, 10, 200).round(digits)])
        with tempfile.TemporaryDirectory() as folder:
            lines = (f"{i // 4 + 1},{i % 4},{r},{cost}" for i, (r, cost) in enumerate(rows))
            (Path(folder) / "parts.csv").write_text("\n".join(["subsystem,choice,reliability,cost", *lines]))
            text = (Path(__file__).parents[2] / "studies/redundancy/study.toml").read_text(encoding="utf-8")
            for old, new in (
                ("max = 14", "max = 50"),
                ("max = 4,", "max = 5,"),
                ("fyffe", "parts"),
                ("part.weight", "1"),
            ):
                text = text.replace(old, new)
            (Path(folder) / "study.toml").write_text(text, encoding="utf-8")
            start = time.process_time()
            summary = whole_run(folder).summary
            ours = time.process_time() - start
        start = time.process_time()
        points, peer = len(plain_program(rows)), time.process_time() - start
        print(
            f"50 subsystems, {name} costs: {summary['front_size']:,} designs, proven {summary['proven']}, "
            f"{ours:.1f} s; "
            f"a plain program has {points:,} points in {peer:.1f} s"
        )


if __name__ == "__main__":
    if sys.argv[1:] == ["memory"]:
        whole_run(uncertain_study(20_000))
    else:
        draws()
        proof()
