"""Distributions with closed forms, against integrals and scoringrules."""

import numpy as np
import pandas as pd
import pytest
import scoringrules
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from vinecore.stats.distributions import Normal, SplitStudent

RNG = np.random.default_rng(0)
LOCATION, SCALE = RNG.normal(0, 3, (2000, 5)), RNG.uniform(0.5, 2, (2000, 5))
OBSERVED = pd.DataFrame(
    RNG.normal(LOCATION, SCALE), pd.date_range("2020", periods=2000), [*"abcde"]
)


def test_closed_forms_agree_with_scoringrules():
    y = OBSERVED.to_numpy()
    np.testing.assert_allclose(
        Normal(LOCATION, SCALE).crps(y), scoringrules.crps_normal(y, LOCATION, SCALE)
    )
    np.testing.assert_allclose(
        SplitStudent(LOCATION, SCALE, SCALE, 4.5).crps(y),
        scoringrules.crps_t(y, 4.5, LOCATION, SCALE),
        rtol=1e-8,
    )


@given(st.floats(2.5, 50), st.floats(0.3, 3), st.floats(-30, 30))
def test_split_student_agrees_with_its_integrals(nu, above, y):
    split = SplitStudent(*np.array([0.0, 1.0, above])[:, None, None], nu)

    def cdf(x):
        return stats.t.cdf(x / (above if x > 0 else 1), nu)

    def integral(function):
        ends = sorted([-np.inf, 0, y, np.inf])
        return sum(integrate.quad(function, *ends[k : k + 2], epsabs=1e-7)[0] for k in range(3))

    at = np.array([[y]])
    assert split.cdf(at) == pytest.approx(cdf(y), abs=1e-9)
    assert split.cdf(split.quantile(0.9)) == pytest.approx(0.9)
    assert split.mean() == pytest.approx(integral(lambda x: (x > 0) - cdf(x)), abs=1e-5)
    assert split.crps(at) == pytest.approx(integral(lambda x: (cdf(x) - (y <= x)) ** 2), abs=1e-5)


def test_split_student_samples_follow_its_cdf():
    split = SplitStudent(*np.array([1.0, 1.0, 3.0])[:, None, None], 4.0)
    draws = split.sample(5000, np.random.default_rng(0))
    assert stats.kstest(split.cdf(draws).ravel(), "uniform").pvalue > 0.01
