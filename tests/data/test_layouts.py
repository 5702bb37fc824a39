"""The layouts that any provider may have."""

import gzip
import os
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tqdm import tqdm

from tests.data.files import STATIONS, on_advice, quietly, save, values
from vinecore import VinecoreWarning, read_network, read_targets
from vinecore.cli import reading
from vinecore.data import pipeline, table
from vinecore.data.opening import files, sheets

pytestmark = pytest.mark.filterwarnings("error")

BOTH = {"12": [3, 4], "7": [1, 2]}
FIRST, SECOND = (f"date,temp\n2020-01-01,{a}\n2020-01-02,{a + 1}\n" for a in (1, 3))
TOGETHER = """id,name,lon,lat,ALTI,coast,date,tmax,rain
7,A,8.2,52.9,43,1.5,2020-01-01,1,0
7,A,8.2,52.9,43,1.5,2020-01-02,2,5
12,B,13.4,54.7,42,0,2020-01-01,3,0
12,B,13.4,54.7,42,0,2020-01-02,4,0
"""


def test_one_table_with_coordinates_and_values(one):
    path = one(TOGETHER)
    for network in (on_advice(path, variable="tmax"), on_advice(path, path, variable="tmax")):
        assert values(network) == BOTH
        place = {"lon": 8.2, "lat": 52.9, "elevation": 43, "name": "A", "coast": 1.5}
        assert network.stations.loc["7"].to_dict() == place
    assert read_targets(path).loc["7"].to_dict() == place


def test_stations_without_ids_go_by_their_position(one):
    text = "lon,lat,date,t\n8,50,2020-01-01,1\n8,50,2020-01-02,2\n9,51,2020-01-02,4\n"
    assert values(read_network(one(text))) == {"50 8": [1, 2], "51 9": [None, 4]}


def test_a_station_that_moved_and_two_that_share_an_id(one):
    with pytest.warns(VinecoreWarning, match="station 7 moved"):
        moved = read_network(one(TOGETHER + "7,A,9,52,43,1.5,2020-01-03,5,0\n"), variable="tmax")
    assert moved.stations.loc["7", "lon"] == 8.2
    with pytest.raises(ValueError, match="more than one position.*columns="):
        quietly(one(TOGETHER.replace("12,B", "7,B")), variable="tmax", duplicates="mean")


ONE_FILE_A_STATION = {
    "id as the name": {"7.csv": FIRST, "0012.csv": SECOND},
    "id within the name": {"daily_v12_7_2020.csv": FIRST, "daily_v12_12_2020.csv": SECOND},
    "id joined to letters": {"dly7.csv": FIRST, "dly12.csv": SECOND},
    "the station's name": {"alt_moor.csv": FIRST, "12 Kap.csv": SECOND},
    "a folder each": {"7/2020.csv": FIRST, "12/2020.csv": SECOND},
    "preamble": {"a.csv": "# station_id = 7\n" + FIRST, "b.csv": "Station name,Kap\n\n" + SECOND},
    "units": {"7": FIRST.replace("date,temp", "when,t\n,°C"), "12": SECOND.replace("temp", "t")},
    "column": {
        "a.csv": "date,site,temp\n2020-01-01,7,1\n2020-01-02,7,2\n",
        "b.csv": "temp;rain;site;date\n3;0;12;01.01.2020\n4;0;12;02.01.2020\n",
    },
    "rows numbered as id": {
        "7.csv": "id,date,temp\n11,2020-01-01,1\n12,2020-01-02,2\n",
        "12.csv": "id,date,temp\n7,2020-01-01,3\n8,2020-01-02,4\n",
    },
    "overlapping periods": {"7_a.csv": FIRST, "7_b.csv": FIRST[:-13], "12_a.csv": SECOND},
    "a header in a comment": {"7": "# date temp\n2020-01-01 1\n2020-01-02 2\n", "12": SECOND},
    "a wide file a day": {"a": "date,7,12\n2020-01-01,1,3\n", "b": "date,12,7\n2020-01-02,4,2\n"},
    "hidden files": {
        "7.csv": FIRST,
        "12.csv": SECOND,
        ".DS_Store": "x",
        "README.md": 'date "',
        "~$7.xlsx": "x",
    },
}


@pytest.mark.parametrize("contents", ONE_FILE_A_STATION.values(), ids=ONE_FILE_A_STATION)
def test_many_files(tmp_path, stations, contents):
    assert values(read_network(stations, save(tmp_path / "all", contents))) == BOTH


def test_ways_of_passing_many_files(tmp_path, stations):
    folder = save(tmp_path, {"7.csv": FIRST, "12.csv": SECOND})
    listed = [folder / "7.csv", folder / "12.csv"]
    for observations in (folder, str(folder / "*.csv"), listed, folder.glob("[0-9]*")):
        assert values(read_network(stations, observations)) == BOTH
    assert values(read_network(folder)) == BOTH
    assert values(read_network(stations, {"12": listed[0]})) == {"12": [1, 2]}
    with pytest.raises(FileNotFoundError, match=r"\*.txt: there is no such file"):
        read_network(stations, folder / "*.txt")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path, stations):
    os.mkfifo(pipe := tmp_path / "7")
    threading.Thread(target=pipe.write_text, args=[FIRST], daemon=True).start()
    assert values(read_network(stations, pipe)) == {"7": [1, 2]}


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ({"7_12.csv": FIRST, "12.csv": SECOND, "x.csv": FIRST}, "fits the stations 12, 7"),
        ({"7.csv": FIRST, "99.csv": SECOND}, "no coordinates for '99'.*skip_unlocated"),
        ({"7.csv": FIRST, "12.csv": "Station: 99\n" + SECOND}, "no coordinates for '99'"),
        ({"7.csv": FIRST, "12.csv": SECOND.replace(",4", ",x")}, "12.csv, line 3.*not a number"),
        ({"7.csv": FIRST.replace("temp", "tmax"), "12.csv": SECOND.replace("temp", "rain")},
         "'rain', 'tmax'.*variable="),
        ({"7.csv": FIRST.replace("p", "p (°C)"), "12.csv": SECOND.replace("p", "p (°F)")},
         "differ in their units"),
        ({"7_a.csv": FIRST, "7_b.csv": FIRST.replace(",2\n", ",9\n")},
         "2 in .*7_a.csv, line 3, 9 in .*7_b.csv, line 3.*duplicates="),
    ],
)  # fmt: skip
def test_faults_among_many_files(tmp_path, stations, contents, message):
    with pytest.raises(ValueError, match=message):
        read_network(stations, save(tmp_path / "all", contents))


def test_what_else_lies_in_a_folder_is_named_once(tmp_path, stations):
    others = {"about.txt": "Our data.\nAsk us.\n", "map.png": b"\x89PNG\r\n", "z.csv": ""}
    folder = save(tmp_path / "all", {"7.csv": FIRST, "12.csv": SECOND, **others})
    with pytest.warns(VinecoreWarning, match="about.txt.*2 more") as caught:
        assert values(read_network(stations, folder)) == BOTH
    assert len(caught) == 1


def test_a_variable_in_the_names_of_files(tmp_path, stations):
    text = "date,value\n2020-01-01,{}\n2020-01-02,{}\n"
    folder = save(tmp_path / "all", {"7_tn.csv": text.format(1, 2), "7_tx.csv": text.format(8, 9)})
    with pytest.raises(ValueError, match="different variables.*variable="):
        read_network(stations, folder, duplicates="mean")
    assert values(quietly(stations, folder, variable="tx")) == {"7": [8, 9]}


@pytest.mark.parametrize("header", ["element", "Größe", "name", "code", "source", "x1"])
@pytest.mark.parametrize(("high", "rain"), [("TMAX", "PRCP"), ("211", "601"), ("2.0", "0.05")])
@pytest.mark.parametrize("duplicates", [None, "mean", "first"])
def test_variables_are_never_mixed(stations, one, header, high, rain, duplicates):
    rows = [(1, high, 21), (1, rain, 0), (2, rain, 4), (2, high, 22), (3, high, 23)]
    path = one(
        f"station,date,{header},value\n" + "".join(f"7,2020-01-0{d},{k},{v}\n" for d, k, v in rows)
    )
    with pytest.raises(
        ValueError, match=f"'{header}' holds.*'{high}', '{rain}'.*variable="
    ) as said:
        read_network(stations, path, duplicates=duplicates)
    assert "duplicates" not in str(said.value).rpartition("o.csv")[2]
    assert values(read_network(stations, path, variable=high))["7"] == [21, 22, 23]
    with pytest.raises(ValueError, match="no variable 'TMIN'"):
        read_network(stations, path, variable="TMIN")


MONTHS = "station,year,month,what," + ",".join(f"d{day}" for day in range(1, 32)) + "\n"
MIXED = {
    "wide": "date,what,7,12\n2020-01-01,a,1,3\n2020-01-01,b,9,9\n2020-01-02,a,2,4\n",
    "turned": "station,what,2020-01-01,2020-01-02,2020-01-03\n7,a,1,2,\n7,b,9,9,\n12,a,3,4,\n",
    "a row a month": MONTHS
    + "".join(
        f"{row}{',' * 29}\n" for row in ["7,2020,1,a,1,2", "7,2020,1,b,9,9", "12,2020,1,a,3,4"]
    ),
    "each at its own hour": "station,time,what,value\n7,2020-01-01 18:00,a,1\n"
    "7,2020-01-01 06:00,b,9\n7,2020-01-02 18:00,a,2\n7,2020-01-02 06:00,b,11\n"
    "12,2020-01-01 18:00,a,3\n12,2020-01-02 18:00,a,4\n12,2020-01-02 06:00,b,12\n",
}


@pytest.mark.parametrize("text", MIXED.values(), ids=MIXED)
def test_variables_in_other_layouts(stations, one, text):
    with pytest.raises(ValueError, match="'what' holds the variables 'a', 'b'"):
        quietly(stations, one(text), duplicates="mean")
    found = values(quietly(stations, one(text), variable="a"))
    assert {station: days[:2] for station, days in found.items()} == BOTH


def test_two_versions_or_sensors_are_duplicates(stations, one):
    text = "station,date,sensor,value\n7,2020-01-01,a,1\n7,2020-01-01,b,2\n"
    assert values(on_advice(stations, one(text), duplicates="mean"))["7"] == [1.5]
    corrected = text.replace("sensor", "x") + "7,2020-01-02,a,1\n7,2020-01-03,a,1\n"
    with pytest.raises(ValueError, match='no variables, say columns=."variable": ""'):
        read_network(stations, one(corrected), duplicates="last")
    said = {"duplicates": "last", "columns": {"variable": ""}}
    assert values(read_network(stations, one(text.replace("sensor", "x")), **said))["7"] == [2]


def readings(step, count, start="2020-03-01"):
    stamps = pd.date_range(start, periods=count, freq=step, name="time")
    return pd.DataFrame({"7": np.random.default_rng(0).normal(5, 3, count).round(1)}, stamps)


@pytest.mark.parametrize("how", ["mean", "min", "max"])
@pytest.mark.parametrize(("step", "a_day"), [("5min", 288), ("1h", 24), ("6h", 4), ("12h", 2)])
def test_readings_within_the_day(stations, one, how, step, a_day):
    frame = readings(step, 3 * a_day)
    expected = frame["7"].resample("D").agg(how)
    frame.iloc[a_day + a_day // 2 : 2 * a_day] = np.nan
    with pytest.warns(VinecoreWarning, match="1 day is a gap"):
        network = read_network(
            stations, one(frame.sample(frac=1, random_state=0).to_csv()), daily=how
        )
    np.testing.assert_allclose(network.observations["7"], expected.mask([False, True, False]))


def test_a_day_needs_20_of_24_hours(stations):
    frame = readings("1h", 72)
    network = quietly(stations, frame.drop(frame.index[[*range(3, 7), *range(27, 32)]]))
    assert network.observations["7"].notna().tolist() == [True, False, True]
    with pytest.raises(ValueError, match="no day has enough readings"):
        quietly(stations, readings("5min", 100), duplicates="mean")


def test_a_routine_of_three_readings_that_becomes_hourly(stations):
    frame = readings("1h", 24 * 120)
    frame = frame[frame.index.hour.isin([7, 14, 21]) | (frame.index >= "2020-05-01")]
    found, expected = quietly(stations, frame).observations["7"], frame["7"].resample("D").mean()
    assert found.isna().sum() <= 8
    np.testing.assert_allclose(found.dropna(), expected[found.notna()])


def test_the_mean_is_pointed_out_and_never_taken_of_extremes_unasked(stations, one):
    frame = readings("1h", 24)
    with pytest.warns(VinecoreWarning, match='mean of each day.*daily="max"'):
        read_network(stations, frame)
    path = one(frame.set_axis(["T_max"], axis=1).to_csv(), "7.csv")
    assert values(on_advice(stations, path, daily="max")) == {"7": [frame["7"].max()]}


def test_days_that_span_files_and_a_change_of_the_clock(tmp_path, stations):
    frame = readings("1h", 49, "2020-10-24T00:00+02:00").tz_convert("Europe/Berlin")
    parts = {"a": frame[:30], "b": frame[20:48], "c": frame[48:]}
    folder = save(tmp_path / "all", {name: part.to_csv() for name, part in parts.items()})
    found = read_network(stations, folder, daily="max").observations["7"]
    np.testing.assert_allclose(found, frame["7"].resample("D").max())


def test_one_file_an_hour(tmp_path, stations):
    frame = readings("3h", 8)
    folder = save(tmp_path / "all", {f"h{at}x": frame[at : at + 1].to_csv() for at in range(8)})
    found = read_network(stations, folder, daily="mean").observations
    assert found.iloc[0, 0] == pytest.approx(frame["7"].mean())


@pytest.mark.parametrize(
    ("header", "form"),
    [("date,hour", "%F,%H"), ("date,Zeit", "%d.%m.%Y,%R"), ("stamp", "%Y%m%d%H%M"),
     ("year,month,day,hour,minute", "%Y,%m,%d,%H,%M"), ("Data,Hora UTC", "%Y/%m/%d,%H%M UTC"),
     ("date,godzina", "%F,%H")],
)  # fmt: skip
def test_ways_of_writing_the_time(stations, one, header, form):
    series = readings("1h", 48)["7"]
    rows = "".join(f"7,{stamp.strftime(form)},{value}\n" for stamp, value in series.items())
    network = read_network(stations, one(f"station,{header},temp\n{rows}"), daily="min")
    np.testing.assert_allclose(network.observations["7"], series.resample("D").min())


@given(
    st.integers(0, 89),
    st.integers(0, 59),
    st.integers(0, 59),
    st.sampled_from(["{s}{d}:{m:02}:{c:02}", "{d}°{m}'{c}\"{h}", "{h} {d} {m} {c}",
                     "{d}° {m}′ {c}″ {h}", "{d:02}{m:02}{c:02}{h}", "{s}{d}°{f:.6f}'"]),
    st.booleans(),
)  # fmt: skip
def test_degrees_with_minutes(d, m, c, form, south):
    text = form.format(d=d, m=m, c=c, f=m + c / 60, s="+-"[south], h="NS"[south])
    found = read_targets(pd.DataFrame({"lon": ["8.5 W"], "lat": [text]})).iloc[0]
    expected = (d + m / 60 + c / 3600) * (-1 if south else 1)
    assert found.tolist() == pytest.approx([-8.5, expected], abs=1e-7)


def test_minutes_and_sides_in_columns_of_their_own(one):
    text = "lat_deg,lat_min,lat_sec,NS,lon_deg,lon_min\n33,30,36,S,-0,45\n"
    assert read_targets(one(text)).iloc[0, :2].tolist() == [-0.75, -33.51]
    box = "lat,lat_min,lat_max,lon,aspect\n33,30,36,8,W\n"
    assert read_targets(one(box)).iloc[0, :2].tolist() == [8, 33]


@pytest.mark.parametrize("text", ["8°30'N", "8°61'E", "-8°30'W", "8.5°30'"])
def test_degrees_that_make_no_sense(text):
    with pytest.raises(ValueError, match="column 'lon'.*degrees and minutes"):
        read_targets(pd.DataFrame({"lon": [text], "lat": [50]}))


@pytest.mark.parametrize("header", ["x,y", "Easting,Northing", "UTM_X,UTM_Y", "lon,lat"])
def test_projected_coordinates(tmp_path, one, header):
    # The central meridian of zone 32, at the length of the meridian arc to 45° times 0.9996.
    folder = save(tmp_path / "all", {"stations": f"id,{header}\n7,500000,4982950.4\n", "7": FIRST})
    place = on_advice(folder, crs="EPSG:32632").stations.iloc[0]
    assert place[["lon", "lat"]].tolist() == pytest.approx([9, 45], abs=1e-6)
    assert read_targets(one("lon,lat\n9,45\n"), crs=32632).iloc[0].tolist() == [9, 45]


@pytest.mark.parametrize(
    ("row", "crs", "message"),
    [("4982950,500000", 32632, "far outside.*east before north"), ("9,45", 32632, "like degrees"),
     ("500000,4982950", 4326, "not degrees"), ("500000,4982950", "UTM", "no known coordinate")],
)  # fmt: skip
def test_a_projection_that_does_not_fit(one, row, crs, message):
    with pytest.raises(ValueError, match=message):
        read_targets(one(f"x,y\n{row}\n"), crs=crs)


@pytest.mark.parametrize("names", [False, True])
def test_row_numbers_from_r_are_not_taken_for_ids(one, names):
    rows = ['"","nr","lon","lat"', '"1",3,8,50', '"2",1,9,51', '"3",2,10,52']
    rows = [row + f",{name}" * names for row, name in zip(rows, ["name", *"abc"], strict=True)]
    paths = one("\n".join(rows), "s.csv"), one("date,1,2,3\n2020-01-01,1,2,3\n")
    network = on_advice(*paths, columns={"station": "nr"})
    assert network.stations["lon"].to_dict() == {"1": 9, "2": 10, "3": 8}
    assert read_network(*paths, columns={"station": ""}).stations["lon"].tolist() == [8, 9, 10]


def test_ids_under_a_header_of_their_own(one):
    stations = one(",Logger,lat,lon\n0,v1,50,3\n4,v5,51,4\n", "s.csv")
    network = read_network(stations, one("Datum,Temperatuur,Druk,Logger\n2020-01-01,8,1011,v5\n"))
    assert network.stations["lon"].to_dict() == {"v5": 4}


@pytest.mark.parametrize("header", ["cota", "hoogte", "H"])
def test_an_unrecognised_elevation_survives(one, header):
    stations = one(STATIONS.replace("elevation", header), "s.csv")
    assert read_network(stations, one(FIRST, "7.csv")).stations[header.lower()].tolist() == [43]
    together = read_network(one(TOGETHER.replace("ALTI", header)), variable="tmax")
    assert together.stations[header.lower()].tolist() == [42, 43]


def test_tenths_of_an_unknown_provider_are_pointed_out(stations, one):
    with pytest.warns(VinecoreWarning, match="up to 239; are they tenths"):
        read_network(stations, one("date,TMAX\n2020-01-01,239\n2020-01-02,95\n", "7.csv"))
    for top in ("date,TX (0.1 °C)", "TX = maximum in 0.1 degrees\n\ndate,TX"):
        with pytest.warns(VinecoreWarning, match="seems to be in tenths"):
            read_network(stations, one(f"{top}\n2020-01-01,9\n", "7.csv"))


def test_a_licence_below_the_table_and_units_that_differ(stations, one):
    text = "station,date,unit,value\n7,2020-01-01,C,1\n12,2020-01-01,F,34\nFree for any use\n"
    with pytest.warns(VinecoreWarning) as caught:
        assert values(read_network(stations, one(text))) == {"12": [34], "7": [1]}
    footer, units = (str(each.message) for each in caught)
    assert "line 4: skipped the row 'Free" in footer and "different units (C, F)" in units


def test_a_column_of_ids_may_be_called_unit(stations, one):
    path = one("unit,date,value\n7,2020-01-01,1\n12,2020-01-01,3\n")
    assert values(read_network(stations, path, columns={"station": "unit"}))["12"] == [3]


STATED_UNITS = {
    "a row below": "date,temp\n,{}\n2020-01-01,1\n",
    "a row among others": "date,wind,temp\nTS,m/s,{}\n,Avg,Avg\n2020-01-01,0,1\n",
    "a row above": ",m/s,{}\ndate,wind,temp\n2020-01-01,0,1\n",
    "a column": "date,temp,Unit\n2020-01-01,1,{}\n2020-01-02,,\n",
    "one of two columns": "date,temp,temp_unit,wind,wind_unit\n2020-01-01,1,{},0,K\n",
    "a line": "# Units: {}\ndate,temp\n2020-01-01,1\n",
}


@pytest.mark.parametrize("text", STATED_UNITS.values(), ids=STATED_UNITS)
def test_files_that_state_different_units_are_not_joined(stations, one, text):
    def read(unit, other=text):
        files = one(text.format(unit), "7.csv"), one(other.format("°C"), "12.csv")
        return read_network(stations, list(files), variable="temp")

    for same in "degC", "ºC", "Celsius":
        assert read(same).observations.sum().tolist() == [1, 1]
    for unit, other in ("°F", text), ("kelvin", text), ("F", "date,temp ({})\n2020-01-01,1\n"):
        with pytest.raises(ValueError, match=f"differ in their units .'{unit}' in .*7.csv, .*°C"):
            read(unit, other)


def test_a_row_of_units_counts_for_the_chosen_columns_of_a_wide_table(stations, one):
    text = "date,7,7,12,12\n,dew,temp,dew,temp\n,K,°C,K,°F\n2020-01-01,270,1,271,34\n"
    assert values(read_network(stations, one(text), variable="dew K")) == {"12": [271], "7": [270]}
    with pytest.warns(VinecoreWarning, match=r"different units \(°C, °F\)"):
        read_network(stations, one("date,7,12\n,°C,°F\n2020-01-01,1,34\n"))


@pytest.mark.parametrize("zeros", ["", "000"])
def test_seconds_since_1970(stations, one, zeros):
    path = one(f"timestamp,t\n1577836800{zeros},1\n1577923200{zeros},2\n", "7.csv")
    network = on_advice(stations, path, date_format="%s")
    assert network.observations.loc["2020-01-02", "7"] == 2


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("content", "called"),
    [
        (b"II*\0" + bytes(400), "raster .GeoTIFF.*predict_grid"),
        (b"ncols 2\nnrows 1\n1 2\n", "an ASCII grid"),
        (b"GRIB\0\0\0\x02" + bytes(99), "GRIB"),
        (b"%PDF-1.7\n", "PDF"),
        (b"BZh91AY&SY", "bzip2"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\x03", mtime=0), "R data file"),
        (gzip.compress(bytes(257) + b"ustar\0" + bytes(300), mtime=0), "tar archive"),
        (b"\n<!DOCTYPE html>\n<html>lon lat", "web page"),
        (b'<?xml version="1.0"?>\n<kml xmlns="">', "KML"),
        (b'[\n  {"lon": 8, "lat": 50}\n]', "JSON, but not GeoJSON"),
        (b"\0\x07\0\0\0\x09" * 99, "neither text nor"),
        (b'"STATION","DATE","SOURCE","REPORT_TYPE","TMP"\n"1","2020","4","FM","+0123,1"', "ISD"),
        ({"content.xml": ""}, "OpenDocument"),
    ],
)
def test_a_file_that_is_not_read_is_called_what_it_is(tmp_path, stations, one, content, called):
    path = one(content) if isinstance(content, bytes) else zipped(tmp_path / "o.csv", content)
    for read in (read_targets, read_network, lambda path: read_network(stations, path)):
        with pytest.raises(ValueError, match=f"o.csv is .*{called}"):
            read(path)


def test_half_a_network_is_named(stations, one):
    with pytest.raises(ValueError, match="o.csv has no coordinates; pass a table of stations"):
        read_network(one("date,7,12\n2020-01-01,1,2\n"))
    with pytest.raises(ValueError, match="pass the observations after it"):
        read_network(stations)
    with pytest.raises(ValueError, match="stations.csv lists the stations, so pass it first"):
        read_network(one(FIRST), stations)


def test_a_fault_in_a_folder_s_table_of_stations_is_named(tmp_path):
    folder = save(tmp_path, {"stations.csv": "id,a,b\n7,8,50\n", "7.csv": FIRST})
    with pytest.raises(ValueError, match="stations.csv: found no header with longitude"):
        quietly(folder)
    assert values(read_network(folder, columns={"lon": "a", "lat": "b"})) == {"7": [1, 2]}


def test_too_many_cells_are_refused_before_the_file_is_parsed(stations, one, monkeypatch):
    wide = "date,7,12\n" + '2020-01-01,"1,5",2\n\n\n' * 40
    monkeypatch.setattr(table, "MAX_VALUES", 123)
    assert values(read_network(stations, one(wide))) == {"12": [2], "7": [1.5]}
    monkeypatch.setattr(table, "MAX_VALUES", 122)
    monkeypatch.setattr(sheets, "MAX_VALUES", 122)
    parsed = []
    monkeypatch.setattr(sheets, "decoded", lambda content, *_: parsed.append(content) or STATIONS)
    with pytest.raises(ValueError, match="o.csv has more than the limit of 122 cells"):
        read_network(stations, one(wide))
    assert parsed == [STATIONS.encode()]


def test_limits_of_archives_and_folders(tmp_path, stations, one, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2_000_000)
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 3_000_000)
    large = FIRST + "\n" * 2_000_000
    for path, megabytes in [
        (one(gzip.compress(large.encode())), 2),
        (zipped(tmp_path / "one.zip", {"7": large}), 2),
        (zipped(tmp_path / "two.zip", {"7": large, "12": large}), 3),
    ]:
        with pytest.raises(ValueError, match=f"larger than the limit of {megabytes} MB"):
            read_network(stations, path)
    monkeypatch.setattr(table, "MAX_VALUES", 21)
    with pytest.raises(ValueError, match="with the files before it, has more than the limit"):
        read_network(stations, save(tmp_path / "all", {f"7_{x}": FIRST for x in "abcdefghijk"}))
    with pytest.raises(ValueError, match="limit of 21 cells"):
        read_network(stations, readings("1D", 22))


def test_a_progress_bar_counts_the_files(tmp_path, stations, monkeypatch):
    bars = []

    def progress(description, total, **options):
        bars.append(tqdm(total=total, leave=False, disable=False))
        return bars[-1]

    monkeypatch.setattr(pipeline, "progress", progress)
    read_network(stations, save(tmp_path / "all", {"7": FIRST, "12": SECOND}))
    assert [(bar.n, bar.total) for bar in bars] == [(2, 2)]


@pytest.mark.parametrize(
    "words",
    ["stations.csv all", "stations.csv all/*.csv", "stations.csv all/7.csv --daily min all/12.csv",
     "both.csv --variable tmax", "a.csv b.csv --variable tmax", "all/7.csv all/12.csv"],
)  # fmt: skip
def test_from_the_command_line(tmp_path, stations, monkeypatch, words):
    header, *rows = TOGETHER.splitlines(keepends=True)
    halves = {"a.csv": header + rows[0] + rows[1], "b.csv": header + rows[2] + rows[3]}
    save(tmp_path, {"all/7.csv": FIRST, "all/12.csv": SECOND, "both.csv": TOGETHER, **halves})
    monkeypatch.chdir(tmp_path)
    reading.add_network(parser := reading.Parser())
    of_a_model = read_targets(stations).rename_axis("station")
    assert values(reading.network(parser.parse_args(words.split()), of_a_model)) == BOTH
