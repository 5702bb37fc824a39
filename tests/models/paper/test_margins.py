import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import simulated
from vinecore import Network, SkewT
from vinecore.models.paper.margins import errors
from vinecore.models.paper.margins.autoregression import BackTransformation, fit_autoregression
from vinecore.models.paper.margins.regression import (
    LARGEST_ROOT,
    CoefficientBounds,
    largest_roots,
)
from vinecore.models.paper.margins.surfaces import CovariateScaler, Surfaces


def exact_density(x, alpha, nu):
    nu = mp.mpf(nu)
    tilt = alpha * x * mp.sqrt((nu + 1) / (nu + x * x))
    tail = mp.betainc((nu + 1) / 2, 0.5, 0, (nu + 1) / (nu + 1 + tilt**2), regularized=True) / 2
    t = (1 + x * x / nu) ** (-(nu + 1) / 2) / (mp.sqrt(nu) * mp.beta(0.5, nu / 2))
    return 2 * t * (tail if tilt < 0 else 1 - tail)


@pytest.mark.parametrize(("alpha", "nu"), [(-1.3, 2.1), (0.4, 9), (25, 4), (-3, 200)])
def test_skew_t_agrees_with_mpmath(alpha, nu):
    skewed = SkewT(xi=1, omega=2, alpha=alpha, nu=nu)

    def integral(top, power=0):
        cuts = [cut for cut in (-1e3, -10, -2, -0.2, 0, 0.2, 2, 10, 1e3) if cut < top]
        return float(
            mp.quad(
                lambda x: x**power * exact_density(x, alpha, nu), [-mp.inf, *cuts, top], maxdegree=4
            )
        )

    for level in (1e-6, 0.3, 0.99):
        x = float(skewed.quantile(level))
        exact = integral((x - 1) / 2)
        assert exact == pytest.approx(level, abs=1e-7)
        assert exact == pytest.approx(level, rel=1e-4)
        assert skewed.cdf(x) == pytest.approx(exact, abs=1e-7)
        assert skewed.pdf(x) == pytest.approx(
            float(exact_density((x - 1) / 2, alpha, nu)) / 2, 1e-9
        )
    assert skewed.mean() == pytest.approx(1 + 2 * integral(mp.inf, 1), abs=1e-6)
    assert errors.centred(skewed).mean() == pytest.approx(0, abs=1e-12)


@given(st.floats(-30, 30), st.floats(1.05, 500))
def test_skew_t_quantiles_are_finite_and_invert_the_cdf(alpha, nu):
    skewed, levels = SkewT(alpha=alpha, nu=nu), np.array([0, 1e-10, 0.01, 0.5, 0.9, 1 - 1e-10, 1])
    x = skewed.quantile(levels)
    assert np.isfinite(x).all() and (np.diff(x) > 0).all()
    np.testing.assert_allclose(skewed.cdf(x), levels, atol=1e-7)


def test_the_fitting_kernel_has_the_same_density_and_its_true_slopes():
    x, linear = np.linspace(-5, 5, 21)[None], np.array([[0.3, 0.2, -1.5, np.log(6)]])
    log_density, scores = errors.log_density_and_scores(x, linear)
    plain = SkewT(xi=0.3, omega=np.exp(0.2), alpha=-1.5, nu=6)
    np.testing.assert_allclose(log_density, np.log(plain.pdf(x)), atol=1e-9)
    for k, step in enumerate(np.eye(4) * 1e-5):
        up, down = (errors.log_density_and_scores(x, linear + s)[0] for s in (step, -step))
        np.testing.assert_allclose(scores[:, k], (up - down) / 2e-5, atol=1e-6)


def test_the_kernel_by_the_mean_has_that_mean_and_its_true_slopes():
    x, linear = np.linspace(-60, 60, 6001)[None], np.array([[0.3, 0.2, -1.5, np.log(6)]])
    log_density, scores = errors.log_density_by_mean(x, linear)
    assert np.average(x, weights=np.exp(log_density)) == pytest.approx(0.3, abs=1e-5)
    for k, step in enumerate(np.eye(4) * 1e-5):
        up, down = (errors.log_density_by_mean(x, linear + s)[0] for s in (step, -step))
        np.testing.assert_allclose(scores[:, k], (up - down) / 2e-5, atol=1e-5)


def test_spatially_varying_skew_t_is_recovered_with_a_mean_of_zero_everywhere():
    stations, rng = simulated.places(24), np.random.default_rng(0)
    omega = np.exp(0.2 * (stations["lat"].to_numpy() - 51))
    # The stochastic representation: a skew-normal over the root of a scaled chi-square.
    delta, shape = -2 / np.sqrt(5), (24, 3000)
    skew_normal = delta * np.abs(rng.normal(size=shape)) + np.sqrt(0.2) * rng.normal(size=shape)
    residuals = omega[:, None] * skew_normal / np.sqrt(rng.chisquare(5, shape) / 5)
    # Residuals of a regression have mean zero, so xi varies along with omega.
    fitted = errors.fit_errors(stations, residuals - residuals.mean(axis=1)[:, None], "auto")
    np.testing.assert_allclose([e.mean() for e in fitted.distributions(stations)], 0, atol=0.005)
    found = pd.DataFrame(map(vars, fitted.distributions(stations)))
    np.testing.assert_allclose(found["omega"], omega, rtol=0.05)
    np.testing.assert_allclose(found[["alpha", "nu"]].mean(), [-2, 5], rtol=0.06)


@pytest.mark.parametrize("share", [0, 0.1])
def test_lags_and_lapse_rate_are_recovered(share):
    network = simulated.with_gaps(simulated.network(24, 3000), share)
    model = fit_autoregression(network, "auto")
    found = model.coefficients(network.stations)
    np.testing.assert_allclose(found.iloc[:, 3:].mean(), simulated.LAGS, atol=0.03)
    assert model.degrees.loc["intercept", "elevation"] >= 1
    assert model.n_parameters < 20


def test_the_papers_basis_gives_the_fit_of_raw_powers():
    network = simulated.network(30, 200)
    model = fit_autoregression(network, "paper")
    assert model.n_parameters == 57
    weighted = network.observations.div(np.sqrt(model.weights), axis=0).to_numpy()
    x = network.stations[["elevation", "lon", "lat"]].to_numpy()
    x, angle = (x - x.mean(0)) / x.std(0), 2 * np.pi * np.arange(4, 201)[:, None] / 365.25
    regressors = [1 + 0 * angle, np.sin(angle), np.cos(angle)]
    regressors += [weighted[3 - lag : -lag] for lag in (1, 2, 3)]
    columns = [
        (regressor * x[:, k] ** power).ravel()
        for regressor, degrees in zip(regressors, model.degrees.to_numpy(), strict=True)
        for k, degree in enumerate(degrees)
        for power in range(k > 0, degree + 1)
    ]
    design, response = np.column_stack(columns), weighted[3:].ravel()
    expected = response - design @ np.linalg.lstsq(design, response)[0]
    np.testing.assert_allclose(model.residuals(network).to_numpy().ravel(), expected, atol=1e-7)


def test_back_transformation_returns_a_stations_own_series():
    network = simulated.network(14, 200)
    model = fit_autoregression(network, "paper")
    site = BackTransformation(model, network, network.observations.index).sites(network.stations)[3]
    observed = network.observations.iloc[:, 3].to_numpy()
    shocks = np.append(np.zeros(3), model.residuals(network).iloc[:, 3])
    values = site.values(shocks[:, None])[:, 0]
    np.testing.assert_allclose(values[100:], observed[100:], atol=1e-8)
    x = np.column_stack([np.ones(14), network.stations[["elevation", "lon", "lat"]]])
    start = x[3] @ np.linalg.lstsq(x, network.observations.iloc[:3].T)[0]
    np.testing.assert_allclose(values[:3], start)


@given(st.integers(0, 10_000))
def test_any_surface_is_stationary_at_any_target(seed):
    rng = np.random.default_rng(seed)
    surfaces = Surfaces(np.full((6, 3), 3), rng.normal(0, 0.3, 60))
    bounds = CoefficientBounds(surfaces, rng.uniform(-1, 1, (12, 3)), rng.normal(size=12), 1.0)
    coefficients, shifts = bounds.at(rng.normal(0, 3, (50, 3)))
    assert (largest_roots(coefficients) <= LARGEST_ROOT + 1e-9).all()
    assert np.isfinite(coefficients).all() and np.isfinite(shifts).all()


def test_the_lapse_rate_continues_above_the_highest_station():
    network = simulated.network(24, 1000)
    targets = pd.DataFrame({"lon": 10.0, "lat": 51.0, "elevation": [900.0, 1900.0]})
    model = fit_autoregression(network, "paper")
    sites = BackTransformation(model, network, network.observations.index).sites(targets)
    low, high = (site.values(np.zeros((1000, 1))).mean() for site in sites)
    assert high - low == pytest.approx(1000 * simulated.LAPSE_RATE, rel=0.1)


def test_scaling_is_continuous_across_180_degrees():
    network = simulated.network(10, 40)
    moved = Network(
        network.stations.assign(lon=network.stations["lon"] + 170), network.observations
    )
    np.testing.assert_allclose(
        CovariateScaler(moved.stations).stations, CovariateScaler(network.stations).stations
    )
