"""The vine that LocalRain is compared with, against brute force."""

import numpy as np
import pytest
import scoringrules
from scipy import stats

from tests.benchmarks import censored_vine
from tests.benchmarks.censored_vine import NEIGHBOURS


def test_the_gaussian_vine_conditions_on_wet_and_dry_neighbours():
    rng, size = np.random.default_rng(0), NEIGHBOURS + 1
    places = rng.random(size)
    covariance = 0.9 * np.exp(-abs(places[:, None] - places)) + 0.1 * np.eye(size)
    dry, scores = np.arange(NEIGHBOURS) % 4 == 0, np.full(NEIGHBOURS, 0.6)
    scores[dry] = 0.2
    amounts, observed = stats.expon.ppf((np.arange(1000) + 0.5) / 1000), 0.9
    # The same day many times over, since each has a simulation error of its own.
    days = np.zeros(300, int)
    reports = scores[:, None][:, days], dry[:, None][:, days]
    one_case = [covariance, np.zeros(size), *reports, 0.4, 1, days + observed, days, 0]
    cases = censored_vine.Cases(*(np.array([each]) for each in one_case), amounts)
    found = censored_vine.crps(cases, "gaussian", "gaussian", [-30, 0]).mean()

    # Draw the others given the wet neighbours, and keep the draws in which the dry ones are dry.
    wet, rest = np.flatnonzero(~dry), np.r_[np.flatnonzero(dry), NEIGHBOURS]
    weights = np.linalg.solve(covariance[np.ix_(wet, wet)], covariance[np.ix_(wet, rest)])
    left = covariance[np.ix_(rest, rest)] - covariance[np.ix_(rest, wet)] @ weights
    draws = rng.multivariate_normal(scores[wet] @ weights, left, 400_000)
    levels = stats.norm.cdf(draws[(draws[:, :-1] < 0.2).all(axis=1), -1])
    rain = stats.expon.ppf(np.maximum(levels - 0.4, 0) / 0.6)
    assert found == pytest.approx(scoringrules.crps_ensemble(observed, rain), rel=0.01)
