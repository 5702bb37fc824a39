import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import t

from vinecore.stats import student


def log_linear(terms):
    return lambda parameters: (np.exp(parameters @ terms), terms)


def test_the_density_is_scipys():
    errors = np.linspace(-30, 30, 13)
    expected = t.logpdf(errors, 3.5, scale=2)
    np.testing.assert_allclose(student.log_density(errors**2, 4.0, 3.5), expected)


def test_the_deviance_has_that_density_and_its_true_gradient():
    rng = np.random.default_rng(0)
    errors, terms, at = rng.normal(size=200), rng.normal(size=(2, 200)), rng.normal(1, 0.3, 3)
    deviance = student.Deviance(errors**2, log_linear(terms), np.zeros(3), np.array([1, 0, 0.2]))
    density = t.logpdf(errors, np.exp(at[2]), scale=np.exp(at[:2] @ terms / 2))
    assert deviance(at)[0] == pytest.approx(-2 * density.mean() + at[0] ** 2 + 0.2 * at[2] ** 2)
    expected = approx_fprime(at, lambda point: deviance(point)[0], 1e-7)
    np.testing.assert_allclose(deviance(at)[1], expected, atol=1e-5)


def test_the_fit_is_scipys():
    errors = 3 * np.random.default_rng(0).standard_t(5, 2000)
    deviance = student.Deviance(errors**2, log_linear(np.ones((1, 2000))), np.zeros(2))
    squared_scale, nu = np.exp(deviance.minimised([(-5, 5), np.log(student.NU_BOUNDS)]))
    expected_nu, _, scale = t.fit(errors, floc=0)
    assert (nu, squared_scale) == pytest.approx((expected_nu, scale**2), rel=1e-3)


@pytest.mark.parametrize("nu", [3, 6])
def test_the_tails_of_errors_are_recovered(nu):
    errors = np.random.default_rng(0).standard_t(nu, 5000)
    assert student.posterior_nu(3 * errors) == pytest.approx(nu, rel=0.1)
