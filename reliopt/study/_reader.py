"""From a study file to its graph and outline, with every error that can be seen on the way."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NoReturn

from reliopt.errors import gist, redirect_warnings, suggest
from reliopt.evaluation import Comparison, FormulaStep, Graph, ModelStep, Uncertainty
from reliopt.extension import Registry
from reliopt.formulas import NAME, RESERVED, Kind
from reliopt.outline import Search
from reliopt.study import _schema as schema
from reliopt.study._constraints import mind_draws, read_constraint
from reliopt.study._declarations import Declaration, by_name
from reliopt.study._defined_variable import DefinedVariable
from reliopt.study._describe import outline_of
from reliopt.study._designs import DesignReader
from reliopt.study._files import Files
from reliopt.study._input_check import check_inputs
from reliopt.study._models import read_model
from reliopt.study._named_values import read_named
from reliopt.study._namespace import Definition, Namespace, Pending
from reliopt.study._objectives import read_objectives
from reliopt.study._problems import Problems, Reported, warnings_at
from reliopt.study._schema import overridden
from reliopt.study._sections import NAMED_SECTIONS, check_counts, read_sections
from reliopt.study._set_reader import read_set
from reliopt.study._sets import Family
from reliopt.study._uncertain import read_uncertain, uncertainty_of
from reliopt.study._variables import read_variable

_CYCLE_ENDS = 15
"""How many names are shown from each end of a long cycle."""


class _Broken:
    """A name whose definition is wrong. What uses it has nothing more to report."""

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> NoReturn:
        raise Reported


class StudyReader:
    """Reads one study. Its attributes hold the result."""

    def __init__(
        self,
        name: str,
        files: Files,
        registry: Registry,
        settings: Mapping[str, Any],
        allow_commands: bool,
        draws: int | None = None,
    ) -> None:
        """`draws` takes the place of the study's own."""
        self._registry, self._settings, self._allow_commands = registry, settings, allow_commands
        self._problems = Problems()
        self.document, self.place = files.toml(name)
        self._sections = read_sections(self.document, self.place, self._problems)
        self._owners: dict[str, str] = {}
        """The section of each name, also of those that `for` makes."""
        self._declarations: dict[str, Declaration] = {}
        self._counts = Counter({key: len(self._sections[key]) for key in (*NAMED_SECTIONS, "constraints")})
        check_counts(self._counts, self.place)
        self._namespace = Namespace(self._owners, files, self._problems)
        self._read_names()
        self._designs = DesignReader(self._sections["designs"], self.place / "designs", self._namespace)
        self.search = overridden(self._read_search(), draws=draws)
        self._labels: dict[str, str] = {}
        warnings: list[str] = []
        with redirect_warnings(warnings.append):
            self._define_all()
            self.graph = self._read_graph()
        self._check_settings()
        designs = self._designs.points(self._names("variables"))
        check_inputs(self.graph, self._problems)
        self._check_error_columns()
        self._problems.check()
        self.outline = outline_of(
            self.graph,
            {
                section: [self._declarations[each] for each in self._names(section)]
                for section in ("constants", "uncertain", "metrics")
            },
            title=self._sections["title"],
            notes=self._sections["notes"].strip(),
            objectives={name: each.goal for name, each in self._objectives.items()},
            scales={
                name: each.scale
                for name, each in self._objectives.items()
                if "scale" in each.model_fields_set
            },
            labels=self._labels,
            designs=designs,
            warnings=list(
                {gist(re.sub(r"\[.*?\]", "", message)): message for message in reversed(warnings)}.values()
            )[::-1],
        )

    def _read_names(self) -> None:
        repeated = self._namespace.repeated
        repeated |= {name: name for name in self._sections["sets"]}
        for section in NAMED_SECTIONS:
            for name, value in self._sections[section].items():
                place = self.place / section / name
                if name in RESERVED:
                    self._problems.add(
                        place, f"'{name}' is a word of the formula language; choose another name"
                    )
                elif not NAME.fullmatch(name):
                    self._problems.add(
                        place, "a name is letters, digits and underscores, and starts with no digit"
                    )
                if self._owners.setdefault(name, section) != section:
                    self._problems.add(place, f"the name '{name}' is already used in [{self._owners[name]}]")
                    continue
                if section != "sets" and self._is_repeated(section, value):
                    repeated[name] = str(value["for"])
                self._declarations[name] = Declaration(
                    section, name, value, place, setting=self._settings.get(name)
                )

    def _is_repeated(self, section: str, value: Any) -> bool:
        # Without sets, `for` may be one of a model's inputs.
        return (
            isinstance(value, dict)
            and "for" in value
            and (section != "models" or bool(self._sections["sets"]))
        )

    def _repeat(self, declaration: Declaration) -> list[Declaration]:
        """One for each member of its set."""
        over = self._namespace.set_named(declaration.value["for"])
        self._counts[declaration.section] += len(over.members) - 1
        settings = by_name(
            self._settings, lambda name: list(over.members) if name == declaration.name else None
        )
        return [
            replace(
                declaration,
                name=(name := member.own(declaration.name)),
                place=replace(declaration.place, member=(over.name, member.text)),
                member=member,
                setting=settings.get(name),
            )
            for member in over.members.values()
        ]

    def _names(self, section: str) -> list[str]:
        """In the order of the file, with the members of a repeated name in its place."""
        names: list[str] = []
        for name in self._sections[section]:
            if self._owners[name] == section:
                definition = self._namespace.defined[name]
                is_repeated = name in self._namespace.repeated
                names += definition.names if isinstance(definition, Family) else [] if is_repeated else [name]
        return names

    def _define_all(self) -> None:
        """Define each name after those that it needs, by a search in depth that keeps its own stack."""
        defined = self._namespace.defined
        stack = list(reversed(self._declarations))
        waiting: list[str] = []
        while stack:
            name = stack[-1]
            if name in defined:
                stack.pop()
                continue
            if waiting[-1:] == [name]:
                waiting.pop()
            declaration = self._declarations[name]
            place = declaration.place
            definition: Definition = _Broken()
            try:
                with self._problems.at(place), warnings_at(place), self._namespace.within(declaration.member):
                    definition = self._define(declaration)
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
            if isinstance(definition, Family):
                check_counts(self._counts, self.place)
                stack.extend(reversed(definition.names))

    def _define(self, declaration: Declaration) -> Definition:
        name, section, namespace = declaration.name, declaration.section, self._namespace
        if section == "sets":
            found = read_set(declaration, namespace)
            for member in found.members.values():
                self._owners[member.own(name)], namespace.defined[member.own(name)] = section, member
            return found
        if name in namespace.repeated:
            members = {each.name: each for each in self._repeat(declaration)}
            self._declarations |= members
            self._owners.update(dict.fromkeys(members, section))
            return Family(list(members))
        if section == "variables":
            return read_variable(declaration, namespace, self._designs.values_of(declaration))
        if section == "models":
            return read_model(declaration, namespace, self._registry, self._allow_commands)
        if section == "uncertain":
            return read_uncertain(declaration, namespace)
        return read_named(declaration, namespace, is_objective=name in self._sections["objectives"])

    def _read_graph(self) -> Graph:
        defined = self._namespace.defined
        candidates = [*self._names("variables"), *self._names("metrics")]
        self._objectives = read_objectives(
            self._sections["objectives"], candidates, self.place / "objectives", self._namespace
        )
        models = [model for name in self._names("models") if isinstance(model := defined[name], ModelStep)]
        uncertainty = uncertainty_of(
            [defined[name] for name in self._names("uncertain")], models, self.search.draws
        )
        # `decide` works the draws out again where that is quick, and needs nothing but reliopt itself.
        is_dear = any(
            model.inputs_vary
            or model.type.model.runs_commands
            or not self._registry.is_bundled(model.type.name)
            for model in models
        )
        return Graph(
            [each for name in self._names("variables") if isinstance(each := defined[name], DefinedVariable)],
            [step for step in defined.values() if isinstance(step, FormulaStep | ModelStep)],
            self._read_constraints(uncertainty),
            list(self._sections["objectives"]),
            uncertainty,
            keeps_draws=is_dear and uncertainty is not None,
        )

    def _read_constraints(self, uncertainty: Uncertainty | None) -> list[Comparison]:
        comparisons: list[Comparison] = []
        for name, value in self._sections["constraints"].items():
            declared = Declaration("constraints", name, value, self.place / "constraints" / name)
            declarations = []
            with self._problems.at(declared.place):
                declarations = (
                    self._repeat(declared) if self._is_repeated("constraints", value) else [declared]
                )
            check_counts(self._counts, self.place)
            for each in declarations:
                with (
                    self._problems.at(each.place),
                    warnings_at(each.place),
                    self._namespace.within(each.member),
                ):
                    own, label = read_constraint(each, self._namespace)
                    mind_draws(own, uncertainty)
                    comparisons += own
                    self._labels |= {each.name: label} if label else {}
        return comparisons

    def _check_settings(self) -> None:
        settable = [
            name
            for name, section in self._owners.items()
            if section in ("constants", "uncertain", "variables")
        ]
        for name in by_name(self._settings, lambda name: None):
            if name not in settable:
                self._problems.add(
                    self.place, f"there is no constant or variable '{name}'; {suggest(name, settable)}"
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
