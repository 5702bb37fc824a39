from pathlib import Path

import netCDF4
import numpy as np
import pytest
import rioxarray
from rasterio import Affine

import vinecore as vc
from tests.grid.rasters import (
    DAYS,
    OPTIONS,
    SYSTEMS,
    assert_in_place,
    expected,
    lon_lat,
    saved,
    write,
)

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


def test_rioxarray_s_x_and_y_may_be_degrees(model):
    system = SYSTEMS["lon and lat"]
    grid = saved(rioxarray.open_rasterio(write("in.tif", *system)))
    vc.write_grid(model.predict_grid(grid, dates=DAYS), "out.nc")
    assert_in_place("NETCDF:out.nc:mean", expected(model, *system), *system)


def test_a_raster_without_a_projection_needs_one_that_fits(model):
    square = Affine(20_000, 0, 450_000, 0, -20_000, 5_750_000)
    path = write("dem.asc", None, square, driver="AAIGrid")
    with pytest.raises(ValueError, match='does not name their projection: say crs="EPSG'):
        model.predict_grid(path)
    vc.write_grid(model.predict_grid(path, crs="EPSG:32632", dates=DAYS), "out.tif")
    assert_in_place("out.tif", expected(model, transform=square), transform=square)
    with pytest.warns(vc.VinecoreWarning, match="km from the nearest station: is its projection"):
        model.predict_grid(path, crs="EPSG:32630")
    Path("marked.asc").write_text(Path(path).read_text(), "utf-8-sig")
    for grid, crs, message in [
        (path, 4326, "y is not in degrees"),
        (path, "UTM", "no known coordinate system"),
        (path, "EPSG:5703", "Vertical CRS, which places no cell"),
        ("marked.asc", 32632, "byte-order mark"),
        (write(), "EPSG:32633", "says that it is in WGS 84 / UTM zone 32N"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.predict_grid(grid, crs=crs)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("name", ["out.nc", "out.tif"])
def test_a_plain_grid_of_whole_degrees_lies_in_wgs_84(model, turned, name):
    grid = lon_lat().T.chunk() if turned else lon_lat()
    vc.write_grid(model.predict_grid(grid, **OPTIONS), name)
    system = "EPSG:4326", Affine(1, 0, 7.5, 0, -1, 53.5)
    address = name if name == "out.tif" else "NETCDF:out.nc:mean"
    assert_in_place(address, expected(model, *system), *system)
    if name == "out.nc":
        with netCDF4.Dataset(name) as file:
            assert all(each.dtype != np.int64 for each in file.variables.values())
