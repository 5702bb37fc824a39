"""The packed rasters, the spline that reads them, and the user's terrain."""

import pickle

import numpy as np
import pandas as pd
import pyproj
import pytest
import rioxarray  # noqa: F401
import xarray as xr
from hypothesis import given
from hypothesis.extra.numpy import arrays
from scipy.ndimage import map_coordinates

import vinecore as vc
from vinecore.models.local.terrain import Terrain
from vinecore.plots.relief import relief as close_up
from vinecore.sites import atlas, packing, relief
from vinecore.sites._spline import spline
from vinecore.sites.features import Surroundings, features_at
from vinecore.sites.packed import build
from vinecore.sites.smoothing import KM_A_DEGREE, Lattice


def at(lon, lat):
    return pd.DataFrame(atlas.look_up(*np.broadcast_arrays(np.r_[lon] * 1.0, np.r_[lat] * 1.0)))


def test_the_spline_is_scipys():
    rng = np.random.default_rng(0)
    raster, where = rng.integers(-999, 999, (7, 9, 2), np.int16), rng.uniform(-4, 12, (2, 300))
    padded = np.pad(raster, [(8, 8), (8, 8), (0, 0)], "edge").astype(float)
    expected = [map_coordinates(padded[..., k], where + 8, prefilter=False) for k in range(2)]
    np.testing.assert_allclose(spline(raster, *where).T, expected, atol=1e-9)


@given(arrays(np.int16, (3, 5)))
def test_packing_loses_nothing(raster):
    np.testing.assert_array_equal(packing.from_bytes(packing.to_bytes(raster)), raster)


def test_a_floor_is_the_soft_minimum_in_km():
    heights = np.random.default_rng(0).uniform(0, 300, (41, 81))
    lattice = Lattice(60.2, 10, 0.01, 0.01)
    north, east = 0.01 * KM_A_DEGREE * (np.indices(heights.shape) - [[[20]], [[40]]])
    weights = np.exp(-(north**2 + (east / 2) ** 2) / (2 * 2**2))
    expected = -50 * np.log(np.average(np.exp(-heights / 50), weights=weights))
    assert lattice.floor(heights, 2, 50)[20, 40] == pytest.approx(expected, abs=1e-3)


def test_the_atlas_is_small_and_knows_the_world():
    assert atlas.FILE.stat().st_size < 8e6
    paris, sahara, pacific, tibet, lisbon = (
        at(*place).iloc[0] for place in [(2.35, 48.85), (10, 23), (-140, 0), (88, 33), (-9.4, 38.7)]
    )
    assert paris["town"] > 5 and sahara["town"] == 0 and paris["coast"] == 0
    assert pacific["coast"] == pytest.approx(1) and 0.3 < lisbon["coast"] < 0.95
    assert 4500 < tibet["floor"] < tibet["height"] < 5500
    stations = vc.load_study("eastern-us").network.stations
    errors = (
        at(stations["lon"].values, stations["lat"].values)["height"] - stations["elevation"].values
    )
    assert errors.abs().median() < 20


def test_the_script_cuts_tiles_as_the_atlas_reads_them(monkeypatch):
    sheet, rng = atlas.Sheet("coarse", 1, {"height": 2}), np.random.default_rng(0)
    world = 2.0 * rng.integers(0, 3000, (180, 360))
    tiles = build.tiles(sheet, {"height": world})
    monkeypatch.setattr(atlas, "COARSE", sheet)
    monkeypatch.setattr(atlas, "FINE", sheet)
    monkeypatch.setattr(atlas, "_tile", lambda key: packing.from_bytes(tiles[key])[0][..., None])
    lon, lat = rng.uniform(-180, 360, 2000), rng.uniform(-88, 88, 2000)
    where = 89.5 - lat, lon + 179.5
    expected = map_coordinates(world, where, mode="grid-wrap", prefilter=False)
    np.testing.assert_allclose(at(lon, lat)["height"], expected, atol=1e-6)


@pytest.mark.parametrize(("lon", "lat"), [(180, 66.8), (180, -16.8), (30, 60), (-90, 30), (0, 45)])
def test_tiles_and_the_date_line_leave_no_seam(lon, lat):
    east = (lon + 1e-7 + 180) % 360 - 180
    found = at([lon - 1e-7, east, lon], [lat - 1e-7, lat + 1e-7, lat])
    assert found["height"].min() > 0 or found["town"].min() > 0
    assert (found.max() - found.min()).max() < 1e-2


def test_the_poles_have_values():
    north, south = at([-180, 0, 77, 180], 90), at([-180, 0, 77, 180], -90)
    np.testing.assert_allclose(north["coast"], 1)
    assert south["coast"].max() == 0 and np.ptp(south["floor"]) < 10


def hills(lon, lat):
    return 500 + 200 * np.sin(20 * np.radians(lon) * 18) * np.cos(9 * lat)


def in_degrees(west=10.0, south=50.0):
    lon, lat = west + np.arange(60) / 100, south + np.arange(50) / 100
    return xr.DataArray(hills(lon, lat[:, None]), {"lat": lat, "lon": lon})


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


def test_features_pass_smoothly_over_holes_and_edges():
    grid = in_degrees()
    grid[:, 20:35], grid[:, 35:40] = np.nan, -9999
    lon = np.arange(9.8, 10.8, 0.0005)
    places = pd.DataFrame({"lon": lon, "lat": 50.2, "elevation": 800.0})
    kept = Terrain(grid).around(places)
    found = pd.DataFrame(features_at(places, kept, True), lon)
    fine = found["above_wide_floor"] - found["above_floor"]
    assert found.diff().abs().max(axis=None) < 0.03 and fine[10.05:10.15].abs().max() > 0.3
    assert fine[:9.93].abs().max() == fine[10.28:10.32].abs().max() == fine[10.67:].abs().max() == 0
    assert np.isnan(kept.height(np.array([10.25, 10.37, 9.9, -170]), np.full(4, 50.2))).all()


def test_features_depend_on_no_other_place_and_stay_near_those_of_the_stations():
    stations = vc.load_study("eastern-us").train.stations
    surroundings = Surroundings.of(stations, None)
    columns = np.random.default_rng(0).uniform([-100, 20, 0], [-60, 50, 4000], (200, 3))
    places = pd.DataFrame(columns, columns=["lon", "lat", "elevation"])
    whole = pickle.loads(pickle.dumps(surroundings))(places)
    np.testing.assert_array_equal(whole[::-7], surroundings(places[::-7]))
    assert (whole.max(axis=0) - surroundings(stations).max(axis=0)).max() == pytest.approx(0.25)


def test_a_close_up_has_land_and_sea_across_the_date_line():
    corners = pd.DataFrame({"lon": [177.0, -179.0], "lat": [-19.0, -16.0]})
    fiji = close_up(corners, cells=10_000, smooth=True)
    assert fiji.shape == (100, 100) and 0.05 < fiji.notnull().mean() < 0.3
    assert fiji.sel(lat=-17.8, method="nearest")[25] > 300
