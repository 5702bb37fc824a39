"""Lasting faults that spoil the values: another unit, a stuck sensor, a shift by a day.

Each is judged against the median of the near stations, which one bad neighbour cannot move.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.records.findings import Finding, periods, runs
from vinecore.records.neighbours import enough
from vinecore.records.units import Unit, other_unit
from vinecore.stats.robust import EQUAL, median_size, row_medians, row_quantiles
from vinecore.stats.sampling import evenly_spaced

_NEIGHBOURS, _SAMPLE_DAYS = 6, 400
# A day's evidence is in units of the usual miss, and is cut so that no single day decides.
_MOST_EVIDENCE = 3.0
_UNIT_EVIDENCE, _SHIFT_EVIDENCE = 12.0, 20.0
# Weather reaches some stations hours early or late. A shift must fit this many times better.
_SHIFT_BETTER = 1.4
# A station that is read in the morning is half a day late, which is no fault. A shift gives the
# other day at least this share of the weight.
_SHIFT_SHARE = 0.85
# A shift is seldom found in a shorter record.
FEWEST_DAYS_FOR_SHIFTS = 60
# So many new days can show that a shift of their history goes on.
_FEWEST_NEW_DAYS = 20
# A run of equal values is a fault if so few of a network's stations would have one by chance.
_STUCK_CHANCE = 1e-4
# The same for a station that never has another value.
_CONSTANT_CHANCE = 0.05
# Among many records of two days, some repeat their value. At most so many may be named by chance.
_CONSTANT_BY_CHANCE = 0.25


def neighbours_median(values: Floats, near: Integers) -> Floats:
    """Days x stations: the median of the near stations' values."""
    result, sample = np.empty(values.shape), evenly_spaced(np.arange(len(values)), _SAMPLE_DAYS)
    for station, candidates in enumerate(near):
        result[:, station] = row_medians(values[:, enough(values, sample, candidates, _NEIGHBOURS)])
    return result


def _fault_periods(
    own: Floats, gains: Floats, least: float, confirmed: Callable[[slice], bool]
) -> Iterator[tuple[int, int]]:
    """The first and last day of each confirmed period in which a correction gains ``least``."""
    evidence = np.clip(gains, -_MOST_EVIDENCE, _MOST_EVIDENCE)
    faulty, reported = np.zeros(len(own), bool), np.flatnonzero(~np.isnan(own))
    for first, last in periods(evidence, least):
        if confirmed(slice(first, last + 1)):
            # Days that say little at the ends of the record go with the period.
            first = first if np.nansum(evidence[:first]) < -least / 2 else reported[0]
            last = last if np.nansum(evidence[last + 1 :]) < -least / 2 else reported[-1]
            faulty[first : last + 1] = True
    return runs(faulty)


def other_units(values: Floats, near: Integers, units: Sequence[Unit]) -> Iterator[Finding]:
    """Periods in which a conversion brings a station from far off to near its neighbours."""
    expected = neighbours_median(values, near)
    usual = median_size(values - expected)
    for station, (own, theirs) in enumerate(zip(values.T.copy(), expected.T, strict=True)):
        for unit in units:
            gains = (np.abs(own - theirs) - np.abs(unit.converted(own) - theirs)) / usual
            confirmed = partial(_is_in_unit, unit, own, theirs, usual)
            for first, last in _fault_periods(own, gains, _UNIT_EVIDENCE, confirmed):
                # One value shows that a unit has been put right, as on the first morning after.
                fitting = first + np.flatnonzero(~(gains[first : last + 1] <= -_MOST_EVIDENCE))
                first, last = fitting[~np.isnan(own[fitting])][[0, -1]]
                own[first : last + 1] = np.nan  # No other unit may claim these days.
                yield Finding(station, first, last, "unit", f"The values look like {unit.name}.")


def _is_in_unit(unit: Unit, own: Floats, theirs: Floats, usual: float, days: slice) -> bool:
    known = ~np.isnan(own[days] - theirs[days])
    return other_unit(own[days][known], theirs[days][known], usual) == unit


def stuck_sensors(values: Floats, near: Integers, amounts: bool) -> Iterator[Finding]:
    """Runs of one value, too long for chance, while the neighbours change.

    Amounts may rest for weeks at zero, or at the least that can be measured.
    """
    changes = np.diff(values, axis=0)
    floors = row_quantiles(values.T, 0.2)[0] if amounts else np.full(len(near), -np.inf)
    changes[np.maximum(values[1:], values[:-1]) <= floors] = np.nan
    tied, pairs = np.abs(changes) <= EQUAL, np.count_nonzero(~np.isnan(changes), axis=0)
    ties, usual_change = tied.sum(axis=0), median_size(changes)
    rates = np.where(pairs > 0, ties / np.maximum(pairs, 1), np.nan)
    for station in np.flatnonzero(ties).tolist():
        own = values[:, station]
        days = np.flatnonzero(~np.isnan(own))
        # A gap does not end a run.
        equal = np.abs(np.diff(own[days])) <= EQUAL
        by_rounding = _resolution(own[days]) / (2 * usual_change)
        chance = min(np.nanmax([0, row_medians(rates[near[station]]), by_rounding]), 0.5)
        for first, last in runs(equal):
            run, repeats = days[first : last + 2], last + 1 - first
            allowed = _STUCK_CHANCE / len(equal)
            if equal.all():
                as_short = max(np.sum((pairs > 0) & (pairs <= repeats)), 1)
                allowed = min(_CONSTANT_CHANCE, _CONSTANT_BY_CHANCE / as_short)
            if chance**repeats > allowed or own[run[0]] <= floors[station]:
                continue
            theirs = row_medians(np.diff(values[run][:, near[station, :_NEIGHBOURS]], axis=0))
            # In calm weather the neighbours stand still too.
            if np.isnan(theirs).all() or np.nansum(np.abs(theirs)) > usual_change / 2:
                message = f"The value is {own[run[0]]:.6g} on {len(run):,} days in a row."
                yield Finding(station, run[0], run[-1], "stuck", message)


def _resolution(values: Floats) -> float:
    """The step in which a station's values seem to be given."""
    steps = 10.0 ** -np.arange(7)
    whole = [np.allclose(values / step, np.round(values / step), 0, 1e-4) for step in steps]
    decimals = steps[np.argmax(whole)] if any(whole) else steps[-1]
    # Whole °F given in °C are coarser than their decimals, which takes many values to see.
    gaps = np.diff(np.unique(values))
    return max(decimals, float(np.median(gaps))) if len(gaps) >= 20 else decimals


def day_shifts(values: Floats, near: Integers) -> Iterator[Finding]:
    """Periods in which a station's changes are its neighbours' of the day before, or after."""
    changes = np.diff(values, axis=0, prepend=np.nan)
    theirs = np.pad(neighbours_median(changes, near), [(1, 1), (0, 0)], constant_values=np.nan)
    misses = np.abs(changes - theirs[1:-1])
    usual = median_size(misses)
    for shifted, when, belongs in (theirs[:-2], "late", "before"), (theirs[2:], "early", "after"):
        gains = (misses - _SHIFT_BETTER * np.abs(changes - shifted)) / usual
        message = f"The values are a day {when}: each fits the neighbours' of the day {belongs}."
        for station, own in enumerate(values.T):
            series = np.column_stack(
                [each[:, station] for each in (changes, theirs[1:-1], shifted)]
            )
            confirmed = partial(_is_wholly_shifted, series)
            for first, last in _fault_periods(own, gains[:, station], _SHIFT_EVIDENCE, confirmed):
                # A change is that from the day before, which is then shifted too.
                if first > 0 and not np.isnan(own[first - 1]):
                    first -= 1
                yield Finding(station, first, last, "shift", message)


def judged_shifts(values: Floats, near: Integers, judged: Booleans) -> Iterator[Finding]:
    """The shifts, but not one of the history that runs on into a few new, ``judged`` days.

    Those cannot confirm it, and it would be reported every morning and hide their outliers.
    """
    for shift in day_shifts(values, near):
        new = judged[shift.cells][~np.isnan(values[shift.cells])]
        if new.all() or not 0 < new.sum() < _FEWEST_NEW_DAYS:
            yield shift


def _is_wholly_shifted(changes: Floats, days: slice) -> bool:
    """``changes`` holds the station's, and the neighbours' of the same day and of the other day.

    The longer the record, the likelier is some period in which the other day fits by chance.
    """
    known = changes[days][~np.isnan(changes[days]).any(axis=1)]
    same, other = np.linalg.lstsq(known[:, 1:], known[:, 0], rcond=None)[0]
    misses = np.abs(known[:, :1] - known[:, 1:]).sum(axis=0) + EQUAL
    likelihood_ratio = len(known) * np.log(misses[0] / misses[1])
    beyond_chance = likelihood_ratio > _SHIFT_EVIDENCE / 2 + 2 * np.log(len(changes))
    return bool(beyond_chance and other > _SHIFT_SHARE * (same + other) > 0)
