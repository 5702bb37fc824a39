import numpy as np
import scoringrules

from vinecore.stats.ensemble import Ensemble


def test_it_agrees_with_numpy_and_scoringrules_also_with_ties():
    rng = np.random.default_rng(0)
    values, observed = rng.poisson(4, (99, 3, 2)).astype(float), rng.poisson(4, (3, 2))
    ensemble = Ensemble(np.sort(values, axis=0))
    for level in 1e-12, 0.05, 0.5, 0.95, 0.9999:
        expected = np.quantile(values, level, axis=0, method="inverted_cdf")
        np.testing.assert_array_equal(ensemble.quantile(level), expected)
        assert (ensemble.cdf(expected) >= level).all()
    scores = scoringrules.crps_ensemble(observed, np.moveaxis(values, 0, -1), estimator="nrg")
    np.testing.assert_allclose(ensemble.crps(observed), scores)
