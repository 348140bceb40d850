"""What summary.json says of a run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reliopt.errors import gist
from reliopt.outline import DOUBTS, REASON, WARNINGS, Evaluations, Status
from reliopt.store._database import FORMAT
from reliopt.store._folder import fingerprint
from reliopt.store._named import comparison

if TYPE_CHECKING:
    from reliopt.store._run import Run

_MOST_REASONS = 50


def summarise(run: Run, facts: Mapping[str, Any], seeds: Iterable[Evaluations]) -> dict[str, Any]:
    """`seeds` are the evaluations on the search's own seed and on each fresh one."""
    evaluations, outline = run.evaluations, run.outline
    failed, reasons = evaluations.failed, evaluations.text(REASON)
    complete, is_proven = len(evaluations) == outline.size, "subsystems" in run.proof
    exact = complete and not outline.samples and not failed.any()
    doubts = (line for text in run.front_values.text(DOUBTS).tolist() for line in (text or "").splitlines())
    broken = (evaluations.margins(outline) > 0) & ~failed[:, np.newaxis]
    limits = {limit.name: [other.name == limit.name for other in outline.limits] for limit in outline.limits}
    notes = (
        line
        for seed in seeds
        for text in dict.fromkeys(seed.text(WARNINGS).tolist())
        for line in (text or "").splitlines()
    )
    return {
        "format": FORMAT,
        "title": run.title,
        "fingerprint": fingerprint(facts["identity"]),
        "state": run.state,
        "method": "auto" if is_proven else run.search.method,
        "seed": run.search.seed,
        "budget": run.search.evaluations,
        "evaluations": len(evaluations),
        "failed": int(failed.sum()),
        "infeasible": int(((run.scores.violation > 0) & ~failed).sum()),
        "front_size": len(run.front_rows),
        "exact": exact,
        "proven": exact or is_proven,
        "every_design_tried": complete,
        "still_improving": not (complete or is_proven)
        and run.search.method != "sample"
        and run.convergence.still_improving,
        "replications": run.search.replications if run.confirmed else 0,
        "finalists": len(run.finalists.rows) if run.finalists else 0,
        "failures": _tally(reasons[failed].tolist()),
        "infeasible_reasons": _tally(reasons[~failed].tolist()),
        "broken_constraints": {name: int(broken[:, own].any(axis=1).sum()) for name, own in limits.items()},
        "warnings": list(_tally([*outline.warnings, *_lost_finalists(run), *notes, *doubts])),
        **_comparisons(run),
        "versions": facts["versions"],
        **{key: facts[key] for key in ("later_versions",) if key in facts},
    }


def _comparisons(run: Run) -> dict[str, Any]:
    if not run.named:
        return {}
    objectives, feasible = run.scores.objectives.copy(), run.scores.violation == 0
    if run.finalists:
        means = run.finalists.means.scores(run.outline)
        objectives[run.finalists.rows], feasible[run.finalists.rows] = (
            means.objectives,
            means.violation == 0,
        )
    rivals = objectives[feasible], objectives[run.front_rows]
    return {
        "designs": {name: design.row(run.outline) for name, design in run.named.items()},
        "comparisons": {name: comparison(design, run.outline, *rivals) for name, design in run.named.items()},
    }


def _lost_finalists(run: Run) -> Iterator[str]:
    """Such designs leave the front, though the search counted them as sound."""
    means = run.finalists.means if run.finalists else run.evaluations.take(slice(0))
    for verb, lost in (("failed", means.failed), ("could not work", means.status == Status.INFEASIBLE)):
        if lost.any():
            yield (
                f"{lost.sum():,} of the {len(means):,} finalists {verb} on a fresh seed, and cannot be "
                f"on the front. The first: {means.text(REASON)[lost][0]}"
            )


def _tally(messages: Iterable[str | None]) -> dict[str, int]:
    """Count messages that differ only in their numbers together, under the first of them."""
    firsts: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for message, count in Counter(messages).items():
        if message:
            counts[firsts.setdefault(gist(message), message)] += count
    tally = dict(counts.most_common(_MOST_REASONS))
    rest = counts.total() - sum(tally.values())
    return {**tally, "others": rest} if rest else tally
