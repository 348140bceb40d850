"""A run as it is stored: its front, its summary and every evaluation."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from reliopt.arguments import checked
from reliopt.errors import InputError
from reliopt.extension import Figure, Scores
from reliopt.outline import Column, Evaluations, Floats, Outline, Search
from reliopt.search import Convergence, convergence, non_dominated
from reliopt.store._database import STORE_FILE, Store
from reliopt.store._folder import FRONT_FILE, REPORT_FILE, SUMMARY_FILE
from reliopt.store._knee import knee
from reliopt.store._means import Finalists, averaged
from reliopt.store._named import NamedDesign, named_designs, unpacked
from reliopt.store._summary import summarise
from reliopt.store._writing import replacing, write_csv

if TYPE_CHECKING:
    import pandas as pd

Rows = NDArray[np.intp]


class Run:
    """A finished or unfinished run. Public are `front`, `summary`, `folder`, `read_back` and `plot`."""

    def __init__(self, store: Store) -> None:
        if not isinstance(store, Store):
            raise InputError("a Run comes from reliopt.run, or from reliopt.open_run and its folder")
        with store.snapshot():
            facts = store.facts()
            self.outline = Outline.model_validate(facts["outline"])
            self.search = Search.model_validate(facts["search"])
            self._stored = store.evaluations(self.outline)
        self._path, self.folder = store.path, store.path.parent
        self.title: str = facts["study"]["title"]
        self.study_text: str = facts["study"]["text"]
        self.study_file: str = facts["study"]["file"]
        self.identity: dict[str, str] = facts["identity"]
        self.settings: dict[str, Any] = facts["study"]["settings"]
        self.state: str = facts["state"]
        """'finished', 'time limit', 'interrupted', 'every design failed', or 'running' (also if killed)."""
        self.pictures: dict[str, list[tuple[str, Any]]] = facts.get("figures", {})
        self.never_replacing: dict[str, dict[str, Any]] = facts.get("never_replacing", {})
        """For some designs, and each variable that is a replacement age: what an infinite one changes."""
        self.read_back = 0
        """How many of its designs the call that gave it found stored."""
        self.was_checked = False
        """Whether that call evaluated them again, since other code had made them."""
        self._facts = facts
        self.outline = self._stored[0].settle(self.outline)
        self.evaluations = self._stored[0]
        """Every design, in the order of the search, on the search's own seed."""

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {len(self.front_rows)} of {len(self.evaluations)} designs on the front>"

    def _repr_html_(self) -> str:
        from reliopt.report._notebook import as_html

        return as_html(self)

    @checked
    def plot(self, x: str | None = None, y: str | None = None, color: str | None = None) -> Any:
        """The front among the other designs, as a Plotly figure: by default over the first objectives."""
        from reliopt.report._notebook import plot

        return plot(self, x, y, color)

    def files(self) -> dict[str, bytes]:
        """The study file and its data, as they were read."""
        with Store(self._path) as store:
            return store.files()

    def replicate(self, number: int) -> Evaluations:
        """The finalists that have been evaluated on one of the fresh seeds."""
        return self._stored.get(number, self.evaluations.take(slice(0)))

    @property
    def has_failures(self) -> bool:
        """Whether a design failed, on any seed."""
        return any(seed.failed.any() for seed in self._stored.values())

    @cached_property
    def scores(self) -> Scores:
        return self.evaluations.scores(self.outline)

    @cached_property
    def finalists(self) -> Finalists | None:
        """None unless a model samples, and the finalists of these evaluations have had every fresh seed."""
        chosen = self._facts.get("finalists")
        if chosen is None or chosen["among"] != len(self.evaluations):
            return None
        seeds = [self.replicate(number) for number in range(1, self.search.replications + 1)]
        return averaged(self.outline, self.evaluations, np.array(chosen["rows"], np.intp), seeds)

    @property
    def confirmed(self) -> bool:
        """Whether the front holds means over fresh seeds."""
        return self.finalists is not None

    @cached_property
    def front_rows(self) -> Rows:
        """Which evaluations are on the front, best first objective first."""
        return self._front[0]

    @cached_property
    def front_values(self) -> Evaluations:
        """The front's designs with the values that count: the means, if it is `confirmed`."""
        return self._front[1]

    @cached_property
    def _front(self) -> tuple[Rows, Evaluations, dict[Column, NDArray[np.float64]]]:
        judged, scores, errors, rows = self.evaluations, self.scores, {}, np.arange(len(self.evaluations))
        if self.finalists:
            judged, errors, rows = self.finalists.means, self.finalists.errors, self.finalists.rows
            scores = judged.scores(self.outline)
        best = np.flatnonzero(scores.violation == 0)
        objectives = self.outline.tied(scores.objectives[best])
        on_front = non_dominated(objectives)
        best = best[on_front]
        # Ties fall in the order of the variables, so that the order of evaluation leaves no trace.
        keys = np.hstack([objectives[on_front], judged.points[best]])
        best = best[np.lexsort(keys.T[::-1])] if keys.size else best
        return rows[best], judged.take(best), {name: column[best] for name, column in errors.items()}

    @cached_property
    def front_columns(self) -> dict[str, NDArray[Any]]:
        """The columns of front.csv."""
        columns = self.front_values.table(self.outline)
        for metric in self.outline.metrics:
            errors = self._front[2].get(metric.column)
            if errors is not None and metric.sampled and (errors > 0).any():
                columns[f"{metric.name}_se"] = errors
        return columns

    @cached_property
    def front(self) -> pd.DataFrame:
        """The feasible designs that no evaluated design dominates, as in front.csv."""
        import pandas as pd

        return pd.DataFrame(self.front_columns)

    @cached_property
    def landmarks(self) -> dict[str, int]:
        """Where on the front the `knee` is, and each objective's best, as `min NAME` or `max NAME`."""
        objectives = self.front_values.scores(self.outline).objectives
        if not len(objectives):
            return {}
        names = [f"{sense} {name}" for name, sense in self.outline.objectives.items()]
        return {
            "knee": knee(objectives, self.outline),
            **dict(zip(names, objectives.argmin(axis=0).tolist(), strict=True)),
        }

    @cached_property
    def named(self) -> dict[str, NamedDesign]:
        """The study's named designs, as far as they have been evaluated."""
        return named_designs(
            self.outline, self.evaluations, self.finalists, unpacked(self._facts.get("designs"))
        )

    @property
    def proof(self) -> dict[str, Any]:
        """If `auto` tried to prove the front: the `obstacle`, or the `subsystems` and whether it has
        `every_tie`.
        """
        return dict(self._facts.get("proof") or {})

    def kept_draws(self) -> tuple[Floats, Floats | None] | None:
        """The uniform numbers and the weights of the search's draws, if the metrics in each are stored."""
        kept = self._facts.get("draws")
        return kept and (np.array(kept["uniforms"]), kept["weights"] and np.array(kept["weights"]))

    def figures(self, position: int) -> list[tuple[str, Figure]]:
        """The models' pictures of a landmark of the front, by model, drawn on the search's seed."""
        stored = self.pictures.get(self.front_values.points[position].tobytes().hex(), [])
        return [(model, Figure.model_validate(figure)) for model, figure in stored]

    def nearest(self, count: int = 5) -> tuple[Evaluations, list[list[str]]]:
        """The infeasible designs that came nearest, and what each of them breaks."""
        has_finalists = self.finalists is not None and len(self.finalists.rows) > 0
        judged = self.finalists.means if self.finalists and has_finalists else self.evaluations
        violation = judged.scores(self.outline).violation
        rows = [row for row in np.argsort(violation, kind="stable").tolist() if violation[row] > 0][:count]
        return judged.take(rows), [judged.reasons(self.outline, row) for row in rows]

    @cached_property
    def convergence(self) -> Convergence:
        return convergence(self.scores.objectives, self.scores.violation == 0)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summarise(self, self._facts, self._stored.values())

    def write_results(self) -> None:
        summary = json.dumps(self.summary, indent=2).encode("ascii") + b"\n"
        with suppress(OSError):  # the report of another result would contradict the new front
            if (
                not (self.folder / SUMMARY_FILE).exists()
                or (self.folder / SUMMARY_FILE).read_bytes() != summary
            ):
                (self.folder / REPORT_FILE).unlink()
        write_csv(self.folder / FRONT_FILE, self.front_columns)
        with replacing(self.folder / SUMMARY_FILE) as draft:
            draft.write_bytes(summary)


@checked
def open_run(path: str | os.PathLike[str]) -> Run:
    """Read a run's folder, or its run.db. Neither the study nor its plugins are needed."""
    file = Path(path) if os.path.isfile(path) else Path(path) / STORE_FILE  # noqa: PTH113 (it never raises)
    if not os.path.isfile(file):  # noqa: PTH113
        raise InputError(
            f"{path}: there is no {STORE_FILE} here; expected the folder that `reliopt run` named"
        )
    if file.name != STORE_FILE and file.suffix in (".toml", ".csv", ".json", ".html"):
        raise InputError(f"{path}: expected the folder that `reliopt run` named, or the {STORE_FILE} in it")
    with Store(file) as store:
        return Run(store)
