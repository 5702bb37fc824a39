"""NetCDF, as xarray writes it."""

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr

from tests.data.files import on_advice, save, values
from vinecore import read_network, read_targets

pytestmark = pytest.mark.filterwarnings("error::vinecore.VinecoreWarning")

BOTH = {"12": [3.1, None], "7": [1.1, 2.1]}
DAYS = {"units": "days since 2020-02-28"}
PLACES = {
    "x": ("s", [8.2, 13.4], {"units": "degrees_east"}),
    "y": ("s", [52.9, 54.7], {"standard_name": "latitude"}),
    "alt": ("s", [43, 42]),
    "code": ("s", ["7", "12"], {"cf_role": "timeseries_id"}),
    "height": ((), 2.0, {"standard_name": "height"}),
}
GRID = np.float32([[1.1, 2.1], [3.1, np.nan]])
LAYOUTS = {
    "orthogonal": {"t": (("s", "time"), GRID), "time": ("time", [0, 1], DAYS)},
    "time first": {"t": (("time", "s"), GRID.T), "time": ("time", [0, 1], DAYS)},
    "incomplete": {"t": (("s", "n"), GRID), "time": (("s", "n"), [[0, 1], [0, np.nan]], DAYS)},
    "contiguous": {
        "t": ("n", GRID.ravel()[:3]),
        "time": ("n", [0, 1, 0], DAYS),
        "count": ("s", [2, 1], {"sample_dimension": "n"}),
    },
    "indexed": {
        "t": ("n", [3.1, 2.1, 1.1]),
        "time": ("n", [0, 1, 0], DAYS),
        "which": ("n", [1, 0, 0], {"instance_dimension": "s"}),
    },
    "contiguous, with room to spare": {
        "t": ("n", GRID.ravel()),
        "time": ("n", [0, 1, 0, np.nan], DAYS),
        "count": ("s", [2, 1], {"sample_dimension": "n"}),
    },
    "indexed, with room to spare": {
        "t": ("n", GRID.ravel()),
        "time": ("n", [0, 1, 0, np.nan], DAYS),
        "which": ("n", [0, 0, 1, np.nan], {"instance_dimension": "s"}),
    },
    "nanoseconds": {
        "t": (("s", "time"), GRID),
        "time": ("time", [0, 86400e9], {"units": "nanoseconds since 2020-02-28"}),
    },
    "each station with its own bounds": {
        "t": (("s", "n"), GRID),
        "time": (("s", "n"), [[1, 2]] * 2, DAYS | {"bounds": "period"}),
        "period": (("s", "n", "two"), [[[0, 1], [1, 2]]] * 2),
    },
    "stamped at the end": {
        "t": (("s", "time"), GRID),
        "time": ("time", [1, 2], DAYS | {"bounds": "period"}),
        "period": (("time", "two"), [[0, 1], [1, 2]]),
    },
}


def written(path, variables, **options):
    xr.Dataset(variables).to_netcdf(path, **options)
    return path


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_netcdf_layouts(tmp_path, layout, form):
    path = written(tmp_path / "x.nc", PLACES | layout, format=form)
    network = read_network(path)
    assert values(network) == BOTH and network.observations.index[0] == pd.Timestamp("2020-02-28")
    assert network.stations.loc["7"].to_dict() == {"lon": 8.2, "lat": 52.9, "elevation": 43}
    assert read_targets(path).index.tolist() == ["7", "12"]


def test_netcdf_files_in_different_units_are_not_joined(tmp_path):
    for first, unit in (0, "degree_Celsius"), (2, "K"):
        series = {"t": (("s", "time"), GRID, {"units": unit})}
        time = {"time": ("time", [first, first + 1], DAYS)}
        written(tmp_path / f"{unit}.nc", PLACES | series | time)
    with pytest.raises(ValueError, match="differ in their units .'K' in .*K.nc"):
        read_network(tmp_path)


def test_netcdf_of_one_station_each_with_packed_hourly_values(tmp_path):
    for station, lon in [("a", 8.0), ("b", 9.0)]:
        variables = {
            "lon": lon,
            "lat": 50.0,
            "time": ("time", np.arange(24), {"units": "hours since 2020-01-01"}),
            "t": ("time", lon + np.arange(24) / 10),
            "rain": ("time", np.zeros(24)),
        }
        packed = {"t": {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -32768}}
        written(tmp_path / f"{station}.nc", variables, encoding=packed)
    network = on_advice(tmp_path, variable="t")
    assert values(network) == {"a": [9.15], "b": [10.15]}
    assert network.stations["lon"].tolist() == [8, 9]


def test_netcdf_points(tmp_path):
    columns = {"lon": [8, 9, 8], "lat": [50, 50, 50], "t": [1, 2, 3]}
    variables = {name: ("n", column) for name, column in columns.items()}
    path = written(tmp_path / "x.nc", variables | {"time": ("n", [0, 0, 1], DAYS)})
    assert values(read_network(path)) == {"50 8": [1, 3], "50 9": [2, None]}


def test_netcdf_calendars(tmp_path):
    def read(calendar):
        time = {"time": ("time", [0, 1], DAYS | {"calendar": calendar})}
        return read_network(written(tmp_path / "x.nc", PLACES | LAYOUTS["orthogonal"] | time))

    assert values(read("noleap"))["7"] == [1.1, None, 2.1]
    opened = xr.load_dataset(tmp_path / "x.nc").rename(x="lon", y="lat").drop_vars("height")
    assert values(read_network(opened, variable="t"))["7"] == [1.1, None, 2.1]
    with pytest.raises(ValueError, match="calendar 360_day"):
        read("360_day")


def test_netcdf_that_is_refused(tmp_path):
    grid = {"t": (("lat", "lon"), GRID), "lon": [8, 9], "lat": [50, 51]}
    with pytest.raises(ValueError, match="is a grid, not the records of stations"):
        read_network(written(tmp_path / "grid.nc", grid))

    long = {"t": (("s", "time"), np.ones((2, 999))), "time": ("time", np.arange(999), DAYS)}
    for form in ("NETCDF4", "NETCDF3_CLASSIC"):
        content = written(tmp_path / "x.nc", PLACES | long, format=form).read_bytes()
        with pytest.raises(ValueError, match="cut.nc is damaged"):
            read_network(save(tmp_path, {"cut.nc": content[:-3000]}) / "cut.nc")

    with netCDF4.Dataset(written(tmp_path / "huge.nc", PLACES), "a") as dataset:
        dataset.createDimension("time", 200_000_000)
        dataset.createVariable("time", "i4", "time", zlib=True).units = DAYS["units"]
        dataset.createVariable("t", "f4", ("s", "time"), zlib=True)
    with pytest.raises(ValueError, match="more than the limit"):
        read_network(tmp_path / "huge.nc")


def place(tmp_path, **changed):
    path = written(tmp_path / "x.nc", PLACES | LAYOUTS["orthogonal"] | changed)
    return read_network(path).stations.loc["7"]


@pytest.mark.parametrize(
    ("attributes", "metres"),
    [({"units": "km"}, 2000), ({"units": "foot"}, 0.6096), ({"standard_name": "height"}, np.nan)],
)
def test_what_a_height_says_of_itself_counts(tmp_path, attributes, metres):
    found = place(tmp_path, alt=("s", [2, 1], attributes))["elevation"]
    assert found == pytest.approx(metres, nan_ok=True)


@pytest.mark.parametrize(("unit", "y", "lat"), [("km", 4982.9504, 45), ("m", 0, 0)])
def test_the_grid_mapping_and_its_unit_count(tmp_path, unit, y, lat):
    mapping = pyproj.CRS("+proj=tmerc +lon_0=9 +k=0.9996 +datum=WGS84").to_cf()
    plane = {"x": ("s", [0, 10], {"units": unit}), "y": ("s", [y, y], {"units": unit})}
    found = place(tmp_path, crs=((), 0, mapping), **plane)
    assert found[["lon", "lat"]].tolist() == pytest.approx([9, lat], abs=1e-6)


def test_a_reserved_station_and_the_dates_of_stations(tmp_path):
    variables = {
        "lon": ("s", [8, 9, np.nan]),
        "lat": ("s", [50, 51, np.nan]),
        "code": ("s", ["7", "12", ""], {"cf_role": "timeseries_id"}),
        "opened": ("s", [0, 1, 2], DAYS),
        "when": ("when", [0, 1], DAYS),
        "t": (("s", "when"), np.vstack([GRID, GRID[:1]])),
    }
    assert values(read_network(written(tmp_path / "x.nc", variables))) == BOTH
