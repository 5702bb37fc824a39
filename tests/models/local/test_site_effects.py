import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vinecore as vc
from tests import simulated
from tests.models.local import reference
from tests.models.local.fits import crps, eastern, fit, split, towns, with_sites
from vinecore.sites import regression

CITY, VALLEY = "city centre, against the country", "valley floor, against 100 m above one"


def test_the_marginal_likelihood_is_that_of_a_normal_map():
    rng = np.random.default_rng(0)
    F, y = rng.normal(size=(12, 3)), rng.normal(size=12)
    evidence = regression.Evidence((F.T @ F)[None], (y @ F)[None], np.r_[y @ y], np.r_[12])

    def profile(prior):
        covariance = np.eye(12) + F @ prior @ F.T
        scale = y @ np.linalg.solve(covariance, y) / 12
        return stats.multivariate_normal(cov=scale * covariance).logpdf(y)

    priors = np.diag([0.1, 2, 1]), 0.3 * np.eye(3)
    found = np.diff([evidence.log_likelihood(prior)[0] for prior in priors])
    np.testing.assert_allclose(found, np.diff([profile(prior) for prior in priors]))
    ridge = np.linalg.solve(F.T @ F + np.linalg.inv(priors[0]), y @ F)
    np.testing.assert_allclose(evidence.posterior(priors[0])[0][0], ridge)


def test_the_reference_with_the_sites_reproduces_the_predictions():
    model, target = with_sites(), vc.load_study("eastern-us").held_out.stations[:1]
    state, stations, levels = model._state(), model.network.stations, [0.05, 0.5, 0.9]
    effects, F = state["sites"]["effects"], model.site_features(stations).to_numpy()
    X, at = reference.terms_and_coordinates(stations, stations, ["elevation"])
    C, values = reference.Covariance(state["weather_covariance"]), model.network.observations
    for day in 0, 30:
        y = values.to_numpy()[day]
        seen = ~np.isnan(y)
        Q = np.linalg.inv(C.matrix(at[seen], np.array(state["station_noise"])[seen]))
        P = Q - Q @ X[seen] @ np.linalg.solve(X[seen].T @ Q @ X[seen] + C.prior, X[seen].T @ Q)
        anomalies = (y - state["climate_means"] - F @ effects["lasting"])[seen]
        D = np.array(effects["daily_covariance"]) / state["weather_unit"] ** 2
        W = np.linalg.inv(F[seen].T @ P @ F[seen] + np.linalg.inv(D))
        b = effects["lasting"] + W @ F[seen].T @ P @ anomalies
        plain = reference.quantiles(state, stations, y - F @ b, target, levels)
        expected = plain + model.site_features(target).to_numpy()[0] @ b
        found = [model.predict(target).quantile(level).iloc[day, 0] for level in levels]
        np.testing.assert_allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize(("count", "days"), [(100, 60), (260, 8)])
def test_a_planted_effect_is_found_day_by_day(count, days):
    size = 3 + 2 * (-1.0) ** np.arange(days)
    train, held = split(towns(count + 50, days, size), count)
    model = fit(simulated.with_gaps(train, 0.05))
    found = model.site_effects()
    assert 1.5 < found.loc[CITY, "low"] < 3 < found.loc[CITY, "high"] < 4.5
    assert abs(found.loc[VALLEY, "effect"]) < 0.3
    assert model.site_effects(daily=True)[CITY].corr(pd.Series(size, held.observations.index)) > 0.9
    assert crps(model, held) < 0.9 * crps(fit(train, sites=False), held)
    assert model.summary().loc[CITY].item().startswith(f"{found.loc[CITY, 'effect']:+.2f} (")


def test_one_biased_city_station_teaches_nothing():
    network = towns(80, 30, 0)
    values = network.observations.copy()
    values[fit(network).site_features(network.stations)["town"].nlargest(3).index[-1]] += 8
    assert abs(fit(vc.Network(network.stations, values)).site_effects().loc[CITY, "effect"]) < 0.3


@pytest.mark.parametrize("columns", [["lon", "lat"], ["lon", "lat", "elevation"]])
def test_useless_features_cost_next_to_nothing(columns):
    network = towns(140, 40, 0)
    values = network.observations - simulated.LAPSE_RATE * network.stations["elevation"]
    train, held = split(vc.Network(network.stations[columns], values), 40)
    assert crps(fit(train), held) < 1.01 * crps(fit(train, sites=False), held)


def test_covariates_may_have_the_names_of_features():
    network, targets = eastern(), vc.load_study("eastern-us").held_out.stations
    means = []
    for name in "coast", "own":
        stations = network.stations.assign(**{name: np.sin(network.stations["lon"])})
        model = fit(vc.Network(stations, network.observations), covariates=name)
        means.append(model.predict(targets.assign(**{name: 0.2})).mean())
        assert list(model.daily_margins()) == ["spread", "lon", "lat", "elevation", name]
    pd.testing.assert_frame_equal(*means)


def test_a_day_depends_on_no_other_day():
    network, targets = eastern(), vc.load_study("eastern-us").held_out.stations
    week = with_sites().predict(
        targets, given=vc.Network(network.stations, network.observations[7:14])
    )
    np.testing.assert_allclose(week.mean(), with_sites().predict(targets).mean()[7:14], atol=1e-8)
