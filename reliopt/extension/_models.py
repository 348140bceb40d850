"""The three kinds of model, and what they return."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field

from reliopt.extension._figures import Figure
from reliopt.inputs import Inputs


class Infeasible(Exception):
    """Raised by a model for a design that cannot work.

    `by` says how far the design is from working, best as a fraction of the limit that it passes.
    The search uses it to find its way to designs that do work.
    """

    def __init__(self, reason: str, by: float = 1.0) -> None:
        super().__init__(reason)
        self.reason = reason
        self.by = by


class Outputs(BaseModel):
    """What an evaluator returns.

    Formulas read a number, truth value, text or life as `model.output`, and a member of a
    `dict[str, float]` as `model.output["name"]`. Other fields show in `reliopt eval --json`.
    A subclass with `extra="allow"` may return outputs that it does not declare.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)


class Cost(Outputs):
    """What a cost model returns, in the currency of its inputs."""

    mean: float = Field(description="Expected cost.")
    std: float = Field(default=0.0, description="Standard deviation of the cost.")


class Model(Inputs):
    """The fields of a model are its inputs, and `evaluate` is the one method that it needs.

    A model that samples declares `evaluate(self, rng)`, and draws from that numpy Generator alone.
    """

    runs_commands: ClassVar[bool] = False
    """True for a model that starts other programs: a study may use it only with --allow-commands."""

    if TYPE_CHECKING:
        evaluate: ClassVar[Callable[..., Any]]

    @classmethod
    def evaluate_batch(cls, models: Sequence[Self]) -> Sequence[Any]:
        """Override to evaluate many sets of inputs at once; not used for a model that samples.

        Return, in order, what `evaluate` would, with an `Infeasible` in the place of one that it
        would raise. If this raises, the models are evaluated one by one.
        """
        raise NotImplementedError

    def figures(self, result: Any) -> Sequence[Figure]:
        """Override to give the report pictures of `result`, which `evaluate` returned."""
        return ()


class ReliabilityModel(Model):
    """A model whose `evaluate` returns a `reliopt.life.Life`."""


class CostModel(Model):
    """A model whose `evaluate` returns a `Cost`, or the subclass of it that its annotation names."""


class Evaluator(Model):
    """A model whose `evaluate` returns the subclass of `Outputs` that its annotation names."""
