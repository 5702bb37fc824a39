import numpy as np
import pytest

from vinecore.stats.normal import Gaps, inverse, restricted


def random_covariance(size, rng):
    root = rng.standard_normal((size, size))
    return root @ root.T + np.eye(size)


@pytest.mark.parametrize(("stations", "missing"), [(1, 0.5), (6, 0), (6, 0.5), (70, 0.6)])
def test_conditioning_equals_the_dense_formulas(stations, missing):
    rng = np.random.default_rng(0)
    covariance, weights = random_covariance(stations, rng), rng.standard_normal(stations)
    # Some patterns of gaps come back, both on the next day and later.
    absent = (rng.random((25, stations)) < missing)[rng.integers(25, size=60)]
    values = np.where(absent, np.nan, rng.standard_normal(absent.shape))
    terms, (precision, log_determinant) = rng.standard_normal((stations, 2)), inverse(covariance)
    gaps, summed = Gaps(values), np.zeros(covariance.shape)
    completed, variance = gaps.complete(values, precision, terms), gaps.variance(weights, precision)
    for day, seen in enumerate(~absent):
        among, y = np.ix_(seen, seen), values[day, seen]
        own = np.linalg.inv(covariance[among])
        gain = covariance[:, seen] @ own
        summed[among] += own
        pairs = [
            (completed.values[day], gain @ y),
            (completed.weighted[day, seen], own @ y),
            (completed.quadratic[day], y @ own @ y),
            (completed.information[day], terms[seen].T @ own @ terms[seen]),
            (-log_determinant - completed.log_determinant[day], np.linalg.slogdet(own)[1]),
            (variance[day], weights @ (covariance - gain @ covariance[seen]) @ weights),
        ]
        for ours, dense in pairs:
            np.testing.assert_allclose(ours, dense, atol=1e-8)
    np.testing.assert_allclose(completed.summed_precision(precision), summed, atol=1e-8)


def test_groups_hold_each_day_with_gaps_once():
    values = np.array([[1, np.nan], [1, 1], [np.nan, np.nan], [2, np.nan]])
    groups = sorted((days.tolist(), absent.tolist()) for days, absent in Gaps(values).groups)
    assert groups == [([0, 3], [1]), ([2], [0, 1])]


def test_integrating_a_drift_out_adds_its_prior_to_the_covariance():
    rng = np.random.default_rng(0)
    covariance, terms, prior = random_covariance(5, rng), rng.random((5, 2)), np.array([0.5, 2])
    dense = np.linalg.inv(covariance + terms / prior @ terms.T)
    np.testing.assert_allclose(restricted(covariance, terms, prior)[0], dense)


def test_a_matrix_that_is_not_positive_definite_is_refused():
    with pytest.raises(np.linalg.LinAlgError, match="not positive definite"):
        inverse(np.array([[1.0, 2], [2, 1]]))
    values = np.full((1, 2), np.nan)
    with pytest.raises(np.linalg.LinAlgError, match="not positive definite"):
        Gaps(values).complete(values, np.array([[1.0, 2], [2, 1]]))
