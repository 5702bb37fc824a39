"""Networks and fitted models that the tests of several modules share."""

import warnings
from functools import cache

import numpy as np

import vinecore as vc
from tests import simulated
from tests.models.test_kriging import covariance
from vinecore.sites import atlas

TARGETS = simulated.places(6, seed=1)
LEVELS = [0.05, 0.5, 0.9]
OPTIONS = {"sites": False}


@cache
def fitted(share=0.1):
    network = simulated.daily_fields(covariance, 30, 80, nu=5)
    return vc.LocalVine().fit(simulated.with_gaps(network, share))


def parts(model):
    margins = model._margins(model.network, model.network.observations.index)[0]
    return margins, margins.neighbourhoods, model._frame(TARGETS)


def quantiles(prediction):
    return np.array([prediction.quantile(level) for level in LEVELS])


@cache
def archive():
    """Stations that open and close, with scattered gaps. Some days have over 200 reports."""
    network = simulated.opening_and_closing(simulated.large_network(560, 200))
    return vc.LocalVine(**OPTIONS).fit(simulated.with_gaps(network, 0.03))


def fit(network, **options):
    with warnings.catch_warnings(action="ignore", category=vc.VinecoreWarning):
        return vc.LocalVine(families="student", screen=False, **options).fit(network)


def crps(model, held):
    return model.predict(held.stations).crps(held.observations).mean(axis=None)


def split(network, count):
    ids = network.stations.index[:count]
    return network.select(ids), network.drop(ids)


def towns(count, days, size, seed=0):
    """Simulated weather on real ground, where a city centre is warmer by ``size`` of each day."""
    network, rng = simulated.network(count, days, seed), np.random.default_rng(seed)
    stations = network.stations
    layers = atlas.look_up(stations["lon"].to_numpy(), stations["lat"].to_numpy())
    heights = layers["height"] + rng.normal(0, 15, count)
    values = network.observations + simulated.LAPSE_RATE * (heights - stations["elevation"])
    values += np.outer(np.broadcast_to(size, days), layers["town"] / 3.5)
    return vc.Network(stations.assign(elevation=heights), values + rng.normal(0, 0.15, count))


@cache
def eastern():
    network = simulated.with_gaps(vc.load_study("eastern-us").train, 0.1)
    return vc.Network(network.stations, network.observations[:60])


@cache
def with_sites():
    return fit(eastern())
