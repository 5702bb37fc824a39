import gstools
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space
from scipy.stats import multivariate_normal, norm, t

import vinecore as vc
from tests import simulated
from vinecore.models.spread import DailySpread
from vinecore.stats import geometry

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


def coastal(stations, days):
    """Fields with a covariate that is 0 but at the few northernmost stations."""
    network = simulated.daily_fields(covariance, stations, days)
    lat = network.stations["lat"]
    coast = (lat - lat.quantile(0.9)).clip(lower=0)
    return vc.Network(network.stations.assign(coast=coast), network.observations)


def test_a_covariate_that_is_constant_in_a_tile_leaves_its_other_terms():
    network = coastal(260, 40)
    lapsed = network.observations - 0.02 * network.stations["elevation"]
    model = vc.Kriging(covariates="coast").fit(vc.Network(network.stations, lapsed))
    assert model.nugget == pytest.approx(NUGGET, rel=0.2)


def test_a_day_without_the_coast_is_kriged_as_if_there_were_none(tmp_path):
    network, targets = coastal(40, 30), simulated.places(5, seed=1).assign(coast=0.0)
    values = network.observations.copy()
    values.loc[values.index[0], network.stations["coast"] > 0] = np.nan
    model = vc.Kriging(covariates="coast").fit(vc.Network(network.stations, values))
    inland = vc.Network(network.stations, values).select(values.iloc[0].dropna().index)
    expected = model.predict(targets, given=inland).mean().iloc[0]
    np.testing.assert_allclose(model.predict(targets).mean().iloc[0], expected)

    # A file of format 1 lacks the entry, and gave such a day a constant drift: ordinary kriging.
    model._restore({k: v for k, v in model._state().items() if k != "partial_drift"})
    model.save(tmp_path / "model.json")
    peer = gstools.Exponential(
        dim=3, var=model.partial_sill, len_scale=model.range_km, nugget=model.nugget
    )
    system = gstools.Krige(peer, geometry.cartesian(inland.stations).T, values.iloc[0].dropna())
    mean = vc.load(tmp_path / "model.json").predict(targets).mean().iloc[0]
    np.testing.assert_allclose(mean, system(geometry.cartesian(targets).T)[0], atol=1e-6)


@pytest.mark.parametrize("share", [0, 0.2])
def test_the_days_spread_is_that_of_really_leaving_each_station_out(share):
    network = simulated.with_gaps(simulated.daily_fields(covariance, 15, 20), share)
    plain, model = (vc.Kriging(calibrate=choice).fit(network) for choice in (False, True))
    z = pd.DataFrame()
    for name, values in network.observations.items():
        left_out = plain.predict(network.stations.loc[[name]], given=network.drop(name))
        z[name] = norm.ppf(left_out.pit(values.to_frame())[name])
    fit, targets = model._spread, simulated.places(3, seed=1)
    assert fit.usual == pytest.approx(z.abs().mean(axis=None))
    spread = z.abs().sum(axis=1) + fit.prior_stations * fit.usual
    spread /= z.count(axis=1) + fit.prior_stations
    normal = plain.predict(targets)
    deviation = normal.quantile(norm.cdf(1)) - normal.mean()
    half_width = deviation.mul(fit.factor * spread.to_numpy() * t.ppf(0.9, fit.nu), axis=0)
    np.testing.assert_allclose(model.predict(targets).quantile(0.9), normal.mean() + half_width)


def test_the_spread_recovers_known_tails():
    days = np.exp(np.random.default_rng(0).normal(0, 0.5, (300, 1)))
    z = days * t.rvs(5, size=(300, 150), random_state=1)
    fit = DailySpread.fit([z])
    assert fit.nu == pytest.approx(5, rel=0.15)
    assert np.median(fit.scales(z) / days[:, 0]) == pytest.approx(1, abs=0.03)


def test_calibration_pays_where_days_differ_in_spread(tmp_path):
    network = simulated.daily_fields(covariance, 60, 200)
    spread = np.exp(np.random.default_rng(0).normal(0, 0.7, 200))
    network = vc.Network(network.stations, network.observations.mul(spread, axis=0))
    held = network.select(network.stations.index[::4])
    models = [vc.Kriging(calibrate=c).fit(network.drop(held.stations.index)) for c in (False, True)]
    models[1].save(tmp_path / "model.json")
    plain, calibrated, loaded = (
        model.predict(held.stations) for model in [*models, vc.load(tmp_path / "model.json")]
    )
    table = vc.scores.summary({"plain": plain, "ours": calibrated}, held.observations)
    assert table.at["ours", "CRPS"] < 0.95 * table.at["plain", "CRPS"]
    assert table.at["ours", "50% coverage"] == pytest.approx(0.5, abs=0.04)
    assert loaded.quantile(0.9).equals(calibrated.quantile(0.9))


@pytest.mark.parametrize("stations", [2, 3, 6, 7])
def test_calibration_copes_with_few_stations_and_days_without_spread(stations):
    network = simulated.daily_fields(covariance, stations, 10)
    values = network.observations.copy()
    values.iloc[0], values.iloc[1, 1:], values.iloc[2] = 5.0, np.nan, np.nan
    model = vc.Kriging(calibrate=True).fit(vc.Network(network.stations, values))
    with pytest.warns(vc.VinecoreWarning, match="no station reported"):
        prediction = model.predict(simulated.places(3, seed=1))
    width = prediction.quantile(0.9) - prediction.quantile(0.1)
    assert ((width > 1e-6) & (width < 1e3)).all(axis=None)


@pytest.mark.filterwarnings("error")
def test_given_days_in_another_unit_are_refused_or_bring_a_warning():
    network = simulated.network()
    model, summer = vc.Kriging().fit(network), network.observations.loc[["2020-07-01"]]
    model.predict(simulated.places(1), given=vc.Network(network.stations, summer + 8))
    with pytest.warns(vc.VinecoreWarning, match="2020-07-01 .* same unit"):
        model.predict(simulated.places(1), given=vc.Network(network.stations, summer - 50))
    with pytest.raises(ValueError, match="seem to hold temperature in degF"):
        model.predict(simulated.places(1), given=vc.Network(network.stations, 1.8 * summer + 32))
