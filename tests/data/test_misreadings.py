"""Files that could pass for something else: each is read rightly, refused or warned of."""

import pandas as pd
import pytest
import xarray as xr

from tests.data.files import STATIONS, on_advice, quietly, save, values
from vinecore import VinecoreWarning, read_network, read_targets

pytestmark = pytest.mark.filterwarnings("error")


def rows(*cells):
    return "".join(f"2020-01-0{day},{row}\n" for day, row in enumerate(cells, 1))


@pytest.fixture
def folder(tmp_path):
    return lambda files: save(tmp_path, {"stations.csv": STATIONS, **files})


@pytest.mark.parametrize(
    "header",
    [
        ",7,7,12,12\ndate,tmax,tmin,tmax,tmin",
        ",7,,12,\ndate,tmax,tmin,tmax,tmin",
        "date,7,,12,\n,tmax,tmin,tmax,tmin",
        "station,7,7,12,12\nvariable,tmax,tmin,tmax,tmin\ndate,,,,",
        ",Moor,Moor,Cape,Cape\n,7,7,12,12\ndate,tmax,tmin,tmax,tmin\n,°C,°C,°C,°C",
    ],
)
def test_stations_above_their_variables(folder, header):
    path = folder({"o.csv": f"{header}\n" + rows("9,1,8,3", "9,2,8,4")})
    assert values(on_advice(path, variable="tmin")) == {"12": [3, 4], "7": [1, 2]}
    with pytest.raises(ValueError, match="variables 'tmax', 'tmin'"):
        read_network(path, duplicates="mean")


def test_a_station_without_the_variable_is_named(folder):
    path = folder({"o.csv": ",7,7,12,12\ndate,tmax,tmin,Tmax,tnim\n" + rows("9,1,8,3")})
    assert values(read_network(path, variable="tmax")) == {"12": [8], "7": [9]}
    with pytest.warns(VinecoreWarning, match="station 12 has no column 'tmin'"):
        read_network(path, variable="tmin")


def test_variables_above_their_stations(folder):
    path = folder({"o.csv": ",tmax,,tmin,\ndate,7,12,7,12\n" + rows("9,8,1,3")})
    assert values(on_advice(path, variable="tmin")) == {"12": [3], "7": [1]}
    path = folder({"o.csv": ",Moor,Cape\ndate,7,12\n" + rows("1,3")})
    assert values(read_network(path)) == {"12": [3], "7": [1]}


@pytest.mark.parametrize(
    ("header", "variable"),
    [
        (",Temp,In\ndate,Out,Temp", "Temp Out"),
        (",Temp,In\ndate,Out,Temp", "Out"),
        (",Soil,Water\ndate,temp,temp", "Soil temp"),
        ("date,temp,\n,min,max", "temp min"),
        ("date,temp,temp", "temp (1)"),
        (",1,2\ndate,tmin,tmax", "tmin"),
    ],
)
def test_names_in_two_rows_or_twice(folder, header, variable):
    path = folder({"7.csv": f"{header}\n" + rows("1,21", "2,22")})
    assert values(on_advice(path, variable=variable)) == {"7": [1, 2]}


@pytest.mark.parametrize("above", [",Daily values,", ",°C,mm", "Moor,made,today", ",In,Out\n"])
def test_titles_and_units_are_no_part_of_a_name(folder, above):
    path = folder({"7.csv": f"{above}\ndate,temp,rain\n" + rows("1,0")})
    assert values(read_network(path)) == {"7": [1]}


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"o.csv": ",,Air,Soil\ndate,station,max,temp\n" + rows("7,1,2")}, "from 'Soil temp'"),
        ({"7.csv": "made,seen,temp\n" + rows("2019-05-05,1")}, "dates from 'made'.*\"seen\""),
        ({"7.csv": "date,T (2 m)\n" + rows(1), "12.csv": "date,T (5 cm)\n" + rows(1)},
         "for one variable"),
        ({"7.csv": "date,t\n" + "".join(f"2020-{m:02}-01,1\n" for m in range(1, 13))},
         "one value a month"),
    ],
)  # fmt: skip
def test_a_choice_is_pointed_out(folder, files, warning):
    with pytest.warns(VinecoreWarning, match=warning):
        read_network(folder(files))


HOURS = "".join(f"2020-01-01 {hour}:00,{hour}\n" for hour in range(23))


@pytest.mark.parametrize(
    ("files", "variable", "message"),
    [
        ({"7.csv": "date,tmax,rain\n" + rows(",3")}, None, "'tmax', 'rain' could hold"),
        ({"7.csv": "date,temp_c\n" + rows(1), "12.csv": "date,temp_f\n" + rows(34)}, None,
         "differ in their units"),
        ({"7.csv": f"date,temp\n{HOURS}2020-01-01 23:00,-7999\n"}, None, "code for a gap"),
        ({"7.csv": "date,TX\n" + HOURS}, None, "daily="),
        ({"7.csv": "date,element,value\n" + rows("mean(wind),1")}, "mean(temp)", "no variable"),
        ({"99_2020-12-01.csv": "date,t\n" + rows(1), "7.csv": "date,t\n" + rows(1)}, None,
         "no coordinates for '99_2020"),
        ({"99_v_12.csv": "date,t\n" + rows(1), "7_v_12.csv": "date,t\n" + rows(1)}, None,
         "no coordinates for '99_v"),
        ({"part_12.csv": "date,nr,value\n" + rows("7,1", "7,2") + rows("12,8", "12,9")}, None,
         'stations, say columns={"station": "nr"}'),
        ({"7.csv": "date,at,t,rh\n" + rows("low,1,80", "low,2,80") + rows("top,8,70", "top,9,70")},
         "t", 'choose one, as with where={"at": "low"}'),
        ({"7.csv": "rok,kuu,n,x\n2020,1,9,1\n2020,2,20,1\n2020,3,5,1\n"}, None, "holds the dates"),
    ],
)  # fmt: skip
def test_refusals(folder, files, variable, message):
    with pytest.raises(ValueError, match=message):
        quietly(folder(files), variable=variable)


@pytest.mark.parametrize(
    "line",
    [
        "Station 7 Lat 40° 30' South Lon 105° 06' West",
        "Lat: 40.5 South, Lon: 105.1 West",
        "Location: Lat 40 30 S Lon 105 06 W",
        "Lat 40.5S Lon 105.1W, 25 metres up",
        "Lat -40.5 Lon -105.1 12 m above the sea",
        "Latitude = 40 deg 30 min S  Longitude = 105 deg 6 min W",
    ],
)
def test_coordinates_within_a_line_are_read_whole(tmp_path, line):
    network = read_network(save(tmp_path, {"x": f"{line}\ndate,t\n" + rows(1)}))
    assert network.stations.iloc[0, :2].tolist() == pytest.approx([-105.1, -40.5])


def test_degrees_that_count_westward(tmp_path):
    said = {"lon": "Longitude (W)"}
    for written in ([105, 3], [-105, -3]):
        table = pd.DataFrame({"Longitude (W)": written, "lat": 40})
        assert read_targets(table, columns=said)["lon"].tolist() == [-105, -3]
    with pytest.warns(VinecoreWarning, match="both signs"):
        read_targets(table.assign(**{"Longitude (W)": [-105, 3]}), columns=said)
    path = save(tmp_path, {"x": "Latitude: 40\nLongitude (W): 105\ndate,t\n" + rows(1)})
    assert on_advice(path, columns=said).stations["lon"].tolist() == [-105]


@pytest.mark.parametrize(
    ("header", "metres"),
    [
        ("Height of the station", 1000),
        ("ElevFt", 304.8),
        ("alt_ft_msl", 304.8),
        ("z (feet)", 304.8),
    ],
)
def test_feet_are_a_word(header, metres):
    table = pd.DataFrame({"lon": [8], "lat": 50, header: 1000})
    found = read_targets(table, columns={"elevation": header})["elevation"]
    assert found.tolist() == pytest.approx([metres])


def test_other_heights_are_not_the_elevation(tmp_path):
    path = save(tmp_path, {"x": "date,lon,lat,temp,alti\n" + rows("8,50,1,29.9", "8,50,2,30.1")})
    assert read_network(path).stations["elevation"].isna().all()
    path = save(tmp_path, {"x": "date,lon,lat,temp,height,altitude\n" + rows("8,50,1,2,700")})
    network = on_advice(path, columns={"elevation": "altitude"})
    assert network.stations["elevation"].tolist() == [700]


def test_a_second_id_outranks_a_name_that_recurs(tmp_path):
    listed = "Name,Climate ID,Station ID,lon,lat\nA,1010066,14,8,50\nA,1010067,15,9,51\n"
    files = {"stations": listed, "x": "date,Station Name,Climate ID,t\n" + rows("A,1010067,1")}
    assert read_network(save(tmp_path, files)).stations["lon"].to_dict() == {"1010067": 9}


def series(values, time):
    places = {"lon": ("station", [8.0]), "lat": ("station", [50.0]), "time": time}
    return xr.Dataset({"tas": (("station", "time"), [values])}, places)


def test_netcdf_with_a_time_zone_and_an_undeclared_code(tmp_path):
    time = ("time", [0, 1], {"units": "days since 2020-01-01 00:00:00 +02:00"})
    series([1.5, -99.9], time).to_netcdf(tmp_path / "x.nc")
    network = on_advice(tmp_path / "x.nc", missing=["-99.9"])
    assert network.observations["x"].dropna().to_dict() == {pd.Timestamp("2020-01-01"): 1.5}


def test_the_height_of_the_thermometer_in_xarray():
    dataset = series([1.5, 2.5], pd.date_range("2020", periods=2))
    dataset = dataset.assign_coords(height=((), 2.0, {"standard_name": "height"}))
    assert read_network(dataset).stations["elevation"].isna().all()
