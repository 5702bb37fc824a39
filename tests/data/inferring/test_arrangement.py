import datetime

import openpyxl
import pytest

from tests.data.files import draft, values
from vinecore import VinecoreWarning, read_network
from vinecore.data.inferring import arrangement


def test_dates_across():
    context = draft("a,b\n1,2")
    assert arrangement.dates_across(["id", "2020-01-01", "2020-01-02"], context) == [1, 2]
    assert arrangement.dates_across(["date", "2020-01-01", "2020-01-02"], context) == []


@pytest.mark.parametrize(("count", "found"), [(31, 31), (30, 0)])
def test_days_across(count, found):
    names = "id,year,month," + ",".join(f"d{day + 1}" for day in range(count))
    assert len(arrangement.days_across(draft(f"{names}\n7,2020,1{',0' * count}"))) == found


def test_stations_across():
    assert arrangement.stations_across(draft("date,7,Kap\n1,2,3")) == [1, 2]
    assert arrangement.stations_across(draft("date,station,7\n1,2,3")) == []


def test_lower_rows_and_stations_above_variables():
    found = draft("date,7,,12,\n,a,b,a,b\n1,2,3,4,5", variable="b")
    arrangement.set_aside_lower_rows(found)
    assert found.table.below == [["", "a", "b", "a", "b"]]
    assert arrangement.stations_above_variables(found) == [2, 4]
    assert found.layout.variables == ["a", "b"]


def test_whole_names():
    found = draft("date,t,t,u,u\n1,2,3,4,5")
    found.table.above = [["", "In", "Out", "", ""]]
    assert arrangement.whole_names(found) == ["date", "In t", "Out t", "Out u (1)", "Out u (2)"]


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, (header, day, *cells) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.append(["date", *header])
        sheet.append([datetime.datetime(2020, 1, day), *cells])
    book.save(path)
    return path


def test_a_sheet_for_each_station_or_period(tmp_path, stations):
    path = workbook(tmp_path / "x.xlsx", {"7": (["t"], 1, 1), "Kap": (["t"], 1, 3)})
    assert values(read_network(stations, path)) == {"12": [3], "7": [1]}
    path = workbook(tmp_path / "x.xlsx", {"a": ([7, 12], 1, 1, 3), "b": ([7, 12], 2, 2, 4)})
    assert values(read_network(stations, path)) == {"12": [3, 4], "7": [1, 2]}


@pytest.mark.parametrize(("variable", "expected"), [(None, [9]), ("tmin", [1])])
def test_a_sheet_for_each_variable(tmp_path, stations, variable, expected):
    path = workbook(tmp_path / "x.xlsx", {"tmax": ([7], 1, 9), "tmin": ([7], 1, 1)})
    with pytest.warns(VinecoreWarning, match="passed over"):
        assert values(read_network(stations, path, variable=variable))["7"] == expected
