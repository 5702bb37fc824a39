import gstools
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space
from scipy.stats import multivariate_normal

import vinecore as vc
from tests import simulated
from vinecore import geometry

NUGGET, SILL, RANGE_KM = 0.2, 2.0, 150.0


def covariance(stations, nugget=NUGGET, sill=SILL, reach=RANGE_KM):
    km = geometry.distances(stations, stations)
    return sill * np.exp(-km / reach) + nugget * np.eye(len(km))


def terms(places):
    return places[["lon", "lat", "elevation"]].to_numpy()


@pytest.mark.parametrize("share", [0, 0.2])
def test_predictions_agree_with_gstools(share):
    network = simulated.with_gaps(simulated.daily_fields(covariance, 25, 12), share)
    targets = simulated.places(7, seed=1)
    model = vc.Kriging().fit(network)
    prediction = model.predict(targets)
    deviation = (prediction.quantile(0.8413447460685429) - prediction.mean()).to_numpy()
    peer = gstools.Exponential(
        dim=3, var=model.partial_sill, len_scale=model.range_km, nugget=model.nugget
    )
    for row, (_, values) in enumerate(network.observations.iterrows()):
        known = network.stations[values.notna()]
        system = gstools.Krige(
            peer, geometry.cartesian(known).T, values.dropna(), ext_drift=terms(known).T
        )
        mean, variance = system(geometry.cartesian(targets).T, ext_drift=terms(targets).T)
        np.testing.assert_allclose(prediction.mean().iloc[row], mean, atol=1e-6)
        np.testing.assert_allclose(deviation[row] ** 2, variance, rtol=1e-6)


@pytest.mark.parametrize("share", [0, 0.15])
def test_the_covariance_is_recovered_and_maximises_the_likelihood_of_contrasts(share):
    network = simulated.with_gaps(simulated.daily_fields(covariance, 40, 200), share)
    model = vc.Kriging().fit(network)
    found = np.array([model.nugget, model.partial_sill, model.range_km])
    np.testing.assert_allclose(found, [NUGGET, SILL, RANGE_KM], rtol=0.2)

    days = []
    for values in network.observations.to_numpy():
        seen = ~np.isnan(values)
        contrasts = null_space(np.vstack([np.ones(seen.sum()), terms(network.stations)[seen].T]))
        days.append((np.ix_(seen, seen), contrasts, values[seen] @ contrasts))

    def likelihood(parameters):
        matrix = covariance(network.stations, *parameters)
        return sum(multivariate_normal.logpdf(y, cov=c.T @ matrix[at] @ c) for at, c, y in days)

    best = likelihood(found)
    assert all(likelihood(found * (1 + s)) < best for s in 0.02 * np.r_[np.eye(3), -np.eye(3)])


def test_a_day_with_too_few_stations_for_a_drift_gets_a_constant():
    network = simulated.daily_fields(covariance, 12, 30)
    values = network.observations.copy()
    values.iloc[0, 1:] = np.nan
    mean = vc.Kriging().fit(vc.Network(network.stations, values)).predict(simulated.places(3, 1))
    np.testing.assert_allclose(mean.mean().iloc[0], values.iloc[0, 0])


@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_a_covariate_explains_what_position_cannot(kind):
    network = simulated.daily_fields(covariance, 50, 100)
    coast = pd.Series(np.random.default_rng(5).uniform(0, 100, 50), network.stations.index)
    network = vc.Network(network.stations.assign(coast=coast), network.observations + coast / 10)
    train, held = network.drop(coast.index[::5]), network.select(coast.index[::5])
    with_it, without = (
        kind(covariates=names).fit(train).predict(held.stations).crps(held.observations)
        for names in ("coast", ())
    )
    assert with_it.mean(axis=None) < 0.6 * without.mean(axis=None)
    with pytest.raises(ValueError, match="no column for the covariate 'coast'"):
        kind(covariates="coast").fit(train).predict(held.stations.drop(columns="coast"))


@pytest.mark.parametrize("kind", [vc.Kriging, vc.LocalVine])
def test_other_days_and_new_stations_need_no_new_fit(kind):
    network = simulated.daily_fields(covariance, 40, 200)
    ids, (early, late) = network.stations.index, np.split(network.observations.index, 2)
    model = kind().fit(vc.Network(network.stations, network.observations.loc[early]).drop(ids[:15]))
    held, given = (
        network.select(ids[:5]),
        vc.Network(network.stations, network.observations.loc[late]),
    )
    few, many = (model.predict(held.stations, given=given.drop(ids[:k])) for k in (15, 5))
    assert few.days.equals(late)
    assert 0.9 < vc.scores.coverage(many, held.observations) < 0.99
    assert many.crps(held.observations).sum().sum() < few.crps(held.observations).sum().sum()
