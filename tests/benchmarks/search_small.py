"""`auto` at 100 and 300 evaluations, where it is `surrogate`, beside its own large-budget search and Optuna.

    python tests/benchmarks/search_small.py [PROBLEM ...] [--seeds 5] [--optuna-seeds 3] [--budget 300]

It prints the table of docs/search.md. None of these searches reads its budget, so the first 100 designs of a
run are the run of 100.
"""

import argparse
import functools
import statistics
import sys
import time
from pathlib import Path

import moocore
import numpy as np
from search_peers import optuna_history
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.search import problems

FILES, STUDIES = Path(__file__).parent / "search_problems", Path(__file__).parents[2] / "studies"
FIRST_SEED = 100
"""The methods were developed on seeds below this."""
SMALLEST_BUDGET = 100
REFERENCE_BUDGETS = {"spur-gear-design": 3000}
"""Where no front is known, `auto` finds one to compare with, in 20,000 evaluations unless it says here."""

CASES = {
    **{
        name: functools.partial(problems.from_study, FILES / f"{name}.toml")
        for name in [*problems.BEST_FRONTS, "disc-brake", "speed-reducer", "series", "bridge"]
    },
    **{name: functools.partial(problems.from_pymoo, name) for name in ("truss2d", "dtlz2", "zdt1")},
    **{
        name: functools.partial(problems.from_study, STUDIES / name)
        for name in ("spur-gear-design", "hydraulic-sizing", "redundancy")
    },
    **{
        f"fyffe-{weight}": functools.partial(
            problems.from_study, FILES / "fyffe-limits.toml", max_weight=weight
        )
        for weight in (191, 170)
    },
}
BEST = problems.BEST_RELIABILITY | {f"fyffe-{each}": problems.true_fyffe_optimum(each) for each in (191, 170)}


def measure_for(name, case):
    """From feasible objectives: the unreliability over the least possible, or a share of the hypervolume."""
    if name in BEST:
        return lambda found: (1 + found.min()) / (1 - BEST[name]) if len(found) else np.inf

    def volume(found):
        return moocore.hypervolume((found - ideal) / np.subtract(nadir, ideal), ref=1.1) if len(found) else 0

    if name in problems.BEST_FRONTS:
        ideal, nadir, best = problems.BEST_FRONTS[name]
    else:
        front = case.solve(budget=REFERENCE_BUDGETS.get(name, 20_000)).front()[1].objectives
        # The true front of DTLZ2 ends at 1; a search also keeps designs that tie on an edge far beyond it.
        ideal, nadir = front.min(axis=0), 1.0 if name == "dtlz2" else front.max(axis=0)
        best = volume(front)
    return lambda found: volume(found) / best


def row(name, options):
    case = CASES[name]()
    measure, seeds = measure_for(name, case), range(FIRST_SEED, FIRST_SEED + options.seeds)
    start = time.process_time()
    ours = [case.solve("auto", budget=options.budget, seed=seed).history()[1] for seed in seeds]
    seconds = (time.process_time() - start) / len(seeds)
    portfolio = [case.solve("portfolio", budget=options.budget, seed=seed).history()[1] for seed in seeds]
    optuna = [optuna_history(case, options.budget, seed) for seed in range(options.optuna_seeds)]
    cells = []
    for budget in sorted({SMALLEST_BUDGET, options.budget}):
        for runs in (ours, portfolio, optuna):
            found = [run.objectives[:budget][run.violation[:budget] == 0] for run in runs]
            middle = statistics.median(map(measure, found)) if runs else np.nan
            cells.append("none" if middle == np.inf else format(middle, ".2f" if name in BEST else ".3f"))
    print("|", " | ".join([name, *cells, f"{seconds:.1f} s"]), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--optuna-seeds", type=int, default=3, help="few, because it is slow")
    parser.add_argument("--budget", type=int, default=300, choices=range(100, 501), metavar="100 to 500")
    options = parser.parse_args()
    if unknown := set(options.names) - set(CASES):
        parser.error(f"there is no problem called {', '.join(unknown)}")
    print(
        "For each budget: auto, its search for large budgets, and TPE. Last, the CPU time of a run of auto."
    )
    with threadpool_limits(1):
        for name in options.names:
            row(name, options)


if __name__ == "__main__":
    main()
