"""gearbox.allocation: a required reliability, shared among elements in series."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Self

from pydantic import Field, model_validator

import reliopt
from reliopt_gearbox._checks import require_distinct

_HIGHEST = math.nextafter(1, 0)


class Part(reliopt.Inputs):
    """Something whose failure is the failure of the gearbox."""

    name: str = Field(min_length=1, description="Its name.")
    weight: float = reliopt.quantity(
        "", gt=0, le=1e9, default=1.0, description="Its claim on the failures allowed, against the others'."
    )
    reliability: float | None = reliopt.quantity(
        "", ge=1e-6, lt=1, default=None, description="A reliability of its own, in place of a share."
    )


class Element(Part):
    """One or more like elements; the weight and the reliability are those of each."""

    count: int = reliopt.quantity("", ge=1, le=100_000, default=1, description="How many there are.")


def allocate(required: float | None, elements: Sequence[Element]) -> dict[str, float]:
    """The reliability of each element: its own, or its weighted share of what the others leave."""
    own = {element.name: element.reliability for element in elements if element.reliability is not None}
    if required is None:
        return own
    taken = in_series(own, elements)
    weights = math.fsum(element.count * element.weight for element in elements if element.name not in own)
    if taken <= required if weights else taken < required * (1 - 1e-12):
        raise ValueError(
            f"the elements with a reliability of their own have {taken:.6g} together, so the whole cannot "
            f"reach {required:g}"
        )
    return {
        element.name: element.reliability or min((required / taken) ** (element.weight / weights), _HIGHEST)
        for element in elements
    }


def in_series(reliabilities: Mapping[str, float], elements: Sequence[Element]) -> float:
    """The reliability of those `elements` that `reliabilities` names, all together."""
    return math.prod((reliabilities.get(element.name, 1) ** element.count for element in elements), start=1.0)


class AllocationResult(reliopt.Outputs):
    allocated: dict[str, float] = reliopt.quantity("", description="Reliability of one element of each name.")
    reliability: float = reliopt.quantity("", description="Reliability of them all in series.")


class Allocation(reliopt.Evaluator):
    """Shares a required reliability among elements in series, equally or by weight."""

    elements: list[Element] = Field(min_length=1, description="The elements.")
    reliability: float | None = reliopt.quantity(
        "", ge=1e-6, lt=1, default=None, description="Reliability of the whole; needless if each has its own."
    )

    @model_validator(mode="after")
    def _each_gets_a_share(self) -> Self:
        require_distinct((element.name for element in self.elements), "elements")
        allocated = allocate(self.reliability, self.elements)
        for element in self.elements:
            if element.name not in allocated:
                raise ValueError(f"give `reliability`: '{element.name}' has none of its own")
        return self

    def evaluate(self) -> AllocationResult:
        allocated = allocate(self.reliability, self.elements)
        return AllocationResult(allocated=allocated, reliability=in_series(allocated, self.elements))

    def caveats(self, result: AllocationResult) -> list[str]:
        return ["These reliabilities are targets, not predictions, for elements that fail independently."]
