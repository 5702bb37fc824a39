"""The distribution of a station's value, given its neighbours and its own other days.

Checking and filling both rest on this.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from vinecore._utils.types import Booleans, Floats
from vinecore.records.anomalies import SeasonalAnomalies, seasonal_means
from vinecore.records.regression import Links, regressions
from vinecore.records.smoother import Smoother, persistent_shares
from vinecore.sites.levels import expected_levels

# A station's own seasonal waves have about this share of the variance of its residuals, and this
# many days tell as much of them as one independent day. It matters for a record under a year.
_WAVE_SHARE, _DAYS_FOR_ONE = 0.6, 10.0
# The size of a station's errors is followed over so many days around a day, in that year and in
# all years. The start of 1 counts as this many days.
_WINDOW_DAYS, _PRIOR_DAYS = 45, 8
# Errors are cut at this many standard deviations there, so that a bad value widens little.
_CUT = 3.0
_NEAR = 8


class Variance(NamedTuple):
    """The parts of the error's variance, each days x stations."""

    persistent: Floats
    white: Floats
    estimation: Floats
    seasonal: Floats


@dataclass(frozen=True)
class Expectation:
    """Arrays are days x stations. A value does not inform its own entry.

    On a ``silent`` day no other station reports, and ``alone`` smooths the station's anomalies
    where ``smoother`` smooths its residuals.
    """

    mean: Floats
    variance: Variance
    mahalanobis: Floats
    links: list[Links]
    smoother: Smoother
    silent: Booleans
    alone: Smoother | None
    days: pd.DatetimeIndex

    @classmethod
    def of(cls, values: Floats, stations: pd.DataFrame, days: pd.DatetimeIndex) -> "Expectation":
        """Fit to days x stations, of which at least one is not NaN."""
        anomalies, known = SeasonalAnomalies.of(values, days), ~np.isnan(values)
        fits = regressions(anomalies, stations)
        expected, estimation, mahalanobis = (
            np.column_stack([getattr(fit, name) for fit in fits])
            for name in ("expected", "estimation", "mahalanobis")
        )
        noise = np.array([fit.noise for fit in fits])
        silent = anomalies.counts[:, None] == known
        residuals = np.where(silent, np.nan, anomalies.values - expected)
        shares = persistent_shares(residuals / np.sqrt(noise * (1 + mahalanobis) / 2))
        white = np.broadcast_to(noise * (1 - shares.sum(axis=1)), values.shape)
        scatter = np.where(np.isnan(residuals), np.inf, white * mahalanobis + estimation)
        smoother = Smoother(shares * noise[:, None], scatter)
        carried, persistent = smoother(residuals)
        expected, alone = expected + carried, None

        if silent.any():
            series = np.where(known, anomalies.values, np.where(silent, np.nan, expected))
            guessed = np.where(known, 0, persistent + white + estimation)
            (carried, uncertain, rest), alone = _on_its_own(series, guessed, anomalies.waves, noise)
            expected, white = np.where(silent, carried, expected), np.where(silent, rest, white)
            persistent = np.where(silent, uncertain, persistent)
            estimation = np.where(silent, 0, estimation)

        seasonal = noise * _unseen_seasons(known, anomalies.waves)
        levels, empty = anomalies.levels, ~known.any(axis=0)
        if empty.any():
            implied = expected_levels(np.where(empty, np.nan, levels), stations)
            levels = np.where(empty, implied.expected, levels)
            seasonal += empty * implied.sd**2
        mean = expected + anomalies.season[:, None] + levels
        variance = Variance(persistent, white, estimation, seasonal)
        links = [fit.links for fit in fits]
        return cls(mean, variance, mahalanobis, links, smoother, silent, alone, days)

    @property
    def sd(self) -> Floats:
        """The standard deviation of the error, before calibration."""
        return np.sqrt(np.add.reduce(self.variance))

    def covariates(self, values: Floats) -> Floats:
        """Days x stations x covariates that tell of a larger error than ``sd``, all near 0.

        They are the logarithms of the neighbours' Mahalanobis distance, of their errors on the day,
        of the station's errors on the days around and at that time of year, and of the share
        of the variance that comes from missing neighbours and uncertain coefficients.
        """
        sd = self.sd
        known = ~np.isnan(values)
        sizes = np.where(known, np.minimum(np.abs(values - self.mean) / sd, _CUT), 0)
        sizes /= sizes.sum() / known.sum() or 1.0
        both = np.stack([sizes, known])

        nearby = np.stack(
            [both[:, :, each.neighbours[:_NEAR]].sum(axis=2) for each in self.links], axis=2
        )
        lately = _WINDOW_DAYS * uniform_filter1d(both, _WINDOW_DAYS, axis=1, mode="constant") - both
        day_of_year, by_day = self.days.day_of_year.to_numpy() - 1, np.zeros((2, 366, len(sd.T)))
        for total, each in zip(by_day, both, strict=True):
            totals = pd.DataFrame(each).groupby(day_of_year).sum()
            total[totals.index] = totals
        yearly = _WINDOW_DAYS * uniform_filter1d(by_day, _WINDOW_DAYS, axis=1, mode="wrap")
        ratios = [
            (total + prior) / (count + prior)
            for (total, count), prior in (
                (nearby, 1),
                (lately, _PRIOR_DAYS),
                (yearly[:, day_of_year] - both, _PRIOR_DAYS),
            )
        ]
        share = 1 + self.variance.estimation / sd**2
        return np.log(np.stack([self.mahalanobis, *ratios, share], axis=2), dtype=np.float32)


def _on_its_own(
    series: Floats, guessed: Floats, waves: Floats, noise: Floats
) -> tuple[tuple[Floats, Floats, Floats], Smoother]:
    """Each day's anomaly from the station's other days alone, and the smoother that gives it.

    It has a mean, a persistent and a white variance.
    ``guessed`` is the variance of each entry of the series, where it was not observed.
    """
    known = ~np.isnan(series)
    season = np.column_stack(
        [seasonal_means(*each, waves) for each in zip(series.T, known.T, strict=True)]
    )
    series = series - season
    variance = (np.nansum(series**2, axis=0) + noise) / np.maximum(known.sum(axis=0), 1)
    shares = persistent_shares(series)
    white = variance * (1 - shares.sum(axis=1))
    smoother = Smoother(shares * variance[:, None], np.where(known, white + guessed, np.inf))
    carried, persistent = smoother(series)
    return (season + carried, persistent, white), smoother


def _unseen_seasons(known: Booleans, waves: Floats) -> Floats:
    """Days x stations: what a record leaves unknown of its annual wave, for a noise of 1."""
    terms = np.column_stack([np.ones(len(waves)), waves[:, :2]])
    products = (terms[:, :, None] * terms[:, None]).reshape(len(terms), -1)
    prior = np.diag([0.1, 1 / _WAVE_SHARE, 1 / _WAVE_SHARE])
    precision = prior + (known.T @ products).reshape(-1, 3, 3) / _DAYS_FOR_ONE
    covariance = np.linalg.inv(precision)
    # The level of a station without a record has a variance of its own.
    covariance[~known.any(axis=0), 0, 0] = 0
    return products @ covariance.reshape(-1, 9).T
