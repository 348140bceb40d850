"""`check_model` passes sound models, and names what is wrong with the others."""

import numpy as np
import pytest

import reliopt
from reliopt.life import Life
from reliopt.testing import check_model


class Result(reliopt.Outputs):
    mass: float = reliopt.quantity("kg")
    rate: float = reliopt.quantity("EUR/h", default=0.0)


class Sound(reliopt.Evaluator):
    """Twice its input."""

    x: float = reliopt.quantity("mm")
    history: list[float] = []  # noqa: RUF012 (pydantic copies it)

    def evaluate(self) -> Result:
        return Result(mass=2 * self.x)


class Undescribed(Sound):
    pass


class WrongUnit(Sound):
    """Unsound."""

    x: float = reliopt.quantity("milimeter")


class WrongType(Sound):
    """Unsound."""

    def evaluate(self) -> Result:
        return 1.0


class NoNumber(Sound):
    """Unsound."""

    def evaluate(self) -> Result:
        return Result(mass=np.nan)


class OwnGenerator(Sound):
    """Unsound."""

    def evaluate(self, rng) -> Result:
        return Result(mass=np.random.default_rng().random())


class Meddling(Sound):
    """Unsound."""

    def evaluate(self) -> Result:
        self.history.append(1)
        return Result(mass=1)


class OtherBatch(Sound):
    """Unsound."""

    @classmethod
    def evaluate_batch(cls, models):
        return [Result(mass=2.0001 * model.x) for model in models]


class NeverWorks(Sound):
    """Unsound."""

    def evaluate(self) -> Result:
        raise reliopt.Infeasible("never")


class BadFigure(Sound):
    """Unsound."""

    def figures(self, result):
        return [reliopt.Figure(title="", series=[reliopt.Series(x=[1, 2], y=[1])])]


class Healing(Life):
    def cumulative_hazard(self, time):
        return 1 / np.asarray(time)


class Rising(reliopt.ReliabilityModel):
    """Unsound."""

    x: float

    def evaluate(self):
        return Healing()


def test_examples_come_as_keywords_dicts_or_instances():
    assert (
        check_model(Sound, x=1)
        is check_model(Sound, {"x": 1}, {"x": "2 m"})
        is check_model(Sound(x=1))
        is None
    )
    with pytest.raises(AssertionError, match="give an example"):
        check_model(Sound)


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        (Undescribed, "no docstring"),
        (WrongUnit, "the unit 'milimeter' of x"),
        (WrongType, "returned float, not Result"),
        (NoNumber, "result.mass is NaN"),
        (OwnGenerator, "draw from `rng` alone"),
        (Meddling, "changes inputs.history"),
        (OtherBatch, "disagree on result.mass"),
        (NeverWorks, "every example is infeasible"),
        (BadFigure, "equally long"),
        (Rising, "never rise"),
        (dict, "must be a subclass"),
    ],
)
def test_a_breach_of_the_contract_is_named(model, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_model(model, x=1)
