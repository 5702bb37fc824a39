import warnings

import dask
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import vinecore as vc
from tests.grid.arrays import STATISTICS, places
from vinecore.grid import tiles


@pytest.mark.parametrize("kind", ["Kriging", "LocalVine", "SpatialGaussian", "SpatialVine"])
def test_grid_and_points_agree(kind, network, terrain, small_tiles):
    gappy = network.observations.mask(np.random.default_rng(1).random((120, 32)) < 0.01)
    dates = gappy.index[40:50]
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        model = getattr(vc, kind)().fit(vc.Network(network.stations, gappy))
        points = model.predict(places(terrain), dates=dates, seed=0)
    result = model.predict_grid(terrain, dates=dates, **STATISTICS)
    land = terrain.notnull().values
    for field, expected in [
        (result["mean"], points.mean()),
        (result["quantile"].sel(level=0.9), points.quantile(0.9)),
        (result["probability"].sel(threshold=0), points.cdf(0)),
    ]:
        np.testing.assert_allclose(field.values[:, land], expected, rtol=1e-6, atol=1e-6)
        assert np.isnan(field.values[:, ~land]).all()
    frost_days = result["days_below"].values[0]
    np.testing.assert_allclose(frost_days[land], points.cdf(0).sum(), rtol=1e-6, atol=1e-6)
    assert np.isnan(frost_days[~land]).all()
    assert result.indexes["time"].equals(dates)


def test_covariates_and_other_days(network, terrain):
    model = vc.Kriging(covariates="coast").fit(network)
    with pytest.raises(ValueError, match="the grid has no coast"):
        model.predict_grid(terrain)
    later = vc.Network(network.stations, network.observations.shift(365, "D") + 1)
    grid = terrain.to_dataset().assign(coast=np.sin(terrain["lon"]).where(terrain["lon"] < -84))
    found = model.predict_grid(grid, given=later)["mean"]
    table = grid.to_dataframe(["lat", "lon"]).dropna().reset_index()
    expected = model.predict(table.rename(columns={"dem": "elevation"}), given=later).mean()
    np.testing.assert_allclose(found.values[:, found[0].notnull()], expected, atol=1e-5)


def test_without_elevation(network, kriging, terrain):
    bare = xr.Dataset(coords=terrain.coords)
    flat = vc.Kriging().fit(vc.Network(network.stations[["lon", "lat"]], network.observations))
    whole = flat.predict_grid(bare)["mean"]
    assert whole.notnull().all()
    xr.testing.assert_allclose(flat.predict_grid(terrain)["mean"], whole.where(terrain.notnull()))
    with pytest.raises(ValueError, match="the grid has no elevation"):
        kriging.predict_grid(bare)


@pytest.mark.parametrize(
    "options", [{"quantiles": [95]}, {"quantiles": "0.5"}, {"thresholds": [np.nan]}]
)
def test_bad_options(options, kriging, terrain):
    with pytest.raises(ValueError, match=next(iter(options))):
        kriging.predict_grid(terrain, **options)


def test_huge_grid_must_be_lazy(kriging):
    coords = {"lat": np.linspace(30, 40, 4000), "lon": np.linspace(-90, -80, 4000)}
    grid = xr.DataArray(np.broadcast_to(100.0, (4000, 4000)), coords)
    with pytest.raises(ValueError, match=r"23 GB.*grid\.chunk\(\)"):
        kriging.predict_grid(grid)


def test_lazy_result_waits_and_predicts_each_tile_once(kriging, terrain, monkeypatch, tmp_path):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 7)
    calls, fill = [], tiles.Statistics.fill
    monkeypatch.setattr(tiles.Statistics, "fill", lambda *a: calls.append(fill(*a)))
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed too early")):
        result = kriging.predict_grid(terrain.chunk(2), **STATISTICS)
    assert not calls
    vc.write_grid(result, tmp_path / "out.nc")
    assert len(calls) == 5


@pytest.mark.parametrize("chunks", [-1, 1, {"lat": 2, "lon": 3}])
def test_any_chunking_gives_the_same_numbers(chunks, kriging, terrain, small_tiles):
    lazy = kriging.predict_grid(terrain.chunk(chunks), **STATISTICS)
    assert all(field.chunks for field in lazy.values())
    xr.testing.assert_identical(lazy.compute(), kriging.predict_grid(terrain, **STATISTICS))


def test_two_workers_equal_one_process(network, terrain, small_tiles, tmp_path):
    model = vc.LocalVine().fit(network)
    expected = model.predict_grid(terrain, **STATISTICS)
    lazy = model.predict_grid(terrain.chunk(3), **STATISTICS)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster):
        xr.testing.assert_identical(lazy.compute(), expected)
        vc.write_grid(lazy, tmp_path / "out.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc"), expected)
