import numpy as np
import pyproj
import pytest
import rioxarray
import xarray as xr
from rasterio import Affine

import vinecore as vc
from tests.grid.rasters import DAYS, UTM, lon_lat, write
from vinecore.sites import atlas

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


@pytest.mark.parametrize("form", ["file", "array"])
def test_heights_in_unmarked_feet_bring_a_warning(model, form):
    cells = UTM * Affine.scale(0.3)
    x, y = cells * (np.indices((20, 20))[::-1].reshape(2, -1) + 0.5)
    lon, lat = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(x, y)
    metres = atlas.look_up(lon, lat)["height"].reshape(20, 20)

    def predict(heights):
        path = write(transform=cells, bands=[heights])
        model.predict_grid(path if form == "file" else rioxarray.open_rasterio(path), dates=DAYS)

    predict(metres)
    model.predict_grid(xr.full_like(lon_lat(), 1000), dates=DAYS)  # Made up, and not in feet.
    with pytest.warns(vc.VinecoreWarning, match="the grid seems to have its heights in feet"):
        predict(metres / 0.3048)


@pytest.mark.parametrize("form", [str, rioxarray.open_rasterio], ids=["file", "array"])
def test_a_grid_without_a_usable_cell_brings_a_warning(model, form):
    heights = np.full((60, 60), np.nan)
    with pytest.warns(vc.VinecoreWarning, match="all NaN, since every cell .* its elevation"):
        model.predict_grid(form(write(bands=[heights])), dates=DAYS)
    heights[1, 1] = 100  # An island that no sampled cell hits.
    assert model.predict_grid(form(write(bands=[heights])), dates=DAYS)["mean"].count() == 2


def test_heights_that_the_stations_lack_bring_a_warning(model):
    stations = model.network.stations.rename(columns={"elevation": "cota"})
    flat = vc.Kriging().fit(vc.Network(stations, model.network.observations))
    with pytest.warns(vc.VinecoreWarning, match="elevations are not used.*'cota'"):
        flat.predict_grid(write())
    flat.predict_grid(xr.Dataset(coords=lon_lat().coords), dates=DAYS)


def test_swapped_axes_bring_a_warning_and_a_world_map_does_not(model):
    with pytest.warns(vc.VinecoreWarning, match="are lon and lat not swapped"):
        model.predict_grid(lon_lat().rename(lon="lat", lat="lon").chunk())
    world = xr.DataArray(np.zeros((18, 36)), {"lat": range(-85, 90, 10), "lon": range(0, 360, 10)})
    assert model.predict_grid(world, dates=DAYS)["extrapolated"].all()
