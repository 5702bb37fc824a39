"""Simulated networks with known parameters."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from vinecore import Network
from vinecore.stats import geometry

LAGS = np.array([0.8, -0.2, 0.05])
NUGGET, SILL, RANGE_KM = 0.3, 3.0, 300.0
LAPSE_RATE = -0.0065


def places(count, seed=0):
    columns = np.random.default_rng(seed).uniform([7, 48, 0], [14, 54, 900], (count, 3))
    return pd.DataFrame(columns, [f"s{k:02}" for k in range(count)], ["lon", "lat", "elevation"])


def with_values(stations, values):
    """A network from an array of days x stations."""
    days = pd.date_range("2020-01-01", periods=len(values))
    return Network(stations, pd.DataFrame(values, days, stations.index))


def network(stations=20, days=400, seed=0):
    """An annual cycle, a lapse rate, three lags, and shocks with a Gaussian variogram."""
    table = places(stations, seed)
    km = geometry.distances(table, table)
    covariance = SILL * np.exp(-((km / RANGE_KM) ** 2)) + NUGGET * np.eye(stations)
    noise = np.random.default_rng(seed).standard_normal((days, stations))
    values = lfilter([1], np.append(1, -LAGS), noise @ np.linalg.cholesky(covariance).T, axis=0)
    values += 10 - 8 * np.cos(2 * np.pi * np.arange(days) / 365.25)[:, None]
    values += LAPSE_RATE * table["elevation"].to_numpy()
    return with_values(table, values)


def with_gaps(complete, share, seed=0):
    gaps = np.random.default_rng(seed).random(complete.observations.shape) < share
    return Network(complete.stations, complete.observations.mask(gaps))


def daily_fields(covariance, stations, days, nu=None, seed=0):
    """Independent days, each with its own level and lapse rate. ``nu`` makes them Student-t."""
    table, rng = places(stations, seed), np.random.default_rng(seed)
    values = rng.standard_normal((days, stations)) @ np.linalg.cholesky(covariance(table)).T
    if nu:
        values /= np.sqrt(rng.chisquare(nu, (days, 1)) / nu)
    lapse_rates = LAPSE_RATE * (1 + 0.5 * np.sin(np.arange(days)))
    values += rng.normal(10, 5, (days, 1)) + np.outer(lapse_rates, table["elevation"])
    return with_values(table, values)


def large_network(stations, days, seed=0):
    """Maps from random waves, which need no matrix of the stations, on top of lasting offsets."""
    table, rng = places(stations, seed), np.random.default_rng(seed)
    # Wave vectors with Cauchy tails give an exponential covariance.
    count = 400
    vectors = rng.standard_normal((3, count)) / np.abs(rng.standard_normal(count)) / RANGE_KM
    waves = np.cos(geometry.cartesian(table) @ vectors + rng.uniform(0, 2 * np.pi, count))
    maps = np.sqrt(2 * SILL / count) * rng.standard_normal((days + 1, count)) @ waves.T
    maps += rng.normal(0, np.sqrt(NUGGET), maps.shape)
    cycle = 10 - 8 * np.cos(2 * np.pi * np.arange(days) / 365.25)[:, None]
    lasting = maps[0] / 2 + LAPSE_RATE * table["elevation"].to_numpy()
    return with_values(table, cycle + lasting + maps[1:])


def opening_and_closing(complete, seed=0):
    """Each station reports for one stretch, of a fifth to three fifths of the record."""
    days, stations = complete.observations.shape
    rng = np.random.default_rng(seed)
    middles, halves = rng.uniform(0, days, stations), rng.uniform(0.1, 0.3, stations) * days
    closed = np.abs(np.arange(days)[:, None] - middles) > halves
    return Network(complete.stations, complete.observations.mask(closed))
