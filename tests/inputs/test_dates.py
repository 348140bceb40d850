import datetime as dt
import io
import random

import numpy as np
import openpyxl
import pytest

from reliopt.errors import InputError
from reliopt.inputs import DateOrderError, parse_date, parse_table
from tests.inputs.forms import xlsx


def table(*lines):
    return parse_table("\n".join(lines).encode(), "log.csv")


def workbook(*rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return parse_table(content.getvalue(), "log.xlsx")


def iso(dates):
    return [str(date).removesuffix("T00:00:00") for date in dates]


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%d", "%Y/%m/%d %H:%M", "%Y%m%d", "%Y%m%dT%H%M%SZ", "%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%Y",
        "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%m-%d-%Y %I%p", "%d %b %Y", "%d-%b-%Y %H.%M.%S",
        "%A, %B %d, %Y", "%b %d %Y %I:%M%p", "%d%b%Y:%H:%M:%S", "%Y-%b-%d", "%a, %d %b %Y %H:%M:%S GMT",
    ],
)  # fmt: skip
def test_dates_are_read_as_strptime_reads_them_when_told_the_layout(layout):
    rng = random.Random(1)
    moments = [dt.datetime(1960, 1, 1) + dt.timedelta(seconds=rng.randrange(2 * 10**9)) for _ in range(200)]
    cells = [moment.strftime(layout) for moment in moments]
    log = table("asset;date", *(f"P-1;{cell}" for cell in cells))
    assert log.has_dates("date")
    assert not log.has_dates("asset")
    assert log.dates("date").tolist() == [dt.datetime.strptime(cell, layout) for cell in cells]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3/31/2024 12:05 am", "2024-03-31T00:05:00"),
        ("March 1st, 2024 at 12:05 p.m.", "2024-03-01T12:05:00"),
        ("2024-03-31T01:30:00+02:00", "2024-03-30T23:30:00"),
        ("2024-03-31 01:30 -0330", "2024-03-31T05:00:00"),
        ("2024-03-31 07:59:59.999", "2024-03-31T08:00:00"),
        ("2024-02-29 24:00", "2024-03-01"),
        ("1. März 2024", "2024-03-01"),
        ("5 juil. 2024", "2024-07-05"),
        ("5 мая 2024 г.", "2024-05-05"),
        ("5 de enero de 2024", "2024-01-05"),
        ("4/4/2024", "2024-04-04"),
    ],
)
def test_one_date(text, expected):
    assert iso([parse_date(text)]) == [expected]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("2023-02-29", "no day of the calendar"),
        ("2023-13-01", "no day of the calendar"),
        ("13/13/2023", "no day of the calendar"),
        ("0000-00-00", "no day of the calendar"),
        ("9999-12-31", "stands for no date"),
        ("1900-01-01", "stands for no date"),
        ("45382", "count of days"),
        ("2024-03-31 10:00 CET", "offset"),
        ("2024-03-31 25:00", "expected a date"),
        ("2024-03-31 13:00 AM", "expected a date"),
        ("March 2024", "expected a date"),
        ("5 jui 2024", "expected a date"),
    ],
)
def test_what_is_no_date_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_date(text)


def test_an_open_order_is_an_error_that_shows_both_readings():
    log = table("asset,date", "A,01/01/2024", "A,03/04/2024")
    with pytest.raises(DateOrderError, match=r"row 3, column 'date'.*3 April 2024.*4 March 2024"):
        log.dates("date")
    assert log.date_order() is None
    assert iso(log.dates("date", "dmy")) == ["2024-01-01", "2024-04-03"]
    assert iso(log.dates("date", "mdy")) == ["2024-01-01", "2024-03-04"]
    with pytest.raises(InputError, match="expected 'dmy'"):
        log.dates("date", "day")


def test_one_day_above_12_settles_every_column_and_every_part_of_the_file():
    register = table("asset,start,end", "A,03/04/2020,", "B,05/06/2020,06/13/2021", "C,05/06/2020,NULL")
    assert register.date_order() == "mdy"
    assert iso(register.take([0]).dates("start")) == ["2020-03-04"]
    assert iso(register.dates("end", allow_empty=True)) == ["NaT", "2021-06-13", "NaT"]
    with pytest.raises(InputError, match="row 2, column 'end': the date is empty"):
        register.dates("end")
    with pytest.raises(InputError, match=r"row 3.*with the day first"):
        register.dates("end", "dmy", allow_empty=True)


def test_a_file_that_shows_both_orders_is_refused():
    with pytest.raises(InputError, match=r"row 2.*day first.*row 3.*month first"):
        table("start,end", "13/04/2020,01/01/2021", "01/01/2020,04/13/2021").dates("start")


def test_a_year_of_two_digits_is_never_read_in_silence():
    with pytest.warns(UserWarning, match="two digits.*22 March 2021"):
        assert iso(table("date", "22/03/21", "1-Feb-65").dates("date")) == ["2021-03-22", "1965-02-01"]
    with pytest.raises(DateOrderError, match=r"21 March 2022.*22 March 2021"):
        parse_date("21-03-22")
    with pytest.warns(UserWarning, match="two digits"):
        assert iso([parse_date("21-03-22", "ymd")]) == ["2021-03-22"]


def test_times_with_and_without_an_offset_get_a_warning():
    with pytest.warns(UserWarning, match="row 3.*no offset"):
        table("date", "2024-01-01 10:00+01:00", "2024-01-02 10:00").dates("date")


def test_a_workbook_has_its_own_dates():
    log = workbook(["asset", "date"], ["A", dt.date(2024, 3, 4)], ["B", dt.datetime(2024, 4, 3, 8, 30)])
    assert iso(log.dates("date")) == ["2024-03-04", "2024-04-03T08:30:00"]


def test_a_workbook_that_swapped_the_early_days_gets_a_warning():
    with pytest.warns(UserWarning, match="swapped"):
        workbook(["asset", "date"], ["A", dt.date(2024, 3, 4)], ["B", "25/04/2024"]).dates("date")


def test_numbers_and_empty_columns_hold_no_dates():
    records = table("cycles,hours,note", "20000000,1200.5,", "31500000,45382,")
    assert not any(map(records.has_dates, records.columns))
    assert np.isnat(records.dates("note", allow_empty=True)).all()
    assert len(records.take([]).dates("note")) == 0


@pytest.mark.parametrize(
    "title", ["Work orders,,", "Exported,2024-05-01,", "Report of 2024-05-01,Plant A,by JS"]
)
def test_dates_tell_the_records_from_a_title(title):
    log = table(title, "", "asset,date,type", "A,2024-01-01,PM", "B,2024-01-02,PM", "A,2024-01-03,PM")
    assert (log.columns, len(log)) == (("asset", "date", "type"), 3)


def test_a_sheet_of_dates_is_chosen_before_a_sheet_of_notes():
    rows = [["asset", "date"], ["A", "2024-01-01"], ["B", "2024-01-02"]]
    with pytest.warns(UserWarning, match="read the sheet 'Data'"):
        assert len(parse_table(xlsx(rows, Notes=[["Exported", "2024-05-01"]]), "log.xlsx")) == 2
