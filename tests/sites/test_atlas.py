import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import map_coordinates

import vinecore as vc
from vinecore.sites import atlas, packing
from vinecore.sites.packed import build


def at(lon, lat):
    return pd.DataFrame(atlas.look_up(*np.broadcast_arrays(np.r_[lon] * 1.0, np.r_[lat] * 1.0)))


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
    group, rng = atlas.LayerGroup("coarse", 1, {"height": 2}), np.random.default_rng(0)
    world = 2.0 * rng.integers(0, 3000, (180, 360))
    tiles = build.tiles(group, {"height": world})
    monkeypatch.setattr(atlas, "COARSE", group)
    monkeypatch.setattr(atlas, "FINE", group)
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
