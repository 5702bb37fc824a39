import numpy as np
import pytest
import xarray as xr

import vinecore as vc
from tests import simulated
from vinecore.grid import tiles


@pytest.fixture(scope="package")
def model():
    return vc.Kriging().fit(simulated.network(days=40))


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="package")
def network():
    whole = vc.load_study("eastern-us").train
    stations = whole.stations.iloc[::2].assign(coast=lambda table: np.sin(table["lon"]))
    return vc.Network(stations, whole.observations[stations.index].iloc[:120])


@pytest.fixture(scope="package")
def kriging(network):
    return vc.Kriging().fit(network)


@pytest.fixture(scope="package")
def terrain():
    heights = np.random.default_rng(0).uniform(50, 400, (5, 7))
    heights[0] = heights[3, 2] = np.nan
    coords = {"lat": np.linspace(42, 34, 5), "lon": np.linspace(-95, -83, 7)}
    return xr.DataArray(heights, coords, name="dem")


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_CELLS", 4)
