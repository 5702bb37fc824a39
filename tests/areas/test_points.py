import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from vinecore.areas.points import representatives


@settings(max_examples=15)
@given(st.integers(1, 600), st.integers(0, 99), st.booleans())
def test_the_points_are_real_cells_that_keep_the_size_and_the_means(count, seed, flat):
    numbers = np.random.default_rng(seed).uniform([9, 50, 0, 0.01], [10, 51, 900, 1], (count, 4))
    cells = pd.DataFrame(numbers, columns=["lon", "lat", "elevation", "km2"])
    cells = cells.assign(elevation=0.0 if flat else cells["elevation"], forest=cells["lat"] ** 2)
    points = representatives(cells)
    assert len(points) <= 64 and points["lon"].isin(cells["lon"]).all()
    np.testing.assert_allclose(points["km2"].sum(), cells["km2"].sum())
    for name in "elevation", "forest":
        np.testing.assert_allclose(points["km2"] @ points[name], cells["km2"] @ cells[name])
