import math

import pytest
from pytest import approx

import reliopt
from reliopt_field import _page
from tests.plugins.field.helpers import ABERNETHY, HEAVILY_SUSPENDED, NIST, csv
from tests.report.browser import opened

GROUPED = "time,status,part\n10,F,A\n30,F,A\n20,S,A\n15,F,B\n45,F,B\n50,S,C\n"


def test_json_has_every_figure(groups):
    found = groups(csv(NIST))["all"]
    assert (found["failures"], found["suspensions"], found["best"]) == (10, 10, "weibull")
    weibull = found["fits"]["weibull"]
    assert weibull["parameters"] == approx({"scale": 606.527558, "shape": 1.72079726})
    assert weibull["bounds"]["shape"] == approx([1.06481218, 2.7809066])
    assert [weibull[key] for key in ("log_likelihood", "mttf", "gamma_life")] == approx(
        [-75.134618, 540.73703, 164.02244]
    )
    assert weibull["gamma_life_bounds"] == approx([93.424703, 287.96838])
    assert found["fits"]["lognormal"]["parameters"] == approx({"mu": 6.22601507, "sigma": 0.90891404})
    assert found["fits"]["normal"]["parameters"] == approx({"mu": 478.739371, "sigma": 235.495872})
    assert found["fits"]["exponential"]["parameters"] == approx({"rate": 10 / 7771})


def test_the_text_gives_counts_and_methods_within_80_columns(fit):
    result = fit(csv(NIST), "--gamma", "99", "--at", "1 day")
    for shown in ["10 failures, 10 suspensions", "Fisher information", "606.528", "B1 life", "R(24 h)"]:
        assert shown in " ".join(result.stdout.split())
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert "2.1% of lives below zero" in result.stderr


def test_with_no_failure_before_the_longest_time_only_the_exponential_fits(groups):
    for records, rate in [("900 200+ 450+ 700+", 1 / 2250), ("50 50 50 50", 0.02)]:
        found = groups(csv(records))["all"]
        assert found["best"] == "exponential"
        assert found["fits"].pop("exponential")["parameters"] == approx({"rate": rate})
        assert all("no maximum" in other["error"] for other in found["fits"].values())


def test_one_failure_fits_with_a_warning_but_not_by_regression(fit, groups):
    content = csv("450 200+ 700+ 900+")
    assert groups(content)["all"]["fits"]["weibull"]["parameters"] == approx(
        {"scale": 1226.33, "shape": 2.04905}, rel=1e-5
    )
    assert "one failure" in fit(content).stderr
    declined = groups(content, "--method", "rry")["all"]
    assert declined["best"] is None
    assert "two or more" in declined["fits"]["weibull"]["error"]


def test_a_suspension_at_zero_changes_no_fit(groups):
    for method in ("mle", "rry"):
        with_zero, without = (
            groups(csv(f"12 25 31 47 60 {z}"), "--method", method)["all"] for z in ("0+", "")
        )
        assert with_zero == without | {"suspensions": 1}


def test_a_reliability_far_past_the_data_has_a_warning(fit, groups):
    (at,) = groups(csv(HEAVILY_SUSPENDED), "--at", "600")["all"]["fits"]["weibull"]["at"]
    assert [at["reliability"], *at["reliability_bounds"]] == approx([0.78851, 0.000138, 0.99367], abs=5e-6)
    assert "at 600 h lies far past the data" in fit(csv(HEAVILY_SUSPENDED), "--at", "600").stderr


@pytest.mark.parametrize(
    ("header", "failed", "suspended"),
    [
        ("status", "Failure", "running"),
        ("status", "failed.", "Right-censored"),
        ("status", "1", "0"),
        ("failed", "TRUE", "no"),
        ("censored", "0", "1"),
        ("Suspended", "no", "yes"),
        ("status (1 = censored; 0 = failed)", "0", "1"),
        ("status (0: censored)", "1", "0"),
        ("outcome", "failed", "censored"),
        ("статус", "отказ", "работает"),
    ],
)
def test_the_usual_spellings_of_status(groups, header, failed, suspended):
    found = groups(f"time,{header}\n10,{failed}\n20,{failed}\n30,{suspended}\n")["all"]
    assert (found["failures"], found["suspensions"]) == (2, 1)


def test_columns_can_be_named_and_a_single_one_need_not_be(groups):
    named = groups("age,is_cens,n\n10,0,2\n30,1,1\n", "--time", "age", "--status", "is_cens", "--count", "n")
    assert named == groups("time,status,count\n10,F,2\n30,S,1\n99,F,0\n")
    assert groups("life\n10\n30\n") == groups("10\n30\n") == groups(csv("10 30"))


def test_times_are_converted_to_hours_and_other_units_are_kept(fit, groups):
    assert groups("time (days)\n1\n2\n5\n") == groups(csv("24 48 120"))
    assert "scale (km)" in fit("time (km)\n1\n2\n5\n").stdout


def test_groups_are_fitted_apart_and_pooled(groups):
    found = groups(GROUPED, "--by", "part")
    assert list(found) == ["A", "B", "C", "all"]
    assert found["A"] == groups(csv("10 30 20+"))["all"]
    assert found["all"] == groups(GROUPED)["all"]
    assert "no failures" in found["C"]["fits"]["weibull"]["error"]


def test_each_cause_is_fitted_with_the_others_as_suspensions(groups):
    found = groups(GROUPED, "--mode", "part")
    assert list(found) == ["A", "B", "all"]
    assert found["B"] == groups(csv("10+ 30+ 20+ 15 45 50+"))["all"]
    assert found == groups("time,cause\n10,A\n30,A\n20,\n15,B\n45,B\n50,running\n", "--mode", "cause")


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        ("time,ended\n10,1\n20,0\n30,1\n", [], "'ended' was not read, and every row is a failure"),
        ("time,state\n10,dead\n20,alive\n", [], "'state' was not read"),
        ("time,number\n10,1\n20,5\n", [], "'number' was not read, and each row is one unit"),
        ("days\n10\n20\n", [], "is taken to be in hours"),
        ("12O\n10\n20\n", [], "'12O' was taken for the header"),
        ("time,part\n10,Rotor\n20,rotor\n", ["--by", "part"], "are taken as one"),
    ],
)
def test_what_may_have_been_misread_has_a_warning(fit, content, options, warning):
    assert warning in fit(content, *options).stderr


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (csv("10 0 30"), [], "r.csv, row 3, column 'time': found '0'; a failure needs a time above 0"),
        (csv("10 20 -5+"), [], "row 4, column 'time': found '-5'; a time cannot be negative"),
        (csv("10 1e200"), [], "row 3, column 'time'"),
        (csv("10+ 20+"), [], "no failures, only 2 suspensions"),
        ("time\n", [], "no records"),
        ("time\n10\n20+\n", [], "row 3, column 'time': a time ends in '+'"),
        ("age,x\n1,2\n", [], "--time"),
        ("time,status\n10,F\n20,maybe\n", [], "row 3, column 'status': found 'maybe'"),
        ("time,status\n10,F\n20,\n", [], "row 3, column 'status': the cell is empty"),
        ("time,status\n10,1\n20,-1\n", [], "found '-1'"),
        ("time,failed/censored\n10,1\n20,0\n", ["--status", "failed/censored"], "unclear whether 1 means"),
        ("time,failed,suspended\n10,1,1\n", [], "could be in the column 'suspended' or in 'failed'"),
        ("time,count\n10,1.5\n", [], "row 2, column 'count': found '1.5'; expected a whole number"),
        ("time,count\n10,1e9\n", [], "the limit is 10,000,000"),
        ("time,part\n10,A\n20,\n", ["--by", "part"], "row 3, column 'part': the cell is empty"),
        ("time,part\n10,all\n", ["--by", "part"], "all groups together"),
        (GROUPED, ["--by", "prt"], "did you mean 'part'"),
        (GROUPED, ["--by", "part", "--mode", "part"], "not both"),
        (GROUPED, ["--confidence", "90"], "such as 0.9"),
        (GROUPED, ["--gamma", "0.9"], "expected a percentage"),
        (GROUPED, ["--at", "5 kg"], "expected a time above 0"),
        (GROUPED, ["--report", "r.csv"], "ends in .html"),
        ("time;x\n1,234;1\n", [], "--decimal"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(fit, content, options, message):
    result = fit(content, *options)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    "records", ["50 50 50 50", "900", "1e-90 1 1e90", "100 100.0001", HEAVILY_SUSPENDED], ids=len
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_records_have_a_report(fit, tmp_path, records):
    content = "time,status\n" + "".join(
        f"{w.rstrip('+')},{'S' if '+' in w else 'F'}\n" for w in records.split()
    )
    assert fit(content, "--report", "r.html").exit_code == 0
    assert "Weibull probability plot" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_report_shows_weibull_paper_in_a_browser(fit, tmp_path):
    fit(csv(ABERNETHY), "--method", "rrx", "--report", "r.html")
    with opened(tmp_path / "r.html") as page:
        titles = page.locator("figcaption").all_text_contents()
        assert {
            "Histogram of failures",
            "Reliability",
            "Failure probability",
            "Density",
            "Failure rate",
        } < set(titles)
        paper = page.locator(".plot").first
        assert {"1", "10", "63.2", "99"} < set(paper.locator(".ytick text").all_text_contents())
        assert paper.evaluate("plot => plot.layout.xaxis.type") == "log"
        points = paper.evaluate("plot => plot.data.find(trace => trace.name == 'failures')")
    assert points["x"] == [30, 49, 82, 90, 96]
    # The adjusted ranks are 1.125, 2.4375, 3.75, 5.0625 and 6.375 of 8.
    assert [1 - math.exp(-math.exp(y)) for y in points["y"]] == approx(
        [0.098, 0.255, 0.411, 0.567, 0.723], abs=1e-3
    )


def test_the_report_has_one_time_axis_the_contour_and_life_against_stress(fit, monkeypatch):
    sections = []
    monkeypatch.setattr(_page, "write_page", lambda path, title, given: sections.extend(given))
    content = "km,temp (K)\n900,400\n1500,400\n2100,400\n200,450\n330,450\n500,450\n"
    options = [
        "--time",
        "km",
        "--stress",
        "temp=arrhenius",
        "--condition",
        "temp=100 degC",
        "--report",
        "r.html",
    ]
    assert fit(content, *options).exit_code == 0
    figures = {block.title: block for block in sections[-1].blocks if isinstance(block, reliopt.Figure)}
    assert figures.pop("Likelihood contour of the Weibull fit").x.unit == "km"
    against_stress = figures.pop("Life against temp (K)")
    drawn = {series.name: list(series.y) for series in against_stress.series}
    assert (against_stress.y.unit, drawn["failures"]) == ("km", [900, 1500, 2100, 200, 330, 500])
    assert len(figures) == 8
    assert len({(figure.x.label, figure.x.unit, figure.x.limits[1]) for figure in figures.values()}) == 1
    assert len({figure.x.limits for figure in figures.values()}) == 2


@pytest.mark.parametrize(
    ("content", "options", "shown"),
    [
        ("lower,upper\n0,10\n10,20\n10,20\n20,30\n30,\n", ["--bounds", "bayes"], "Turnbull"),
        (
            "time,entry\n10,5\n20,5\n28,12\n35,1\n",
            ["--bounds", "likelihood", "--distribution", "weibull"],
            "Kaplan",
        ),
        (csv("10+ 20+"), ["--shape", "2"], "63% lower bound"),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_kind_of_record_has_a_report(fit, tmp_path, content, options, shown):
    assert fit(content, *options, "--report", "r.html").exit_code == 0
    assert shown in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_fishers_bounds_on_few_failures_come_with_a_note(fit):
    few, many = (csv(" ".join(map(str, range(100, 100 + count)))) for count in (19, 20))
    assert "--bounds bayes" in " ".join(fit(few).stdout.split())
    assert "bayes" not in fit(many).stdout + fit(few, "--shape", "2").stdout
