import json
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401
import xarray as xr

import vinecore as vc
from tests import simulated
from tests.models.local.fits import crps, eastern, fit, split, towns, with_sites
from vinecore.models.local.siting import Siting
from vinecore.sites import atlas
from vinecore.sites.contradictions import check_stations, contradicted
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


@cache
def valleys():
    """A made-up terrain, and stations without elevations whose valley floors are 2 colder."""
    lat, lon, rng = 50 + np.arange(120) / 400, 10 + np.arange(120) / 250, np.random.default_rng(0)
    above = 60 + 60 * np.sin(110 * lon + 2 * np.sin(25 * lat[:, None]))
    grid = xr.DataArray(300 + 1500 * (lat[:, None] - 50) + above, {"lat": lat, "lon": lon})
    rows, columns = np.divmod(rng.choice(120 * 120, 100, replace=False), 120)
    stations = simulated.places(100).assign(lon=lon[columns], lat=lat[rows])[["lon", "lat"]]
    heights = grid.values[rows, columns]
    climate = simulated.LAPSE_RATE * heights - 2 * np.exp(-above[rows, columns] / 30)
    network = simulated.with_values(stations, climate + rng.normal(0, 0.2, (25, 100)))
    return grid, pd.Series(heights, stations.index), *split(network, 50)


def test_a_terrain_gives_elevations_and_shows_small_valleys():
    grid, heights, train, held = valleys()
    model = fit(train, terrain=grid)
    for found in model.network.stations, model.predict(held.stations[["lon", "lat"]]).targets:
        np.testing.assert_allclose(found["elevation"], heights[found.index], atol=0.51)
    assert model.predict(held.stations.assign(elevation=333.0)).targets["elevation"].eq(333).all()
    assert model.site_effects().loc[VALLEY, "effect"] == pytest.approx(-1.93, abs=0.4)
    assert crps(model, held) < 0.8 * crps(fit(train, terrain=grid, sites=False), held)
    assert "terrain=<DataArray 120 x 120>" in repr(model)


def test_a_saved_model_is_complete_without_the_file(tmp_path):
    (grid, _, train, held), file = valleys(), tmp_path / "dem.tif"
    grid.rename(lon="x", lat="y").rio.write_crs(4326).rio.to_raster(file)
    model = fit(train, terrain=file)
    expected = model.predict(held.stations).quantile(0.9)
    validated = vc.cross_validate(model, train, folds=2).mean()
    model.save(tmp_path / "model.json")
    file.write_text("no raster any more")

    loaded = vc.load(tmp_path / "model.json")
    assert repr(loaded) == repr(model) and "dem.tif" in repr(model)
    pd.testing.assert_frame_equal(loaded.predict(held.stations).quantile(0.9), expected)
    pd.testing.assert_frame_equal(vc.cross_validate(loaded, train, folds=2).mean(), validated)
    loaded.fit(train).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "model.json").read_bytes()


def test_lazy_maps_equal_the_predictions_at_their_cells():
    grid, _, train, _ = valleys()
    model, cells = fit(train, terrain=grid), grid[::9, ::7]
    mapped = model.predict_grid(cells.chunk(5), dates="2020-01-03")["mean"].values.ravel()
    places = cells.to_dataframe("elevation").reset_index()
    np.testing.assert_allclose(mapped, model.predict(places).mean().iloc[2], atol=1e-5)


@pytest.mark.parametrize(
    ("terrain", "message"),
    [
        (lambda grid: grid.values, "path of an elevation model, or an xarray"),
        (lambda grid: "absent.tif", "terrain='absent.tif'.*no file"),
        (lambda grid: grid * np.nan, "no elevations"),
        (lambda grid: grid[0], "3 x 3"),
        (lambda grid: grid.rename(lon="x", lat="y"), "does not name its projection.*write_crs"),
        (lambda grid: grid.assign_attrs(units="ft"), "'ft'"),
        (lambda grid: grid.assign_coords(lat=grid["lat"] * 1000), "degrees"),
        (lambda grid: grid.isel(lon=[0, 5, 2, 9]), "rise or fall"),
    ],
)
def test_a_bad_terrain_is_refused(terrain, message):
    with pytest.raises(ValueError, match=message):
        fit(valleys()[2], terrain=terrain(valleys()[0]))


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
        ("effects", "widening", 0.0),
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
    assert isinstance(Siting.from_state(json.loads(state), stations).relief, Relief)
    broken = json.loads(state)
    broken[part][key] = value
    with pytest.raises(ValueError):
        Siting.from_state(broken, stations)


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
    with warnings.catch_warnings(action="error"):
        assert check_stations(stations, None) is None
    stations.loc["odd"] = place
    with pytest.warns(vc.VinecoreWarning, match=rf"contradicts station odd \(.*{message}"):
        assert check_stations(stations, None) is None
    assert list(contradicted(stations)) == ["odd"]


def test_real_summits_and_valleys_are_not_named(shared_data):
    for folder in "germany-2010-2012", "catalonia-2022-04/tmin", "spain-2007-2011/tmin":
        stations = pd.read_csv(shared_data / folder / "stations.csv", index_col=0)
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert check_stations(stations, None) is None
        assert not any("ground" in str(warning.message) for warning in caught)
