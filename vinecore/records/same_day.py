"""Temperatures of stations without a history, which only their own day can judge.

Each of the nearest reporting stations, carried to the station's height, is an estimate of it.
An estimate from another height or from far away may miss by more, so its miss is standardised:

    miss = (value - neighbour - lapse rate x rise) / sqrt(1 + (rise / 400 m)^2 + (km / 300)^2).

A value is a gross error if the median of its misses is many times that of a usual station.
"""

import numpy as np
import pandas as pd

from vinecore._utils.quantity import TEMPERATURE_UNITS
from vinecore._utils.types import Booleans, Floats
from vinecore.network import Network
from vinecore.records.neighbours import FEWEST_NEIGHBOURS, first_reporting, nearest
from vinecore.stats import geometry
from vinecore.stats.robust import row_medians

_CANDIDATES = 40
# In °C a metre: between the usual lapse rate and the inversions of the night.
_LAPSE_RATE = -0.005
# This much height, or this much distance, adds as much variance as two near stations have anyway.
_RISE_M, _DISTANCE_KM = 400.0, 300.0
# Without elevations, a station may be a summit above its neighbours, or in a valley below them.
_MAY_BE_ABOVE_M, _MAY_BE_BELOW_M = 1000.0, 400.0
# A gross error misses by this many °C, and by this many times the median miss of its day.
_LEAST_MISS_C, _TIMES_USUAL = 8.0, 12.0


def same_day_errors(network: Network, judged: Booleans, tolerance: float = 1.0) -> Booleans:
    """Days x stations: the gross errors among the ``judged`` values, each day by itself.

    The limit is multiplied by ``tolerance``.
    """
    flags, days = np.zeros(judged.shape, bool), np.flatnonzero(judged.any(axis=1))
    if network.kind != "temperature" or not len(days):
        return flags
    # An unknown unit counts as °F, whose degrees are the smallest.
    factor = TEMPERATURE_UNITS.get(network.unit or "", TEMPERATURE_UNITS["degF"])[0]
    misses = _misses(network.observations.to_numpy()[days] / factor, network.stations)
    limits = np.maximum(_LEAST_MISS_C, _TIMES_USUAL * row_medians(misses))
    flags[days] = misses > tolerance * limits[:, None]
    return flags & judged


def _misses(values: Floats, stations: pd.DataFrame) -> Floats:
    """Days x stations: the size of the median miss. NaN where too few neighbours report."""
    heights, points = stations["elevation"].to_numpy(), geometry.cartesian(stations)
    result = np.full(values.shape, np.nan)
    for station, others in enumerate(nearest(stations, _CANDIDATES)):
        rises = heights[station] - heights[others]
        km = np.linalg.norm(points[others] - points[station], axis=1)
        apart = values[:, [station]] - values[:, others] - _LAPSE_RATE * np.nan_to_num(rises)
        possible_rises = np.where(apart < 0, _MAY_BE_ABOVE_M, _MAY_BE_BELOW_M)
        rises = np.where(np.isnan(rises), possible_rises, rises)
        spread = np.sqrt(1 + (rises / _RISE_M) ** 2 + (km / _DISTANCE_KM) ** 2)
        misses = first_reporting(apart / spread)
        enough = np.count_nonzero(~np.isnan(misses), axis=1) >= FEWEST_NEIGHBOURS
        result[enough, station] = np.abs(row_medians(misses[enough]))
    return result
