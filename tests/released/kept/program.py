"""A program that makes each Python call of the first release's manual. It prints its answers as JSON."""

import json
import sys
from pathlib import Path

import acme
import reliopt
from reliopt.report import Notice, PageTable, Section, write_page
from reliopt.testing import check_model

here, out = Path(__file__).parent, Path(sys.argv[1])
study = reliopt.load_study(here / "plain.toml", set={"years": 3}, plugins=[here / "acme.py"], allow_commands=False)
one = study.evaluate(bush="B30", count=2, seed=1)
checked = reliopt.check(study)
run = reliopt.run(study, out=out / "run", method="backwards", evaluations=12, seed=1, population=None, time_limit="1 h", replications=2, workers=0, retry_failed=False, report=False)
again = reliopt.open_run(run.folder)
chosen = reliopt.pick(again, where=["risk <= 0.2"], min="cost")
try:
    reliopt.pick(run.folder, "cost < 1")
except reliopt.NoSuchDesign as error:
    status = error.exit_status
try:
    study.evaluate(bush="B99", count=2)
except reliopt.InputError as error:
    problems = len(error.problems)
check_model(acme.Price, price=3, count=2)
write_page(out / "page.html", "Bushes", [Section("Front", ["Text", Notice("Note"), PageTable(["a"], [[1.0]])])])
table = reliopt.read_table(here / "bushes.csv")
life = reliopt.life.series(reliopt.life.weibull(1000, 2), reliopt.life.exponential(1e-4), reliopt.life.lognormal(8, 1))
indices = reliopt.sensitivity(study, evaluations=100, seed=0).indices
answers = {
    "evaluation": [one.design, one.metrics, one.models["upkeep"]["mean"], one.feasible, one.reasons],
    "check": [checked.size, checked.method, checked.evaluations],
    "front": run.front.to_dict("list"),
    "summary": {key: again.summary[key] for key in ("title", "state", "method", "evaluations", "infeasible", "exact", "front_size")},
    "pick": [chosen.row, chosen.candidates, chosen.position, chosen.one_seed],
    "errors": [status, problems],
    "files": [reliopt.export(run, out / "all.csv").name, reliopt.write_report(run, out / "r.html").name],
    "table": table.numbers(table.require("rating"), "kN").tolist(),
    "life": [float(life.reliability(500)), life.mttf(), float(life.b_life(0.1))],
    "sensitivity": [indices["cost"]["count"].first, indices["cost"]["count"].total],
    "installed": ["lcc.renewal" in reliopt.models(), "motor" in [plugin.name for plugin in reliopt.plugins()]],
}
print(json.dumps(answers, indent=1))
