import pandas as pd
import pytest

from tests.data.files import cells, draft, on_advice, table
from vinecore import read_network
from vinecore.data.inferring import times

DAYS = pd.date_range("2021-04-08", periods=30)


def roles(text, *steps, **options):
    found = draft(text, **options)
    for step in (times.guess_date_columns, times.guess_date_form, *steps):
        step(found)
    return found.layout.roles


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t,date\n1,2020-01-01", {"date": 1}),
        ("t,when\n1,2020-01-01", {"date": 1}),
        ("time,when\n18:00,2020-01-01", {"date": 1}),
        ("day,month,year\n1,1,2020", {"day": 0, "month": 1, "year": 2}),
    ],
)
def test_guess_date_columns(text, expected):
    assert roles(text) == expected


def test_the_parts_of_a_date_can_be_named():
    said = {"year": "c", "day_of_year": "a"}
    assert roles("a,b,c\n32,2020-05-05,2020", columns=said) == {"year": 2, "day_of_year": 0}


def test_date_parts_by_name():
    needed = ["year", "month", "day"]
    found = times.date_parts_by_name(draft("dia,mes,ano\n1,1,2020"), needed)
    assert found == {"year": 2, "month": 1, "day": 0}
    assert times.date_parts_by_name(draft("mes,ano\n1,2020"), needed) == {}


def test_date_parts_by_content():
    run = table("x,a,b,c\n5,2020,1,30\n5,2020,1,31\n5,2020,2,1")
    assert times.date_parts_by_content(run) == {"year": 1, "month": 2, "day": 3}
    assert times.date_parts_by_content(table("a,b,c\n2020,1,9\n2020,2,20")) == {}


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"])
def test_guess_date_format(form):
    assert times.guess_date_format(cells(*DAYS.strftime(form))) == form


def test_two_readings_of_dates_are_both_shown():
    with pytest.raises(ValueError, match="02-01 to 2010-02-02 or .*2010-01-02 to 2010-02-02"):
        times.guess_date_format(cells("01/02/2010", "02/02/2010"))


@pytest.mark.parametrize("form", ["%y.%m.%d", "%d.%m.%y", "%m/%d/%y", "%y%m%d", "%Y%j"])
def test_only_the_form_that_makes_the_rows_consecutive_is_advised(form):
    with pytest.raises(ValueError, match=f'"{form}" for 2021-04-08 to 2021-05-07') as refusal:
        times.guess_date_format(cells(*DAYS.strftime(form)))
    assert str(refusal.value).count("date_format") == 1


def test_the_day_numbers_of_a_spreadsheet(stations, one):
    path = one("date,t\n44294,1\n44295,2\n", "7.csv")
    network = on_advice(stations, path, date_format="days since 1899-12-30")
    assert network.observations.index.tolist() == DAYS[:2].tolist()


def test_guess_time_columns():
    step = times.guess_time_columns
    assert roles("date,hour,min\n2020-01-01,7,30", step) == {"date": 0, "hour": 1, "minute": 2}
    assert roles("date,x\n2020-01-01,7:30", step) == {"date": 0, "hour": 1}
    assert roles("date,x\n2020-01-01 06:00,7:30", step) == {"date": 0}
    assert roles("date,x\n2020-01-01,7:30", step, columns={"hour": ""}) == {"date": 0}


@pytest.mark.parametrize(("hours", "found"), [((0, 6, 12, 18), True), ((0, 6, 12, 17), False)])
def test_guess_hours_by_content(hours, found):
    text = "date,x\n" + "".join(f"2020-01-01,{hour}\n" for hour in hours)
    assert ("hour" in roles(text, times.guess_hours_by_content)) == found


@pytest.mark.parametrize(
    ("header", "row"),
    [("year,month,day", "2020,{0},{0}"), ("year,month,day", "2020,{0},{1}"),
     ("year,month", "2020,{0}"), ("date", "2020-{0:02}")],
)  # fmt: skip
def test_monthly_values_are_called_so(stations, one, header, row):
    rows = "".join(row.format(month, month - 1 or "") + ",3.5\n" for month in range(1, 13))
    with pytest.raises(ValueError, match="values look monthly"):
        read_network(stations, one(f"{header},t\n{rows}", "7.csv"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,month,day,t\n2021,Apr,8,1", {}),
        ("year,month,day,t\n21,4,8,1", {"date_format": "%y"}),
        ("year,month,day,t\n2021,abril,8,1", {"replace": {"abril": 4}}),
        ("date,t\n8-abr-2021,1", {"replace": {"abr": 4}, "date_format": "%d-%m-%Y"}),
    ],
)
def test_months_by_name_and_years_without_a_century(stations, one, text, options):
    network = on_advice(stations, one(text, "7.csv"), **options)
    assert network.observations["7"].to_dict() == {DAYS[0]: 1}


def test_columns_for_the_months_lead_to_a_header(stations, one):
    path = one("year,day,J,F,M,A,My,Jn,Jl,Ag,S,O,N,Dc\n2021,8" + ",1" * 12, "7.csv")
    header = ["year", "day", *(f"month{month + 1}" for month in range(12))]
    assert on_advice(stations, path, header=header).observations.loc[DAYS[0], "7"] == 1
