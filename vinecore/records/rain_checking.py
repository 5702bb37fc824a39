"""The check of rain gauges, to which a local storm is no fault: book/rain.md."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.network import Network
from vinecore.records import faults, placing
from vinecore.records.findings import Finding, runs
from vinecore.records.neighbours import nearest
from vinecore.records.rain_expectation import RainExpectation
from vinecore.records.report import Report, outlier_findings
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.rain_means import possible_amounts

_CANDIDATES = 40
# A tenth of a value must fit this many times better than the value itself. In the training
# networks, that spares over 99% of the rain. A lower limit finds more slips and takes more storms.
_SLIP_ODDS = 500.0
# In mean wet days: a slip is sought above the first, and any other error above the second.
_HEAVY, _EXTREME = 3.0, 20.0
# An extreme value is an outlier if the neighbours give it less than this chance.
_EXTREME_CHANCE = 1e-8
# A gauge is stuck if so few would by chance stay dry through as much of their neighbours' rain.
_DRY_CHANCE = 1e-8


def check_rain(network: Network, comparable: bool) -> Report:
    """``comparable``: there are enough stations to tell which of them is a day late."""
    table, stations = network.observations, network.stations
    observed, days = table.to_numpy(), pd.DatetimeIndex(table.index)
    low, high = possible_amounts(observed)
    impossible = (observed < low) | (observed > high)
    values, near = np.where(impossible, np.nan, observed), nearest(stations, _CANDIDATES)

    found = [*faults.stuck_sensors(observed, near, amounts=True), *_dry_gauges(values, near)]
    if comparable:
        found += faults.day_shifts(np.sqrt(_without(values, found)), near)
    values, impossible = _without(values, found), impossible & ~np.isnan(_without(observed, found))

    suspect, band = np.zeros(values.shape, bool), np.full((3, *values.shape), np.nan)
    if (values > 0).any():
        # An error misleads the neighbours and widens all distributions, so it is judged twice.
        for _ in range(2):
            trusted = np.where(suspect, np.nan, values)
            expected = RainExpectation.of(trusted, stations, days).distribution
            suspect = _outliers(values, expected, float(trusted[trusted > 0].mean()))
        band = np.array([expected.quantile(level) for level in (0.025, 0.5, 0.975)])
    found += outlier_findings(suspect | impossible, observed, band[1])
    found += placing.misplaced(observed, stations, None, [])
    return Report.of(network, found, band)


def _without(values: Floats, found: list[Finding]) -> Floats:
    values = values.copy()
    for finding in found:
        values[finding.cells] = np.nan
    return values


def _outliers(values: Floats, expected: Hurdle, unit: float) -> Booleans:
    """Values whose decimal point seems to have slipped, and extreme ones that nothing supports.

    A storm that missed the neighbours is as unlikely as a slip. But a tenth of it is unlikely too,
    whereas a tenth of a slip is an ordinary value for that day.
    """
    heavy = values > _HEAVY * unit
    amounts, each = values[heavy], expected[heavy]

    def about(amounts: Floats) -> Floats:
        return each.survival(0.95 * amounts) - each.survival(1.05 * amounts)

    slipped = about(amounts / 10) * each.survival(amounts / 10) > _SLIP_ODDS * about(amounts)
    extreme = (amounts > _EXTREME * unit) & (each.survival(amounts) < _EXTREME_CHANCE)
    suspect = np.zeros(values.shape, bool)
    suspect[heavy] = slipped | extreme
    return suspect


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
