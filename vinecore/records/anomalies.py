"""Values as anomalies from the network's season and each station's level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats
from vinecore.stats.annual import harmonics

_WAVES = 3
# Stations that open and close are levelled through those that overlap them, a link a round.
_ROUNDS = 12


def waves(days: pd.DatetimeIndex) -> Floats:
    """Days x (cosine, sine) of the year, then of its halves and thirds at falling amplitudes."""
    return harmonics(days, _WAVES)[:, 1:] / np.arange(1, _WAVES + 1).repeat(2)


def seasonal_means(values: Floats, known: Booleans, season: Floats) -> Floats:
    """A mean and annual waves for each column, fitted to the known days."""
    terms = np.column_stack([np.ones(len(season)), season])
    # Worth a few days of data: it keeps the waves of a short record from running away.
    penalty = np.diag([1e-9] + [3.0] * season.shape[1])
    given = terms[known]
    return terms @ np.linalg.solve(given.T @ given + penalty, given.T @ values[known])


@dataclass(frozen=True)
class SeasonalAnomalies:
    """A value is ``season[day] + levels[station] + values[day, station]``.

    ``totals`` and ``counts`` are each day's, over the stations that report.
    """

    values: Floats
    season: Floats
    levels: Floats
    waves: Floats
    totals: Floats
    counts: Floats

    @classmethod
    def of(cls, values: Floats, days: pd.DatetimeIndex) -> "SeasonalAnomalies":
        """Fit a day effect and a station effect by turns."""
        known = ~np.isnan(values)
        present, filled = known.astype(float), np.where(known, values, 0)
        counts, by_day, by_station = present.sum(axis=1), filled.sum(axis=1), filled.sum(axis=0)
        lengths, levels = np.maximum(present.sum(axis=0), 1), np.zeros(values.shape[1])
        for _ in range(_ROUNDS):
            daily = (by_day - present @ levels) / np.maximum(counts, 1)
            levels = (by_station - daily @ present) / lengths
        annual = waves(days)
        season = seasonal_means(daily, counts > 0, annual)
        anomalies = np.asfortranarray(values - season[:, None] - levels)
        return cls(anomalies, season, levels, annual, np.nansum(anomalies, axis=1), counts)

    def mean_without(self, station: int) -> Floats:
        """The mean anomaly of all other stations; NaN on a day when none reports."""
        own = self.values[:, station]
        others = self.counts - ~np.isnan(own)
        return (self.totals - np.nan_to_num(own)) / np.where(others > 0, others, np.nan)
