import numpy as np
import pytest

from vinecore.records.smoother import DECAYS, Smoother


def test_smoother_equals_the_dense_normal_formulas():
    rng, days = np.random.default_rng(0), 30
    parts, noise = rng.uniform(0.2, 1, (1, 3)), rng.uniform(0.1, 1, (days, 1))
    noise[[0, 7, 8, 9, 29]] = np.inf
    values = np.where(np.isinf(noise), np.nan, rng.standard_normal((days, 1)))
    smoother = Smoother(parts, noise)
    mean, variance = smoother(values)
    lags = np.abs(np.subtract.outer(range(days), range(days)))
    covariance = (parts[0] * DECAYS ** lags[..., None]).sum(axis=-1)
    for day in range(days):
        seen = np.isfinite(noise[:, 0]) & (np.arange(days) != day)
        among = covariance[seen][:, seen] + np.diag(noise[seen, 0])
        weights = np.linalg.solve(among, covariance[seen, day])
        assert mean[day, 0] == pytest.approx(weights @ values[seen, 0])
        left = covariance[day, day] - weights @ covariance[seen, day]
        assert variance[day, 0] == pytest.approx(left)
    np.testing.assert_allclose(smoother.errors(5000, rng).var(axis=0), variance, rtol=0.1)
