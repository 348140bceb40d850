"""Tables of ages as people keep them: each is read rightly, or brings the option that reads it."""

import numpy as np
import pytest
from pytest import approx

from tests.plugins.field.helpers import csv

COUNTS = ("failures", "intervals", "suspensions", "late_entries")
TIMES = [10, 20, 30, 45, 50]
PLAIN = csv("10 20+ 30 45 50+")
INSPECTED = "lower,upper,count\n0,10,2\n10,20,3\n25,25,1\n40,,5\n"
ENTERED = "time,status,entry\n10,F,0\n20,S,5\n30,F,5\n45,F,12\n50,S,\n"
TESTED = "time,temp\n900,100\n1500,100\n2100,100\n200,150\n330,150\n500,150\n"
AT_80 = ["--stress", "temp=arrhenius", "--condition", "temp=80"]


def coded(header, failed, suspended):
    cells = [failed, suspended, failed, failed, suspended]
    return f"time,{header}\n" + "".join(f"{time},{cell}\n" for time, cell in zip(TIMES, cells, strict=True))


def counts(group):
    return tuple(group[kind] for kind in COUNTS)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (coded("Event", 1, 0), ""),
        (coded("observed", "TRUE", "FALSE"), ""),
        (coded("event", "T", "F"), ""),
        (coded("CNSR", 0, 1), ""),
        (coded("is_failure", "yes", "no"), ""),
        (coded("State F or S", "F", "S").replace("time", "State End Time"), ""),
        (coded("work", "Breakdown", "PM"), ""),
        (coded("Failure Mode,Censoring Indicator", "Mode1,Failed", "Censored,Censored"), ""),
        (coded("status", "2.0", 1), "--failed 2"),
        (coded("flag", 0, 1), "--failed 0"),
        (coded("state,why", "closed,Leak", "closed,"), "--failed leak"),
        (PLAIN.replace("time", "Age"), ""),
        (PLAIN + "NA,F\n70,N/A\n,\n80,\n", "--skip-missing"),
        (PLAIN + "15,void\n", "--ignore void"),
        ("entry,time,status\n2,10,F\n1,20,S\n5,30,F\n3,45,F\n4,50,S\n", ""),
        (coded("status,entry", "F,7", "S,900"), "--skip-column entry"),
    ],
)
def test_other_ways_to_write_the_same_records(weibull, content, options):
    assert weibull(content, *options.split())["groups"] == weibull(PLAIN)["groups"]


def test_the_output_counts_the_rows_of_each_status_and_those_left_out(fit, weibull):
    content, options = (
        coded("why", "leak", "PM") + "NA,leak\n5,test\n",
        ["--failed", "leak", "--ignore", "test", "--skip-missing"],
    )
    found = weibull(content, *options)
    assert found["statuses"] == {
        "leak": {"rows": 3, "read_as": "failure"},
        "PM": {"rows": 2, "read_as": "suspension"},
    }
    assert found["rows_left_out"] == {"ignored": 1, "missing": 1}
    assert (
        "Failures: 'leak' (3 rows). Suspensions: 'PM' (2 rows). Ignored: 'test' (1 row)."
        in fit(content, *options).stdout
    )


@pytest.mark.parametrize(
    ("header", "unit"), [("Kilometers", "km"), ("Mileage", "mileage"), ("cycles_to_failure", "cycles")]
)
def test_other_measures_are_not_hours(weibull, header, unit):
    assert weibull(PLAIN.replace("time", header))["unit"] == unit


def test_a_column_is_seen_however_few_of_its_cells_are_filled(fit, weibull):
    content = "time,entry\n" + "".join(f"{10 + row},{'5' if row == 7 else ''}\n" for row in range(1000))
    assert counts(weibull(content)["groups"]["all"]) == (1000, 0, 0, 1)
    assert (
        "--entry age_at_start" in fit(content.replace("entry", "age_at_start").replace(",\n", ",0\n")).stderr
    )


def test_an_age_without_a_unit_has_that_of_the_time(weibull):
    in_hours = weibull("time,status,entry\n240,F,0\n480,S,120\n720,F,120\n1080,F,288\n1200,S,0\n")["groups"]
    assert counts(in_hours["all"]) == (3, 0, 2, 3)
    assert weibull(ENTERED, "--time-unit", "day")["groups"] == in_hours
    assert (
        weibull(ENTERED.replace("time", "Age (days)").replace("entry", "Age at entry"))["groups"] == in_hours
    )


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("left,right,qty\nNA,10,2\n10,20,3\n25,25,1\n40,Inf,5\n", ""),
        (
            "Number in State,Last Inspected,State F or S,State End Time\n"
            "2,0,F,10\n3,10,F,20\n1,25,F,25\n5,30,S,40\n",
            "",
        ),
        (INSPECTED.replace("lower,upper", "start,end"), "--lower start --time end"),
        (
            "before,time,size,bad\n,10,2,2\n10,20,3,3\n25,25,1,1\n0,40,5,0\n",
            "--lower before --count size --found bad",
        ),
    ],
)
def test_other_ways_to_write_the_same_inspections(weibull, content, options):
    expected = weibull(INSPECTED)["groups"]
    assert counts(expected["all"]) == (1, 5, 5, 0)
    assert weibull(content, *options.split())["groups"] == expected


def test_a_batch_is_those_found_failed_and_the_rest_and_takes_groups_and_causes(groups):
    batches, options = (
        "time,n,bad,kind\n10,9,1,A\n20,8,3,B\n30,7,5,A\n40,6,5,B\n",
        ["--count", "n", "--found", "bad"],
    )
    of_a = groups("lower,upper,count\n,10,1\n,30,5\n10,,8\n30,,2\n")["all"]
    assert groups(batches, *options, "--by", "kind")["A"] == of_a
    by_cause = groups(batches, *options, "--mode", "kind")
    assert [counts(by_cause[name]) for name in ("A", "B", "all")] == [
        (0, 6, 24, 0),
        (0, 8, 22, 0),
        (0, 14, 16, 0),
    ]
    assert all("error" not in each for each in by_cause["B"]["fits"].values())


def test_arrhenius_gives_the_activation_energy_in_any_unit_of_temperature(groups):
    found = groups(TESTED, *AT_80)["all"]["fits"]["lognormal"]
    cool, hot = np.log([900, 1500, 2100]).mean(), np.log([200, 330, 500]).mean()
    at_80, at_100, at_150 = 1 / (8.617333262e-5 * np.array([353.15, 373.15, 423.15]))
    energy = (cool - hot) / (at_100 - at_150)
    assert found["coefficients"] == approx({"temp": energy})
    assert found["parameters"]["mu"] == approx(cool + energy * (at_80 - at_100))
    for header, low, high, use in [("temp (K)", 373.15, 423.15, "80 degC"), ("temp_F", 212, 302, "176")]:
        content = TESTED.replace("temp", header).replace(",100", f",{low}").replace(",150", f",{high}")
        other = groups(content, "--stress", f"{header}=arrhenius", "--condition", f"{header}={use}")
        assert other["all"]["fits"]["lognormal"]["parameters"] == approx(found["parameters"])


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (coded("cens", 1, 0), "--status cens", "It was read as suspended"),
        (coded("why", "leak", "Failure"), "--failed leak", "--failed leak --failed Failure"),
        (coded("why", "leak", "**Leak** (seal)"), "--failed leak", '--failed "**Leak** (seal)"'),
        (coded("why", "breakdown", "breakdwon"), "--failed breakdown", "--failed breakdwon"),
        (coded("why", "leak", "PM"), "--failed leak --failed waer", "no row of the column 'why' has 'waer'"),
        (coded("status,cause", "F,leak", "F,PM"), "--mode cause", "--status cause --failed leak"),
        (ENTERED.replace("entry", "age_at_start"), "", "--entry age_at_start"),
        (ENTERED.replace("entry", "t0"), "", "--lower t0"),
        ("entry,time\n101,1000\n105,2000\n111,3000\n140,4500\n141,5000\n", "", "--entry entry"),
        ("from,to\n5,10\n10,20\n15,40\n", "--time from", "--lower from --time to"),
        (INSPECTED.replace("count", "Tubes"), "", "--count Tubes"),
        ("time,count,cracked\n10,9,1\n20,8,4\n", "", "--found cracked"),
        (TESTED, "--stress temp=arrhenius --condition temp=353", "check its unit"),
        (TESTED, "", "--stress temp=arrhenius --condition temp=VALUE"),
        (TESTED.replace("temp", "temp (K)"), "--stress temp=arrhenius --condition temp=20", "check its unit"),
    ],
)
def test_what_may_have_been_misread_brings_the_option_that_reads_it(fit, content, options, warning):
    result = fit(content, *options.split())
    assert result.exit_code == 0
    assert warning in result.stderr


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (coded("status", 2, 1), "", "--failed 2 or --failed 1"),
        (coded("flag", 1, 0), "", "--status flag --failed 1 or --status flag --failed 0"),
        (coded("outcome", "dead", "alive"), "", "--failed dead"),
        (coded("status,type", "closed,CM", "closed,PM"), "", "--status type --failed CM"),
        (coded("left censored", 1, 0), "--status left_censored", "--lower"),
        (coded("reason", "leak", "swap"), "--failed lek", "no column has 'lek'; 'reason' has 'leak', 'swap'"),
        (PLAIN, "--failed failed", "no row of the column 'status' has 'failed'"),
        (PLAIN + "NA,F\n", "", "row 7, column 'time': found 'NA', expected a number. Fill it in, or leave"),
        ("time\nNA\n", "--skip-missing", "no records are left"),
        ("age_days,status\n5,F\n", "", "--time age_days --time-unit day"),
        ("time (days)\n5\n", "--time-unit yr", "gives its own unit"),
        (csv("10+ 20+"), "", "--shape 2"),
        ("hours,inspected,failed\n400,39,0\n1000,53,4\n", "", "--count inspected --found failed"),
        (
            "time,n,bad\n10,3,4\n",
            "--count n --found bad",
            "row 2, column 'bad': found '4'; more cannot have failed",
        ),
        (INSPECTED.replace("lower,upper", "start,end"), "", "--lower start --time end"),
        (INSPECTED.replace("lower,upper", "previous,time"), "", "--lower previous"),
        (
            "lower,upper\n30,20\n",
            "",
            "row 2, column 'lower': found '30'; the last age seen working cannot be later",
        ),
        ("lower,upper,status\n30,,F\n", "", "a failure needs the age at which it was found"),
        ("lower (km),upper (h)\n1,2\n", "", "it is in km"),
        ("time,entry\n10,20\n", "", "the age at entry cannot be later than 'time'"),
        (INSPECTED, "--method rry", "rank regression takes no intervals"),
        (ENTERED, "--method rrx", "use --method mle"),
        (PLAIN, "--method rry --bounds bayes", "does not go with --method rry"),
        (PLAIN, "--shape 0", "--shape: found 0"),
        (TESTED, "--stress temp=arrhenius", "--condition temp=VALUE"),
        (TESTED, "--stress temp=arhenius", "did you mean 'arrhenius'"),
        (TESTED, "--stress temp", "such as temp=arrhenius"),
        (TESTED, "--condition temp=80", "'temp' is not a stress"),
        (TESTED, "--stress temp=power --condition temp=0", "needs a stress above 0"),
        (TESTED, "--stress temp=arrhenius --condition temp=hot", "expected a number in °C"),
        (TESTED.replace("temp", "temp (V)"), " ".join(AT_80), "needs a temperature"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause_and_the_way_out(fit, content, options, message):
    result = fit(content, *options.split())
    assert result.exit_code == 2
    assert message in result.stderr
