"""Problems with known answers, as plain array functions that share nothing with the study loader.

The component table is from Fyffe, Hines and Lee (1968). `series` and `bridge` are the problems of Tillman,
Hwang and Kuo (1977) and of Hikita and others; their optima agree with the best published.
"""

import contextlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import reliopt
from reliopt import Dimension, Scores, SearchMethod, SearchOver
from reliopt.evaluation import evaluate_points
from reliopt.search import BudgetedProblem, reliopt_search_methods
from reliopt.search.auto._portfolio import run_portfolio

REDUNDANCY = Path(__file__).parents[2] / "studies" / "redundancy"
BEST_RELIABILITY = {"series": 0.931682387907, "bridge": 0.999889637550}


class Portfolio(SearchMethod):
    """What `auto` does with a large budget, whatever the budget is."""

    def search(self, problem, rng):
        if problem.size is not None and problem.size <= problem.budget:
            reliopt_search_methods()["auto"]().search(problem, rng)
        else:
            run_portfolio(problem, rng)


@dataclass(frozen=True)
class Case:
    """`function` gives objectives to minimise, or those and constraints that are met at or below 0."""

    dimensions: list[Dimension]
    function: Callable
    groups: tuple = ()

    def scores(self, points):
        with np.errstate(all="ignore"):
            result = self.function(points)
        objectives, constraints = (
            result if isinstance(result, tuple) else (result, np.empty((len(points), 0)))
        )
        objectives, constraints = (
            np.column_stack([each]).astype(float) for each in (objectives, constraints)
        )
        failed = np.isnan(objectives).any(axis=1) | np.isnan(constraints).any(axis=1)
        objectives[failed] = constraints[failed] = np.inf
        return Scores(
            objectives, constraints, np.where(failed, np.inf, np.maximum(constraints, 0).sum(axis=1))
        )

    def problem(self, budget, population=None, **options):
        shape = self.scores(np.zeros((1, len(self.dimensions))))
        return BudgetedProblem(
            self.scores,
            dimensions=self.dimensions,
            objective_count=shape.objectives.shape[1],
            constraint_count=shape.constraints.shape[1],
            groups=self.groups,
            budget=budget,
            population=population,
            **options,
        )

    def solve(self, method="auto", *, budget, seed=0, population=None, start=(), **options):
        """`method` may also be "portfolio". The designs of `start` are evaluated before the search."""
        problem = self.problem(budget, population, **options)
        searcher = (reliopt_search_methods() | {"portfolio": Portfolio})[method]()
        searcher.check(problem)
        problem.evaluate(start)
        with contextlib.suppress(SearchOver):
            searcher.search(problem, np.random.default_rng(seed))
        return problem


def reals(count):
    return [Dimension(f"x{index}") for index in range(count)]


def grids(*sizes):
    return [Dimension(f"n{index}", size) for index, size in enumerate(sizes)]


def _pairs(count):
    return (*((2 * index, 2 * index + 1) for index in range(count)), tuple(range(2 * count)))


def fyffe_parts():
    """For each subsystem, rows of reliability, cost and weight."""
    table = np.loadtxt(REDUNDANCY / "fyffe.csv", delimiter=",", skiprows=1, encoding="utf-8")
    return [table[table[:, 0] == subsystem, 2:] for subsystem in np.unique(table[:, 0])]


def _fyffe(most, finish):
    parts = fyffe_parts()
    table, firsts = np.concatenate(parts), np.cumsum([0, *map(len, parts[:-1])])

    def function(points):
        reliability, cost, weight = np.moveaxis(table[firsts + points[:, ::2].astype(int)], 2, 0)
        count = points[:, 1::2] + 1
        return finish(
            (1 - (1 - reliability) ** count).prod(1), (cost * count).sum(1), (weight * count).sum(1)
        )

    dimensions = []
    for index, rows in enumerate(parts):
        dimensions += [Dimension(f"part{index}", len(rows), ordered=False), Dimension(f"n{index}", most)]
    return Case(dimensions, function, _pairs(len(parts)))


def fyffe_front():
    return _fyffe(4, lambda reliability, cost, _: np.column_stack([cost, -reliability]))


def fyffe_limits(max_weight):
    return _fyffe(8, lambda r, cost, weight: (-r, np.column_stack([cost / 130 - 1, weight / max_weight - 1])))


def _best_by_cost_and_weight(most):
    """The best reliability for each total cost and weight, by dynamic programming."""
    best = np.zeros((260, 500))
    best[0, 0] = 1
    for rows in fyffe_parts():
        before, best = best, np.zeros_like(best)
        for reliability, cost, weight in rows:
            for count in range(1, most + 1):
                c, w = int(cost) * count, int(weight) * count
                best[c:, w:] = np.maximum(best[c:, w:], before[:-c, :-w] * (1 - (1 - reliability) ** count))
    return best


def true_fyffe_front():
    """Rows of cost and reliability."""
    best = _best_by_cost_and_weight(4).max(axis=1)
    costs = 1 + np.flatnonzero(best[1:] > np.maximum.accumulate(best)[:-1])
    return np.column_stack([costs, best[costs]])


def true_fyffe_optimum(max_weight):
    return _best_by_cost_and_weight(8)[:131, : max_weight + 1].max()


def share_found(truth, found):
    """The share of the rows of `truth` that are in `found`."""
    return np.isclose(truth[:, None], found[None], rtol=1e-11, atol=0).all(axis=2).any(axis=1).mean()


def _allocation(structure):
    def function(points):
        r, n = 0.5 + 0.499999 * points[:, ::2], points[:, 1::2] + 1
        volume = n**2 @ [1, 2, 3, 4, 2]
        cost = ((-1000 / np.log(r)) ** 1.5 * (n + np.exp(n / 4))) @ [2.33, 1.45, 0.541, 8.05, 1.95] * 1e-5
        weight = (n * np.exp(n / 4)) @ [7, 8, 8, 6, 9]
        return -structure(*(1 - (1 - r) ** n).T), np.column_stack([volume, cost, weight]) / [
            110,
            175,
            200,
        ] - 1

    dimensions = [each for pair in zip(reals(5), grids(*[10] * 5), strict=True) for each in pair]
    return Case(dimensions, function, _pairs(5))


def series():
    return _allocation(lambda a, b, c, d, e: a * b * c * d * e)


def bridge():
    return _allocation(
        lambda a, b, c, d, e: (
            e * (a + c - a * c) * (b + d - b * d) + (1 - e) * (a * b + c * d - a * b * c * d)
        )
    )


def from_pymoo(name, **options):
    """A problem of pymoo's own collection, without any hint of its structure."""
    from pymoo.problems import get_problem

    source = get_problem(name, **options)
    return Case(
        reals(source.n_var),
        lambda points: tuple(
            source.evaluate(source.xl + points * (source.xu - source.xl), return_values_of=["F", "G"])
        ),
    )


def from_study(path, **settings):
    """A study file as a case, without a store."""
    study = reliopt.load_study(path, set=settings)
    outline = study.outline

    class Loaded(Case):
        def scores(self, points):
            return evaluate_points(study.graph, outline.locate(points), 0).scores(outline)

    return Loaded([each.dimension for each in outline.variables], None, study.graph.groups())


def busy_share(case, method, budget, seed, workers=4):
    """How busy simulated workers are kept, when one design in twenty takes ten times as long."""
    rng, running, queues = np.random.default_rng(seed), [], []
    clock = work = 0.0

    def submit(points):
        nonlocal work
        times = deque(np.where(rng.random(len(points)) < 0.05, 10.0, 1.0))
        work += sum(times)
        queues.append(times)

        def wait():
            nonlocal clock
            while times or any(owner is times for _, owner in running):
                for queue in (times, *queues):
                    while queue and len(running) < workers:
                        running.append((clock + queue.popleft(), queue))
                running.sort(key=lambda task: task[0])
                clock, _ = running.pop(0)
            return case.scores(points)

        return wait

    problem = case.problem(budget, parallel=True, submit=submit)
    problem._score = lambda points: submit(points)()
    with contextlib.suppress(SearchOver):
        reliopt_search_methods()[method]().search(problem, np.random.default_rng(seed))
    return work / (workers * clock)


# The ideal point, the nadir and the hypervolume (between them, to 1.1) of the best-known fronts of five
# problems of Tanabe and Ishibuchi (2020). They come from 100,000 random designs, 800,000 of differential
# evolution and 400 runs of SLSQP. The nadir leaves out tails that trade worse than 10,000 to 1.
BEST_FRONTS = {
    "four-bar-truss": ([1237.8414, 0.0027614237], [2886.3696, 0.04], 0.8891183),
    "welded-beam": ([1.7248523, 0.00043904], [35.307576, 0.014459677], 1.1330406),
    "coil-spring": ([2.6585592, 56625.787], [27.942662, 187991.19], 0.9779955),
    "pressure-vessel": ([5850.3831, -63669611.0], [324560.98, -1296000.0], 0.7165275),
    "car-side-impact": ([23.585658, 3.58525, 10.610644], [42.768012, 4.0, 12.521157], 0.8729383),
}
