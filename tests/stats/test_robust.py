import numpy as np

from tests import simulated
from vinecore.stats.robust import median_size, row_quantiles


def test_row_quantiles_equal_numpy():
    values = simulated.with_gaps(simulated.network(), 0.1).observations.to_numpy()
    expected = np.nanquantile(values, [0, 0.3, 1], axis=1)
    np.testing.assert_allclose(row_quantiles(values, 0, 0.3, 1), expected)


def test_the_median_size_skips_gaps_and_zeros():
    assert median_size(np.array([0, 0, 0, np.nan, -1, 2, -5])) == 2
    assert np.isnan(median_size(np.zeros(3)))
