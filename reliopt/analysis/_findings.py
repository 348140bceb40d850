"""What a run found and how far to trust it, in the words that the terminal and the report share."""

from __future__ import annotations

from reliopt.analysis._digits import count
from reliopt.analysis._unseen import UnseenOutages
from reliopt.store import Run, Shape, shape_of

_UNFINISHED = {
    "time limit": "The time limit cut the run short. Run the same command again to go on.",
    "interrupted": "The run was interrupted, so this is only what it had found so far.",
    "running": "The run has not finished: it is still going, or it was killed. "
    "This is only what it had found so far.",
    "every design failed": "The run was stopped early, because every design failed.",
}
_RETRY = "To try again, add --retry-failed."
_KNEES: dict[Shape, str] = {
    "bent": "The knee, {}, is the design nearest to the best of every objective.",
    "straight": "The front is straight, so it has no knee: each step buys about as much as the last, "
    "and {} is only its middle. Choose by a limit.",
    "hollow": "The front bends away from the best of every objective, so it has no knee: a compromise gives "
    "up more than it gains. {} comes nearest. Choose by a limit.",
    "two ends": "The front has only its two ends, so it has no knee, and {} is only the first. "
    "Choose by a limit.",
}


def headline(run: Run) -> str:
    """The answer in a sentence."""
    size, objectives = len(run.front_rows), run.outline.objectives
    if not size:
        return "No feasible design was found." if len(run.evaluations) else "Nothing has been evaluated yet."
    if not run.outline.variables:
        return "The study has one design, and it is feasible."
    if not objectives:
        return f"{count(size, 'feasible design')}; the study has no objective to rank them by."
    if len(objectives) == 1:
        [(name, sense)] = objectives.items()
        best = f"the {'lowest' if sense == 'min' else 'highest'} {run.outline.label(name)}"
        return f"One design has {best}." if size == 1 else f"{size:,} designs tie for {best}."
    return "One design is best in every objective." if size == 1 else f"{size:,} designs are on the front."


def assurance(run: Run) -> str:
    """What the answer rests on. The word 'exact' appears only if it is true."""
    summary, size = run.summary, run.outline.size
    tried, found = summary["evaluations"], summary["front_size"] > 0
    everything = "the only design was evaluated" if tried == 1 else f"all {tried:,} designs were evaluated"
    if run.outline.uncertain and not run.outline.draws_sampled:
        everything += f", for all {run.outline.draws:,} combinations of the uncertain inputs"
    if summary["exact"] and run.outline.objectives:
        return f"The front is exact: {everything}." if found else f"There is none: {everything}."
    if "subsystems" in run.proof:
        how = f"by dynamic programming over {run.proof['subsystems']:,} independent subsystems"
        ties = (
            "" if run.proof["every_tie"] else " Of designs that tie, one is shown, as not all fit the budget."
        )
        return (
            f"The front is proven, {how}: no better design exists.{ties}"
            if found
            else f"There is none: that is proven, {how}."
        )
    if summary["every_design_tried"]:
        text = f"{everything.capitalize()}."
    else:
        space = f" of {size:,}" if size and size < 1e15 else ""
        noun = "design" if tried == 1 and not space else "designs"
        text = f"The search evaluated {tried:,}{space} {noun}"
        if run.outline.objectives:
            text += ", so better ones may exist" if found else ", so a feasible one may still exist"
        text += "."
    if run.confirmed and found:
        seeds = count(run.search.replications, "fresh seed")
        why = "A model samples"
        if run.outline.draws_sampled:
            why, seeds = (
                "Some inputs are uncertain",
                f"{run.search.replications} fresh sets of {run.outline.draws:,} draws",
            )
        text += f" {why}, so the values are estimates: means over {seeds}, with standard errors."
    return text


def cautions(run: Run) -> list[str]:
    """What the reader must know before ordering parts."""
    summary, notes = run.summary, []
    if run.state in _UNFINISHED:
        notes.append(_UNFINISHED[run.state])
    if summary["still_improving"]:
        notes.append(
            "The front was still improving when the search ended. "
            f"Run again with --evaluations {2 * max(summary['budget'], summary['evaluations'])} or more."
        )
    if run.outline.samples and not run.confirmed and summary["front_size"]:
        notes.append(
            "These values are sampled, and rest on one seed: they have not been confirmed on fresh ones."
        )
    if summary["failed"] and summary["front_size"]:
        failed = count(summary["failed"], "design")
        notes.append(f"{failed} could not be evaluated, and might have been better. {_RETRY}")
    elif run.has_failures:
        notes.append(f"Some evaluations failed. {_RETRY}")
    return [*notes, *UnseenOutages(run).cautions()]


def tally(run: Run) -> str:
    """How the evaluations ended."""
    summary = run.summary
    feasible = summary["evaluations"] - summary["infeasible"] - summary["failed"]
    return (
        f"{count(summary['evaluations'], 'design')} evaluated: {feasible:,} feasible, "
        f"{summary['infeasible']:,} infeasible, {summary['failed']:,} failed "
        f"(method {summary['method']}, seed {summary['seed']})."
    )


def landmarks(run: Run) -> dict[int, list[str]]:
    """The knee and each objective's best, in words, by position on the front."""
    objectives = run.outline.objectives
    if not objectives or not len(run.front_rows):
        return {}
    if len(objectives) == 1 or len(run.front_rows) == 1:
        return {run.landmarks["knee"]: ["best"]}
    names: dict[int, list[str]] = {run.landmarks["knee"]: ["knee"] if shape(run) == "bent" else []}
    for name, sense in objectives.items():
        best = f"{'lowest' if sense == 'min' else 'highest'} {run.outline.label(name)}"
        names.setdefault(run.landmarks[f"{sense} {name}"], []).append(best)
    return {position: own or ["compromise"] for position, own in names.items()}


def shape(run: Run) -> Shape:
    """Of a front that has several objectives and designs."""
    return shape_of(run.front_values.scores(run.outline).objectives, run.outline)


def knee_in_words(run: Run) -> str:
    """Why the design that is shown first is that one; and that the front has no knee, if it has none."""
    if len(run.outline.objectives) < 2 or len(run.front_rows) < 2:
        return headline(run)
    return _KNEES[shape(run)].format(f"#{run.landmarks['knee'] + 1}")
