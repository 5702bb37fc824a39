from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from scipy.optimize import approx_fprime

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance
from vinecore.copula.pair import from_spec
from vinecore.models.local import calibration, climate, estimation
from vinecore.models.local.calibration import Calibration, Uncalibrated
from vinecore.models.local.copula import Dependence
from vinecore.models.local.covariance import Covariance
from vinecore.models.local.vines import all_vines

TARGETS = simulated.places(6, seed=1)


@cache
def fitted(share=0.1):
    network = simulated.daily_fields(covariance, 30, 80, nu=5)
    return vc.LocalVine().fit(simulated.with_gaps(network, share))


def parts(model):
    margins = model._margins(model.network, model.network.observations.index)[0]
    return margins, margins.neighbourhoods, model._frame(TARGETS)


@pytest.mark.parametrize("family", ["gaussian", "student"])
def test_the_closed_form_equals_the_vine_tree_by_tree(family, monkeypatch):
    (margins, _, points), dependence = parts(fitted()), Dependence(family, family, 5.0)
    closed = margins.uncalibrated(points, dependence)
    monkeypatch.setattr(Dependence, "elliptical", False)
    by_trees = margins.uncalibrated(points, dependence)
    np.testing.assert_allclose(by_trees.median, closed.median, atol=1e-7)
    assert by_trees.daily_below is not by_trees.daily_above
    np.testing.assert_allclose(by_trees.daily_below, closed.daily_below, rtol=1e-6)
    np.testing.assert_allclose(by_trees.daily_above, closed.daily_above, rtol=1e-6)


@pytest.mark.parametrize("first", ["clayton", "survival gumbel", "frank"])
def test_other_families_give_the_conditional_quantiles_of_the_peers_vine(first):
    (_, near, points), dependence = parts(fitted(0)), Dependence(first, "gumbel", 5.0)
    vines = next(all_vines(near, points[:1], trees=3))
    vines = replace(vines, values=vines.values.clip(-2, 2))
    edges = [
        vc.Edge(other, tree, tuple(range(tree)), from_spec(dependence.specs(tree, partial)))
        for tree in range(3)
        for other, partial in enumerate(vines.partials[0, tree + 1 :, tree], tree + 1)
    ]
    peer = vc.RVine(edges).to_vinecopulib()
    z = np.linspace(-6, 6, 6001)
    for day in range(3):
        u = stats.norm.cdf(np.column_stack([np.tile(vines.values[0, :, day], (len(z), 1)), z]))
        mass = peer.pdf(u) * stats.norm.pdf(z)
        cdf = (mass.cumsum() - mass / 2) / mass.sum()
        quantiles = dependence.quantiles(vines)[:, 0, day] / vines.deviations[0]
        np.testing.assert_allclose(
            np.interp(quantiles, z, cdf), stats.norm.cdf([-1, 0, 1]), atol=1e-4
        )


def test_with_few_stations_the_median_is_kriging_with_the_fitted_covariance():
    model = vc.LocalVine().fit(simulated.with_gaps(simulated.daily_fields(covariance, 14, 15), 0.2))
    fitted_covariance, stations = model._fitted.weather.covariance, model.network.stations
    known, points = model._frame(stations), model._frame(TARGETS)
    # A very wide prior stands in for the constant's flat one.
    drift = np.diag(1 / np.maximum(fitted_covariance.drift_precisions, 1e-8))
    matrix = fitted_covariance.matrix(known, model._fitted.noise)
    matrix += known.terms @ drift @ known.terms.T
    cross = fitted_covariance.parts(points, known).total + points.terms @ drift @ known.terms.T
    median = model.predict(TARGETS).quantile(0.5).to_numpy()
    for row, values in zip(median, model.network.observations.to_numpy(), strict=True):
        seen = ~np.isnan(values)
        expected = cross[:, seen] @ np.linalg.solve(matrix[np.ix_(seen, seen)], values[seen])
        np.testing.assert_allclose(row, expected, atol=1e-4)


def test_neighbours_are_taken_greedily_by_partial_correlation():
    model = fitted()
    fitted_covariance, ids = model._fitted.weather.covariance, model.network.stations.index
    points = model._frame(pd.concat([model.network.stations, TARGETS[:1]]))
    left = fitted_covariance.matrix(points, np.r_[model._fitted.noise, 1])
    for station, tau in model.neighbours(TARGETS[:1]).itertuples(index=False):
        partials = left[-1, :-1] / np.sqrt(np.maximum(left.diagonal()[:-1], 1e-6) * left[-1, -1])
        best = np.abs(partials).argmax()
        assert (station, tau) == (ids[best], pytest.approx(2 / np.pi * np.arcsin(partials[best])))
        left = left - np.outer(left[best], left[best]) / left[best, best]
    with pytest.raises(ValueError, match="one target"):
        model.neighbours(TARGETS)


@pytest.mark.parametrize("share", [0, 0.1])
def test_the_gradient_of_the_composite_likelihood(share):
    model, rng = fitted(share), np.random.default_rng(0)
    points = model._frame(model.network.stations)
    start, prior = Covariance.typical(points), estimation.Prior(20, 1.0, 10.0, 8.0)
    objective = estimation.Objective(start, points, model.network.observations.to_numpy(), prior)
    point = np.r_[start.parameters.vector(), np.zeros(len(points))]
    point += rng.normal(0, 0.3, len(point))

    def at(x):
        return objective(*np.split(x, [len(point) - len(points)]))

    expected = approx_fprime(point, lambda x: at(x)[0], 1e-6)
    np.testing.assert_allclose(np.concatenate(at(point)[1:]), expected, rtol=1e-3, atol=1e-3)


def test_a_noisy_station_and_the_direction_of_the_weather_are_found():
    def along_the_parallels(stations):
        squeezed = stations.assign(lon=stations["lon"] / 3)
        return covariance(squeezed) + np.diag(3.0 * (np.arange(len(stations)) == 7))

    fit = vc.LocalVine().fit(simulated.daily_fields(along_the_parallels, 50, 200))._fitted
    assert fit.noise.argmax() == 7 and fit.noise[7] > 5 * np.median(fit.noise)
    assert fit.weather.covariance.anisotropy == pytest.approx((3, 90), rel=0.2)


def test_the_days_lapse_rate_is_recovered():
    network = simulated.daily_fields(lambda stations: covariance(stations) / 10, 50, 100)
    found = vc.LocalVine().fit(network).daily_margins()["elevation"]
    truth = simulated.LAPSE_RATE * (1 + 0.5 * np.sin(np.arange(100)))
    np.testing.assert_allclose(found, truth, atol=6e-4)


def test_a_station_that_missed_the_cold_days_is_not_taken_for_a_warm_one():
    network = simulated.daily_fields(lambda stations: covariance(stations) / 10, 20, 300)
    points, values = fitted()._frame(network.stations), network.observations.to_numpy(copy=True)
    expected = values.mean(axis=0) - values.mean()
    values[values.mean(axis=1) < np.median(values), 3] = np.nan
    np.testing.assert_allclose(climate.station_means(points, values)[1], expected, atol=0.1)


def test_a_station_that_stands_out_keeps_its_climate_to_itself():
    network = simulated.daily_fields(covariance, 40, 100)
    summit = network.stations.index[:1]
    colder = vc.Network(network.stations, network.observations - 10 * (np.arange(40) == 0))
    beside = network.stations.loc[summit].assign(lat=lambda table: table["lat"] + 0.05)

    def shift(kind):
        before, after = (kind().fit(each).predict(beside).mean() for each in (network, colder))
        return abs((after - before).mean(axis=None))

    assert shift(vc.LocalVine) < 1 < 2 < shift(vc.Kriging)


def test_the_calibration_is_recovered():
    rng, truth = np.random.default_rng(0), Calibration(0.5, 1.0, 0.2, 1.2, 5.0)
    daily, usual, lasting = rng.exponential(1, (3, 50_000))
    cases, t = Uncalibrated(0 * daily, daily, daily, usual, lasting), rng.standard_t(5, 50_000)
    found = calibration.calibrate(cases, t * np.where(t < 0, *truth.scales(cases)), stations=5000)
    np.testing.assert_allclose(found, truth, rtol=0.1)


@pytest.mark.parametrize("nu", [None, 4])
def test_predictions_are_calibrated_and_gain_where_the_spread_varies(nu):
    network = simulated.with_gaps(simulated.daily_fields(covariance, 90, 300, nu), 0.05)
    train, held = (pick(network.stations.index[::3]) for pick in (network.drop, network.select))
    predictions = {
        kind.__name__: kind().fit(train).predict(held.stations)
        for kind in (vc.LocalVine, vc.Kriging)
    }
    ours, theirs = vc.scores.summary(predictions, held.observations).to_dict("records")
    assert ours["50% coverage"] == pytest.approx(0.5, abs=0.03)
    assert ours["95% coverage"] == pytest.approx(0.95, abs=0.015)
    # Without Student-t days, kriging is the true model.
    assert ours["CRPS"] < theirs["CRPS"] * (0.98 if nu else 1.02)


def test_the_data_choose_a_lopsided_family_where_it_is_true():
    stations, rng = simulated.places(40), np.random.default_rng(0)
    # Cold comes to whole regions and warmth to single places.
    smooth = rng.standard_normal((300, 40)) @ np.linalg.cholesky(covariance(stations, 1e-3)).T
    values = smooth + 0.8 * rng.standard_normal((300, 40)) / (1 + np.exp(-3 * smooth))
    network = simulated.with_values(stations, values)
    model = vc.LocalVine(families=["clayton", "gumbel"]).fit(network)
    assert model.family_scores()["first"][0] in ("clayton", "survival gumbel")
    validated = vc.cross_validate(model, network, folds=2)
    assert vc.scores.coverage(validated, network.observations) > 0.9


def test_dates_that_are_not_plain_days():
    model = fitted()
    assert model.predict(TARGETS, dates="2020-01-05 12:00").mean().index == "2020-01-05"
    with pytest.warns(vc.VinecoreWarning, match="2020-02 as its first day alone"):
        assert model.predict(TARGETS, dates="2020-02").mean().index == "2020-02-01"
    with pytest.raises(ValueError, match=r"such as 2025-01-31, not 1\.2\.2020"):
        model.predict(TARGETS, dates=["2020-01-05", "1.2.2020"])


@pytest.mark.filterwarnings("ignore::vinecore.VinecoreWarning")
def test_given_stations_keep_their_elevations_beside_a_terrain():
    network = fitted().network
    axes = {"lat": np.linspace(47, 55, 9), "lon": np.linspace(6, 15, 10)}
    model = vc.LocalVine(sites=False, terrain=xr.DataArray(np.full((9, 10), 50.0), axes))
    expected = model.fit(network).predict(TARGETS).mean()
    given = vc.Network(network.stations[["lon", "lat"]], network.observations)
    pd.testing.assert_frame_equal(model.predict(TARGETS, given=given).mean(), expected)
