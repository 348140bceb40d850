"""`field.fit`: a life from records, for a study."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import Field, model_validator

import reliopt
from reliopt.life import Life
from reliopt_field._inputs import FitInputs
from reliopt_field._options import MOST_POSTERIOR_STRESSES

if TYPE_CHECKING:
    from reliopt_field._sample import Floats
    from reliopt_field._study_fit import StudyFit


class FitOutputs(reliopt.Outputs):
    parameters: dict[str, float] = Field(description="Of the fit, named as in formulas.")
    failures: int = Field(description="Failures at a known age.")
    suspensions: int = Field(description="Units that had not failed.")
    intervals: int = Field(description="Failures known only to lie before an inspection, or between two.")
    late_entries: int = Field(description="Units first watched at some age.")


class FieldFit(FitInputs, reliopt.ReliabilityModel):
    """The life that fits a fleet's records of failures and suspensions, or a lower bound on it."""

    uncertain_parameters: ClassVar[int] = 2 + MOST_POSTERIOR_STRESSES

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        self._fit()
        return self

    def evaluate(self) -> Life:
        fit = self._fit()
        fit.warn()
        return fit.life

    def evaluate_draws(self, quantiles: Floats) -> list[Life]:
        """A life from the posterior for each row, whose numbers give shape, coefficients, then scale."""
        fit = self._fit()
        fit.warn()
        return fit.draws(quantiles)

    def life_unit(self) -> str:
        return self._fit().records.unit

    def outputs(self, life: Life) -> FitOutputs:
        fit = self._fit()
        counts = fit.counts
        return FitOutputs(
            parameters=fit.parameters(life),
            failures=counts.failures,
            suspensions=counts.suspensions,
            intervals=counts.intervals,
            late_entries=counts.late_entries,
        )

    def caveats(self, result: Life) -> list[str]:
        return self._fit().caveats()

    def figures(self, result: Life) -> list[reliopt.Figure]:
        return self._fit().figures()

    def _fit(self) -> StudyFit:
        # Every run imports this module, and few fit anything.
        from reliopt_field._study_fit import StudyFit

        return StudyFit(self)
