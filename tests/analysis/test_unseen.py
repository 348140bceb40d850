"""A design whose outages are too rare to simulate has a bound, and the run says what it cannot tell."""

import json
import re

import pytest

import reliopt

STUDY = """
[variables]
modules = { min = 4, max = 8, step = 1 }

[models.ups]
use = "system.availability"
horizon = "10 yr"
crews = 1

[[models.ups.blocks]]
name = "module"
life = "=exponential(1e-5)"
repair = "=exponential(1 / 8)"
count = "=modules"
needed = 4

[metrics]
downtime = "ups.downtime"
availability = "ups.availability"
hours_a_year = "ups.downtime / 10"

[objectives]
modules = "min"
downtime = "min"
"""


def words(text):
    return " ".join(text.split())


def test_designs_with_no_outage_are_named_and_bounded(cli, write, tmp_path):
    shown = words(cli("run", write(STUDY), "--out", "out").stdout)
    assert "cannot tell them apart" in shown
    assert "modules=6; modules=7; modules=8" in shown
    assert "system.exact" in shown
    assert not re.search(r"\+/- 0(\.0*)?( |$)", shown)
    bound = float(re.search(r" 6 < (\S+) > 0\.9999", shown)[1])
    exact = reliopt.load_study(write(STUDY.replace("system.availability", "system.exact")))
    assert exact.evaluate(modules=6).metrics["downtime"] < bound < 0.1
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "cannot tell them apart" in page
    assert f"&lt; {bound:g}" in page
    assert "cannot tell them apart" in words(cli("pick", "out", "--min", "downtime").stdout)


def test_the_exact_model_puts_all_five_on_the_front(cli, write, tmp_path):
    result = cli("run", write(STUDY.replace("system.availability", "system.exact")), "--out", "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert (summary["front_size"], summary["exact"], summary["warnings"]) == (5, True, [])
    assert "Warning" not in result.stdout


@pytest.mark.parametrize(("metric", "is_in_doubt"), [("ups.production", False), ("ups.outages", True)])
def test_lost_production_is_known_without_any_outage(cli, write, metric, is_in_doubt):
    study = STUDY.replace("needed = 4", "capacity = 0.1").partition("[metrics]")[0]
    study += f'[metrics]\nresult = "{metric}"\n[objectives]\nresult = "max"'
    result = cli("run", write(study), "--out", "out")
    assert ("cannot tell them apart" in words(result.stdout)) == is_in_doubt
    assert result.stderr == ""
