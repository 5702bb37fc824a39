"""The closed forms of the distribution of rain, against integrals of its definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vinecore.stats.hurdle import Hurdle

LEAST = 0.05


def one(chance, location, scale):
    return Hurdle(*np.array([chance, location, scale])[:, None, None], LEAST)


@given(
    st.floats(0.001, 0.999),
    st.floats(-30, 30),
    st.floats(0.1, 2),
    st.sampled_from([-1.0, 0.0, 0.02, 0.1, 3.0, 80.0]),
)
def test_the_closed_forms_are_the_integrals(chance, location_in_scales, scale, y):
    location = location_in_scales * scale
    hurdle, logistic = one(chance, location, scale), stats.logistic(location, scale)

    def survival(x):
        root = np.sqrt(np.maximum(x - LEAST, 0))
        return np.where(x < 0, 1, chance * logistic.sf(root) / logistic.sf(0))

    def integral(function, start):
        roots = np.linspace(0, max(location, 0) + 40 * scale, 200)
        ends = np.unique([start, 0, max(y, start), *LEAST + roots**2])
        nodes, weights = np.polynomial.legendre.leggauss(40)
        x = ends[:-1, None] + np.diff(ends)[:, None] * (nodes + 1) / 2
        return np.diff(ends) @ function(x) @ weights / 2

    at = np.array([[y]])
    assert hurdle.cdf(at) == pytest.approx(1 - survival(y), abs=1e-12)
    assert hurdle.mean() == pytest.approx(integral(survival, 0), rel=1e-5)
    crps = integral(lambda x: (survival(x) - (x < y)) ** 2, min(y, 0))
    assert hurdle.crps(at) == pytest.approx(crps, rel=1e-5, abs=1e-7)


def test_quantiles_are_zero_up_to_the_chance_of_a_dry_day_and_then_invert_the_cdf():
    hurdle = one(0.4, 1.0, 0.5)
    assert hurdle.cdf(np.zeros((1, 1))) == pytest.approx(0.6)
    assert hurdle.quantile(0.599) == 0
    for level in 0.601, 0.9, 1 - 1e-9:
        assert hurdle.cdf(hurdle.quantile(level)) == pytest.approx(level, abs=1e-12)
    assert np.isfinite(hurdle.at_scores(np.array([[-50.0, 50.0]]))).all()


def test_draws_are_dry_as_often_as_predicted_and_keep_the_mean():
    hurdle = one(0.4, 1.0, 0.5)
    draws = hurdle.sample(100_000, np.random.default_rng(0))
    assert (draws == 0).mean() == pytest.approx(0.6, abs=0.005)
    assert draws.mean() == pytest.approx(hurdle.mean().item(), rel=0.02)
    assert draws[draws > 0].min() >= LEAST
