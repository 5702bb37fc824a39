import numpy as np
import pytest
import rioxarray
import xarray as xr

import vinecore as vc
from tests.grid.arrays import curvilinear, places
from tests.grid.rasters import DAYS, expected, write

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


def test_a_lone_variable_is_the_elevation_unless_it_says_otherwise(model):
    grid = rioxarray.open_rasterio(write(), masked=True).to_dataset(name="srtm")
    with pytest.warns(vc.VinecoreWarning, match="only variable, srtm"):
        means = model.predict_grid(grid, dates=DAYS)["mean"]
    np.testing.assert_allclose(means, expected(model), atol=1e-4)
    grid["srtm"].attrs["units"] = "K"
    with pytest.raises(ValueError, match="the grid has no elevation"):
        model.predict_grid(grid)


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
def test_layouts(layout, lazy, kriging, terrain, tmp_path):
    grid = layout(terrain)
    vc.write_grid(kriging.predict_grid(grid.chunk() if lazy else grid), tmp_path / "out.nc")
    found = xr.load_dataset(tmp_path / "out.nc")["mean"].values.ravel()
    np.testing.assert_array_equal(found, kriging.predict_grid(terrain)["mean"].values.ravel())


def test_transposed_and_single_cells(kriging, terrain):
    expected = kriging.predict_grid(terrain)
    xr.testing.assert_allclose(
        kriging.predict_grid(terrain.T), expected.transpose(..., "lon", "lat")
    )
    one = kriging.predict_grid(terrain[[1], [1]], dates="2023-01-05", quantiles=0.5)
    assert one["quantile"].shape == (1, 1, 1, 1)
    with pytest.warns(vc.VinecoreWarning, match="all NaN.*lacks its elevation"):
        assert kriging.predict_grid(terrain * np.nan)["mean"].isnull().all()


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
def test_bad_grids(spoil, message, kriging, terrain):
    with pytest.raises(ValueError, match=message):
        kriging.predict_grid(spoil(terrain))
