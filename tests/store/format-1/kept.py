"""The plugin with which run.db was made. A file `offline` failed two designs until a retry."""

from pathlib import Path

import reliopt


class Delivery(reliopt.Outputs):
    delivered: float = reliopt.quantity("m**3/h")
    grade: str


class Station(reliopt.Evaluator):
    flow: float = reliopt.quantity("m**3/h")
    seal: str

    def evaluate(self, rng) -> Delivery:
        if (self.flow, self.seal) == (20, "wet") or (self.flow == 30 and Path("offline").exists()):
            raise reliopt.RunError("the solver did not converge")
        if (self.flow, self.seal) == (75, "dry"):
            raise reliopt.Infeasible("a dry seal overheats", by=0.5)
        share = rng.uniform(0.85, 0.9) + 0.05 * (self.seal == "wet")
        return Delivery(delivered=self.flow * share, grade="high" if self.flow > 20 else "low")

    def figures(self, result):
        series = reliopt.Series(kind="bars", x=["rated", "delivered"], y=[self.flow, result.delivered])
        return [reliopt.Figure(title="Flow", series=[series])]


@reliopt.hookimpl
def reliopt_models():
    return {"station": Station}
