"""Small rasters, and what GDAL and pyproj say of their cells."""

import numpy as np
import pandas as pd
import pyproj
import rasterio
import rasterio.shutil
import xarray as xr
from rasterio import Affine

UTM = Affine(20_000, 0, 450_000, 0, -25_000, 5_750_000)


HEIGHTS = np.random.default_rng(0).integers(10, 800, (5, 6)).astype(float)


HEIGHTS[1, 2] = np.nan


DAYS = ["2020-01-05", "2020-01-06"]


OPTIONS = {"dates": DAYS, "quantiles": [0.025, 0.5], "thresholds": [-2.5, 0], "unit": "degC"}


SYSTEMS = {
    "UTM": ("EPSG:32632", UTM),
    "lon and lat": ("EPSG:4326", Affine(1 / 3, 0, 8.1, 0, -0.25, 52)),
    "northing first": ("EPSG:3035", Affine(20_000, 0, 4_250_000, 0, -20_000, 3_200_000)),
    "grads from Paris": ("EPSG:4807", Affine(0.3, 0, 7, 0, -0.3, 57)),
    "rotated": ("EPSG:32632", Affine(16_000, 15_000, 450_000, 12_000, -20_000, 5_750_000)),
}


def write(path="dem.tif", crs="EPSG:32632", transform=UTM, bands=(HEIGHTS,), set_up=None, **form):
    form = {"driver": "GTiff", "dtype": "int16", "nodata": -9999} | form
    shape = {"count": len(bands), "height": len(bands[0]), "width": len(bands[0][0])}
    with rasterio.open(path, "w", crs=crs, transform=transform, **shape, **form) as file:
        file.write(np.nan_to_num(bands, nan=form["nodata"]).astype(form["dtype"]))
        for name, value in (set_up or {}).items():
            setattr(file, name, value)
    return path


def expected(model, crs="EPSG:32632", transform=UTM, **columns):
    """The means of ``predict`` at the centres of the cells, as days x rows x columns."""
    rows, across = np.nonzero(~np.isnan(HEIGHTS))
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(*rasterio.transform.xy(transform, rows, across))
    columns = {name: v[rows, across] for name, v in {"elevation": HEIGHTS, **columns}.items()}
    means = np.full((2, *HEIGHTS.shape), np.nan)
    table = pd.DataFrame({"lon": lon, "lat": lat, **columns})
    means[:, rows, across] = model.predict(table, dates=DAYS).mean()
    return means


def assert_in_place(address, means, crs="EPSG:32632", transform=UTM):
    with rasterio.open(address) as file:
        assert pyproj.CRS(file.crs).equals(crs, ignore_axis_order=True)
        np.testing.assert_allclose(file.transform, transform, rtol=1e-10, atol=1e-9)
        np.testing.assert_allclose(file.read([1, 2]), means, atol=1e-4)


def copied(name, driver):
    rasterio.shutil.copy(write(), name, driver=driver)
    return name


def saved(grid):
    grid.to_netcdf("dem.nc")
    return "dem.nc"


def lon_lat(lon=(8, 9, 10, 11, 12, 13)):
    return xr.DataArray(HEIGHTS, {"lat": np.arange(53, 48, -1), "lon": list(lon)})
