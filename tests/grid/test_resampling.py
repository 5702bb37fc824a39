from dataclasses import astuple

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import rioxarray  # noqa: F401
import xarray as xr

from tests.sites.terrains import hills, in_degrees
from vinecore.models.local.terrain import Terrain
from vinecore.sites import relief


def projected(crs, lon, lat, cell=500.0):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    x, y = x + cell * np.arange(-70, 70), y - cell * np.arange(-70, 70)
    back = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    heights = hills(*back.transform(*np.meshgrid(x, y)))
    return xr.DataArray(heights, {"y": y, "x": x}).rio.write_crs(crs)


def points(lon, lat):
    offsets = np.random.default_rng(0).uniform(-0.15, 0.15, (2, 50))
    return pd.DataFrame({"lon": (lon + offsets[0] + 180) % 360 - 180, "lat": lat + offsets[1]})


def height_errors(grid, places):
    lon, lat = places.to_numpy().T
    return np.abs(Terrain(grid).around(places).height(lon, lat) - hills(lon, lat))


@pytest.mark.parametrize(
    ("grid", "lon", "lat"),
    [
        (in_degrees, 10.3, 50.25),
        (lambda: in_degrees().T.isel(lon=slice(None, None, -1)), 10.3, 50.25),
        (lambda: in_degrees(179.7), 180, 50.25),
        (
            lambda: in_degrees(179.7).pipe(
                lambda z: z.assign_coords(lon=(z.lon + 180) % 360 - 180)
            ),
            180,
            50.25,
        ),
        (lambda: in_degrees(289.7), -70, 50.25),
        (lambda: projected(32632, 10.3, 50.25), 10.3, 50.25),
        (lambda: projected(32760, 180, -17), 180, -17),
        (lambda: projected(3031, 100, -80), 100, -80),
    ],
)
def test_a_terrain_gives_its_heights_in_any_layout(grid, lon, lat):
    assert height_errors(grid(), points(lon, lat)).max() < 2


def test_a_large_terrain_is_cut_to_the_stations_and_coarsened(monkeypatch):
    monkeypatch.setattr(relief, "MOST_CELLS", 3000)
    lon, lat = np.arange(0, 20, 0.004), np.arange(49.5, 51, 0.004)
    grid, places = xr.DataArray(hills(lon, lat[:, None]), {"lat": lat, "lon": lon}), points(10, 50)
    assert 2500 < Terrain(grid).around(places).heights.size < 3300
    assert height_errors(grid, places).max() < 3


def test_a_projected_terrain_agrees_with_gdal():
    grid = projected(32632, 10.3, 50.25)
    kept = Terrain(grid).around(points(10.3, 50.25))
    north, west, down, across = astuple(kept.lattice)
    transform = rasterio.Affine(across, 0, west - across / 2, 0, -down, north + down / 2)
    form = {"shape": kept.heights.shape, "resampling": rasterio.enums.Resampling.bilinear}
    warped = grid.rio.reproject(4326, transform=transform, nodata=np.nan, **form).to_numpy()
    ours = np.where(kept.heights == relief.NO_DATA, np.nan, kept.heights)
    assert (np.isnan(ours) != np.isnan(warped)).mean() < 0.01
    assert np.nanquantile(np.abs(ours - warped), 0.99) < 2
