from concurrent.futures import ThreadPoolExecutor

import netCDF4
import pytest
import xarray as xr

import vinecore as vc
from tests.grid.arrays import STATISTICS, curvilinear
from tests.grid.rasters import DAYS, lon_lat
from vinecore.grid import open_grid

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


def test_many_threads_can_write_at_once(model):
    maps = model.predict_grid(lon_lat(), dates=DAYS)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(vc.write_grid, [maps, maps.chunk()] * 12, map("{}.nc".format, range(24))))
    for number in range(24):
        xr.testing.assert_equal(xr.load_dataset(f"{number}.nc"), maps)


def test_file_follows_cf(kriging, terrain, tmp_path):
    grid = curvilinear(terrain).assign_attrs(grid_mapping="crs").to_dataset(name="z")
    grid["crs"] = ((), 0, {"grid_mapping_name": "latitude_longitude"})
    grid.to_netcdf(tmp_path / "in.nc")
    with open_grid(tmp_path / "in.nc") as opened:
        vc.write_grid(kriging.predict_grid(opened, **STATISTICS), tmp_path / "out.nc")
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        assert file.Conventions == "CF-1.8"
        assert file["time"].units.startswith("days since 2023-01-01")
        assert (file["lon"].units, file["lat"].units) == ("degrees_east", "degrees_north")
        assert file["quantile"].dimensions == ("level", "time", "y", "x")
        assert (file["mean"].units, file["probability"].units) == ("degC", "1")
        assert set(file["mean"].coordinates.split()) == {"lon", "lat"}
        assert file[file["mean"].grid_mapping].grid_mapping_name == "latitude_longitude"
        assert file["mean"][0].mask.sum() == 8
        assert all("_FillValue" not in file[name].ncattrs() for name in ("time", "level", "lon"))
