"""Following a message leads to the right numbers."""

import ast
import re

import pandas as pd
import pytest

from tests.data.files import quietly, values
from vinecore import VinecoreWarning, read_network


def advised(name, *arguments, **options):
    """The value that the error gives for an option."""
    with pytest.raises(ValueError) as refusal:
        quietly(*arguments, **options)
    return ast.literal_eval(re.search(rf"{name}=(\[.*?\]|\{{.*?\}})", str(refusal.value))[1])


def cells(one, *texts):
    rows = "".join(f"2020-01-0{day};{text}\n" for day, text in enumerate(texts, 1))
    return one(f"date;temp\n{rows}", "7.csv")


@pytest.mark.parametrize("mark", ["-", "–", "-2", -1])
def test_no_sign_is_dropped(stations, one, mark):
    path = cells(one, "-2.5", "–1.5", "-", "1e-1")
    assert values(read_network(stations, path, replace={mark: ""}))["7"] == [-2.5, -1.5, None, 0.1]


@pytest.mark.parametrize("text", ["(2.3)", "M2.3", "—2.3"])
def test_what_may_be_a_sign_is_not_advised_away(stations, one, text):
    with pytest.raises(ValueError, match="may stand for a minus sign") as refusal:
        read_network(stations, cells(one, "1.0", text))
    assert '""' not in str(refusal.value)


def test_advice_keeps_what_was_said(stations, one):
    path = cells(one, "1*", "x", "y")
    assert advised("missing", stations, path, missing=["x"], replace={"*": ""}) == ["x", "y"]
    assert advised("replace", stations, path, replace={"*": ""}) == {"*": "", "x": 0}


def test_a_header_with_a_tab_too_many(stations, one):
    path = one("FECHA\t\tPRECIP\tTMAX\n2021-01-01\t0\t21.5\n2021-01-02\t3\t22.5\n", "7.txt")
    header = advised("header", stations, path, header=1)
    assert values(read_network(stations, path, header=header, variable="TMAX"))["7"] == [21.5, 22.5]


def test_numbered_columns_get_their_whole_header(stations, one):
    names = ";".join(f"Chuva{day:02}{flag}" for flag in ("", "Status") for day in range(1, 32))
    row = ";".join(map(str, [*range(31), *[1] * 31]))
    path = one(f"Data;Total;{names}\n2021-01-01;465;{row}\n", "7.csv")
    network = read_network(stations, path, header=advised("header", stations, path))
    assert values(network)["7"] == list(range(31))


def test_columns_that_touch(stations, one):
    text = "Station  7,12,\nLati    52.9 54.7\n2021001000.0000.0\n2021002000.0006.1\n"
    with pytest.raises(ValueError, match="pandas.read_fwf"):
        read_network(stations, one(text))


@pytest.mark.parametrize("other", ["AACHEN", "Aachen.", "\uff21achen"])
def test_one_station_in_two_spellings(other):
    table = pd.DataFrame({"station": [other, "Aachen", "Aachen"], "lon": 6.1, "lat": 50.8})
    table = table.assign(date=pd.date_range("2021", periods=3), temp=[4, 5, 6])
    assert values(read_network(table)) == {"Aachen": [4, 5, 6]}
    assert len(read_network(table.assign(lon=[7, 6.1, 6.1])).stations) == 2


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ("STN,YYYYMMDD,RD,SX\n7,20200102,123,0\n", "RD"),
        ("STAID,SOUID,DATE,RR,Q_RR\n7,9,20200102,123,0\n", "RR"),
    ],
)
def test_tenths_of_rain_without_a_legend(stations, one, text, variable):
    network = read_network(stations, one(text), variable=variable)
    assert values(network)["7"] == [12.3] and network.unit == "mm"


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("PRCP,PRCP_ATTRIBUTES,TEMP_ATTRIBUTES", ["G,24", "H,24", "I,24", "A,24"]),
        ("PRCP,Period over which rainfall was measured (days)", ["1", "2", "3", "9"]),
    ],
)
def test_what_is_not_the_total_of_one_day(stations, one, header, flags):
    rows = "".join(f"7,2020-01-0{day},0.5,{flag}\n" for day, flag in enumerate(flags, 1))
    with pytest.warns(VinecoreWarning, match="3 values are gaps, since .* exactly one day"):
        network = read_network(stations, one(f"STATION,DATE,{header}\n{rows}"), variable="PRCP")
    assert values(network)["7"] == [0.5, None, None, None]


def test_a_presumed_zero(one):
    listed = one("id,lon,lat\nUSC00000001,-90,40\n", "s.csv")
    rows = "USC00000001,20000101,PRCP,25,,,0,0700\nUSC00000001,20000102,PRCP,0,P,,0,0700\n"
    with pytest.warns(VinecoreWarning, match="on 1 day nothing was reported"):
        read_network(listed, one(rows))
