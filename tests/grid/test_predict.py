import subprocess
import sys
import warnings

import dask
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st

import vinecore as vc
from vinecore.grid import open_grid, predict_grid, tiles

OPTIONS = {"quantiles": [0.1, 0.9], "thresholds": [0.0], "seed": 0, "unit": "°C"}


@pytest.fixture(scope="module")
def network():
    whole = vc.load_study("eastern-us").train
    stations = whole.stations.iloc[::2].assign(coast=lambda table: np.sin(table["lon"]))
    return vc.Network(stations, whole.observations[stations.index].iloc[:120])


@pytest.fixture(scope="module")
def model(network):
    return vc.Kriging().fit(network)


@pytest.fixture(scope="module")
def terrain():
    heights = np.random.default_rng(0).uniform(50, 400, (5, 7))
    heights[0] = heights[3, 2] = np.nan
    coords = {"lat": np.linspace(42, 34, 5), "lon": np.linspace(-95, -83, 7)}
    return xr.DataArray(heights, coords, name="dem")


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 4)


def places(grid):
    return grid.to_dataframe("elevation").dropna().reset_index()


@pytest.mark.parametrize("kind", ["Kriging", "LocalVine", "SpatialGaussian", "SpatialVine"])
def test_grid_and_points_agree(kind, network, terrain, small_tiles):
    gappy = network.observations.mask(np.random.default_rng(1).random((120, 32)) < 0.01)
    dates = gappy.index[40:50]
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        model = getattr(vc, kind)().fit(vc.Network(network.stations, gappy))
        points = model.predict(places(terrain), dates=dates, seed=0)
    result = model.predict_grid(terrain, dates=dates, **OPTIONS)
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


def curvilinear(terrain):
    lat, lon = xr.broadcast(terrain["lat"], terrain["lon"])
    coords = {"phi": (("y", "x"), lat.values), "lam": (("x", "y"), lon.values.T)}
    grid = xr.DataArray(terrain.values, coords, ("y", "x"))
    grid["phi"].attrs["standard_name"] = "latitude"
    grid["lam"].attrs["units"] = "degrees_east"
    return grid


@pytest.mark.parametrize(
    "layout",
    [
        lambda grid: grid.to_dataset(),
        lambda grid: grid.rename(lon="Longitude", lat="latitude").expand_dims(band=[1]),
        lambda grid: grid.assign_coords(lon=grid["lon"] + 360, time=0, height=2.0).to_dataset(),
        lambda grid: grid.stack(cell=("lat", "lon")).reset_index("cell"),
        curvilinear,
    ],
)
@pytest.mark.parametrize("lazy", [False, True])
def test_layouts(layout, lazy, model, terrain, tmp_path):
    grid = layout(terrain)
    vc.write_grid(model.predict_grid(grid.chunk() if lazy else grid), tmp_path / "out.nc")
    found = xr.load_dataset(tmp_path / "out.nc")["mean"].values.ravel()
    np.testing.assert_array_equal(found, model.predict_grid(terrain)["mean"].values.ravel())


def test_transposed_and_single_cells(model, terrain):
    expected = model.predict_grid(terrain)
    xr.testing.assert_allclose(model.predict_grid(terrain.T), expected.transpose(..., "lon", "lat"))
    one = model.predict_grid(terrain[[1], [1]], dates="2023-01-05", quantiles=0.5)
    assert one["quantile"].shape == (1, 1, 1, 1)
    with pytest.warns(vc.VinecoreWarning, match="all NaN.*lacks its elevation"):
        assert model.predict_grid(terrain * np.nan)["mean"].isnull().all()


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


def test_without_elevation(network, model, terrain):
    bare = xr.Dataset(coords=terrain.coords)
    flat = vc.Kriging().fit(vc.Network(network.stations[["lon", "lat"]], network.observations))
    whole = flat.predict_grid(bare)["mean"]
    assert whole.notnull().all()
    xr.testing.assert_allclose(flat.predict_grid(terrain)["mean"], whole.where(terrain.notnull()))
    with pytest.raises(ValueError, match="the grid has no elevation"):
        model.predict_grid(bare)


def test_extrapolation_across_180_degrees():
    stations = pd.DataFrame(
        {"lon": [179, -179, 179, -179], "lat": [-1, -1, 1, 1], "elevation": [0, 100, 300, 200]}
    )
    values = np.random.default_rng(0).normal(size=(30, 4))
    network = vc.Network(stations, pd.DataFrame(values, pd.date_range("2023", periods=30)))
    cells = {"lon": [180, -179.5, 178, 0, 180, 180, 179], "lat": [0, 0.9, 0, 0, 0, 2, 1]}
    coords = {name: ("cell", values) for name, values in cells.items()}
    grid = xr.DataArray([50, 50, 50, 50, 301, -5, 300], coords, "cell")
    flags = vc.Kriging().fit(network).predict_grid(grid)["extrapolated"]
    assert flags.values.tolist() == [0, 0, 1, 1, 2, 3, 0]
    pair = vc.Kriging().fit(network.select(["0", "1"]))
    assert (pair.predict_grid(grid)["extrapolated"] & 1).all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda grid: places(grid), "xarray DataArray or Dataset"),
        (lambda grid: grid.rename(lon="x"), "the grid has no lon"),
        (lambda grid: grid.assign_coords(lat=grid["lat"] * 1e5), "must be in degrees"),
        (lambda grid: grid.assign_coords(lat=grid["lat"].assign_attrs(units="rad")), "degrees"),
        (lambda grid: grid.fillna(-9999), r"grid cell \(-95.0, 42.0\).*elevation must be"),
        (lambda grid: grid.fillna(np.inf), "infinite"),
        (lambda grid: grid.assign_attrs(units="ft"), "'ft'"),
        (lambda grid: grid.expand_dims(band=2), "varies along band"),
        (lambda grid: xr.Dataset({"dem": grid, "orog": grid}), "dem, orog"),
        (lambda grid: grid[:0], "empty"),
        (lambda grid: grid.astype(str), "does not hold numbers"),
    ],
)
def test_bad_grids(spoil, message, model, terrain):
    with pytest.raises(ValueError, match=message):
        model.predict_grid(spoil(terrain))


@pytest.mark.parametrize(
    "options", [{"quantiles": [95]}, {"quantiles": "0.5"}, {"thresholds": [np.nan]}]
)
def test_bad_options(options, model, terrain):
    with pytest.raises(ValueError, match=next(iter(options))):
        model.predict_grid(terrain, **options)


def test_huge_grid_must_be_lazy(model):
    coords = {"lat": np.linspace(30, 40, 4000), "lon": np.linspace(-90, -80, 4000)}
    grid = xr.DataArray(np.broadcast_to(100.0, (4000, 4000)), coords)
    with pytest.raises(ValueError, match=r"23 GB.*grid\.chunk\(\)"):
        model.predict_grid(grid)


@given(st.lists(st.integers(1, 300_000), min_size=1, max_size=3), st.integers(0, 99))
def test_tiles_are_bounded_and_contiguous(model, shape, count):
    statistics = tiles.Statistics(None, model._conditioned(None, None, 0), (0.5,) * count, ())
    tile = statistics.tile_shape(tuple(shape))
    assert np.prod([*statistics.leading, *tile]) <= tiles._TILE_VALUES
    assert all(tile[i] == 1 or list(tile[i + 1 :]) == shape[i + 1 :] for i in range(len(tile)))


def test_lazy_result_waits_and_predicts_each_tile_once(model, terrain, monkeypatch, tmp_path):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 7)
    calls, fill = [], tiles.Statistics.fill
    monkeypatch.setattr(tiles.Statistics, "fill", lambda *a: calls.append(fill(*a)))
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed too early")):
        result = model.predict_grid(terrain.chunk(2), **OPTIONS)
    assert not calls
    vc.write_grid(result, tmp_path / "out.nc")
    assert len(calls) == 5


@pytest.mark.parametrize("chunks", [-1, 1, {"lat": 2, "lon": 3}])
def test_any_chunking_gives_the_same_numbers(chunks, model, terrain, small_tiles):
    lazy = model.predict_grid(terrain.chunk(chunks), **OPTIONS)
    assert all(field.chunks for field in lazy.values())
    xr.testing.assert_identical(lazy.compute(), model.predict_grid(terrain, **OPTIONS))


@pytest.mark.parametrize("lazy", [False, True])
def test_members_are_the_draws_at_points(lazy, model, terrain, small_tiles, tmp_path):
    options = {"dates": model.network.observations.index[:4], "seed": 3}
    result = predict_grid(model, terrain.chunk() if lazy else terrain, members=2, **options)
    draws = model.predict(places(terrain), **options).sample(2, seed=3)
    land = terrain.notnull().values
    assert result["member"].dims == ("realization", "time", "lat", "lon")
    np.testing.assert_allclose(result["member"].values[..., land], draws, atol=1e-4)
    assert np.isnan(result["member"].values[..., ~land]).all()
    vc.write_grid(result, tmp_path / "out.nc", layout="flat")
    second = xr.load_dataset(tmp_path / "out.nc")["member_1"]
    np.testing.assert_array_equal(second, result["member"][1])


def test_two_workers_equal_one_process(network, terrain, small_tiles, tmp_path):
    model = vc.LocalVine().fit(network)
    expected = model.predict_grid(terrain, **OPTIONS)
    lazy = model.predict_grid(terrain.chunk(3), **OPTIONS)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster):
        xr.testing.assert_identical(lazy.compute(), expected)
        vc.write_grid(lazy, tmp_path / "out.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc"), expected)


def test_file_follows_cf(model, terrain, tmp_path):
    grid = curvilinear(terrain).assign_attrs(grid_mapping="crs").to_dataset(name="z")
    grid["crs"] = ((), 0, {"grid_mapping_name": "latitude_longitude"})
    grid.to_netcdf(tmp_path / "in.nc")
    with open_grid(tmp_path / "in.nc") as opened:
        vc.write_grid(model.predict_grid(opened, **OPTIONS), tmp_path / "out.nc")
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        assert file.Conventions == "CF-1.8"
        assert file["time"].units.startswith("days since 2023-01-01")
        assert (file["lon"].units, file["lat"].units) == ("degrees_east", "degrees_north")
        assert file["quantile"].dimensions == ("level", "time", "y", "x")
        assert (file["mean"].units, file["probability"].units) == ("degC", "1")
        assert set(file["mean"].coordinates.split()) == {"lon", "lat"}
        assert file[file["mean"].grid_mapping].grid_mapping_name == "latitude_longitude"
        assert file["mean"][0].mask.sum() == 8
        assert all("_FillValue" not in file[name].ncattrs() for name in ("time", "level", "lon"))


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_interrupted_write(error, model, terrain, small_tiles, monkeypatch, tmp_path):
    calls, fill = [], tiles.Statistics.fill

    def failing(*arguments):
        calls.append(fill(*arguments))
        if len(calls) > 5:
            raise error

    monkeypatch.setattr(tiles.Statistics, "fill", failing)
    path = tmp_path / "out.nc"
    path.write_text("earlier")
    with pytest.raises(error):
        vc.write_grid(model.predict_grid(terrain.chunk()), path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "earlier"


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_damaged_files(form, terrain, tmp_path):
    path = tmp_path / "in.nc"
    with pytest.raises(ValueError, match="there is no file"):
        open_grid(path)
    terrain.to_netcdf(path, format=form)
    with open_grid(path) as grid:
        xr.testing.assert_equal(grid["dem"], terrain)
    for content in path.read_bytes()[:-100], b"lon,lat\n", b"":
        path.write_bytes(content)
        with pytest.raises(ValueError, match="not a NetCDF file, or it is damaged"):
            open_grid(path)


def test_core_works_without_the_extras():
    script = (
        "import sys; sys.modules.update(xarray=None, dask=None, matplotlib=None, cartopy=None)\n"
        "import vinecore as vc\n"
        "vc.Kriging().fit(vc.load_study('eastern-us').held_out).predict_grid(None)"
    )
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "ImportError: grids need xarray, which is in vinecore's extra 'grid'" in error
