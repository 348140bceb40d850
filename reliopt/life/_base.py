"""What every life answers."""

from __future__ import annotations

import dataclasses
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from reliopt.arguments import WrongCall, described
from reliopt.errors import InputError
from reliopt.life._numerics import Floats, area_under, first_reaching
from reliopt.life._parameters import FRACTION, Rule, show

if TYPE_CHECKING:
    from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
    from pydantic_core import CoreSchema

_Self = TypeVar("_Self")


def elementwise(method: Callable[[_Self, Floats], Any]) -> Callable[[_Self, ArrayLike], Any]:
    """Let a method written for arrays take a number too, and reach 0 and infinity without a warning."""

    @functools.wraps(method)
    def answer(self: _Self, values: ArrayLike, /) -> Any:
        try:
            numbers = np.asarray("" if values is None else values, dtype=float)
        except (TypeError, ValueError):
            raise WrongCall(
                f"a life is asked about a number, or a list of them, found {described(values)}"
            ) from None
        with np.errstate(all="ignore"):
            return np.where(np.isnan(numbers), np.nan, method(self, numbers))[()]

    return answer


class Life(ABC):
    """The distribution of a time to failure, in hours.

    A subclass gives `cumulative_hazard`, from which both tails follow without loss of digits.
    Methods that take times accept a number or an array, and answer in kind.
    """

    @abstractmethod
    def cumulative_hazard(self, time: ArrayLike, /) -> Any:
        """H(t) = -ln R(t)."""

    def reliability(self, time: ArrayLike) -> Any:
        """R(t), the chance of lasting beyond `time`."""
        return np.exp(-self.cumulative_hazard(time))

    def unreliability(self, time: ArrayLike) -> Any:
        """F(t), the chance of having failed by `time`."""
        return -np.expm1(-self.cumulative_hazard(time))

    @elementwise
    def failure_rate(self, time: Floats) -> Any:
        """The hazard rate dH/dt, in 1/h."""
        time = np.clip(time, -1e308, 1e308)
        step = np.maximum(1e-6 * np.abs(time), 1e-150)
        before, after = np.where(time < 0, time - step, np.maximum(time - step, 0)), time + step
        hazard = self.cumulative_hazard(after)
        return np.where(
            hazard == np.inf, np.inf, (hazard - self.cumulative_hazard(before)) / (after - before)
        )

    @elementwise
    def density(self, time: Floats) -> Any:
        """f(t) = dF/dt, in 1/h."""
        working = self.reliability(time)
        return np.where(working > 0, self.failure_rate(time) * working, 0.0)

    @elementwise
    def time_at_hazard(self, hazard: Floats) -> Any:
        """The first time at which the cumulative hazard reaches `hazard`; infinite if it never does."""
        self._require_single("b_life")
        return first_reaching(self.cumulative_hazard, np.maximum(hazard, 5e-324))

    def b_life(self, fraction_failed: ArrayLike) -> Any:
        """The time by which this fraction of units has failed: 0.1 gives the B10 life."""
        fraction = FRACTION.check("b_life", "fraction_failed", fraction_failed)
        with np.errstate(divide="ignore"):
            return self.time_at_hazard(-np.log1p(-fraction))

    def mttf(self) -> Any:
        """The mean time to failure; infinite if a unit may last for ever."""
        self._require_single("mttf")
        return area_under(self.reliability, self.corners())

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...] | None = None) -> Any:
        """Random times to failure."""
        if not hasattr(rng, "standard_exponential"):
            raise WrongCall(f"sample(): rng: found {described(rng)}, expected numpy.random.default_rng(seed)")
        return self.time_at_hazard(rng.standard_exponential(size))

    def cut_at_zero(self) -> Life:
        """This life with no negative times: a normal life, alone or as a part, is taken given that t > 0."""
        return self

    def corners(self) -> tuple[float, ...]:
        """Finite times at which the life steps or bends, as a help to numerical methods.

        A subclass that does not say is searched for steps: there, neighbouring quantiles coincide.
        """
        quantiles = self.b_life(np.arange(0.5, 256) / 256)
        steps = np.unique(quantiles[1:][quantiles[1:] == quantiles[:-1]])
        return tuple(steps[(steps > 0) & (steps < np.inf)].tolist())

    def _as_weibull(self) -> tuple[Any, Any] | None:
        """The scale and shape of the Weibull life that this one equals, if there is one."""
        return None

    def _is_batch(self) -> bool:
        """Whether some parameter is an array, with a value for each of many designs."""
        return False

    def _require_single(self, question: str) -> None:
        if self._is_batch():
            raise TypeError(f"{question} has no closed form for this life: ask for one design at a time")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        from pydantic_core import core_schema

        def check(value: Any) -> Life:
            if not isinstance(value, cls):
                kind = 'a life, such as "=weibull(30000, 2.5)"' if cls is Life else f"a {cls.__name__} life"
                raise ValueError(f"found {value!r:.60}, expected {kind}")
            return value

        as_text = core_schema.plain_serializer_function_ser_schema(repr, when_used="json")
        return core_schema.no_info_plain_validator_function(check, serialization=as_text)

    @classmethod
    def __get_pydantic_json_schema__(
        cls, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return {"type": "string"}


@dataclasses.dataclass(frozen=True, repr=False)
class Formula(Life):
    """A life that a formula can name. Its fields are the arguments, in order."""

    _function: ClassVar[str]
    _rules: ClassVar[dict[str, Rule]] = {}

    def __post_init__(self) -> None:
        shapes = []
        for name, rule in self._rules.items():
            object.__setattr__(self, name, value := rule.check(self._function, name, getattr(self, name)))
            if isinstance(value, np.ndarray):
                shapes.append(value.shape)
        if len(shapes) > 1:
            try:
                np.broadcast_shapes(*shapes)
            except ValueError:
                raise InputError(f"{self._function}: its lists of values differ in length") from None

    def __repr__(self) -> str:
        return f"{self._function}({show(tuple(getattr(self, f.name) for f in dataclasses.fields(self)))})"

    def corners(self) -> tuple[float, ...]:
        return ()

    def _is_batch(self) -> bool:
        return any(isinstance(getattr(self, name), np.ndarray) for name in self._rules)
