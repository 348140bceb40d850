"""From a study file to its graph and outline, with every error that can be seen on the way."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

from reliopt.errors import InputError, gist, nearest, redirect_warnings, suggest
from reliopt.evaluation import Comparison, FormulaStep, Graph, ModelStep, Place, shown
from reliopt.extension import Registry, Slot
from reliopt.formulas import NAME, RESERVED, Formula, Kind, Reference, compile_formula, require
from reliopt.outline import Search
from reliopt.study import _schema as schema
from reliopt.study._constraints import read_constraint
from reliopt.study._describe import outline_of
from reliopt.study._files import Files, Text
from reliopt.study._input_check import check_inputs
from reliopt.study._limits import MAX_NAMES, MAX_VARIABLES
from reliopt.study._model_inputs import InputReader
from reliopt.study._namespace import Definition, Namespace, Pending, is_formula
from reliopt.study._problems import Problems, Reported
from reliopt.study._variables import DefinedVariable, read_variable

_NAMED_SECTIONS = ("constants", "variables", "models", "metrics")
_CYCLE_ENDS = 15
"""How many names are shown from each end of a long cycle."""


class _Broken:
    """A name whose definition is wrong. What uses it has nothing more to report."""

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> NoReturn:
        raise Reported


class StudyReader:
    """Reads one study. Its attributes hold the result."""

    def __init__(
        self, name: str, files: Files, registry: Registry, settings: Mapping[str, Any], allow_commands: bool
    ) -> None:
        self._registry, self._settings, self._allow_commands = registry, settings, allow_commands
        self._problems = Problems()
        self.document, self.place = files.toml(name)
        self._sections = self._read_sections()
        self._owners = self._read_names()
        self._namespace = Namespace(self._owners, files, self._problems)
        warnings: list[str] = []
        with redirect_warnings(warnings.append):
            self._define_all()
            self.graph = self._read_graph()
        self.search = self._read_search()
        check_inputs(self.graph, self._problems)
        self._check_error_columns()
        self._problems.check()
        self.outline = outline_of(
            self.graph, self._sections, list({gist(message): message for message in warnings}.values())
        )

    def _read_sections(self) -> dict[str, Any]:
        version = self.document.get("format", schema.FORMAT)
        if version != schema.FORMAT or isinstance(version, bool):
            raise InputError(
                f"{self.place / 'format'}: found {shown(version)}; this reliopt reads format {schema.FORMAT}"
            )
        sections = self._problems.known(
            self.document, schema.StudyFile.model_fields, self.place, "section or key"
        )
        for key in schema.StudyFile.model_fields.keys() - {"format"}:
            kind, expected = (str, "text") if key == "title" else (dict, f"a section, [{key}]")
            if not isinstance(sections.setdefault(key, kind()), kind):
                self._problems.add(self.place / key, f"found {shown(sections[key])}, expected {expected}")
                sections[key] = kind()
        for count, limit, what in (
            (len(sections["variables"]), MAX_VARIABLES, "variables"),
            (sum(len(sections[key]) for key in (*_NAMED_SECTIONS, "constraints")), MAX_NAMES, "names"),
        ):
            if count > limit:
                raise InputError(f"{self.place}: the study has {count:,} {what}; the limit is {limit:,}")
        return sections

    def _read_names(self) -> dict[str, str]:
        """The section of each name."""
        owners: dict[str, str] = {}
        for section in _NAMED_SECTIONS:
            for name in self._sections[section]:
                place = self.place / section / name
                if name in RESERVED:
                    self._problems.add(
                        place, f"'{name}' is a word of the formula language; choose another name"
                    )
                elif not NAME.fullmatch(name):
                    self._problems.add(
                        place, "a name is letters, digits and underscores, and starts with no digit"
                    )
                if owners.setdefault(name, section) != section:
                    self._problems.add(place, f"the name '{name}' is already used in [{owners[name]}]")
        settable = [name for name, section in owners.items() if section in ("constants", "variables")]
        for name in self._settings:
            if name not in settable:
                self._problems.add(
                    self.place, f"there is no constant or variable '{name}'; {suggest(name, settable)}"
                )
        return owners

    def _define_all(self) -> None:
        """Define each name after those that it needs, by a search in depth that keeps its own stack."""
        defined = self._namespace.defined
        stack = list(reversed(self._owners))
        waiting: list[str] = []
        while stack:
            name = stack[-1]
            if name in defined:
                stack.pop()
                continue
            if waiting[-1:] == [name]:
                waiting.pop()
            place = self.place / self._owners[name] / name
            definition: Definition = _Broken()
            try:
                with self._problems.at(place):
                    definition = self._define(name, place)
            except Pending as pending:
                trail = [*waiting, name]
                loop = next((other for other in pending.names if other in trail), None)
                if loop is None:
                    waiting.append(name)
                    stack.extend(reversed(pending.names))
                    continue
                cycle = [*trail[trail.index(loop) :], loop]
                cycle = (
                    cycle
                    if len(cycle) <= 2 * _CYCLE_ENDS
                    else [*cycle[:_CYCLE_ENDS], "…", *cycle[-_CYCLE_ENDS:]]
                )
                self._problems.add(place, f"these depend on each other in a cycle: {' -> '.join(cycle)}")
            defined[name] = definition

    def _define(self, name: str, place: Place) -> Definition:
        section = self._owners[name]
        value = self._sections[section][name]
        if section == "variables":
            return read_variable(name, value, place, self._namespace, self._settings.get(name))
        if section == "models":
            return self._model(name, value, place)
        if section == "constants" and name in self._settings:
            value = _as_set(self._settings[name], value)
        if not isinstance(value, bool | int | float | str):
            raise InputError(f"found {shown(value)}, expected a number, text or a formula")
        if isinstance(value, int) and abs(value) >= 2**63:
            raise InputError("the number is too large to be whole; write it with an exponent, as 1e20")
        nesting = (0, 0)
        if isinstance(value, str) and (section == "metrics" or is_formula(value)):
            tree, lookup = self._namespace.parse(value), self._namespace.lookup
            is_objective = name in self._sections["objectives"]
            formula = require(tree, lookup, Kind.REAL) if is_objective else compile_formula(tree, lookup)
            if formula.sources:
                return FormulaStep(name, formula, section == "metrics")
            value, nesting = formula.value(), formula.nesting
        if section == "constants" and isinstance(value, float) and math.isnan(value):
            raise InputError("this is not a number")
        formula = replace(Formula.of(self._tagged(value)), nesting=nesting)
        if isinstance(value, str) and value[:1].isdigit():
            advice = (
                "a number takes a decimal point, and a unit only where it is the whole of a model's input"
            )
            formula = replace(formula, objection=f"found {shown(value)}; {advice}")
        return FormulaStep(name, formula, section == "metrics")

    def _tagged(self, value: Any) -> Any:
        return Text.at(value, self.place.folder) if type(value) is str else value

    def _model(self, name: str, table: Any, place: Place) -> ModelStep:
        if not isinstance(table, dict):
            raise InputError(f"found {shown(table)}, expected a section, [models.{name}]")
        inputs = dict(table)
        use, model = inputs.pop("use", None), None
        if inputs.pop("options", None) is not None:
            self._problems.add(place / "options", "'options' is reserved, and takes nothing yet")
        with self._problems.at(place / "use"):
            if not isinstance(use, str):
                slip = nearest("use", inputs)
                raise InputError(
                    'say which model this is, as use = "plugin.model"' + (f", not '{slip}'" if slip else "")
                )
            model = self._registry.model(use)
            if model.model.runs_commands and not self._allow_commands:
                raise InputError(
                    f"{use} runs a program on this computer; if you trust the study, add --allow-commands"
                )
        reader = InputReader(self._namespace)
        tree = reader.group(inputs, model.model if model else None, place, Slot())
        if model is None:
            raise Reported
        return ModelStep(name, model, tree)

    def _read_graph(self) -> Graph:
        defined = self._namespace.defined
        comparisons: list[Comparison] = []
        for name, text in self._sections["constraints"].items():
            with self._problems.at(self.place / "constraints" / name):
                comparisons += read_constraint(name, text, self._namespace)
        candidates = [name for name, section in self._owners.items() if section in ("metrics", "variables")]
        for name, sense in self._sections["objectives"].items():
            place = self.place / "objectives" / name
            if sense not in ("min", "max"):
                self._problems.add(place, f'found {shown(sense)}, expected "min" or "max"')
            with self._problems.at(place):
                if name not in candidates:
                    raise InputError(
                        f"'{name[:80]}' is not a metric or a variable; {suggest(name, candidates)}"
                    )
                if not self._namespace.lookup(Reference(name), None).kind.numeric:
                    raise InputError(f"'{name}' is not a number, so it cannot be an objective")
        return Graph(
            [
                each
                for name in self._sections["variables"]
                if isinstance(each := defined[name], DefinedVariable)
            ],
            [step for step in defined.values() if isinstance(step, FormulaStep | ModelStep)],
            comparisons,
            list(self._sections["objectives"]),
        )

    def _read_search(self) -> Search:
        search = schema.read(Search, self._sections["search"], self.place / "search", self._problems)
        method = self._sections["search"].get("method")
        if isinstance(method, str):
            with self._problems.at(self.place / "search" / "method"):
                self._registry.method(method)
        return search or Search()

    def _check_error_columns(self) -> None:
        for step in self.graph.steps:
            name = f"{step.name}_se"
            is_taken = self._owners.get(name) in ("metrics", "variables")
            if (
                is_taken
                and isinstance(step, FormulaStep)
                and step.is_metric
                and self.graph.samples(step.definition)
            ):
                message = f"this name is needed for the standard error of '{step.name}', which is sampled"
                self._problems.add(self.place / self._owners[name] / name, message)


def _as_set(value: Any, original: Any) -> Any:
    """A constant's new value. Text from a command line is a number if it reads as one and replaces one."""
    if not isinstance(value, str):
        return value.item() if hasattr(value, "item") else value
    if isinstance(original, str) and not is_formula(original):
        return value
    if value in ("true", "false"):
        return value == "true"
    with suppress(ValueError):
        return int(value) if re.fullmatch(r"\s*[-+]?[\d_]{1,15}\s*", value) else float(value)
    return value
