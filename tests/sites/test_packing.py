import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import arrays

from vinecore.sites import packing


@given(arrays(np.int16, (3, 5)))
def test_packing_loses_nothing(raster):
    np.testing.assert_array_equal(packing.from_bytes(packing.to_bytes(raster)), raster)
