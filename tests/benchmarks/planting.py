"""Lasting faults to plant at one station of a real network.

Each takes the series, a generator, and whether the unit is °F, and gives the spoilt series.
"""

import numpy as np


def _period(series, rng, shortest, longest):
    """Whether each day lies in a random period, of a length that is uniform in its logarithm."""
    reported = np.flatnonzero(series.notna())
    bounds = np.log(np.minimum([shortest, longest], len(reported)))
    length = round(np.exp(rng.uniform(*bounds)))
    first = rng.integers(len(reported) - length + 1)
    days = np.arange(len(series))
    return (reported[first] <= days) & (days <= reported[first + length - 1])


def unit(series, rng, fahrenheit):
    other_scale = (series - 32) / 1.8 if fahrenheit else 1.8 * series + 32
    wrong = other_scale if rng.random() < 0.5 else 10 * series
    return series.mask(_period(series, rng, 10, np.inf), wrong)


def stuck(series, rng, fahrenheit):
    days = _period(series, rng, 5, 20) & series.notna()
    return series.mask(days, series[days].iloc[0])


def shift(series, rng, fahrenheit):
    return series.mask(_period(series, rng, 60, np.inf), series.shift(rng.choice([-1, 1])))


def step(series, rng, fahrenheit):
    size = rng.choice([-1, 1]) * rng.uniform(1, 3) * (1.8 if fahrenheit else 1.0)
    days = series.dropna().index
    return series + size * (series.index >= days[int(len(days) * rng.uniform(0.2, 0.8))])
