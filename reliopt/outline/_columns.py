"""The key of a result column. `str(column)` is the name under which run.db keeps it."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple


class Role(StrEnum):
    """What a column holds. The values are stored."""

    METRIC = "metric"
    INPUT = "input"
    OUTPUT = "output"
    LEFT = "left"
    RIGHT = "right"
    DRAWS = "draws"
    RECORD = ""
    """Something about the evaluation itself, such as why it failed."""


class Column(NamedTuple):
    role: Role
    name: str

    @staticmethod
    def metric(name: str) -> Column:
        return Column(Role.METRIC, name)

    @staticmethod
    def draws(metric: str) -> Column:
        """A metric's value in each draw: the one kind of column that has a second axis."""
        return Column(Role.DRAWS, metric)

    @staticmethod
    def input(path: str) -> Column:
        """A model's input, by `model.input`."""
        return Column(Role.INPUT, path)

    @staticmethod
    def output(path: str) -> Column:
        """A model's output, by `model.output`; a reliability model's life, by the model's name."""
        return Column(Role.OUTPUT, path)

    @staticmethod
    def sides(limit: int) -> tuple[Column, Column]:
        """The two sides of a limit, by its place in the outline."""
        return Column(Role.LEFT, str(limit)), Column(Role.RIGHT, str(limit))

    @staticmethod
    def parse(stored: str) -> Column:
        role, colon, name = stored.partition(":")
        return Column(Role(role), name) if colon else Column(Role.RECORD, stored)

    @property
    def model(self) -> str:
        """The model that an input or an output belongs to."""
        name, bracket, _ = self.name.partition("]")
        return (
            name + bracket if bracket and "." not in name.partition("[")[0] else self.name.partition(".")[0]
        )

    @property
    def path(self) -> str:
        """An input's or an output's name within its model."""
        return self.name[len(self.model) + 1 :]

    def __str__(self) -> str:
        return self.name if self.role is Role.RECORD else f"{self.role}:{self.name}"


REASON = Column(Role.RECORD, "reason")
"""Why a design failed, or why a model found it infeasible."""
WARNINGS = Column(Role.RECORD, "warnings")
"""One a line."""
CAVEATS = Column(Role.RECORD, "caveats")
"""What the models say that their results rest on, one a line."""
DOUBTS = Column(Role.RECORD, "doubts")
"""Which results rest on too few draws, one a line. They are warnings only for a design that is shown."""
DISTANCE = Column(Role.RECORD, "distance")
"""The `by` of `Infeasible`."""
ORDER = Column(Role.RECORD, "order")
"""The design's place in the search."""
