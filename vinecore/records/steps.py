"""Steps in a station's level, as after a move or with a new sensor.

A station is regressed on its neighbours and the season. Let d be 0 before some day and 1 from then
on. With the residuals r and the hat matrix H, a step on that day lowers the sum of squares by

    (d'r)^2 / d'(I - H)d.

The best few steps are added one by one. Then those that are not significant are dropped again.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import orth
from scipy.ndimage import uniform_filter1d

from vinecore._utils.types import Floats, Integers
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.findings import Finding
from vinecore.records.neighbours import enough
from vinecore.stats.robust import median_size, row_medians
from vinecore.stats.sampling import evenly_spaced

_MOST_STEPS, _SAMPLE_DAYS = 4, 1000
# A level must hold this long, and twice as long between two steps. A shorter departure may be
# weather, such as snow or an inversion.
_FEWEST_DAYS = 45
FEWEST_DAYS_FOR_STEPS = 3 * _FEWEST_DAYS
# A step is at least this share of the usual change from one day to the next: 0.8 °C in Germany.
_LEAST_SIZE = 0.55
# It is so many standard errors too. Those come from monthly means, as days are not independent.
_STANDARD_ERRORS, _MONTH = 6.0, 30
# So much of a step must be there within a month. A change with the season is gradual.
_SHARP = 0.5


def steps(anomalies: SeasonalAnomalies, near: Integers) -> Iterator[Finding]:
    """The steps of every station. A finding lasts until the next step."""
    values = anomalies.values
    least = _LEAST_SIZE * median_size(np.diff(values, axis=0))
    for station, candidates in enumerate(near):
        days = np.flatnonzero(~np.isnan(values[:, station]))
        sample = evenly_spaced(days, _SAMPLE_DAYS)
        neighbours = values[:, enough(values, sample, candidates)]
        # Levels from the shared days alone, so that a neighbour's opening makes no step.
        around = neighbours[days] + row_medians(values[sample, station] - neighbours[sample].T)
        judged = np.count_nonzero(~np.isnan(around), axis=1) >= 3
        days, around = days[judged], around[judged]
        if len(days) < FEWEST_DAYS_FOR_STEPS or np.isnan(least):
            continue
        middle = row_medians(around)
        apart = np.nan_to_num(around - middle[:, None])
        # Only a neighbour's weather may explain the station's, not a slow change of its own.
        apart -= uniform_filter1d(apart, _FEWEST_DAYS, axis=0)
        terms = np.column_stack([np.ones(len(days)), anomalies.waves[days, :4], middle, apart])
        starts, sizes = _significant_steps(values[days, station] - middle, orth(terms), least)
        stops = np.append(starts, len(days))[1:]
        for start, stop, offset in zip(starts, stops, sizes.cumsum(), strict=True):
            # A step back to the first level only ends the finding before it.
            if abs(offset) >= least:
                how = f"{abs(offset):.1f} {'higher' if offset > 0 else 'lower'}"
                than = "before" if start == starts[0] else "at first"
                message = f"Against its neighbours, the station reads {how} than {than}."
                yield Finding(station, days[start], days[stop - 1], "step", message, offset)


def _significant_steps(series: Floats, basis: Floats, least: float) -> tuple[Integers, Floats]:
    """The first index and the size of each step. ``basis`` is orthonormal, and spans the terms."""
    rows, months = np.arange(len(series)), len(series) // _MONTH
    starts = _candidates(series, basis)
    while len(starts):
        columns = np.column_stack([series, rows[:, None] >= starts])
        columns -= basis @ (basis.T @ columns)
        rest, indicators = columns[:, 0], columns[:, 1:]
        covariance = np.linalg.inv(indicators.T @ indicators)
        sizes = covariance @ indicators.T @ rest
        monthly = (rest - indicators @ sizes)[: months * _MONTH].reshape(months, -1).mean(axis=1)
        # The level and the annual waves take up five monthly means, and each step three: its size
        # counts as one, and its day, which is the best of many, as two.
        variance = monthly @ monthly / max(months - 5 - 3 * len(starts), 1)
        errors = np.sqrt(_MONTH * variance * covariance.diagonal())
        jumps = np.array([_jump(series, start) for start in starts])
        clarity = np.minimum(
            np.abs(sizes) / np.maximum(_STANDARD_ERRORS * errors, least), jumps / sizes / _SHARP
        )
        if clarity.min() >= 1:
            return starts, sizes
        starts = np.delete(starts, clarity.argmin())
    return starts, np.empty(0)


def _jump(series: Floats, start: int) -> float:
    before, after = np.median(series[start - _MONTH : start + _MONTH].reshape(2, -1), axis=1)
    return after - before


def _candidates(series: Floats, basis: Floats) -> Integers:
    """The days of the steps that lower the sum of squares most, in order."""
    rows = np.arange(len(series))
    starts: list[int] = []
    free = (rows >= _FEWEST_DAYS) & (rows <= len(rows) - _FEWEST_DAYS)
    while free.any() and len(starts) < _MOST_STEPS:
        residuals = series - basis @ (basis.T @ series)
        # Sums from each day to the end give d'r and d'Hd for all days at once.
        sums, spans = residuals[::-1].cumsum()[::-1], basis[::-1].cumsum(axis=0)[::-1]
        gains = sums[free] ** 2 / (len(rows) - rows - (spans**2).sum(axis=1))[free]
        starts.append(start := rows[free][gains.argmax()])
        new = (rows >= start) - basis @ spans[start]
        basis = np.column_stack([basis, new / np.linalg.norm(new)])
        free &= np.abs(rows - start) >= 2 * _FEWEST_DAYS
    return np.sort(np.array(starts, np.intp))
