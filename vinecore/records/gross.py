"""Gross errors: a quick, cautious screen that judges each day on its own.

Each neighbour's value, plus its usual difference from the station, is one estimate of the
station's value. A value is a gross error if it lies far from the median estimate, by the measure
of the station's own history and of the day's disagreement among the estimates. Where there is no
history to go by, ``same_day.py`` judges.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers
from vinecore.network import Network
from vinecore.records.neighbours import (
    FEWEST_NEIGHBOURS,
    USUAL_NEIGHBOURS,
    enough,
    first_reporting,
    former_ids,
    nearest,
)
from vinecore.records.rules import is_skewed
from vinecore.records.same_day import same_day_errors
from vinecore.records.units import Unit, other_unit
from vinecore.stats.rain_means import possible_amounts
from vinecore.stats.robust import row_medians, row_quantiles
from vinecore.stats.sampling import evenly_spaced

# Where stations open and close, it takes many candidates to have a few neighbours on each day.
_CANDIDATES = 40
# Enough days for a median and a 95% quantile; more would only cost time.
_SAMPLE_DAYS, FEWEST_DAYS = 400, 10
# A gross error is beyond this many times the miss that the station exceeds on one day in twenty,
_TIMES_USUAL = 3.0
# and beyond this many interquartile ranges of the day's estimates, which a front spreads out.
_TIMES_SPREAD = 3.0
# A föhn or an inversion reaches some neighbour too. Unless the value is this many usual misses
# beyond every estimate, the limit grows, up to twice.
_TIMES_ALONE = 2.5
# Between these shares of values beyond the probe, a doubtful value becomes likelier to be an error
# than weather, and the limits shrink to the least tolerance. Sound networks stay below the first.
_PROBE, _ERROR_RATES, _LEAST_TOLERANCE, _MOST_FROM_ONE = 0.75, (2e-4, 8e-4), 0.5, 3
# Misses beyond this many times their median are left out of the history, as they may be errors.
_HEAVIEST_TAIL = 12.0
# A summit misses by up to five times as much as most stations. More, and the history is useless.
_ROUGHEST = 6.0
# Without neighbours, only a value this many times the network's range outside it is an error.
# A cloudburst is local, so amounts are judged by this rule alone.
_RANGES, _RANGES_OF_AMOUNTS, _FEWEST_DAYS_FOR_RANGE = 3.0, 20.0, 28


@dataclass(frozen=True)
class _History:
    """How a station compares with its neighbours."""

    neighbours: Integers
    offsets: Floats
    usual_miss: float
    unit: Unit | None = None


@dataclass(frozen=True)
class Screen:
    """What a reference network says of its values: their bounds, and each station's history.

    ``histories`` is empty if the neighbours cannot judge, as with skewed ``amounts``.
    ``unknown_miss`` stands for the usual miss of a station without a history. The stations
    ``with_past`` have enough days for one.
    """

    stations: pd.DataFrame
    bounds: tuple[float, float]
    histories: dict[str, _History]
    unknown_miss: float = np.inf
    tolerance: float = 1.0
    with_past: tuple[str, ...] = ()
    amounts: bool = False

    @classmethod
    def of(cls, reference: Network) -> "Screen":
        stations, past = reference.stations, reference.observations.to_numpy()
        if reference.kind == "rain":
            return cls(stations, possible_amounts(past), {}, amounts=True)
        skewed = is_skewed(reference, past[evenly_spaced(np.arange(len(past)), 10 * _SAMPLE_DAYS)])
        bounds = _bounds(past, _RANGES_OF_AMOUNTS if skewed else _RANGES)
        if skewed or len(stations) <= FEWEST_NEIGHBOURS:
            return cls(stations, bounds, {}, amounts=skewed)
        histories, unknown_miss = _histories(stations, past)
        tolerance = _tolerance(past, histories.values()) if histories else 1.0
        with_past = stations.index[reference.observations.count() >= FEWEST_DAYS]
        return cls(stations, bounds, histories, unknown_miss, tolerance, tuple(with_past))

    def __call__(self, network: Network) -> pd.DataFrame:
        """Days x stations: true where a value is plainly wrong, by that day's values alone."""
        table, values = network.observations, network.observations.to_numpy()
        flags = (values < self.bounds[0]) | (values > self.bounds[1])
        unjudged = ~np.isnan(values)
        if self.histories:
            ids = former_ids(network.stations, self.stations)
            around = table.set_axis(ids, axis=1).reindex(columns=self.stations.index).to_numpy()
            new = network.stations[~ids.isin(self.stations.index)]
            histories = self.histories | _plain_histories(new, self.stations, self.unknown_miss)
            for column, name in enumerate(ids):
                days = np.flatnonzero(~np.isnan(values[:, column]))
                excess = _excesses(values[days, column], around, days, histories[name])
                flags[days, column] = np.where(
                    np.isnan(excess), flags[days, column], excess > self.tolerance
                )
                if name in self.with_past:
                    unjudged[days, column] = np.isnan(excess)
        if not self.amounts:
            flags |= same_day_errors(network, unjudged)
        return pd.DataFrame(flags, table.index, table.columns)


def gross_errors(network: Network) -> pd.DataFrame:
    """Days x stations: true where a value is plainly wrong, by the network's own record."""
    return Screen.of(network)(network)


def _bounds(past: Floats, ranges: float) -> tuple[float, float]:
    known = ~np.isnan(past)
    if known.any(axis=1).sum() >= _FEWEST_DAYS_FOR_RANGE:
        low, high = np.quantile(past[known], [0.01, 0.99], method="nearest")
        if high > low:
            return low - ranges * (high - low), high + ranges * (high - low)
    return -np.inf, np.inf


def _estimates(values: Floats, days: Integers, neighbours: Integers, offsets: Floats) -> Floats:
    """Days x estimates, from the first few neighbours that report on each day."""
    return first_reporting(values[days[:, None], neighbours] + offsets)


def _histories(stations: pd.DataFrame, past: Floats) -> tuple[dict[str, _History], float]:
    """Every station's history, in their order, and the miss of a station that has no sound one."""
    near = nearest(stations, _CANDIDATES)
    found: dict[str, _History] = {}
    pairs: dict[str, Floats] = {}
    for column, name in enumerate(stations.index):
        days = evenly_spaced(np.flatnonzero(~np.isnan(past[:, column])), _SAMPLE_DAYS)
        own, neighbours = past[days, column], enough(past, days, near[column])
        theirs = past[days[:, None], neighbours]
        offsets = row_medians(own - theirs.T)
        offsets[np.count_nonzero(~np.isnan(theirs), axis=0) < FEWEST_DAYS] = np.nan
        plain = row_medians(theirs)
        if not np.isnan(plain).all():
            pairs[name] = np.array([own, plain])[:, ~np.isnan(plain)]
        misses = np.abs(own - row_medians(_estimates(past, days, neighbours, offsets)))
        if (median := row_medians(misses)) > 0:
            misses = misses[misses < _HEAVIEST_TAIL * median]
        if (usual_miss := row_quantiles(misses, 0.95)[0]) > 0:
            found[name] = _History(neighbours, offsets, usual_miss)
    if not pairs:
        return {}, np.inf

    apart = np.array([np.median(np.abs(own - plain)) for own, plain in pairs.values()])
    # A short or tied record can look steadier than it is, so none counts as steadier than most.
    floor = np.median([each.usual_miss for each in found.values()]) if found else np.inf
    usual = float(np.median(apart))
    units = {name: other_unit(own, plain, usual) for name, (own, plain) in pairs.items()}
    # A station without a history may be as unlike its neighbours as any that has one.
    sound = {n for n, each in found.items() if not units[n] and each.usual_miss < _ROUGHEST * floor}
    widest = max((gap for n, gap in zip(pairs, apart, strict=True) if n in sound), default=0.0)
    unknown_miss = 2 * floor + widest
    histories = {
        name: replace(found[name], usual_miss=max(found[name].usual_miss, floor))
        if name in sound
        else replace(plain_history, unit=units.get(name))
        for name, plain_history in _plain_histories(stations, stations, unknown_miss).items()
    }
    return histories, unknown_miss


def _plain_histories(
    places: pd.DataFrame, stations: pd.DataFrame, miss: float
) -> dict[str, _History]:
    """Histories that take the nearest other stations as they are."""
    closest, histories = nearest(stations, 2 * USUAL_NEIGHBOURS, places), {}
    own_columns = stations.index.get_indexer(places.index)
    for name, column, others in zip(places.index, own_columns, closest, strict=True):
        others = others[others != column]
        histories[name] = _History(others, np.zeros(len(others)), miss)
    return histories


def _excesses(own: Floats, around: Floats, days: Integers, history: _History) -> Floats:
    """Each value's miss over its limit. NaN where there are too few neighbours to judge."""
    estimates = _estimates(around, days, history.neighbours, history.offsets)
    least, low, expected, high, most = row_quantiles(estimates, 0, 0.25, 0.5, 0.75, 1)
    limit = np.hypot(_TIMES_USUAL * history.usual_miss, _TIMES_SPREAD * (high - low))
    excess = np.abs(own - expected) / limit
    alone = np.maximum(own - most, least - own) / (_TIMES_ALONE * history.usual_miss)
    excess = np.clip(alone, excess / 2, excess)
    if history.unit:
        excess[history.unit.explains(own, expected, slack=history.usual_miss / 2)] = np.inf
    judged = np.count_nonzero(~np.isnan(estimates), axis=1) >= FEWEST_NEIGHBOURS
    return np.where(judged, excess, np.inf if history.unit else np.nan)


def _tolerance(past: Floats, histories: Iterable[_History]) -> float:
    """The excess that is an error: 1, or less where errors are common at many stations."""
    beyond, total = [], 0
    for own, history in zip(past.T, histories, strict=True):
        if not history.unit:
            days = evenly_spaced(np.flatnonzero(~np.isnan(own)), _SAMPLE_DAYS)
            beyond.append(np.sum(_excesses(own[days], past, days, history) > _PROBE))
            total += len(days)
    # One broken station, or a handful of errors, says nothing of the others.
    count = np.minimum(beyond, _MOST_FROM_ONE).sum() - _MOST_FROM_ONE
    return float(np.interp(count / max(total, 1), _ERROR_RATES, (1, _LEAST_TOLERANCE)))
