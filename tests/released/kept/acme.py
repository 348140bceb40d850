"""A plugin with one of everything that the first release offered. Its figures are illustrative."""

import numpy as np
import reliopt
from reliopt.life import Life, weibull
from reliopt.simulation import Block, Part, System, simulate


class Duty(reliopt.Inputs):
    load: float = reliopt.quantity("kN", gt=0)
    share: float


class Wear(reliopt.ReliabilityModel):
    """The life of a bush under a duty."""

    rating: float = reliopt.quantity("kN", gt=0)
    duty: list[Duty]
    derating: reliopt.Curve = reliopt.curve("load")

    def evaluate(self):
        damage = sum(row.share * (row.load / self.rating / float(self.derating(load=row.load))) ** 3 for row in self.duty)
        if damage > 1:
            raise reliopt.Infeasible("overloaded", by=damage - 1)
        return weibull(2000 / damage, 1.5)


class Price(reliopt.CostModel):
    """A price with a discount for quantity."""

    price: float
    count: int

    def evaluate(self):
        return reliopt.Cost(mean=self.price * self.count**0.9)

    @classmethod
    def evaluate_batch(cls, models):
        return [model.evaluate() for model in models]


class Uptime(reliopt.Outputs):
    downtime: float = reliopt.quantity("h")
    failures: dict[str, float]


class Line(reliopt.Evaluator):
    """Bushes of which one must work."""

    life: Life
    repair: reliopt.Duration
    count: int

    def evaluate(self, rng) -> Uptime:
        block = Block(name="bushes", parts=[Part(name="bush", life=self.life, repair=[self.repair])], count=self.count, needed=1)
        histories = simulate(System(blocks=[block], horizon=5 * reliopt.HOURS_PER_YEAR), 5000, rng)
        return Uptime(downtime=histories.downtime, failures=histories.failures)

    def figures(self, result):
        bars = reliopt.Series(kind="bars", x=["downtime"], y=[result.downtime])
        return [reliopt.Figure(title="Downtime", series=[bars], y=reliopt.Axis(unit="h"))]


class Backwards(reliopt.SearchMethod):
    """Every design, from the last."""

    def search(self, problem, rng):
        points = np.indices([each.size for each in problem.dimensions]).reshape(len(problem.dimensions), -1).T[::-1]
        problem.evaluate(points[problem.unseen(points)])


@reliopt.hookimpl
def reliopt_models():
    return {"wear": Wear, "price": Price, "line": Line}


@reliopt.hookimpl
def reliopt_search_methods():
    return {"backwards": Backwards}
