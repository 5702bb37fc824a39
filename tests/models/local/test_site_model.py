import json
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import vinecore as vc
from tests import simulated
from tests.models.local.fits import crps, eastern, fit, towns, with_sites
from tests.models.local.valleys import valleys
from tests.paths import ROOT
from vinecore.models.local.site_model import SiteModel
from vinecore.sites import atlas
from vinecore.sites.relief import Relief

VALLEY = "valley floor, against 100 m above one"


def test_a_network_that_is_not_on_this_earth_is_left_alone():
    network, targets = simulated.network(20, 30), simulated.places(3, seed=1)
    with warnings.catch_warnings(action="error"):
        model = vc.LocalVine(families="student", screen=False).fit(network)
    with pytest.warns(vc.VinecoreWarning, match="do not fit the terrain.*no effects of sites"):
        vc.check(network)
    plain = fit(network, sites=False)
    pd.testing.assert_frame_equal(model.predict(targets).mean(), plain.predict(targets).mean())
    assert "do not fit the terrain" in model.summary().loc["effects of sites"].item()
    with pytest.raises(ValueError, match="no effects of sites.*sites=False"):
        plain.site_effects()


def test_a_terrain_gives_elevations_and_shows_small_valleys():
    grid, heights, train, held = valleys()
    model = fit(train, terrain=grid)
    for found in model.network.stations, model.predict(held.stations[["lon", "lat"]]).targets:
        np.testing.assert_allclose(found["elevation"], heights[found.index], atol=0.51)
    assert model.predict(held.stations.assign(elevation=333.0)).targets["elevation"].eq(333).all()
    assert model.site_effects().loc[VALLEY, "effect"] == pytest.approx(-1.93, abs=0.4)
    assert crps(model, held) < 0.8 * crps(fit(train, terrain=grid, sites=False), held)
    assert "terrain=<DataArray 120 x 120>" in repr(model)


def test_lazy_maps_equal_the_predictions_at_their_cells():
    grid, _, train, _ = valleys()
    model, cells = fit(train, terrain=grid), grid[::9, ::7]
    mapped = model.predict_grid(cells.chunk(5), dates="2020-01-03")["mean"].values.ravel()
    places = cells.to_dataframe("elevation").reset_index()
    np.testing.assert_allclose(mapped, model.predict(places).mean().iloc[2], atol=1e-5)


@pytest.mark.parametrize("columns", [["lon", "lat"], ["lon", "lat", "elevation"]])
def test_a_terrain_in_feet_is_blamed_and_not_the_stations(columns):
    lon, lat = np.arange(7, 14, 0.1), np.arange(48, 54, 0.1)
    heights = atlas.look_up(*(each.ravel() for each in np.meshgrid(lon, lat)))["height"]
    feet = xr.DataArray(heights.reshape(len(lat), -1) / 0.3048, {"lat": lat, "lon": lon})
    network = towns(30, 5, 0)
    network = vc.Network(network.stations[columns], network.observations)
    with pytest.warns(vc.VinecoreWarning) as caught:
        vc.LocalVine(families="student", screen=False, terrain=feet).fit(network)
    said = " ".join(str(each.message) for each in caught)
    assert "seems to have its heights in feet" in said and "contradicts station" not in said
    assert ("but not the one that was given" in said) == ("elevation" in columns)


def test_a_terrain_elsewhere_changes_nothing_but_warns():
    with pytest.warns(vc.VinecoreWarning, match="no station lies on terrain"):
        model = vc.LocalVine(families="student", screen=False, terrain=valleys()[0]).fit(eastern())
    pd.testing.assert_frame_equal(model.site_effects(), with_sites().site_effects())


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        ("effects", "lasting", [0.0]),
        ("effects", "features", ["town"]),
        ("effects", "daily_covariance", (-np.eye(9)).tolist()),
        ("terrain", "shape", [10**5, 10**5]),
        ("terrain", "shape", [5, 5]),
        ("terrain", "lattice", [50, 10, 1e-9, 1e-9]),
        ("terrain", "lattice", [95, 10, 0.01, 0.01]),
        ("terrain", "heights", "AAAA"),
    ],
)
def test_a_wrong_entry_of_the_file_is_refused(part, key, value):
    state, stations = valley_state()
    assert isinstance(SiteModel.from_state(json.loads(state), stations).relief, Relief)
    broken = json.loads(state)
    broken[part][key] = value
    with pytest.raises(ValueError):
        SiteModel.from_state(broken, stations)


@cache
def valley_state():
    model = fit(valleys()[2], terrain=valleys()[0])
    return json.dumps(model._state()["sites"]), model.network.stations


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda at: at.assign(elevation=at["elevation"] * 3.28), "elevation in feet"),
        (lambda at: at.assign(lon=-at["lon"]), "wrong sign of lon"),
        (lambda at: at.assign(lon=at["lat"], lat=at["lon"]), "swapped"),
        (lambda at: at.round({"lon": 1, "lat": 1}), "rounded to 0.1°"),
    ],
)
def test_a_slip_of_the_whole_table_is_named(slip, message):
    east = eastern().select(eastern().stations.query("lon > -90").index)
    network = vc.Network(slip(east.stations), east.observations[:5])
    with pytest.warns(vc.VinecoreWarning, match=message):
        vc.LocalVine(families="student").fit(network)
    with warnings.catch_warnings(action="error"):
        vc.LocalVine(families="student", sites=False, screen=False).fit(network)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ((-93.6, 42.0, 984), "984 m where the ground is at about .* m; elevation in feet"),
        ((-93.6, 42.0, 2000), r"2,000 m where the ground is at about \d+ m\)"),
        ((-72.0, 37.0, 5), "at sea"),
        ((35.2, -80.8, 220), "swapped"),
        ((-82.0, 36.0, 100), "rounded"),
    ],
)
def test_a_single_station_is_named(place, message):
    stations = eastern().stations[["lon", "lat", "elevation"]].copy()
    stations.loc["odd"] = place
    with pytest.warns(vc.VinecoreWarning, match=rf"contradicts station odd \(.*{message}"):
        assert SiteModel().checked(stations, None).unused is None


def test_a_summit_is_told_from_a_wrong_height_by_its_values():
    stations, values = eastern().stations.copy(), eastern().observations.copy()
    raised = stations.index[10]
    stations.loc[raised, "elevation"] += 900
    with pytest.warns(vc.VinecoreWarning, match=f"contradicts station {raised}"):
        SiteModel().checked(stations, values)
    values[raised] += 900 * simulated.LAPSE_RATE
    with warnings.catch_warnings(action="error"):
        SiteModel().checked(stations, values)


def test_a_file_does_not_load_with_another_atlas(tmp_path, monkeypatch):
    with_sites().save(tmp_path / "model.json")
    with np.load(atlas.FILE) as file:
        tiles = dict(file)
    monkeypatch.setattr(atlas, "FILE", tmp_path / "atlas.npz")
    np.savez(atlas.FILE, **tiles)
    vc.load(tmp_path / "model.json")  # The same values, packed in another way.
    tiles["coarse-0"][0, 0, 0, 0] += 1
    np.savez(atlas.FILE, **tiles)
    for path in tmp_path / "model.json", ROOT / "tests/model_files/2-LocalVine-terrain.json":
        with pytest.raises(ValueError, match="was fitted with the atlas"):
            vc.load(path)
