"""A catalogue, a profile and a record file, saved in every way, from the file to a study's result."""

import json

import pytest
from pytest import approx

from tests.inputs.forms import FORMS

CATALOGUE = [["part", "maker", "rating (kN)", "price"], ["007", "Ротор", 1234.5, 1250], ["7", "Б", 2, 3]]
PROFILE = [["hours (min)", "torque (kN*m)", "note"], [1234.5, 2, "пуск"], [60, 1250, "ход"]]
RECORDS = [["time", "status", "count"], [1234.5, "отказ", 2], [400, "failed", 1], [2000, "suspended", 1200]]
PLUGIN = """
    import reliopt

    class Phase(reliopt.Inputs):
        hours: float = reliopt.quantity("h")
        torque: float = reliopt.quantity("N*m")

    class Result(reliopt.Outputs):
        work: float

    class Duty(reliopt.Evaluator):
        "Torque times hours."
        profile: list[Phase]

        def evaluate(self) -> Result:
            return Result(work=sum(phase.hours * phase.torque for phase in self.profile))

    @reliopt.hookimpl
    def reliopt_models():
        return {"duty": Duty}
"""
STUDY = """
    [variables]
    bearing = { catalogue = "catalogue-FORM", key = "part" }
    [models.duty]
    use = "forms.duty"
    profile = "profile-FORM"
    [models.life]
    use = "field.fit"
    data = "records-FORM"
    distribution = "exponential"
    [metrics]
    value = "bearing.rating / bearing.price"
    work = "duty.work"
    mean = "mttf(life)"
"""


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form, cli, write, tmp_path):
    for name, rows in {"catalogue": CATALOGUE, "profile": PROFILE, "records": RECORDS}.items():
        (tmp_path / f"{name}-{form}").write_bytes(FORMS[form](rows))
    study = write(STUDY.replace("FORM", form))
    study.write_bytes(study.read_text(encoding="utf-8").replace("\n", "\r\n").encode("utf-8-sig"))
    result = cli("eval", study, "bearing=007", "--plugin", write(PLUGIN, "forms.py"), "--json")
    assert result.exit_code == 0, result.stderr
    mean = (2 * 1234.5 + 400 + 1200 * 2000) / 3
    expected = {"value": 1234.5 / 1250, "work": 1234.5 / 60 * 2e3 + 1250e3, "mean": mean}
    assert json.loads(result.stdout)["metrics"] == approx(expected)
    fits = json.loads(cli("fit", f"records-{form}", "--json").stdout)["groups"]["all"]["fits"]
    assert fits["exponential"]["mttf"] == approx(mean)
