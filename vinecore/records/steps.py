"""Steps in a station's level, as after a move or with a new sensor.

A station is regressed on its neighbours and the season. For the indicator d of a period, the
residuals r and the hat matrix H give the size of a step in that period, and its merit:

    size = d'r / d'(I - H)d,    merit = (d'r)^2 / d'(I - H)d.

Cumulative sums give both for all periods at once.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.distance import cdist

from vinecore._types import Floats, Integers
from vinecore.records.anomalies import Anomalies
from vinecore.records.findings import Finding
from vinecore.records.neighbours import enough
from vinecore.stats.robust import median_size, row_medians
from vinecore.stats.sampling import evenly_spaced

_NEIGHBOURS, _MOST_STEPS = 8, 3
# A shorter departure may be weather, such as snow or an inversion. One that ends needs twice this.
_FEWEST_DAYS = 45
# Periods are first sought between so many edges.
_EDGES, _TWO_EDGES = 80, 0.9
# A step is at least this share of the usual change from one day to the next: 0.8 °C in Germany.
_LEAST_SIZE = 0.55
# It is this many times the spread of monthly residuals, and this many of its standard errors.
_TIMES_MONTHLY, _STANDARD_ERRORS, _MONTH = 2.5, 6.5, 30
# In a shorter record, a period that ends may be the station's own summer, and needs more proof.
_TWO_SEASONS = 600
# The level, the seasonal waves, and a step's size and edges each take up a monthly mean.
_SLOW_TERMS = 7
# So much of a step must be there within a month of its edge, and in each quarter of its period.
_SHARP = 0.5


def steps(anomalies: Anomalies, near: Integers) -> Iterator[Finding]:
    """The steps of every station."""
    values = anomalies.values
    least = _LEAST_SIZE * median_size(np.diff(values, axis=0))
    if np.isnan(least):  # No value ever changes from one day to the next.
        return
    for station, candidates in enumerate(near):
        days = np.flatnonzero(~np.isnan(values[:, station]))
        if len(days) < 3 * _FEWEST_DAYS:
            continue
        around = values[:, enough(values, evenly_spaced(days, 400), candidates, _NEIGHBOURS)][days]
        # Levels from the shared days alone, so that a neighbour's opening makes no step.
        around = around + row_medians(values[days, station] - around.T)
        middle = row_medians(around)
        judged = np.count_nonzero(~np.isnan(around), axis=1) >= 3
        days, around, middle = days[judged], around[judged], middle[judged]
        if len(days) < 3 * _FEWEST_DAYS:
            continue
        apart = np.nan_to_num(around - middle[:, None])
        # Only a neighbour's weather may explain the station's, not a slow change of its own.
        apart -= uniform_filter1d(apart, _FEWEST_DAYS, axis=0)
        season = anomalies.waves[days, :4]
        terms = np.column_stack([np.ones(len(days)), season, middle, apart])
        for first, stop, size in _steps(values[days, station] - middle, terms, least):
            if first == 0:
                first, stop, size = stop, len(days), -size
            how = f"{abs(size):.1f} {'higher' if size > 0 else 'lower'}"
            than = "before" if stop == len(days) else "before and after"
            message = f"Against its neighbours, the station reads {how} than {than}."
            yield Finding(station, days[first], days[stop - 1], "step", message, size)


def _steps(series: Floats, terms: Floats, least: float) -> list[tuple[int, int, float]]:
    """The first index, the end and the size of each step, the clearest first."""
    rows = np.arange(len(series))
    found: list[tuple[int, int]] = []
    for _ in range(_MOST_STEPS):
        vectors, singular, _ = np.linalg.svd(terms, full_matrices=False)
        basis = vectors[:, singular > 1e-8 * singular[0]]
        residuals = series - basis @ (basis.T @ series)
        first, stop = _best_period(residuals, basis)
        inside = (first <= rows) & (rows < stop)
        new = inside - basis @ (basis.T @ inside)
        size = new @ residuals / max(new @ new, 1e-9)
        months = np.array_split(residuals - size * new, len(rows) // _MONTH)
        freedom = max(len(months) - _SLOW_TERMS - len(found), 1)
        monthly = np.sqrt(sum(month.mean() ** 2 for month in months) / freedom)
        error = monthly * np.sqrt(_MONTH / max(new @ new, 1e-9))
        if first > 0 and stop < len(rows) < _TWO_SEASONS:
            error *= 2
        if abs(size) < max(least, _TIMES_MONTHLY * monthly, _STANDARD_ERRORS * error):
            break
        if not _looks_like_a_step(
            (residuals - size * new) / size + inside, series / size, first, stop
        ):
            break
        terms = np.column_stack([terms, inside])
        found.append((first, stop))
    if not found:
        return []
    sizes = np.linalg.lstsq(terms, series, rcond=None)[0][-len(found) :]
    return [
        (*period, size) for period, size in zip(found, sizes, strict=True) if abs(size) >= least
    ]


def _looks_like_a_step(adjusted: Floats, series: Floats, first: int, stop: int) -> bool:
    """Whether a rise by 1 is sharp, and holds through its period as an inversion does not."""
    holds = all(np.median(part) > _SHARP for part in np.array_split(adjusted[first:stop], 4))
    return holds and _is_sharp(series, first) and _is_sharp(-series, stop)


def _is_sharp(series: Floats, edge: int) -> bool:
    """Whether most of a rise by 1 is there within a month of the edge. A season's is gradual."""
    if edge in (0, len(series)):
        return True
    rise = np.median(series[edge : edge + _MONTH]) - np.median(series[max(edge - _MONTH, 0) : edge])
    return bool(rise > _SHARP)


def _best_period(residuals: Floats, basis: Floats) -> tuple[int, int]:
    length = len(residuals)
    sums = np.append(0, np.cumsum(residuals))
    spans = np.vstack([np.zeros(basis.shape[1]), np.cumsum(basis, axis=0)])

    def best(firsts: Integers, stops: Integers) -> tuple[int, int]:
        days = stops - firsts[:, None]
        explained = cdist(spans[firsts], spans[stops], "sqeuclidean")
        merit = (sums[stops] - sums[firsts, None]) ** 2 / np.maximum(days - explained, 1e-6)
        # A second edge must earn its place, or a step to the end would stop a few days short.
        open_ended = (firsts[:, None] == 0) | (stops == length)
        merit *= np.where(open_ended, 1, _TWO_EDGES)
        merit[
            (days < np.where(open_ended, 1, 2) * _FEWEST_DAYS) | (length - days < _FEWEST_DAYS)
        ] = -1
        row, column = np.unravel_index(merit.argmax(), merit.shape)
        return int(firsts[row]), int(stops[column])

    every = np.arange(length + 1)
    first, stop = best(evenly_spaced(every, _EDGES), evenly_spaced(every, _EDGES))
    first, stop = best(every, np.array([stop]))
    return best(np.array([first]), every)
