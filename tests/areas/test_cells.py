import numpy as np
import pyproj
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr
from shapely import box

import vinecore as vc
from tests.areas.shapes import frame, hills, table, zonal_mean

SQUARE = box(9.2, 50.2, 10.4, 51.4)


def test_whole_cells_give_the_zonal_mean_and_the_true_size():
    found = table(SQUARE).iloc[0]
    inside = hills().sel(lon=slice(9.2, 10.4), lat=slice(50.2, 51.4))
    assert found["elevation"] == pytest.approx(zonal_mean(inside).item())
    equal_area = frame(SQUARE).segmentize(0.01).to_crs(3035)
    assert found["km2"] == pytest.approx(equal_area.area.item() / 1e6, rel=1e-5)


def test_the_order_of_the_axes_does_not_count():
    for terrain in hills().T, hills()[::-1, ::-1], hills().chunk(30):
        np.testing.assert_allclose(
            table(SQUARE, terrain=terrain)["elevation"], table(SQUARE)["elevation"]
        )


def test_a_cut_cell_counts_by_its_covered_part_and_a_tiny_area_has_its_cell():
    left, right = hills().values[0, 10:12]
    sliver = shapely.LineString([(9.201, 50.001), (9.219, 50.019)]).buffer(1e-9)
    cut, tiny, thin = table(
        box(9.215, 50, 9.24, 50.02), box(9.21, 50.01, 9.21001, 50.01001), sliver
    )["elevation"]
    assert (cut - left) / (right - left) == pytest.approx(0.8, abs=0.02)
    assert tiny == pytest.approx(left) and thin == pytest.approx(left)


def test_a_projected_file_whose_cells_differ_in_size(tmp_path):
    """In Mercator's projection, an unweighted mean would lie 0.15 degrees too far north."""
    y, x = np.arange(8.6e6, 5.4e6, -2e4), np.arange(0.9e6, 1.3e6, 2e4)
    lat = pyproj.Transformer.from_crs(3857, 4326, always_xy=True).transform(0 * y, y)[1]
    terrain = xr.DataArray(np.outer(100 * lat, np.ones(len(x))), {"y": y, "x": x})
    terrain.rio.write_crs(3857).rio.to_raster(tmp_path / "dem.tif")
    exact = np.linspace(45, 60, 999)
    expected = 100 * np.average(exact, weights=np.cos(np.radians(exact)))
    for source, crs in (tmp_path / "dem.tif", None), (terrain, 3857):
        found = table(box(9, 45, 11, 60), terrain=source, crs=crs)
        assert found["elevation"].item() == pytest.approx(expected, abs=5)
    with pytest.raises(ValueError, match="does not name their projection"):
        table(SQUARE, terrain=terrain)


def test_what_the_terrain_lacks_is_left_out_with_a_warning():
    expected = table(box(10.5, 50.2, 11, 51))
    coded = hills().where(hills()["lon"] > 10.5, -9999)
    for shape, terrain in (box(10.5, 50.2, 11.5, 51), None), (box(10, 50.2, 11, 51), coded):
        with pytest.warns(vc.VinecoreWarning, match=r"part of area 1 \(50%\)"):
            found = table(shape, terrain=terrain)
        np.testing.assert_allclose(
            found[["km2", "elevation"]], expected[["km2", "elevation"]], 1e-3
        )
    with pytest.raises(ValueError, match="no elevation in area 2, near lon 50.50, lat 9.50"):
        table(SQUARE, box(50, 9, 51, 10))


def test_terrains_that_are_no_even_raster_are_refused():
    with pytest.raises(ValueError, match="not evenly spaced"):
        table(SQUARE, terrain=hills().isel(lon=[0, 1, 2, 50, 99]))
    with pytest.raises(ValueError, match="must be a raster"):
        table(SQUARE, terrain=hills().stack(cell=["lat", "lon"]).reset_index("cell"))
