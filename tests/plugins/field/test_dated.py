"""Registers and logs of work orders, against lives worked out by hand."""

import json
import shlex
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from reliopt_field._dated import laplace_score
from tests.inputs.forms import FORMS
from tests.plugins.field.helpers import csv

REGISTER = """tag,installed,removed,reason
P1,2024-01-01,2024-01-31,Leak
P2,2024-01-11,,
P3,2024-02-01,2024-02-21,Upgrade
P4,2024-02-10,2024-03-21,Leak
P5,2024-03-01,2024-03-11,Leak
"""
AS_REGISTER = ["--start", "installed", "--end", "removed", "--failed", "Leak", "--as-of", "2024-03-31"]
LOG = """order,tag,done,work,part
7,P2,2024-03-01,breakdown,seal
1,P1,2024-01-01,breakdown,seal
2,P1,2024-01-31,breakdown,rotor
3,P2,2024-01-21,PM,seal
4,P1,2024-02-10,inspection,seal
5,P1,2024-02-20,PM,seal
6,P2,2024-03-01,PM,rotor
8,P3,2024-03-26,PM,seal
9,P1,2024-03-01,breakdown,seal
"""
OF_PUMPS = "\n".join(line.rpartition(",")[0] for line in LOG.splitlines()) + "\n"
AS_LOG = [
    "--asset",
    "tag",
    "--date",
    "done",
    "--failed",
    "breakdown",
    "--ignore",
    "inspection",
    "--as-of",
    "2024-03-31",
]


def summary(found, group="all"):
    group = found["groups"][group]
    counts = [group[kind] for kind in ("failures", "intervals", "suspensions", "late_entries")]
    return approx([*counts, *group["fits"]["weibull"]["parameters"].values()])


@pytest.fixture
def is_in_days(weibull):
    def is_in_days(found, days, group="all"):
        content = days if "," in days else csv(days)
        return summary(found, group).expected == summary(weibull(content, "--time-unit", "day"))

    return is_in_days


def test_a_register_suspends_running_units_on_the_day_given(weibull, is_in_days):
    assert is_in_days(weibull(REGISTER, *AS_REGISTER), "30 80+ 20+ 40 10")
    assert is_in_days(weibull(REGISTER, *AS_REGISTER, "--as-of", "last"), "30 70+ 20+ 40 10")
    assert is_in_days(weibull(REGISTER, *AS_REGISTER, "--hours-per-day", "12"), "15 40+ 10+ 20 5")
    assert is_in_days(weibull(REGISTER.replace(",,", ",N/A,N/A"), *AS_REGISTER), "30 80+ 20+ 40 10")


def test_a_register_takes_the_dates_of_entry_and_of_inspection(weibull, is_in_days):
    cells = [
        "since,checked",
        "2024-01-21,2024-01-26",
        "2024-01-21,2024-03-11",
        "2024-01-21,",
        ",2024-03-01",
        ",",
    ]
    content = "".join(f"{line},{more}\n" for line, more in zip(REGISTER.splitlines(), cells, strict=True))
    found = weibull(content, *AS_REGISTER, "--entry", "since", "--lower", "checked")
    assert is_in_days(found, "lower,upper,entry\n25,30,20\n60,,10\n20,,0\n20,40,0\n0,10,0\n")


def test_a_log_gives_the_gaps_between_the_records_of_each_asset(weibull, is_in_days):
    found = weibull(OF_PUMPS, *AS_LOG)
    assert is_in_days(found, "30 20+ 10 30+ 40 30+ 5+")
    assert "7 records of 3 assets" in found["notes"][0]
    assert "with it 1 failure" in found["notes"][0]
    assert "1 more record had the asset and the time of another" in found["notes"][1]
    assert is_in_days(weibull(OF_PUMPS, *AS_LOG, "--as-of", "last"), "30 20+ 10 40")


def test_in_a_log_a_life_has_the_cause_that_ends_it_and_a_part_may_be_its_own_asset(weibull, is_in_days):
    assert is_in_days(weibull(LOG, *AS_LOG, "--mode", "part"), "30+ 20+ 10 30+ 40 30+ 5+", "seal")
    assert is_in_days(
        weibull(LOG, *AS_LOG, "--asset", "part", "--by", "part"), "50+ 10 30+ 40 30+ 5+", "seal"
    )
    by_make = weibull(LOG.replace(",part", ",make"), *AS_LOG, "--by", "make")
    assert is_in_days(by_make, "30 10 30+ 40 30+ 5+", "seal")


def test_the_day_given_takes_in_its_own_records(weibull, is_in_days):
    found = weibull(OF_PUMPS + "10,P3,2024-03-31 12:00,breakdown\n", *AS_LOG)
    assert is_in_days(found, "30 20+ 10 30+ 40 30+ 5.5 0+")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_register_and_a_log_gives_the_clean_result(form, cli, weibull, tmp_path):
    for content, options in ((REGISTER, AS_REGISTER), (OF_PUMPS, AS_LOG)):
        rows = [[day_first(cell) for cell in line.split(",")] for line in content.splitlines()]
        (tmp_path / form).write_bytes(FORMS[form](rows))
        result = cli("fit", tmp_path / form, *options, "--json", "--distribution", "weibull")
        assert json.loads(result.stdout)["groups"] == weibull(content, *options)["groups"]


def day_first(cell):
    return date.fromisoformat(cell).strftime("%d/%m/%Y") if cell.startswith("2024") else cell


@pytest.mark.parametrize(
    ("content", "days"),
    [
        (REGISTER.replace("Leak", "Failed"), "30 70+ 20+ 40 10"),
        (OF_PUMPS, "30 20+ 10 25+ 40 25+ 0+"),
        (LOG, "50+ 10 25+ 40 25+ 0+ 55+ 25+"),
    ],
)
def test_the_command_that_the_error_shows_reads_the_file(fit, weibull, is_in_days, content, days):
    (command,) = (line for line in fit(content).stderr.splitlines() if line.startswith("  reliopt fit r.csv"))
    assert is_in_days(weibull(content, *shlex.split(command)[3:]), days)


def test_the_order_of_day_and_month_is_asked_for_only_if_it_is_open(fit, weibull, is_in_days):
    content = "tag,done\nA,01/02/2024\nA,01/03/2024\nA,01/05/2024\n"
    options = ["--asset", "tag", "--date", "done", "--as-of", "last"]
    assert "--dates dmy or --dates mdy" in fit(content, *options).stderr
    assert "--as-of 2024-05-01 --dates mdy" in fit(content).stderr
    assert is_in_days(weibull(content, *options, "--dates", "dmy"), "29 61")
    assert is_in_days(weibull(content, *options, "--dates", "mdy"), "1 2")
    assert is_in_days(weibull(content + "B,13/05/2024\n", *options, "--as-of", "01/06/2024"), "29 61 31+ 19+")


def test_laplaces_score_is_the_textbook_one_for_one_asset():
    gaps = np.array([50.0, 44, 41, 30, 28, 15, 12])
    *times, end = np.cumsum(gaps)
    assert laplace_score(np.zeros(7, dtype=int), gaps) == approx(
        (np.mean(times) - end / 2) / (end / np.sqrt(12 * 6))
    )


@pytest.mark.parametrize("shape", [0.6, 1, 3])
def test_a_fleet_of_true_renewals_seldom_shows_a_trend(shape):
    rng, scores = np.random.default_rng(0), []
    for _ in range(300):
        gaps = rng.weibull(shape, (100, 30))
        ended = gaps.cumsum(axis=1) < 4
        scores.append(laplace_score(np.nonzero(ended)[0], gaps[ended]))
    assert np.mean(np.abs(scores) > 1.96) < 0.08


AGEING = "tag,done\n" + "".join(
    f"{tag},{date(2020, 1, 1) + timedelta(days=int(day))}\n"
    for tag in "AB"
    for day in np.cumsum(300 * 0.75 ** np.arange(12))
)


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (AGEING, [*AS_LOG[:4], "--as-of", "last"], "grow shorter (Laplace's test"),
        (OF_PUMPS, [*AS_LOG[:6], "--as-of", "last"], "--ignore inspection"),
        (OF_PUMPS, [*AS_LOG[:4], "--as-of", "last"], "--status work --failed breakdown"),
        (OF_PUMPS.replace("8,P3", "8,p1"), AS_LOG, "'p1' and 'P1' in the column 'tag' are taken as one"),
        (OF_PUMPS.replace("8,P3", "8,P-01"), AS_LOG, "'P1', 'P-01' in the column 'tag' are taken as two"),
        (LOG, AS_LOG, "--asset tag --asset part --by part"),
        (LOG, [*AS_LOG, "--by", "part"], "--asset tag --asset part"),
        (OF_PUMPS.replace("order", "hours").replace("inspection", "PM"), [], "the dates were not read"),
        (
            REGISTER.replace("reason", "why").replace("Upgrade", "Swap"),
            [*AS_REGISTER[:4], "--as-of", "last"],
            "--status why",
        ),
        (
            "on,failed,retired\n2020-01-01,2021-01-01,\n2020-01-01,,2020-06-01\n",
            ["--start", "on", "--end", "failed", "--as-of", "last"],
            "count as still running",
        ),
    ],
)
def test_what_may_have_been_misread_has_a_warning(fit, content, options, warning):
    result = fit(content, *options)
    assert result.exit_code == 0
    assert warning in result.stderr


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (REGISTER, AS_REGISTER[:-2], "a register needs --as-of too"),
        (
            REGISTER,
            [*AS_REGISTER, "--as-of", "2024-03-20"],
            "row 5, column 'removed': found '2024-03-21'; it is after",
        ),
        (REGISTER, [*AS_REGISTER, "--as-of", "soon"], "--as-of: found 'soon'"),
        (REGISTER, [*AS_REGISTER, "--hours-per-day", "25"], "at most 24"),
        (REGISTER.replace("2024-01-31", "2023-01-31"), AS_REGISTER, "it is before the date in 'installed'"),
        (REGISTER.replace("2024-01-31", "2024-01-01"), AS_REGISTER, "a failure needs an age above 0"),
        (REGISTER.replace("2024-01-31", ""), AS_REGISTER, "expected the date of this failure"),
        (REGISTER.replace("2024-01-11", ""), AS_REGISTER, "row 3, column 'installed': the cell is empty"),
        (
            "start,end\n0,500\n",
            ["--start", "start", "--end", "end", "--as-of", "last"],
            "--lower start --time end",
        ),
        (OF_PUMPS, ["--asset", "order", *AS_LOG[2:]], "no asset in 'order' has two records"),
        (OF_PUMPS, [*AS_LOG, "--count", "order"], "--count does not go with a log"),
        (
            OF_PUMPS.replace("8,P3", "8,"),
            AS_LOG,
            "row 9, column 'tag': the cell is empty, expected the asset",
        ),
        (csv("10 20"), ["--hours-per-day", "8"], "there are no dates"),
    ],
)
def test_bad_dated_records_are_refused_with_their_place_and_cause(fit, content, options, message):
    result = fit(content, *options)
    assert result.exit_code == 2
    assert message in result.stderr
