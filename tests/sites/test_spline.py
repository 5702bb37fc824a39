import numpy as np
from scipy.ndimage import map_coordinates

from vinecore.sites._spline import spline


def test_the_spline_is_scipys():
    rng = np.random.default_rng(0)
    raster, where = rng.integers(-999, 999, (7, 9, 2), np.int16), rng.uniform(-4, 12, (2, 300))
    padded = np.pad(raster, [(8, 8), (8, 8), (0, 0)], "edge").astype(float)
    expected = [map_coordinates(padded[..., k], where + 8, prefilter=False) for k in range(2)]
    np.testing.assert_allclose(spline(raster, *where).T, expected, atol=1e-9)
