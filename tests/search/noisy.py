"""A plugin and a study whose objective is noisy, with a known mean."""

import numpy as np

import reliopt

STUDY = """
[variables]
cost = { min = 1, max = 20, step = 1 }
trim = { min = 0, max = 1 }
[models.plant]
use = "noisy.plant"
cost = "=cost"
trim = "=trim"
[metrics]
loss = "plant.loss"
[objectives]
cost = "min"
loss = "min"
"""


def true_loss(cost, trim):
    return 10 / np.sqrt(cost) + (trim - 0.5) ** 2


class Loss(reliopt.Outputs):
    loss: float


class Plant(reliopt.Evaluator):
    """A loss with noise that differs from design to design, as common random numbers cannot prevent."""

    cost: int
    trim: float

    def evaluate(self, rng) -> Loss:
        own = np.random.default_rng([rng.integers(2**32), self.cost, int(self.trim * 2**50)])
        return Loss(loss=true_loss(self.cost, self.trim) + own.normal(scale=0.2))


@reliopt.hookimpl
def reliopt_models():
    return {"plant": Plant}


def run(folder, budget, seed):
    folder.mkdir()
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    study = reliopt.load_study(folder, plugins=[__file__])
    return reliopt.run(study, folder / "run", evaluations=budget, seed=seed, workers=0, report=False)


def bias(front):
    """How much better than the truth a front's losses are, on average."""
    return float((true_loss(front["cost"], front["trim"]) - front["loss"]).mean())
