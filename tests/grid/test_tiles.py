import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import vinecore as vc
from tests import simulated
from tests.grid.arrays import places
from tests.grid.rasters import lon_lat
from vinecore.grid import tiles
from vinecore.models.local import predictor


def test_longitudes_may_count_on_beyond_the_date_line(model):
    means = [model.predict_grid(lon_lat(np.arange(8, 14) - turn))["mean"] for turn in (0, 360)]
    np.testing.assert_array_equal(*means)


@given(st.lists(st.integers(1, 300_000), min_size=1, max_size=3), st.integers(0, 99))
def test_tiles_are_bounded_and_contiguous(kriging, shape, count):
    statistics = tiles.Statistics(
        kriging._conditioned(kriging.network, None, 0), (0.5,) * count, ()
    )
    tile = tiles.tile_shape(tuple(shape), [statistics])
    assert np.prod([*statistics.shape, *tile]) <= tiles._TILE_VALUES
    assert all(tile[i] == 1 or list(tile[i + 1 :]) == shape[i + 1 :] for i in range(len(tile)))


def test_tiles_and_threads_change_nothing_in_a_record_with_gaps(network, terrain, monkeypatch):
    model = vc.LocalVine(sites=False).fit(simulated.with_gaps(network, 0.2))
    expected = model.predict(places(terrain)).mean()
    monkeypatch.setattr(tiles, "_TILE_CELLS", 14)
    monkeypatch.setattr(predictor, "_BLOCK_VALUES", 3 * tiles._BLOCK_PARTS * len(expected))
    maps = []
    for model.threads in 1, 3:
        maps.append(model.predict_grid(terrain)["mean"].values)
    np.testing.assert_array_equal(*maps)
    np.testing.assert_allclose(maps[0][:, terrain.notnull().values], expected, atol=1e-4)


@pytest.mark.parametrize("lazy", [False, True])
def test_members_are_the_draws_at_points(lazy, kriging, terrain, small_tiles, tmp_path):
    options = {"dates": kriging.network.observations.index[:4], "seed": 3}
    result = kriging.predict_grid(terrain.chunk() if lazy else terrain, members=2, **options)
    draws = kriging.predict(places(terrain), **options).sample(2, seed=3)
    land = terrain.notnull().values
    assert result["member"].dims == ("realization", "time", "lat", "lon")
    np.testing.assert_allclose(result["member"].values[..., land], draws, atol=1e-4)
    assert np.isnan(result["member"].values[..., ~land]).all()
    vc.write_grid(result, tmp_path / "out.nc", layout="flat")
    second = xr.load_dataset(tmp_path / "out.nc")["member_1"]
    np.testing.assert_array_equal(second, result["member"][1])
