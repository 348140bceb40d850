"""The `[search]` of a study: the method, its budget and its seed."""

from __future__ import annotations

from pydantic import BaseModel, ConfigDict, Field

from reliopt.inputs import quantity

MAX_EVALUATIONS = 10_000_000
MAX_POPULATION = 10_000
MAX_REPLICATIONS = 1_000
MAX_DRAWS = 2**20


class Search(BaseModel):
    """How to search."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)

    method: str = Field(
        default="auto",
        description="auto, surrogate, exhaustive, sample, nsga2, nsga3, ga, pymoo:NAME, or a plugin's.",
    )
    evaluations: int = Field(
        default=20_000, ge=1, le=MAX_EVALUATIONS, description="The most designs to evaluate."
    )
    seed: int = Field(default=0, ge=0, lt=2**63, description="The same seed gives the same result.")
    population: int | None = Field(
        default=None, ge=2, le=MAX_POPULATION, description="Of the evolutionary methods."
    )
    time_limit: float | None = quantity(
        "s", default=None, gt=0, description="Seconds, or text such as '2 h'."
    )
    replications: int = Field(
        default=10,
        ge=2,
        le=MAX_REPLICATIONS,
        description="Fresh seeds for the finalists, when a model samples.",
    )
    draws: int = Field(
        default=256, ge=2, le=MAX_DRAWS, description="Draws of the uncertain inputs; a power of two is best."
    )
