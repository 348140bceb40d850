"""pymoo's own algorithms: by name, as objects, and on a study of ours."""

import random
import subprocess
import sys
import warnings

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.mutation import Mutation
from pymoo.optimize import minimize

import reliopt
from reliopt.search import GivenAlgorithm
from tests.search.problems import Case, grids, reals
from tests.search.test_methods import MIXED, as_set, distances

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*still improving")

SEVERAL = ["nsga2", "nsga3", "unsga3", "smsemoa", "moead", "rvea", "ctaea", "spea2"]
NAMED = [*((name, 2) for name in SEVERAL), *((name, 1) for name in ["ga", "de", "pso", "cmaes", "unsga3"])]
STUDY = """
    [variables]
    width = { min = 10, max = 50 }
    rate = { min = 0.001, max = 10, log = true }
    count = { min = 2, max = 10, step = 2 }
    grade = { choices = ["plain", "good", "best"] }
    [metrics]
    cost = "width * count + (100 if grade == 'best' else 0) + abs(log10(rate))"
    risk = "(1 if grade == 'best' else 2) / (width * count)"
    [objectives]
    cost = "min"
    risk = "min"
    [constraints]
    narrow = "width <= 40"
"""


@pytest.fixture
def study(write):
    return write(STUDY)


def run(study, method, folder="run", evaluations=100):
    return reliopt.run(study, study.parent / folder, method=method, evaluations=evaluations, report=False)


@pytest.mark.parametrize(("name", "count"), NAMED)
def test_a_longer_run_begins_as_a_shorter_one_whatever_models_do_with_global_randomness(name, count):
    def function(x):
        np.random.seed(None)  # noqa: NPY002
        values = np.where(x[:, 1:2] < 0.1, np.nan, distances(x, count))
        return values if name == "moead" else (values, np.where(x[:, 0] < 0.8, 1.0, -1.0))

    short, long, other = (
        Case(MIXED, function).solve(f"pymoo:{name}", budget=budget, seed=seed, population=12).history()[0]
        for budget, seed in [(70, 0), (95, 0), (10, 1)]
    )
    assert (len(short), len(as_set(long))) == (70, 95)
    assert short.tobytes() == long[:70].tobytes()
    assert other.tobytes() != long[:10].tobytes()


@pytest.mark.parametrize(("name", "count"), NAMED)
def test_each_does_far_better_than_sampling(name, count):
    def function(x):
        return distances(x[:, :1], count) + ((x[:, 1:] - 0.3) ** 2).sum(axis=1, keepdims=True)

    def miss(method):
        front = Case(reals(8), function).solve(method, budget=400, population=10).front()[0]
        return ((front[:, 1:] - 0.3) ** 2).sum(axis=1).min()

    assert miss(f"pymoo:{name}") < miss("sample") / 2


@pytest.mark.parametrize(("name", "count"), [("nsga2", 2), ("rvea", 2), ("de", 1), ("cmaes", 1)])
@pytest.mark.parametrize("sizes", [(1, 1), (3, 1, 4)])
def test_one_that_has_converged_starts_again_until_the_space_is_used_up(name, count, sizes):
    problem = Case(grids(*sizes), lambda x: distances(x, count)).solve(f"pymoo:{name}", budget=99)
    assert problem.evaluated == np.prod(sizes)


def test_the_process_is_left_as_it_was():
    before = list(warnings.filters), random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    Case(reals(3), lambda x: distances(x, 3)).solve("pymoo:nsga3", budget=30, population=10)
    Case(reals(3), lambda x: distances(x, 1)).solve("pymoo:cmaes", budget=50)
    assert (warnings.filters, random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002


@pytest.mark.parametrize(
    ("name", "count", "population", "cause"),
    [
        ("de", 2, None, "takes one objective and the study has 2: use one of pymoo:nsga2"),
        ("rvea", 1, None, "needs two objectives or more"),
        ("moead", 2, None, "cannot take constraints"),
        ("cmaes", 1, None, "needs two variables or more"),
        ("nsga2", 2, 10_000, "population from 8 to 1,000, not 10,000"),
    ],
)
def test_one_that_cannot_take_a_study_says_why(name, count, population, cause):
    case = Case(reals(1), lambda x: (distances(x, count), -x))
    with pytest.raises(reliopt.InputError, match=cause):
        case.solve(f"pymoo:{name}", budget=10, population=population)


@pytest.mark.parametrize(
    "algorithm", [NSGA2(pop_size=12), MixedVariableGA(pop_size=12, survival=RankAndCrowding())]
)
def test_an_object_has_the_store_and_the_budget_and_resumes(study, algorithm):
    assert run(study, algorithm, evaluations=41).summary["evaluations"] == 41
    raised, once = run(study, algorithm), run(study, algorithm, "once")
    assert raised.summary["method"] == f"pymoo object {type(algorithm).__name__}"
    assert raised.evaluations.keys() == once.evaluations.keys()
    assert len(once.evaluations) == 100 and (once.front["width"] <= 40).all()


def test_an_object_with_other_settings_does_not_share_a_folder(study):
    run(study, NSGA2(pop_size=12), evaluations=20)
    with pytest.raises(reliopt.InputError, match="the algorithm's settings"):
        run(study, NSGA2(pop_size=14))


def test_an_object_has_the_same_fingerprint_in_another_process():
    script = (
        "from reliopt.search import GivenAlgorithm; from pymoo.algorithms.moo.nsga2 import NSGA2; "
        "print(GivenAlgorithm(NSGA2(pop_size=12)).identity)"
    )
    theirs = subprocess.check_output([sys.executable, "-c", script], text=True).strip()
    assert theirs == GivenAlgorithm(NSGA2(pop_size=12)).identity


def test_an_object_that_was_given_a_termination_keeps_it(study):
    algorithm = NSGA2(pop_size=10)
    algorithm.termination = ("n_gen", 3)
    assert 25 < run(study, algorithm).summary["evaluations"] <= 30


def test_a_local_search_object_finds_a_smooth_optimum(write):
    text = """
        variables = { x = { min = -5, max = 5 }, y = { min = 100, max = 200 } }
        metrics.loss = "(x - 1)**2 + (y - 130)**2 / 100"
        objectives.loss = "min"
    """
    assert run(write(text), NelderMead(), evaluations=150).front["loss"][0] < 1e-4


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (NSGA2, r"found the class NSGA2; call it"),
        (3, "expected the name of a method"),
        (PSO(), "takes one objective and the study has 2"),
        (MOEAD(np.eye(2)), "cannot take this study: .* does not support any constraints"),
        ("pymoo:nsga", "pymoo:nsga[23]"),
    ],
)
def test_what_is_no_algorithm_for_the_study_is_refused_before_anything_is_written(study, method, cause):
    with pytest.raises(reliopt.InputError, match=cause):
        run(study, method)
    assert not (study.parent / "run").exists()


def test_a_fault_in_an_operator_is_named_and_loses_nothing(study):
    class Broken(Mutation):
        def _do(self, problem, designs, **_):
            return designs * np.nan

    with pytest.raises(reliopt.RunError, match="pymoo object NSGA2 failed after 10 evaluations: found NaN"):
        run(study, NSGA2(pop_size=10, mutation=Broken()))
    assert len(reliopt.open_run(study.parent / "run").evaluations) == 10


def test_a_study_as_a_pymoo_problem_has_the_values_of_the_study(study):
    problem = reliopt.as_pymoo(study)
    assert problem.names == ["width", "rate", "count", "grade"]
    assert (problem.xl.tolist(), problem.xu.tolist()) == ([10, -3, 2, 0], [50, 1, 10, 2])
    designs = np.array([[20, -2, 4.7, 1.8], [45, 0, 10, 0]])
    objectives, constraints = problem.evaluate(designs)
    assert objectives == pytest.approx(np.array([[182, 1 / 80], [450, 2 / 450]]))
    assert constraints[:, 0] == pytest.approx([-0.5, 0.125])
    table = problem.table(designs)
    assert table[["count", "grade", "feasible"]].to_numpy().tolist() == [
        [4, "best", True],
        [10, "plain", False],
    ]
    assert table["rate"].tolist() == pytest.approx([0.01, 1])
    assert problem.table(None).empty
    with pytest.raises(reliopt.InputError, match="a column for each of width, rate, count, grade"):
        problem.table([1, 2])


@pytest.mark.parametrize("mixed", [False, True])
def test_pymoo_minimises_it(study, mixed):
    algorithm = MixedVariableGA(pop_size=12, survival=RankAndCrowding()) if mixed else NSGA2(pop_size=12)
    problem = reliopt.as_pymoo(study, mixed=mixed)
    result = minimize(problem, algorithm, ("n_gen", 5), seed=1, save_history=True)
    table = problem.table(result.X)
    assert table["feasible"].all()
    assert table[["cost", "risk"]].to_numpy() == pytest.approx(result.F)
