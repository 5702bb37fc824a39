import datetime
import gzip
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from tests.network.test_network import assert_same
from vinecore import Network, VinecoreWarning, read_network, read_targets
from vinecore.data import table
from vinecore.data.opening import files, sheets

pytestmark = pytest.mark.filterwarnings("error")

STATIONS = """station,lon,lat,elevation,name
00044,8.237,52.9336,43.5,Großenkneten
00183,-13.4343,54.6792,1275,Arkona
"""
WIDE = """date,00044,00183
2010-01-31,-1.5,2.25
2010-02-01,,3.0
2010-02-03,0.5,4.0
"""
LONG = """date,station,value
2010-02-03,00183,4.0
2010-01-31,00044,-1.5
2010-01-31,00183,2.25
2010-02-01,00183,3.0
2010-02-03,00044,0.5
"""
EXPECTED = Network(
    pd.DataFrame(
        {
            "lon": [8.237, -13.4343],
            "lat": [52.9336, 54.6792],
            "elevation": [43.5, 1275],
            "name": ["Großenkneten", "Arkona"],
        },
        ["00044", "00183"],
    ),
    pd.DataFrame(
        {"00044": [-1.5, np.nan, np.nan, 0.5], "00183": [2.25, 3.0, np.nan, 4.0]},
        pd.date_range("2010-01-31", periods=4),
    ),
)


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def write(name, content):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return write


@pytest.fixture(scope="module")
def read(write):
    def read(stations=STATIONS, observations=WIDE, **options):
        return read_network(write("s.csv", stations), write("o.csv", observations), **options)

    return read


def german(text):
    return text.replace(",", ";").replace(".", ",")


def dates_as(form, text=WIDE):
    return re.sub(r"2010-\d\d-\d\d", lambda day: pd.Timestamp(day[0]).strftime(form), text)


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVED_AS = {
    "as it is": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "gzipped": lambda text: gzip.compress(text.encode()),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "decimal commas": german,
    "bars and blanks": lambda text: text.replace(",", " | "),
    "title": lambda text: f'"Our" network, 2010; draft\n# Date: 2024-01-01\n\n{text}',
    "columns in the title": lambda text: f"Holds, date, station, lon, lat\n\n{text}",
    "separator line": lambda text: f"sep=;\n{german(text)}",
    "empty rows": lambda text: text.replace("\n", "\n\n  \n,,\n"),
    "header in capitals": lambda text: re.sub("^.*", lambda head: head[0].upper(), text),
    "header repeated": lambda text: text + text,
    "columns reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "trailing separator": each_line(lambda line: line + ","),
    "typographic minus": lambda text: text.replace(",-", ",−"),
}


@pytest.mark.parametrize("observations", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_ways_of_saving(read, saved, observations):
    assert_same(read(saved(STATIONS), saved(observations)), EXPECTED)


@pytest.mark.parametrize(
    "stations",
    [
        STATIONS.replace("station,lon,lat,elevation", "ID,lng,Latitude,altitude"),
        STATIONS.replace("station,lon,lat,elevation", ",Longitude (°E),lat_deg,Höhe [m]"),
        STATIONS.replace(
            "station,lon,lat,elevation,name",
            "Stations_id,geoLaenge,geoBreite,Stationshoehe,Stationsname",
        ),
        STATIONS.replace("000", "").replace("00183", "183.0"),
        STATIONS.replace("name\n", "name\n,°E,°N,m,\n"),
        STATIONS.replace("1275", '"1,275"'),
        STATIONS.replace(",", "   "),
        german(STATIONS).replace("1275", "1.275"),
        german(STATIONS).replace("1275", "1\xa0275,0"),
    ],
)
def test_ways_of_writing_stations(read, stations):
    assert_same(read(stations), EXPECTED)


@pytest.mark.parametrize(
    "observations",
    [
        *map(dates_as, ["%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d %b %Y"]),
        *map(dates_as, ["%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00+01:00", "%m/%d/%Y 12:00 AM"]),
        dates_as("%Y,%m,%d").replace("date", "Year,Month,Day"),
        *(WIDE.replace(",,", f",{gap},") for gap in ["NA", "n/a", "-999", "-9999.0", "-", "#N/A"]),
        WIDE.replace("00044,00183", "44,183"),
        WIDE.replace("00044,00183", "großenkneten,ARKONA"),
        WIDE.replace("date", ""),
        WIDE.replace("date", "Tag"),
        WIDE.replace("date", '"",date').replace("\n2", "\n7,2"),
        LONG.replace("00183,3", "183,3") + "2010-01-31,44,-1.5\n2010-01-31,44,NA\n",
        LONG.replace("date,station,value", "MESS_DATUM,STATIONS_ID,TMK"),
        each_line(lambda line: line + ",eor")(LONG.replace("value", "tmean")),
        "station,2010-01-31,2010-02-01,2010-02-03\n00044,-1.5,,0.5\n00183,2.25,3,4\n",
    ],
)
def test_ways_of_writing_observations(read, observations):
    assert_same(read(observations=observations), EXPECTED)


@pytest.mark.parametrize(
    ("stations", "observations", "message", "option"),
    [
        (STATIONS, dates_as("%d.%m.%y"), "line 2.*'31.01.10'.*date_format=",
         {"date_format": "%d.%m.%y"}),
        (STATIONS, dates_as("%Y-%m-%dT19:00-05:00"), "line 2.*in UTC.*date_format=",
         {"date_format": "%Y-%m-%d"}),
        (STATIONS, LONG + "2010-02-03,183,9\n", r"00183.*02-03 \(4 in line 2, 9 in line 7.*duplic",
         {"duplicates": "first"}),
        (STATIONS, WIDE.replace("0.5,4.0", "0,3\n2010-02-03,1,5"), "different values",
         {"duplicates": "mean"}),
        (STATIONS + "00500,,50,0,Nowhere\n", WIDE, r"s.csv.*00500 \(line 4\).*skip_unlocated",
         {"skip_unlocated": True}),
        (STATIONS, LONG + "2010-02-03,500,9\n", "o.csv.*'500'.*skip_unlocated",
         {"skip_unlocated": True}),
        (STATIONS, WIDE.replace(",,", ",M,"), "line 3, column '00044': 'M'.*missing=",
         {"missing": "M"}),
        (STATIONS, WIDE.replace(",,", ",-99.90,"), r'line 3.*missing=\["-99.9"\]',
         {"missing": [-99.9]}),
        (STATIONS, each_line(lambda line: line + ",7")(LONG.replace("value", "TMK")),
         "'TMK', '7' could hold the values.*variable=", {"variable": "tmk"}),
        (STATIONS.replace("lon,lat", "a,b"), WIDE, "s.csv: found no header.*columns=",
         {"columns": {"lon": "a", "lat": "b"}}),
    ],
)  # fmt: skip
def test_a_refusal_names_the_option_that_settles_it(read, stations, observations, message, option):
    with pytest.raises(ValueError, match=message):
        read(stations, observations)
    with warnings.catch_warnings(action="ignore", category=VinecoreWarning):
        assert_same(read(stations, observations, **option), EXPECTED)


def test_dates_with_two_readings_are_not_guessed(read):
    text = "date,44\n01/02/2010,1\n02/02/2010,2\n"
    with pytest.raises(ValueError, match="o.csv, line 2.*'01/02/2010' has two readings.*date_form"):
        read(observations=text)
    for form, first in [("%d/%m/%Y", "2010-02-01"), ("%m/%d/%Y", "2010-01-02")]:
        assert read(observations=text, date_format=form).observations.loc[first, "00044"] == 1


@pytest.mark.parametrize("other", ["997", "3,5"])
def test_a_mark_with_two_readings_is_not_guessed(read, other):
    text = f"date;44\n2010-01-01;1.013\n2010-01-02;{other}\n"
    with pytest.raises(ValueError, match="line 2.*'1.013'.*decimal="):
        read(observations=text)
    assert read(observations=text, decimal=",", kind="other").observations.iloc[0, 0] == 1013
    assert read(observations=text, decimal=".", kind="other").observations.iloc[0, 0] == 1.013


def test_a_suspect_value_may_be_real(read):
    text = WIDE.replace(",,", ",999,")
    assert read(observations=text, missing=[""]).observations.iloc[1, 0] == 999
    hot = "date,44\n2010-01-01,99.9\n2010-01-02,85\n"
    assert read(observations=hot).observations.iloc[0, 0] == 99.9


@pytest.mark.parametrize(
    ("stations", "observations", "message"),
    [
        ("", WIDE, "s.csv is empty"),
        (STATIONS, "date,00044\n", "no rows below the header"),
        (STATIONS, WIDE[:-5], "line 4: 2 fields, but the header has 3"),
        (STATIONS, WIDE.replace("2.25", "2,25"), "line 2: 4 fields"),
        (STATIONS, WIDE.replace("-1.5,2.25", "-1,5,"), "line 2: 4 fields"),
        (STATIONS.replace("Gro", '"Gro'), WIDE, "line 2: a stray quotation mark"),
        (STATIONS, WIDE.replace("3.0", "inf"), "line 3, column '00183': 'inf' is not a number"),
        (STATIONS, WIDE.replace("3.0", "1e999"), "'1e999' is not a number"),
        (STATIONS, WIDE.replace("02-03", "02-30"), "line 4.*'2010-02-30' is not a date"),
        (STATIONS, WIDE.replace("2010-02-03", "02/03/2010"), "line 4.*not a date like the others"),
        (STATIONS, WIDE.replace("2010-02-03", "today"), "line 4.*not a date"),
        (STATIONS, WIDE.replace("2010-02-03", "9010-02-03"), "line 4.*9010-02-03"),
        (STATIONS, WIDE.replace("2010-02-03", "2100-02-03"), "o.csv.*2100-02-03: a mistyped year"),
        (STATIONS, "date,44\n40209,1\n", "spreadsheet's day number"),
        (STATIONS, "year,month,day,44\n2010,2,30,1\n", "line 2: there is no such date"),
        (STATIONS, WIDE.replace("00044,00183", "a,b"), "'a', 'b'; its ids are 00044, 00183"),
        (STATIONS, WIDE.replace("00183", "44"), "00044 has different values"),
        (STATIONS, "date,44\n2010-01-01,NA\n", "no value at all"),
        (STATIONS + "00044,1,2,3,x\n", WIDE, r"00044 has rows that differ \(line 2, line 4\)"),
        (STATIONS.replace("8.237", "8°74'E"), WIDE, "line 2, column 'lon'.*decimal degrees"),
        (STATIONS.replace("52.9336", "5864000"), WIDE, "s.csv: station 00044: .*metres"),
        (STATIONS.replace("lon", "lon (°W)"), WIDE, "found no header"),
        (STATIONS.replace("elevation,name", "alt,height"), WIDE, "'alt', 'height' could each"),
        (STATIONS.replace("Arkona", "Москва").replace("ß", "").encode("cp1251"), WIDE,
         "line 3.*encoding="),
        (gzip.compress(STATIONS.encode(), mtime=0)[:-9], WIDE, "compressed, and truncated"),
        (b"PK\x03\x04 and no more", WIDE, "damaged workbook"),
        (bytes(range(256)), WIDE, "neither text nor"),
    ],
)  # fmt: skip
def test_a_faulty_file_is_refused_with_the_place(read, stations, observations, message):
    with pytest.raises(ValueError, match=message):
        read(stations, observations)


@pytest.mark.parametrize(
    "option",
    [{"decimal": ";"}, {"duplicates": "max"}, {"columns": {"height": "h"}}, {"encoding": "utf-9"},
     {"date_format": "%Q"}],
)  # fmt: skip
def test_a_wrong_option_is_named(read, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        read(**option)


def test_a_named_column_must_exist(read):
    with pytest.raises(ValueError, match="no column 'TXK'"):
        read(observations=LONG, columns={"value": "TXK"})


@pytest.mark.parametrize(
    ("stations", "observations", "message"),
    [
        (STATIONS + "Total,-5.2,107.6,1318.5,\n", WIDE, "line 4: skipped the row 'Total'"),
        (STATIONS, each_line(lambda line: line + ",note")(WIDE), "ignored column 'note'"),
        (STATIONS, dates_as("%Y-%m-%d 07:00"), r"without its time \(07:00\)"),
        (STATIONS.replace("lon,lat", "X,Y"), WIDE, "took x and y as longitude"),
    ],
)
def test_what_is_passed_over_is_said(read, stations, observations, message):
    with pytest.warns(VinecoreWarning, match=message):
        assert_same(read(stations, observations), EXPECTED)


def test_another_code_page_is_pointed_out(read):
    stations = STATIONS.replace("Arkona", "Čakovec").encode("cp1250")
    with pytest.warns(VinecoreWarning, match="Èakovec.*encoding="):
        read(stations)
    assert read(stations, encoding="cp1250").stations["name"].iloc[1] == "Čakovec"


def test_stations_named_like_other_things(read):
    network = read("id,lon,lat\nMo,1,2\nNA,3,4\nOrt,5,6\n", "date,Mo,NA,Ort\n2010-01-01,7,8,9\n")
    assert network.observations.iloc[0].to_dict() == {"Mo": 7, "NA": 8, "Ort": 9}


def test_a_station_of_gaps_does_not_hide_the_header(read):
    stations = "name,lon,lat,rank\nA,8,50,3\nB,9,50,1\nC,9,51,2\n"
    network = read(stations, ",13.01.2020,14.01.2020\nA,6.8,3.0\nB,NA,NA\nC,4.5,1.5\nC,4.5,1.5\n")
    assert network.observations.count().tolist() == [2, 0, 2]


def test_a_row_number_called_id_does_not_displace_the_station(read):
    network = read("id,station,lon,lat\n1,2,8,50\n2,1,9,50\n", "date,1,2\n2010-01-01,10,20\n")
    assert network.stations["lon"].to_dict() == {"1": 9, "2": 8}


def test_targets(write):
    text = "Name;Lat;Lon;Elevation (ft);Coast;Zip\nZ;50,5;8;1000;1,5;01\nA;51;350;;;02\n"
    expected = pd.DataFrame(
        {
            "lon": [8.0, -10.0],
            "lat": [50.5, 51.0],
            "elevation": [304.8, np.nan],
            "name": ["Z", "A"],
            "coast": [1.5, np.nan],
            "zip": ["01", "02"],
        },
        pd.Index(["Z", "A"], name="target"),
    )
    assert_frame_equal(read_targets(write("t.csv", text)), expected)
    bare = read_targets(write("t.csv", "lon,lat\n8,50\n8,50\n"))
    assert bare.index.tolist() == [1, 2] and bare.columns.tolist() == ["lon", "lat"]
    with pytest.warns(VinecoreWarning, match="if 'dem_height' is that"):
        read_targets(write("t.csv", "lon,lat,dem_height\n8,50,3\n"))


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_one_workbook_with_both_tables(tmp_path):
    day = datetime.datetime.fromisoformat
    path = workbook(
        tmp_path / "both.xlsx",
        [
            ["Our stations"],
            [None, "Station", "Lon", "Lat", "Elevation", "Name"],
            [None, "00044", 8.237, "52,9336", 43.5, "Großenkneten"],
            [None, "00183", -13.4343, 54.6792, 1275, "Arkona"],
        ],
        [
            ["Date", 44, 183],
            [day("2010-01-31"), -1.5, "2,25"],
            [day("2010-02-01"), None, 3],
            ["2010-02-03", 0.5, 4],
        ],
    )
    assert_same(read_network(path, path), EXPECTED)
    assert_same(read_network(path), EXPECTED)


def test_a_workbook_number_is_never_taken_for_thousands(tmp_path):
    rows = [["lon", "lat", "elevation"], [8, 50, 1.275], [8, 50, "1.275,5"]]
    assert read_targets(workbook(tmp_path / "t.xlsx", rows))["elevation"].tolist() == [
        1.275,
        1275.5,
    ]


def test_a_formula_without_result_is_not_taken_for_a_gap(tmp_path):
    path = workbook(tmp_path / "t.xlsx", [["lon", "lat", "elevation"], [8, 50, "=1+1"]])
    with pytest.raises(ValueError, match="formulas without results"):
        read_targets(path)


def test_limits(tmp_path, read, monkeypatch):
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="larger than the limit of 1,000 MB"):
        read_targets(tmp_path / "sparse.csv")

    path = workbook(tmp_path / "t.xlsx", [["lon", "lat"], [8, 50]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3_000_000))
    monkeypatch.setattr(sheets, "MAX_WORKBOOK_BYTES", 2_000_000)
    with pytest.raises(ValueError, match="unpacks to more than the limit of 2 MB"):
        read_targets(path)

    monkeypatch.setattr(table, "MAX_VALUES", 100)
    with pytest.raises(ValueError, match="limit of 100 cells"):
        read(STATIONS + "1," * 40)


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv: there is no such file"):
        read_targets(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="cannot be read"):
        read_targets(tmp_path)


@given(st.lists(st.floats(-90, 90).map(lambda x: round(x, 4)), min_size=1), st.booleans())
def test_any_numbers_read_exactly(read, values, commas):
    days = pd.date_range("2010-01-01", periods=len(values) + 1).strftime("%Y-%m-%d")
    text = "date,44\n" + "".join(f"{d},{v}\n" for d, v in zip(days, [0.5, *values], strict=True))
    network = read(observations=german(text) if commas else text, kind="other")
    assert network.observations["00044"].tolist() == [0.5, *values]


@pytest.mark.parametrize(
    "name", ["germany-2010-2012", "croatia-2008", "us-central-1990-1993", "pm10-germany-1998-2009"]
)
def test_real_networks_read_without_options(shared_data, name):
    stations, observations = (shared_data / name / f"{n}.csv" for n in ("stations", "observations"))
    network = read_network(stations, observations)
    expected = Network(pd.read_csv(stations, dtype={"station": str}), pd.read_csv(observations))
    assert_frame_equal(network.stations, expected.stations, check_like=True, rtol=1e-12)
    assert_frame_equal(network.observations, expected.observations, rtol=1e-12)
