import numpy as np
import pytest
from scipy.spatial.distance import cdist

from vinecore.stats import leave_out
from vinecore.stats.normal import restricted


@pytest.mark.parametrize("count, most", [(10, 3), (4, 9)])
def test_each_station_is_held_once_and_kept_in_the_other_folds(count, most):
    folds = leave_out.folds(count, most)
    assert len(folds) == min(count, most)
    assert sorted(np.concatenate([held for held, _ in folds])) == list(range(count))
    assert all(sorted([*held, *kept]) == list(range(count)) for held, kept in folds)


def test_regression_errors_are_those_of_new_fits():
    rng = np.random.default_rng(0)
    terms, values = rng.normal(size=(12, 3)), rng.normal(size=12)
    hat = terms @ np.linalg.pinv(terms)
    found = leave_out.regression_errors(values - hat @ values, hat.diagonal())
    for (held,), kept in leave_out.folds(12, 12):
        predicted = terms[held] @ np.linalg.lstsq(terms[kept], values[kept])[0]
        assert found[held] == pytest.approx(values[held] - predicted)


def test_kriging_errors_are_those_of_ordinary_kriging_from_the_others():
    rng = np.random.default_rng(0)
    places, values = rng.random((7, 2)), rng.normal(size=(1, 7))
    covariance = np.exp(-cdist(places, places)) + 0.1 * np.eye(7)
    values[0, 2] = np.nan
    found = leave_out.kriging_errors(values, restricted(covariance, np.ones((7, 1)))[0])[0]
    assert np.isnan(found[2])
    for held in 0, 5:
        kept = np.setdiff1d(range(7), [2, held])
        system = np.pad(covariance[np.ix_(kept, kept)], (0, 1), constant_values=1)
        system[-1, -1], side = 0, np.append(covariance[kept, held], 1)
        weights = np.linalg.solve(system, side)
        error = values[0, held] - weights[:-1] @ values[0, kept]
        assert found[held] == pytest.approx(error / np.sqrt(1.1 - weights @ side))
