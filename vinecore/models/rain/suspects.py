"""Warnings of amounts that may be errors. They stay as they are, since each could be a storm."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.records.rain_outliers import HEAVY, contradicted
from vinecore.stats import leave_out
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.neighbours import nearest_others
from vinecore.stats.rain_means import possible_amounts

# A value is tried only if it is this many times that of each of the nearest gauges. That spares
# most of the work, and the storms that a second gauge has caught.
_STANDS_OUT, _NEAREST = 2.0, 4
_FOLDS = 9
# A value that also breaks the record is contradicted if it had less than this chance.
_RECORD_CHANCE = 1e-4
# A record of a few years is often broken by less.
_BEYOND_THE_RECORD = 1.5


def warn_of_excess(record: pd.DataFrame) -> None:
    """For the observations of a fit."""
    largest = record.max()
    if len(stations := largest.index[largest > possible_amounts(record.to_numpy())[1]]):
        warn(
            f"station {listing(stations)} has values up to {largest.max():g}, far beyond the "
            "network's storms, and LocalRain takes them for rain: see check"
        )


def contradicted_values(
    values: Floats,
    positions: Floats,
    wet_day: float,
    record: float,
    left_out: Callable[[Integers, Integers], Hurdle],
) -> Booleans:
    """Days x stations: the values that the other gauges contradict.

    ``wet_day`` and ``record`` are the fit's mean and largest amounts. ``left_out(stations, days)``
    predicts those stations from the others, as stations x days.
    """
    amounts = np.nan_to_num(values)
    around = np.zeros(values.shape)
    for neighbours in nearest_others(positions, _NEAREST)[1].T:
        around = np.maximum(around, amounts[:, neighbours])
    tried = (amounts > HEAVY * wet_day) & (amounts > _STANDS_OUT * around)
    found, gauges = np.zeros(values.shape, bool), np.flatnonzero(tried.any(axis=0))
    for fold, _ in leave_out.folds(len(gauges), _FOLDS):
        held = gauges[fold]
        others_report = ~np.isnan(np.delete(values, held, axis=1)).all(axis=1)
        if len(days := np.flatnonzero(tried[:, held].any(axis=1) & others_report)):
            cells = np.ix_(days, held)
            own, expected = amounts[cells].T, left_out(held, days)
            lone_record = (own > record) & (expected.survival(own) < _RECORD_CHANCE)
            found[cells] = (contradicted(own, expected, wet_day) | lone_record).T
    return found & tried


def warn_of_given(given: pd.DataFrame, suspect: Booleans, record: pd.DataFrame) -> None:
    """Name the ``suspect`` values, and say if the others go well beyond the fitted ``record``."""
    values = given.to_numpy()
    if suspect.any():
        days, stations = np.nonzero(suspect)
        cells = [
            f"{given.columns[station]} on {given.index[day]:%Y-%m-%d} ({values[day, station]:g})"
            for day, station in zip(days, stations, strict=True)
        ]
        largest_first = [cells[each] for each in np.argsort(-values[suspect], kind="stable")]
        warn(
            f"the neighbours contradict station {listing(largest_first)}. LocalRain uses such a "
            "value, since it could be a storm: if it is an error, correct it or leave it blank"
        )
    largest, fitted = given.mask(suspect).max(), float(np.nanmax(record.to_numpy()))
    if len(stations := largest.index[largest > _BEYOND_THE_RECORD * fitted]):
        warn(
            f"station {listing(stations)} has values up to {largest.max():g}, and the most in the "
            f"fit was {fitted:g}. LocalRain takes that for a storm, and scales up what it has "
            "learnt from heavy days. If there was no storm, check the values and their unit"
        )
