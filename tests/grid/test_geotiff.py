from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from rasterio import Affine

import vinecore as vc
from tests.grid.rasters import (
    DAYS,
    HEIGHTS,
    OPTIONS,
    SYSTEMS,
    UTM,
    assert_in_place,
    expected,
    lon_lat,
    write,
)
from vinecore.grid import georeference, geotiff, tiles

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("cells", [4, 12])
def test_a_raster_gives_a_geotiff_on_its_own_grid(model, system, cells, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", cells)
    monkeypatch.setattr(georeference, "_CHUNK_CELLS", 18)
    vc.write_grid(model.predict_grid(write("in.tif", *SYSTEMS[system]), **OPTIONS), "out.tif")
    assert_in_place("out.tif", expected(model, *SYSTEMS[system]), *SYSTEMS[system])


def test_bands_are_described_and_the_means_come_first(model):
    maps = model.predict_grid(write(), **OPTIONS).compute()
    Path("out.tif.aux.xml").write_text("statistics of an earlier file")
    vc.write_grid(maps, "out.tif")
    with rasterio.open("out.tif") as file:
        bands, units = dict(zip(file.descriptions, file.read(), strict=True)), file.units
    daily = ["mean", "q0_025", "q0_5", "p_le_minus2_5", "p_le_0"]
    whole = ["days_le_minus2_5", "days_le_0", "extrapolated"]
    assert list(bands) == [f"{name} {day}" for name in daily for day in DAYS] + whole
    assert (units[0], units[6]) == ("degC", "1") and not Path("out.tif.aux.xml").exists()
    day = maps.sel(time=DAYS[1])
    np.testing.assert_array_equal(bands[f"q0_5 {DAYS[1]}"], day["quantile"].sel(level=0.5))
    np.testing.assert_array_equal(bands[f"p_le_0 {DAYS[1]}"], day["probability"].sel(threshold=0))
    np.testing.assert_array_equal(bands["extrapolated"], maps["extrapolated"])


def test_a_south_up_raster_is_turned_and_its_tiles_stay_whole(model, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 12)
    south_up = UTM * Affine.translation(0, 5) * Affine.scale(1, -1)
    maps = model.predict_grid(write(transform=south_up, bands=[HEIGHTS[::-1]]), dates=DAYS)
    pieces, store = [], geotiff._Bands.__setitem__
    monkeypatch.setattr(geotiff._Bands, "__setitem__", lambda *a: pieces.append(a[2]) or store(*a))
    vc.write_grid(maps, "out.tif")
    assert_in_place("out.tif", expected(model))
    assert {piece.shape[1] for piece in pieces} == set(maps.chunks["y"]) == {1, 2}


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        (lon_lat((8, 9, 10, 11, 12, 14)), "evenly spaced"),
        (lon_lat().stack(cell=("lat", "lon")).reset_index("cell"), "rows and columns"),
        (lon_lat()[:1], "2 rows"),
    ],
)
def test_what_a_geotiff_cannot_hold_is_refused(model, grid, message):
    with pytest.raises(ValueError, match=message):
        vc.write_grid(model.predict_grid(grid, dates=DAYS), "out.tif")
