"""One `[models.NAME]` of a study: building its inputs, calling it, and remembering what it said."""

from __future__ import annotations

import hashlib
import math
import sys
import traceback
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from reliopt.errors import InputError, RelioptError, explain, redirect_warnings
from reliopt.evaluation._input_tree import Branch, Part, Values
from reliopt.evaluation._outputs import flattened, output_formula
from reliopt.evaluation._places import Place, cause, dotted
from reliopt.extension import Infeasible, ModelType, stop_at_machine_fault
from reliopt.formulas import Formula, Kind
from reliopt.life import Life
from reliopt.outline import LARGEST_VIOLATION, Column, Floats, Status

CACHE_BYTES = 256_000_000
"""What one model's remembered results may hold. Past it, those longest unused are forgotten."""
_FEWEST_REMEMBERED = 16
_ENTRY_BYTES = 1000
"""What remembering costs beside the result itself."""
_WEIGHING_INTERVAL = 256
"""One result in so many is weighed."""
_WEIGHED_ENTRIES = 32
"""A long list is weighed by its first entries."""
_MOST_DRAWN = 200_000
"""Results of an uncertain model that are remembered."""
_LEAST_DISTANCE = 1e-12


@dataclass(eq=False)
class Outcome:
    """What a model said to one set of inputs."""

    status: Status = Status.DONE
    result: Any = None
    reason: str = ""
    distance: float = math.nan
    warnings: list[str] = field(default_factory=list)
    outputs: dict[Column, Any] = field(default_factory=dict)
    model: Any = None
    """Kept only if it can draw figures, or its own parameters."""
    beside_life: Any = None
    """The outputs of a reliability model."""
    caveats: Sequence[str] = ()


@dataclass(eq=False)
class ModelStep:
    """A model in a study."""

    name: str
    type: ModelType
    inputs: Branch
    is_uncertain: bool = False
    """Whether its own parameters are drawn."""
    label: str = ""
    as_given: Callable[[Formula], Formula] = lambda life: life
    """Gives a reliability model's life its unit."""
    _drawn: dict[Hashable, Sequence[Any]] = field(default_factory=dict)
    _outcomes: OrderedDict[Hashable, Outcome] = field(default_factory=OrderedDict)
    _capacity: int = 0
    _remembered: int = 0

    @cached_property
    def sources(self) -> frozenset[str]:
        """The variables and models that it depends on, and itself."""
        return frozenset({self.name}).union(*(leaf.formula.sources for leaf in self.inputs.leaves()))

    def formula(self, path: tuple[str, ...], want: Kind | None, unit: str | None) -> Formula:
        is_beside_life = self.type.returns is Life and bool(path)
        formula = replace(
            output_formula(self.name, self.type, path),
            sources=self.sources,
            varies=self.inputs_vary or (self.is_uncertain and not is_beside_life),
        )
        return formula if path else self.as_given(formula)

    @cached_property
    def inputs_vary(self) -> bool:
        """Whether an uncertain input reaches it."""
        return any(leaf.formula.varies for leaf in self.inputs.leaves())

    def results_in(self, outcome: Outcome, uniforms: Floats) -> Sequence[Any]:
        """An uncertain model's result for each row of uniform numbers. Raises what the model raises."""
        key = outcome, uniforms.tobytes()
        if key not in self._drawn:
            if len(self._drawn) * len(uniforms) > _MOST_DRAWN:
                self._drawn.clear()
            with redirect_warnings(outcome.warnings.append):
                results = list(outcome.model.evaluate_draws(uniforms.copy()))
            outcome.warnings[:] = dict.fromkeys(outcome.warnings)
            if len(results) != len(uniforms) or not all(
                isinstance(each, self.type.returns) for each in results
            ):
                raise TypeError(f"evaluate_draws must give a {self.type.returns.__name__} for each row")
            self._drawn[key] = results
        return self._drawn[key]

    def ended(self, error: BaseException) -> Outcome:
        outcome = Outcome()
        self._settle(outcome, error)
        return outcome

    def recall(self, key: Hashable) -> Outcome | None:
        outcome = self._outcomes.get(key)
        if outcome is not None:
            self._outcomes.move_to_end(key)
        return outcome

    def remember(self, key: Hashable, outcome: Outcome) -> None:
        if self._remembered % _WEIGHING_INTERVAL == 0:
            self._capacity = max(
                _FEWEST_REMEMBERED, CACHE_BYTES // (_ENTRY_BYTES + _weight([outcome.result, outcome.outputs]))
            )
        self._remembered += outcome.status is Status.DONE
        self._outcomes[key] = outcome
        while len(self._outcomes) > self._capacity:
            self._outcomes.popitem(last=False)

    def forget(self) -> None:
        self._outcomes.clear()
        self._drawn.clear()

    def complaints(
        self, failure: ValidationError, values: Values, row: int
    ) -> Iterator[tuple[Part, Place, str]]:
        """Each part of one design's inputs that the model refuses, with its place and the cause."""
        for error in failure.errors():
            is_missing = error["type"] == "missing"
            part = self.inputs.locate(error["loc"][:-1] if is_missing else error["loc"], values, row)
            yield part, part.place / error["loc"][-1] if is_missing else part.place, cause(error)

    def evaluate(
        self, rows: Sequence[tuple[int, Any]], values: Values, seed: int, replicate: int
    ) -> list[Outcome]:
        """Call the model on the built inputs of some designs, each given with its row."""
        outcomes = [Outcome() for _ in rows]
        for (row, inputs), outcome in zip(rows, outcomes, strict=True):
            with redirect_warnings(outcome.warnings.append):
                try:
                    outcome.model = self.type.model.model_validate(inputs)
                except ValidationError as failure:
                    causes = (
                        f"{self._where(at)}: {why}" for _, at, why in self.complaints(failure, values, row)
                    )
                    outcome.status, outcome.reason = Status.REFUSED, "; ".join(dict.fromkeys(causes))
                except Exception as error:
                    self._settle(outcome, error)
        ready = [outcome for outcome in outcomes if outcome.model is not None]
        if not (self.type.batches and ready and self._evaluate_together(ready)):
            for outcome in ready:
                assert outcome.model is not None
                with redirect_warnings(outcome.warnings.append):
                    try:
                        arguments = [generator(seed, self.name, replicate)] if self.type.samples else []
                        result = outcome.model.evaluate(*arguments)
                    except (Exception, SystemExit) as error:
                        result = error
                self._settle(outcome, result)
        return outcomes

    def _where(self, place: Place) -> str:
        """A place in the study by its keys alone, so that a reason does not change when lines move."""
        if place.file != self.inputs.place.file:
            return f"{self.name}: {place}"
        return dotted(place.keys[1:]) + (
            f" (for {place.member[0]} '{place.member[1]}')" if place.member else ""
        )

    def _evaluate_together(self, outcomes: list[Outcome]) -> bool:
        try:
            with redirect_warnings(outcomes[0].warnings.append):
                results = list(self.type.model.evaluate_batch([outcome.model for outcome in outcomes]))
        except (Exception, SystemExit):
            return False
        if len(results) != len(outcomes):
            results = [TypeError(f"evaluate_batch gave {len(results)} results for {len(outcomes)}")] * len(
                outcomes
            )
        for outcome, result in zip(outcomes, results, strict=True):
            self._settle(outcome, result)
        return True

    def _ask_more(self, outcome: Outcome, result: Any) -> Any:
        """Gives the result back, or what the model raised."""
        try:
            with redirect_warnings(outcome.warnings.append):
                if self.type.life_outputs:
                    outcome.beside_life = outcome.model.outputs(result)
                if self.type.has_caveats:
                    caveats = outcome.model.caveats(result) or ()
                    outcome.caveats = [caveats] if isinstance(caveats, str) else list(map(str, caveats))
        except Exception as error:
            return error
        return result

    def _settle(self, outcome: Outcome, result: Any) -> None:
        if isinstance(result, self.type.returns) and (self.type.life_outputs or self.type.has_caveats):
            result = self._ask_more(outcome, result)
        if not (self.type.draws or self.is_uncertain):
            outcome.model = None
        if isinstance(result, self.type.returns):
            outcome.result, outcome.outputs = (
                result,
                {Column.output(name): value for name, value in flattened(result, self.name)},
            )
            if outcome.beside_life is not None:
                outcome.outputs |= {
                    Column.output(name): value for name, value in flattened(outcome.beside_life, self.name)
                }
        elif isinstance(result, Infeasible):
            outcome.status, outcome.reason = Status.INFEASIBLE, f"{self.name}: {result.reason}"
            # However small or unknown the distance, the design must count as infeasible.
            usable = Kind.of(result.by).numeric and math.isfinite(result.by)
            outcome.distance = (
                min(max(abs(float(result.by)), _LEAST_DISTANCE), LARGEST_VIOLATION) if usable else 1.0
            )
        elif isinstance(result, BaseException):
            stop_at_machine_fault(self.name, result)
            outcome.status = Status.REFUSED if isinstance(result, InputError) else Status.FAILED
            outcome.reason = f"{self.name}: {explain(result)}{_origin(result)}"
        else:
            outcome.status = Status.FAILED
            outcome.reason = (
                f"{self.name}: evaluate returned {type(result).__name__}, not {self.type.returns.__name__}"
            )


def generator(seed: int, model: str, replicate: int = 0) -> np.random.Generator:
    """The same for every design, so that designs are compared on common random numbers."""
    name = int.from_bytes(hashlib.sha256(model.encode()).digest()[:8], "little")
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence([name, replicate, seed])))


def _origin(error: BaseException) -> str:
    """The line of the model at which a bug struck."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not str(frame.f_globals.get("__name__")).startswith(("reliopt.evaluation.", "reliopt.extension."))
    ]
    if isinstance(error, RelioptError) or not frames:
        return ""
    own = [(frame, line) for frame, line in frames if frame.f_globals is frames[0][0].f_globals]
    return f" ({Path(own[-1][0].f_code.co_filename).name}, line {own[-1][1]})"


def _weight(value: Any, depth: int = 6) -> int:
    """Roughly the bytes that a result holds on to."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    inner = list(value.values()) if isinstance(value, dict) else value
    if isinstance(inner, list | tuple) and inner and depth:
        sample = inner[:_WEIGHED_ENTRIES]
        return sys.getsizeof(value) + len(inner) * sum(_weight(entry, depth - 1) for entry in sample) // len(
            sample
        )
    return _weight(vars(value), depth - 1) if depth and hasattr(value, "__dict__") else sys.getsizeof(value)
