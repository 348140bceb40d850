"""A plugin with one input of each kind."""

PLUGIN = '''
import os
import reliopt
from reliopt.life import Life

class Sheet(reliopt.Inputs):
    size: float = reliopt.quantity("mm", gt=0)
    life: Life | None = None
    loss: reliopt.Curve | None = reliopt.curve("speed", default=None)

class Row(reliopt.Inputs):
    name: str
    load: float = reliopt.quantity("kN")
    life: Life | None = None
    repair: reliopt.Duration | None = None
    count: int = 1

class Seen(reliopt.Outputs):
    length: float = reliopt.quantity("mm")
    size: float
    loss: float
    mean_life: float
    load: float
    by_name: dict[str, float]
    kind: str

class Echo(reliopt.Evaluator):
    """Gives back what it was given."""

    length: float = reliopt.quantity("mm", gt=0, default=1)
    sheet: Sheet | None = None
    rows: list[Row] = []
    life: Life | None = None
    anything: object = None
    log: str = ""

    def evaluate(self) -> Seen:
        if self.log:
            with open(self.log, "a", encoding="utf-8") as file:
                print(self.length, file=file)
        if self.length > 1e6:
            raise reliopt.Infeasible("too long", by=self.length / 1e6 - 1)
        if self.length == 13:
            raise ZeroDivisionError("unlucky")
        if self.length > 5000:
            reliopt.warn(f"{self.length} mm is beyond what was tested")
        sheet = self.sheet or Sheet(size=1)
        lives = [self.life, sheet.life, *(life for row in self.rows for life in (row.life, row.repair))]
        return Seen(
            length=self.length,
            size=sheet.size,
            loss=float(sheet.loss(speed=10)) if sheet.loss else 0,
            mean_life=sum(life.mttf() for life in lives if life),
            load=sum(row.load * row.count for row in self.rows),
            by_name={row.name: row.load for row in self.rows},
            kind=type(self.anything).__name__,
        )

class Draw(reliopt.Outputs):
    value: float

class Noise(reliopt.Evaluator):
    """One random number."""

    level: float = 0

    def evaluate(self, rng) -> Draw:
        return Draw(value=rng.random())

class Squares(reliopt.Evaluator):
    """Gives a negative square in a batch, so that a test can tell."""

    x: float

    def evaluate(self) -> Draw:
        return Draw(value=self.x**2)

    @classmethod
    def evaluate_batch(cls, models):
        if any(model.x == 13 for model in models):
            raise ValueError
        return [reliopt.Infeasible("zero") if m.x == 0 else Draw(value=-m.x**2) for m in models]

class Open(reliopt.Outputs, extra="allow"):
    pass

class Program(reliopt.Evaluator):
    """Declares no outputs."""

    x: float

    def evaluate(self) -> Open:
        return Open(stress=10 * self.x, verdict="fine" if self.x < 3 else "bent")

@reliopt.hookimpl
def reliopt_models():
    return {"echo": Echo, "noise": Noise, "squares": Squares, "program": Program}
'''
