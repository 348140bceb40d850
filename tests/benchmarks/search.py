"""`auto` beside plain pymoo and Optuna: what each finds, and how long it takes.

    python tests/benchmarks/search.py [answers] [volume] [speed] [noise]

It prints the tables of docs/search.md. The peers are credited with every design that they evaluated,
not just their last population. search_small.py has the small budgets.
"""

import argparse
import contextlib
import functools
import itertools
import math
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import moocore
import numpy as np
import psutil
from search_peers import with_optuna, with_pymoo

import reliopt

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.search import noisy, problems

FILES = Path(__file__).parent / "search_problems"
BUDGET = 20_000
FIRST_SEED = 100
"""`auto` was developed on seeds below this."""

FYFFE_FRONT = (problems.fyffe_front(), problems.REDUNDANCY / "study.toml", {})
ONE_OBJECTIVE = {
    f"Fyffe, weight ≤ {weight}": (
        (problems.fyffe_limits(weight), FILES / "fyffe-limits.toml", {"max_weight": weight}),
        problems.true_fyffe_optimum(weight),
        1e-9,
    )
    for weight in (191, 170)
} | {
    name: ((getattr(problems, name)(), FILES / f"{name}.toml", {}), best, 1e-4)
    for name, best in problems.BEST_RELIABILITY.items()
}
COLLECTION = ["zdt1", "zdt3", "dtlz2", "welded_beam", "truss2d", "carside"]


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def run_study(path, settings, budget, seed, method=None):
    """The minimised objectives of the front of a whole run, with its store."""
    with tempfile.TemporaryDirectory() as folder:
        run = reliopt.run(
            path, folder, set=settings, method=method, evaluations=budget, seed=seed, report=False
        )
        columns = run.front_columns
    both = np.column_stack([columns["cost"], -columns["reliability"]])
    return both if path == FYFFE_FRONT[1] else both[:, 1:]


def contest(case, path, settings, budget, options):
    """For auto, pymoo and Optuna, the feasible objectives from each seed."""
    seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
    if path is None:
        ours = [case.solve(budget=budget, seed=seed).front()[1].objectives for seed in seeds]
    else:
        ours = [run_study(path, settings, budget, seed) for seed in seeds]
    pymoo = [with_pymoo(case, budget, seed) for seed in seeds]
    return [ours, pymoo, [with_optuna(case, budget, seed) for seed in seeds[: options.optuna_seeds]]]


def ratios(runs, best):
    return [(1 + found.min()) / (1 - best) if len(found) else np.inf for found in runs]


def median(values, spec):
    if not values:
        return "not run"
    middle = statistics.median(values)
    return "none feasible" if middle == np.inf else format(middle, spec)


def hypervolumes(results):
    """Each run's share of the hypervolume of all the runs together."""
    fronts = [
        [found[moocore.is_nondominated(found)] if len(found) else found for found in runs] for runs in results
    ]
    together = moocore.filter_dominated(np.concatenate([front for runs in fronts for front in runs]))
    low, span = together.min(axis=0), np.ptp(together, axis=0)

    def volume(front):
        return moocore.hypervolume((front - low) / span, ref=1.1) if len(front) else 0.0

    return [[volume(front) / volume(together) for front in runs] for runs in fronts]


def answers(options):
    heading("problem", "measure", "auto", "pymoo", "Optuna")
    truth = problems.true_fyffe_front() * [1, -1]
    results = contest(*FYFFE_FRONT, BUDGET, options)
    shares = [[problems.share_found(truth, found) for found in runs] for runs in results]
    row("Fyffe, front", "share of its 144 points", *(median(each, ".0%") for each in shares))
    for name, (problem, best, tolerance) in ONE_OBJECTIVE.items():
        found = [ratios(runs, best) for runs in contest(*problem, BUDGET, options)]
        cells = [
            f"{median(each, '.4f')} ({sum(r < 1 + tolerance for r in each)} of {len(each)})" for each in found
        ]
        row(name, "unreliability ratio (seeds at the optimum)", *cells)


def volume(options):
    heading("problem", "auto", "pymoo", "Optuna")
    for name in COLLECTION:
        case = problems.from_pymoo(name)
        results = contest(case, None, {}, BUDGET, options)
        if case.problem(1).objective_count > 2:
            seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
            results.append([with_pymoo(case, BUDGET, seed, nsga3=True) for seed in seeds])
        ours, pymoo, optuna, *nsga3 = (median(each, ".4f") for each in hypervolumes(results))
        row(name, ours, pymoo + "".join(f" (NSGA-III {each})" for each in nsga3), optuna)


def seconds(*works, seeds=3, rounds=3):
    """For each, the median over some seeds of its least CPU time. They take turns."""
    least = [[math.inf] * seeds for _ in works]
    for _, number, (times, work) in itertools.product(
        range(rounds), range(seeds), zip(least, works, strict=True)
    ):
        start = time.process_time()
        work(FIRST_SEED + number)
        times[number] = min(times[number], time.process_time() - start)
    return [statistics.median(times) for times in least]


def speed(options):
    heading("study", "auto", "pymoo", "auto / pymoo", "nsga2 / pymoo", "auto at 200,000 / at 20,000")
    studies = {"Fyffe, front": FYFFE_FRONT} | {name: each[0] for name, each in ONE_OBJECTIVE.items()}
    studies["ZDT1"] = (problems.from_pymoo("zdt1"), FILES / "zdt1.toml", {})
    for name, (case, path, settings) in studies.items():

        def whole_run(budget, method, seed, path=path, settings=settings):
            with tempfile.TemporaryDirectory() as folder:
                reliopt.run(
                    path, folder, set=settings, method=method, evaluations=budget, seed=seed, report=False
                )

        whole_run(1000, "auto", 0)
        with_pymoo(case, 200, 0)
        ours, theirs, plain = seconds(
            functools.partial(whole_run, BUDGET, "auto"),
            functools.partial(with_pymoo, case, BUDGET),
            functools.partial(whole_run, BUDGET, "nsga2"),
        )
        [longer] = seconds(functools.partial(whole_run, 10 * BUDGET, "auto"), seeds=1, rounds=2)
        row(
            name,
            f"{ours:.2f} s",
            f"{theirs:.2f} s",
            *(f"{each:.2f}" for each in (ours / theirs, plain / theirs, longer / ours)),
        )
    enumerate_a_million()


def enumerate_a_million():
    script = "import reliopt, sys; reliopt.run(sys.argv[1], sys.argv[2], evaluations=10**6, report=False)"
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, "-c", script, FILES / "million.toml", folder])
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, script)
        print(f"\nA million designs enumerated: {time.perf_counter() - start:.1f} s, {peak / 1e6:.0f} MB")


def noise(options):
    heading("front", "mean bias", "mean standard error")
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
        fronts = [noisy.run(Path(folder) / str(seed), BUDGET, seed).front for seed in seeds]
    bias = statistics.mean(noisy.bias(front) for front in fronts)
    row("as reported", f"{bias:+.4f}", f"{statistics.mean(front['loss_se'].mean() for front in fronts):.4f}")


def main():
    parts = {part.__name__: part for part in (answers, volume, speed, noise)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--optuna-seeds", type=int, default=1, help="few, because it is slow")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part called {', '.join(unknown)}")
    warnings.simplefilter("ignore", reliopt.RelioptWarning)
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
