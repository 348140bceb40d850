"""Asking a study's models for their pictures of one design, for the report."""

from __future__ import annotations

import numpy as np

from reliopt.errors import explain, redirect_warnings, warn
from reliopt.evaluation._batch import Batch
from reliopt.evaluation._graph import Graph
from reliopt.extension import Figure
from reliopt.outline import Floats


def draw_figures(graph: Graph, point: Floats, seed: int) -> list[tuple[str, Figure]]:
    """The models' own pictures of one design, by model. No external program is run for them.

    Uncertain inputs are at their medians.
    """
    models = graph.models
    commands = {model.name for model in models if model.type.model.runs_commands}
    drawing = [model for model in models if model.type.draws and not model.sources & commands]
    needed = frozenset[str]().union(*(model.sources for model in drawing))
    unneeded = {model.name for model in models} - needed
    width = graph.uncertainty.width if graph.uncertainty else 0
    batch = Batch(graph, point[np.newaxis], seed, draws=graph.own_draws(np.full((1, width), 0.5), seed))
    batch.run(step for step in graph.steps if not step.sources & unneeded)
    figures = []
    for model in drawing:
        outcome = batch.outcomes[model.name].values[np.ravel(batch.outcomes[model.name].index)[0]]
        if outcome is not None and outcome.result is not None:
            try:
                with redirect_warnings(lambda message: None):
                    drawn = [
                        Figure.model_validate(figure) for figure in outcome.model.figures(outcome.result)
                    ]
                figures += [(model.name, figure) for figure in drawn]
            except Exception as error:
                warn(f"{model.name}: its figures could not be drawn: {explain(error)}")
    return figures
