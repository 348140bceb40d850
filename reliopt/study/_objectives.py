"""`[objectives]`: each one's goal, and the scale that it is judged on."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from reliopt.errors import InputError, suggest
from reliopt.evaluation import Place, shown
from reliopt.formulas import Reference
from reliopt.study import _schema as schema
from reliopt.study._namespace import Namespace

_GOALS = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
}


def read_objectives(
    section: Mapping[str, Any], candidates: Collection[str], place: Place, namespace: Namespace
) -> dict[str, schema.Objective]:
    """`candidates` are the metrics and the variables."""
    objectives, problems = {}, namespace.problems
    for name, given in section.items():
        with problems.at(place / name):
            table = dict(given) if isinstance(given, dict) else {"goal": given}
            for key in ("goal", "scale"):
                if isinstance(table.get(key), str):
                    word = table[key].strip().lower()
                    table[key] = _GOALS.get(word, word)
            if not isinstance(given, dict) and table["goal"] not in ("min", "max"):
                raise InputError(f'found {shown(given)}, expected "min" or "max"')
            objectives[name] = schema.checked(schema.Objective, table, place / name, problems)
        with problems.at(place / name):
            if name in namespace.repeated:
                over = namespace.repeated[name]
                raise InputError(
                    f"'{name}' has a value for each {over}; make a metric such as sum({name} for {over})"
                )
            if name not in candidates:
                raise InputError(f"'{name[:80]}' is not a metric or a variable; {suggest(name, candidates)}")
            if not namespace.lookup(Reference(name), None).kind.numeric:
                raise InputError(f"'{name}' is not a number, so it cannot be an objective")
    return objectives
