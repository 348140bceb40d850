"""The public Python calls. Import them from `reliopt`; the command line is a thin layer over them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reliopt import analysis
from reliopt import report as reporting
from reliopt.analysis import Decision, NoSuchDesign, Pick, Sensitivity, Sweep
from reliopt.arguments import checked, described
from reliopt.errors import InputError, RelioptError, warn
from reliopt.extension import ModelType, Plugin, PluginFile, Registry
from reliopt.runs import Interrupted, NoObjectives, Progress, execute, plan, pymoo_problem
from reliopt.store import Run, open_run
from reliopt.study import Evaluation, Study, load_study, with_current_code

__all__ = [
    "Check",
    "Decision",
    "Evaluation",
    "Interrupted",
    "NoSuchDesign",
    "Pick",
    "Run",
    "Sensitivity",
    "Study",
    "Sweep",
    "as_pymoo",
    "check",
    "decide",
    "export",
    "load_study",
    "models",
    "open_run",
    "pick",
    "plugins",
    "run",
    "sensitivity",
    "sweep",
    "write_report",
]

_Path = str | os.PathLike[str]


@checked
def run(
    study: Study | _Path | Mapping[str, Any],
    out: _Path | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    method: Any = None,
    evaluations: int | None = None,
    seed: int | None = None,
    population: int | None = None,
    time_limit: float | str | None = None,
    replications: int | None = None,
    draws: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    report: bool = True,
    progress: Progress | None = None,
) -> Run:
    """Search a study, and write its results to the folder `out`. The same call again resumes.

    The arguments from `method` to `draws` take the place of those in the study's `[search]`.
    `method` is a name, or a pymoo algorithm such as `NSGA2(pop_size=40)`.
    With no feasible design the front is empty. If every design fails, this raises.
    """
    planned = plan(
        _loaded(study, set),
        method=method,
        evaluations=evaluations,
        seed=seed,
        population=population,
        time_limit=time_limit,
        replications=replications,
        draws=draws,
    )
    result = execute(
        planned,
        out,
        workers=workers,
        scheduler=_address(scheduler),
        retry_failed=retry_failed,
        progress=progress,
    )
    if report:
        try:
            write_report(result)
        except RelioptError as error:  # the front is safe, and must still reach the user
            warn(f"there is no report: {error}")
    return result


@checked
def as_pymoo(
    study: Study | _Path | Mapping[str, Any],
    *,
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    mixed: bool = False,
) -> Any:
    """A study as a pymoo `Problem`, whose `table(X)` gives the variables and metrics of some designs.

    `mixed` gives it pymoo's mixed variables, and `seed` is that of the models that sample. It stores nothing:
    for a store, a budget and workers, give the algorithm to `run` instead.
    """
    return pymoo_problem(_loaded(study, set), seed, mixed)


@checked
def pick(
    run: Run | _Path, where: str | Iterable[str] = (), *, min: str | None = None, max: str | None = None
) -> Pick:
    """Of a run's feasible designs that meet `where`, the lowest in `min` or highest in `max`; else the knee.

    Raises `NoSuchDesign`, which says what came nearest, if none meets the limits.
    """
    return analysis.pick(_opened(run), [where] if isinstance(where, str) else list(where), min, max)


@checked
def decide(
    run: Run | _Path,
    where: str | Iterable[str] = (),
    *,
    min: str | None = None,
    max: str | None = None,
    report: _Path | None = None,
) -> Decision:
    """Of a run's feasible designs that meet `where`, the best on average over the uncertain inputs.

    It also says how sure that is, and what it is worth to know more. `report` is an HTML file to write.
    """
    opened = _opened(run)
    decision = analysis.decide(opened, [where] if isinstance(where, str) else list(where), min, max)
    if report is not None:
        reporting.write_decision(opened, decision, Path(report))
    return decision


@checked
def sweep(
    study: Study | _Path | Mapping[str, Any],
    name: str,
    values: str | Iterable[Any] | None = None,
    where: str | Iterable[str] = (),
    *,
    min: str | None = None,
    max: str | None = None,
    set: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    report: _Path | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """The best design as the constant `name` changes, and where it gives way to another.

    `values` is "LOW:HIGH", a tuple (low, high), or a list; `name` may also be "NAME=LOW:HIGH".
    """
    if values is None:
        name, _, values = (part.strip() for part in name.partition("="))
    if isinstance(values, tuple) and len(values) == 2:
        values = f"{values[0]}:{values[1]}"

    def search(changed: Study, folder: Path) -> Run:
        return execute(plan(changed, evaluations=evaluations, seed=seed), folder, workers=workers)

    limits = [where] if isinstance(where, str) else list(where)
    listed = values if isinstance(values, str) else list(values)
    result = analysis.sweep(_loaded(study, set), name, listed, limits, min, max, search, progress)
    if report is not None:
        reporting.write_sweep(result, Path(report))
    return result


@checked
def export(run: Run | _Path, file: _Path) -> Path:
    """Write every design that a run evaluated to a .csv or .xlsx file."""
    analysis.export(_opened(run), Path(file))
    return Path(file)


@checked
def write_report(
    run: Run | _Path,
    file: _Path | None = None,
    *,
    where: str | Iterable[str] = (),
    min: str | None = None,
    max: str | None = None,
) -> Path:
    """Write a run's report, by default as report.html in its folder, and give its path.

    It leads with the design that `pick` gives for `where`, `min` and `max`.
    """
    question = analysis.Question([where] if isinstance(where, str) else list(where), min, max)
    return reporting.write_report(_opened(run), None if file is None else Path(file), question)


@checked
def sensitivity(
    study: Study | _Path | Mapping[str, Any],
    *,
    set: Mapping[str, Any] | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Sensitivity:
    """First-order and total Sobol indices of each metric, from at most `evaluations` designs."""
    return analysis.sensitivity(_loaded(study, set), evaluations, seed, progress)


@dataclass(frozen=True)
class Check:
    """What a run of a sound study would do."""

    study: Study
    size: int | None
    """How many designs there are; None with a real variable."""
    method: str | None
    """None for a study with no objective, which can be evaluated but not searched."""
    evaluations: int
    """The most designs that it would evaluate."""
    proven: bool | None = False
    """Whether the front will be proven; None if that shows only once its models have been evaluated."""
    obstacle: str | None = None
    """What keeps `auto` from proving it."""
    calls: dict[str, int] = field(default_factory=dict)
    """The most calls of each model that one design needs."""


@checked
def check(study: Study | _Path | Mapping[str, Any]) -> Check:
    """Check a study without evaluating any model. All its errors come in one `InputError`."""
    loaded = _loaded(study, None)
    size, budget = loaded.outline.size, loaded.search.evaluations
    calls = {model.name: loaded.graph.calls(model) for model in loaded.graph.models}
    try:
        planned = plan(loaded)
    except NoObjectives:
        return Check(loaded, size, None, min(budget, size or budget), calls=calls)
    method, proof = planned.search.method, planned.proof
    if proof and not proof.calls_models and proof.front:
        return Check(
            loaded, size, "auto", len(proof.front.points) + len(loaded.outline.designs), True, None, calls
        )
    is_exact = method == "exhaustive" and not loaded.outline.samples
    proven = None if proof and not proof.obstacle else is_exact
    return Check(
        loaded, size, method, min(budget, size or budget), proven, proof.obstacle if proof else None, calls
    )


@checked
def plugins(files: Iterable[_Path] = ()) -> list[Plugin]:
    """The installed plugins and those in `files`, with what each supplies or why it cannot be used."""
    return _registry(files).plugins


@checked
def models(name: str | None = None, *, plugins: Iterable[_Path] = ()) -> dict[str, ModelType]:
    """The models that a study may use: all of them, those of the plugin `name`, or the one of that name.

    Any other `name` is looked for as a word in the models' names and descriptions.
    """
    registry = _registry(plugins)
    found = {key: model for key, model in registry.models.items() if name in (None, key.rpartition(".")[0])}
    if found or name is None:
        return found
    if "." not in name:
        found = {key: model for key, model in registry.models.items() if _mentions(model, name)}
    return found or {name: registry.model(name)}


def _mentions(model: ModelType, phrase: str) -> bool:
    """Whether `phrase` starts at a word of the model's name or description, in any case."""
    text = " ".join(f"{model.name} {model.description}".replace("_", " ").casefold().split())
    words = " ".join(phrase.replace("_", " ").casefold().split())
    return bool(words) and re.search(rf"(?<!\w){re.escape(words)}", text) is not None


def _registry(files: Iterable[_Path]) -> Registry:
    return Registry([PluginFile.read(Path(file)) for file in files])


def _address(scheduler: Any) -> str | None:
    """An address as it is, or that of a Dask cluster or client."""
    address = getattr(getattr(scheduler, "scheduler", None), "address", scheduler)
    address = getattr(scheduler, "scheduler_address", address)
    if address is not None and not isinstance(address, str):
        raise InputError(
            f"run(): scheduler: found {described(scheduler)}, expected an address or a Dask cluster"
        )
    return address


def _opened(run: Run | _Path) -> Run:
    return run if isinstance(run, Run) else open_run(run)


def _loaded(study: Study | _Path | Mapping[str, Any], settings: Mapping[str, Any] | None) -> Study:
    if isinstance(study, Study):
        return with_current_code(study).with_settings(settings or {})
    return load_study(study, set=settings)
