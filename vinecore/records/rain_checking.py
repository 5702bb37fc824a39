"""The check of rain gauges, to which a local storm is no fault: book/rain.md."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vinecore._utils.quantity import MILLIMETRES_IN
from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.network import Network
from vinecore.records import faults
from vinecore.records.examination import Examination, without
from vinecore.records.findings import Finding, runs
from vinecore.records.neighbours import nearest
from vinecore.records.rain_expectation import RainExpectation
from vinecore.records.rain_outliers import contradicted
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_means import possible_amounts

_CANDIDATES = 40
# Fewer wet values say little of what the neighbours' rain implies for a gauge.
FEWEST_WET_VALUES = 200
# The training networks have from 4 mm in Germany to 16 mm in Ceará.
_USUAL_WET_DAY_MM = 7.0
# A value towers if it is so many times the median wet day, and so many times the next of its day.
_TIMES_USUAL, _TIMES_OTHERS = 10.0, 5.0
# A gauge is stuck if so few would by chance stay dry through as much of their neighbours' rain.
_DRY_CHANCE = 1e-8


def examine_rain(
    network: Network, impossible: Booleans, comparable: bool, judged: Booleans
) -> Examination:
    """``comparable``: there are enough stations to tell which of them is a day late.

    The values that are not ``judged`` are the history.
    """
    table, stations = network.observations, network.stations
    observed = np.where(impossible, np.nan, table)
    low, high = possible_amounts(observed)
    gross = (observed < low) | (observed > high)
    values, near = np.where(gross, np.nan, observed), nearest(stations, _CANDIDATES)

    found = [*faults.stuck_sensors(observed, near, amounts=True), *_dry_gauges(values, near)]
    values, gross = without(values, found), gross & ~np.isnan(without(observed, found))
    shifts = list(faults.judged_shifts(np.sqrt(values), near, judged)) if comparable else []
    if table.count().max() < faults.FEWEST_DAYS_FOR_SHIFTS:
        # A few storms are all the evidence, and the gauge's whole record would go.
        remark = " The record is short, so the values stay."
        found += [each._replace(message=each.message + remark, tentative=True) for each in shifts]
    else:
        found, values = found + shifts, without(values, shifts)

    if not (values > 0).any():
        return Examination(found, gross, np.full((3, *values.shape), np.nan))
    suspect, expected = _outliers(network, values, judged)
    band = np.array([expected.quantile(level) for level in (0.025, 0.5, 0.975)])
    return Examination(found, suspect | gross, band)


def _outliers(network: Network, values: Floats, judged: Booleans) -> tuple[Booleans, Hurdle]:
    """The values that their neighbours contradict, and what was expected of all values.

    An error misleads the neighbours and widens all distributions, so it is judged twice. It hides
    best in a short record, so new days are kept out of the fit if their history is the longer.
    """
    stations, days = network.stations, pd.DatetimeIndex(network.observations.index)
    wet, nothing = values > 0, np.zeros(values.shape, bool)
    new = judged if np.sum(wet & ~judged) > np.sum(wet & judged) else nothing
    suspect, doubted = nothing, new | _towering(values)
    for _ in range(2):
        trusted = np.where(suspect, np.nan, values)
        if len(amounts := values[wet & ~suspect & ~doubted]):
            expected = RainExpectation.of(trusted, stations, days, doubted).distribution
            suspect = contradicted(values, expected, _wet_day(amounts, network.unit))
        doubted = new
    return suspect, expected


def _wet_day(amounts: Floats, unit: str | None) -> float:
    """The mean of a wet day. Few amounts may all be drizzle, beside which any shower is extreme."""
    if len(amounts) >= FEWEST_WET_VALUES:
        return float(amounts.mean())
    return max(float(amounts.mean()), _USUAL_WET_DAY_MM / MILLIMETRES_IN.get(unit or "", 1.0))


def _towering(values: Floats) -> Booleans:
    """Values far above the usual wet day, and far above all the others of their day."""
    others = np.sort(np.nan_to_num(values), axis=1)[:, -2:-1].sum(axis=1, keepdims=True)
    usual = np.median(values[values > 0])
    return (values > _TIMES_USUAL * usual) & (values > _TIMES_OTHERS * others)


def _dry_gauges(values: Floats, near: Integers) -> Iterator[Finding]:
    """Runs of zeros through the neighbours' rain, as when a gap was written down as 0."""
    if not (values > 0).any():
        return
    rain_around = faults.neighbours_median(values, near) > np.median(values[values > 0])
    for station, own in enumerate(values.T):
        days = np.flatnonzero(~np.isnan(own))
        dry, tested = own[days] == 0, rain_around[days, station]
        misses, tests = np.count_nonzero(dry & tested), np.count_nonzero(tested)
        for first, last in runs(dry):
            missed = np.count_nonzero(tested[first : last + 1])
            # How often the gauge misses such rain at other times, by Laplace's rule of succession.
            rate = (misses - missed + 1) / (tests - missed + 2)
            if rate**missed < _DRY_CHANCE:
                message = (
                    f"The value is 0 on {last + 1 - first:,} days in a row, "
                    f"though the neighbours had much rain on {missed:,} of them."
                )
                yield Finding(station, days[first], days[last], "stuck", message)
