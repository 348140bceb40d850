"""Deciding under doubt: which design is best on average, how sure that is, and what is worth finding out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from reliopt.analysis._designs import Designs
from reliopt.analysis._digits import count
from reliopt.analysis._draw_table import DrawTable, draw_table
from reliopt.analysis._findings import cautions
from reliopt.analysis._information import information
from reliopt.analysis._pick import NoSuchDesign, blaming, nearest_miss, read_question
from reliopt.analysis._questions import Floats, Questions
from reliopt.errors import InputError, redirect_warnings
from reliopt.formulas import Coded, DrawAxis, Formula, Frame, Kind, Node, Reference, Rows, require, same, tied
from reliopt.outline import Outline
from reliopt.store import Run

MAX_CANDIDATES = 200
_WORTH_TELLING = 0.1
"""How much more information must be worth among all designs than among the candidates, to be told of."""
_FEW_DRAWS = 1024


@dataclass(frozen=True)
class Candidate:
    row: dict[str, Any]
    """As `pick` gives it."""
    expected: float
    chance_best: float
    """The share of the draws in which it beats the others. Designs that tie in a draw share it."""
    regret: float
    """Its mean loss to the best design of each draw."""


@dataclass(frozen=True)
class Decision:
    choice: dict[str, Any]
    candidates: list[Candidate]
    """The best first."""
    information: dict[str, float]
    """The most that it is worth to know everything (`all`), and each uncertain input alone; in the goal's
    unit.
    """
    goal: str
    sense: str
    """'min' or 'max'."""
    where: list[str]
    draws: int
    notes: list[str]
    """What to know before relying on it."""
    rows: list[int]
    """Which of the run's evaluations each candidate is."""
    varies: bool
    """Whether the goal has another value in each draw."""

    def as_json(self) -> dict[str, Any]:
        return {
            "choice": self.choice,
            "candidates": list(map(asdict, self.candidates)),
            "information": self.information,
        }


def decide(run: Run, where: Sequence[str], lowest: str | None, highest: str | None) -> Decision:
    goal, sign = (lowest, 1) if lowest is not None else (highest, -1)
    if goal is None:
        raise InputError("say what is to be least or greatest, with --min NAME or --max NAME")
    if not run.outline.uncertain:
        raise InputError(
            "the study has no uncertain inputs, so there is no doubt to weigh; use `reliopt pick`"
        )
    designs = Designs(run)
    questions = Questions(run, designs)
    conditions = read_question(questions, where, None, None)[0]
    if lowest is not None and highest is not None:
        raise InputError("give --min or --max, not both; set a limit on the other with --where")
    allowed = np.logical_and.reduce([designs.feasible, *(condition.met for condition in conditions)])
    if not allowed.any():
        raise NoSuchDesign(nearest_miss(run, designs, conditions))
    ranked = np.flatnonzero(allowed)
    with blaming("--min" if sign > 0 else "--max", goal, problems := list[str]()):
        tree = questions.parse(goal, has_draws=True)
        means = sign * questions.values(tree)[ranked]
    if problems:
        raise InputError(*problems)
    ranked = ranked[
        np.lexsort(
            [*designs.values.points[ranked].T[::-1], *designs.scores.objectives[ranked].T[::-1], means]
        )
    ]
    rest = ranked[MAX_CANDIDATES:]
    others = rest[np.unique(np.linspace(0, len(rest) - 1, min(len(rest), MAX_CANDIDATES)).astype(np.intp))]
    rows = np.concatenate([ranked[:MAX_CANDIDATES], others])
    table = draw_table(run, rows)
    values, varies = _in_each_draw(tree, questions, table, rows, run.outline)
    losses, chances, notes = sign * values, table.chances, cautions(run)

    works = np.asarray(np.isfinite(losses).all(axis=0))
    own = np.flatnonzero(works[:MAX_CANDIDATES])
    if not len(own):
        raise InputError(f"'{goal}' has no value in some draws, for every design that meets the limits")
    if lost := int((~works[:MAX_CANDIDATES]).sum()):
        notes.append(
            f"Left out: {count(lost, 'design')} with no value of {goal} in some of the {len(chances):,} "
            "draws."
        )
    own = own[np.argsort(tied((chances @ losses[:, own])[:, np.newaxis])[:, 0], kind="stable")]
    best = losses[:, own].min(axis=1, keepdims=True)
    wins = same(losses[:, own], best)
    shares, regrets = (
        chances @ (wins / wins.sum(axis=1, keepdims=True)),
        chances @ np.where(wins, 0, losses[:, own] - best),
    )
    candidates = [
        Candidate(
            designs.row(int(rows[place])), float(chances @ values[:, place]), float(share), float(regret)
        )
        for place, share, regret in zip(own.tolist(), shares, regrets, strict=True)
    ]
    relative = losses - losses[:, own[:1]]
    worth = information(
        np.where(same(losses[:, own], losses[:, own[:1]]), 0, relative[:, own]), table, run.outline.uncertain
    )

    wider = -float(chances @ relative[:, works].min(axis=1))
    if wider > (1 + _WORTH_TELLING) * worth["all"]:
        notes.append(
            f"Only the best {MAX_CANDIDATES} of {len(ranked):,} designs are compared, and they are much "
            "alike. Among all of them, "
            f"knowing everything is worth about {wider:.3g}; a coarser step in the variables would show that."
        )
    if varies and table.weights is None and len(chances) < _FEW_DRAWS:
        notes.append(
            f"This rests on the run's {len(chances):,} draws, so a chance is good to a few in a hundred; "
            "raise `draws` in [search] for more."
        )
    limits_are_uncertain = any(limit.is_uncertain for limit in run.outline.limits)
    if limits_are_uncertain:
        notes.append(
            "The limits are held as the study states them: what knowing more would allow there is not "
            "counted."
        )
    if run.confirmed and limits_are_uncertain and not designs.confirmed[rows[own[0]]]:
        notes.append(
            "The choice met the study's limits on one set of draws, and was not evaluated again on fresh "
            "ones."
        )
    sense = "min" if sign > 0 else "max"
    return Decision(
        candidates[0].row,
        candidates,
        worth,
        goal,
        sense,
        list(where),
        len(chances),
        notes,
        rows[own].tolist(),
        varies,
    )


def _in_each_draw(
    tree: Node, questions: Questions, table: DrawTable, rows: Rows, outline: Outline
) -> tuple[Floats, bool]:
    """A formula's value for some designs in each draw, and whether the draws make a difference."""

    def lookup(reference: Reference, want: Kind | None) -> Formula:
        formula = questions.lookup(reference, want)
        if reference.name in outline.models:
            raise InputError(
                f"a run keeps no draws of a model's outputs; make {reference} a metric of the study"
            )
        if reference.name in table.metrics:
            return replace(formula, run=lambda frame: table.metrics[reference.name], varies=True)

        def run(frame: Frame) -> Any:
            value = formula.run(frame)
            if isinstance(value, Coded):
                return Coded(
                    value.values, value.index[rows] if isinstance(value.index, np.ndarray) else value.index
                )
            return value[rows] if np.ndim(value) else value

        return replace(formula, run=run)

    with np.errstate(all="ignore"), redirect_warnings(lambda message: None):
        formula = require(tree, lookup, Kind.REAL)
        values = formula.run(
            Frame(np.ones(len(rows), dtype=bool), draws=DrawAxis(lambda *_: "", table.weights))
        )
    return np.broadcast_to(values, (len(table.uniforms), len(rows))), formula.varies
