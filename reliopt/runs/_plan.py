"""What a run would do, settled and checked before anything is written."""

from __future__ import annotations

import platform
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from reliopt._version import __version__
from reliopt.errors import InputError
from reliopt.extension import Scores, SearchMethod
from reliopt.outline import Search
from reliopt.runs._identity import method_identity, plugin_versions, study_identity
from reliopt.runs._proof import Proof
from reliopt.search import BudgetedProblem, GivenAlgorithm, Submit, method_for_auto
from reliopt.study import Study, overridden
from reliopt.workers import Points


@dataclass(frozen=True)
class Plan:
    """A study with the settings of its search."""

    study: Study
    search: Search
    """With the method that will really be used: `auto` enumerates a space that fits the budget, say."""
    method: SearchMethod
    identity: dict[str, str]
    """What the fingerprint covers."""
    proof: Proof | None = None
    """What `auto` tries before it searches."""

    def problem(self, score: Callable[[Points], Scores], submit: Submit | None = None) -> BudgetedProblem:
        outline = self.study.outline
        return BudgetedProblem(
            score,
            dimensions=[variable.dimension for variable in outline.variables],
            objective_count=len(outline.objectives),
            constraint_count=len(outline.limits),
            groups=self.study.graph.groups(),
            budget=self.search.evaluations,
            population=self.search.population,
            parallel=bool(outline.models),
            submit=submit,
        )

    def versions(self) -> dict[str, str]:
        plugins = {f"plugin {name}": identity for name, identity in plugin_versions(self.study).items()}
        return {"reliopt": __version__, "python": platform.python_version(), **_libraries(), **plugins}


@cache
def _libraries() -> dict[str, str]:
    return {name: metadata.version(name) for name in ("numpy", "scipy", "pymoo")}


def plan(study: Study, method: Any = None, **changes: Any) -> Plan:
    """`method` and `changes` take the place of the study's own `[search]` where they are not None.

    A method is a name, or a pymoo algorithm.
    """
    given = None if method is None or isinstance(method, str) else GivenAlgorithm(method)
    search = overridden(study.search, method=given.name if given else method, **changes)
    study = study.with_draws(search.draws)
    outline = study.outline
    identity = {
        **study_identity(study),
        "the seed": str(search.seed),
        "the method": search.method,
        "the population": str(search.population),
        "the replications": str(search.replications),
    }
    if outline.uncertain:
        identity["the draws"] = str(outline.draws)
    kind = type(given) if given else study.registry.method(search.method)
    identity |= {"the algorithm's settings": given.identity} if given else method_identity(study, kind)
    if kind.needs_objectives and outline.variables and not outline.objectives:
        raise NoObjectives(
            f"{study.place}: there is nothing to search for; name a metric under [objectives], "
            "or explore with --method sample"
        )
    proof = None
    if search.method == "auto":
        search = search.model_copy(update={"method": method_for_auto(outline.size, search.evaluations)})
        kind = study.registry.method(search.method)
        proof = None if search.method == "exhaustive" else Proof(study, search)
    planned = Plan(study, search, given or kind(), identity, proof)
    try:
        planned.method.check(planned.problem(_not_yet))
    except InputError as error:
        raise InputError(f"{study.place / 'search' / 'method'}: {error}") from None
    return planned


class NoObjectives(InputError):
    """The study is sound for `eval` and `sensitivity`, but cannot be searched."""


def _not_yet(points: Points) -> Scores:
    raise RuntimeError("a search method may not evaluate designs in `check`")
