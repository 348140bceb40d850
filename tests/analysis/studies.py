"""Small studies whose answers are known, for the tests of the analysis and the report."""

from pathlib import Path

MOTOR = Path(__file__).parents[2] / "studies" / "motor"

# The light designs are dominated: they cost more and are no stronger.
BEAMS = """
    title = "Beams"
    [constants]
    allowance = 25
    [variables]
    size = { min = 1, max = 6, step = 1 }
    metal = { key = "name", catalogue = [
      { name = "steel", price = 10, "density (kg/l)" = 8 },
      { name = "alloy", price = 30, "density (kg/l)" = 3 },
    ] }
    [metrics]
    cost = "size * metal.price"
    strength = "size**0.5"
    mass = "size * metal.density"
    [objectives]
    cost = "min"
    strength = "max"
    [constraints]
    fits = "size <= 5"
    affordable = "cost <= 1000"
"""

TODAY = """
    [designs.today]
    size = 7
    metal = "alloy"
"""

STORES = """
    [uncertain]
    demand = { values = [1, 2, 3], weights = [1, 2, 1], label = "the demand" }
    colour = { values = [0, 1] }
    [variables]
    stock = { min = 1, max = 3, step = 1, label = "Stock up to" }
    [metrics]
    cost = { formula = "10 * stock + 30 * max(demand - stock, 0) + 0 * colour", unit = "EUR", label = "Cost" }
    [objectives]
    cost = "min"
"""

PLUGIN = '''
    import reliopt

    class Result(reliopt.Outputs):
        uptime: float
        mass: float = reliopt.quantity("kg")

    class Rig(reliopt.Evaluator):
        """Uptime rises with size, and is measured with noise."""

        size: float = reliopt.quantity("mm")

        def evaluate(self, rng) -> Result:
            if self.size == 7:
                raise reliopt.Infeasible("too big for the room")
            if self.size == 8:
                raise RuntimeError("the solver diverged")
            return Result(uptime=1 - 10**-self.size * rng.uniform(0.8, 1.2), mass=2 * self.size)

        def figures(self, result):
            bars = reliopt.Series(kind="bars", x=["frame"], y=[result.mass])
            return [reliopt.Figure(title=f"Mass at size {self.size:g}", series=[bars])]

    @reliopt.hookimpl
    def reliopt_models():
        return {"rig": Rig}
'''

# Painted designs cost more and are no better, so they never become finalists.
RIGS = """
    title = "Rigs"
    [variables]
    size = { min = 1, max = 8, step = 1 }
    painted = { choices = [0, 1] }
    [models.rig]
    use = "acme.rig"
    size = "=size"
    [metrics]
    cost = "10 * size + painted"
    availability = "rig.uptime"
    [objectives]
    cost = "min"
    availability = { goal = "max", scale = "nines" }
"""

MARKUP = "<img src=x onerror=alert(1)></script>[bold]%{x}"
PARTS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "<r>&</r>", MARKUP]


def run_rigs(write, cli):
    write(PLUGIN, "acme.py")
    result = cli("run", write(RIGS), "--plugin", "acme.py", "--out", "run", "--workers", 0)
    assert result.exit_code == 0, result.output
    return result


def run_markup(write, cli):
    """A study in which every text that a user can supply is markup or a spreadsheet formula."""
    write(
        "part,price,note\n" + "".join(f"{part},{n},{part}\n" for n, part in enumerate(PARTS, 1)), "parts.csv"
    )
    study = f"""
        title = "{MARKUP}\\u001b[2J"
        notes = "{MARKUP}"
        [variables]
        part = {{ catalogue = "parts.csv", key = "part" }}
        [metrics]
        cost = "part.price"
        life = {{ formula = "part.price**0.5", label = "{MARKUP}", unit = "<b>" }}
        note = "part.note"
        [objectives]
        cost = "min"
        life = "max"
    """
    result = cli("run", write(study), "--out", "run")
    assert result.exit_code == 0, result.output
    return result
