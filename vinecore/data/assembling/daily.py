"""From readings within the day to one value a day."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.data.rows import SECONDS_A_DAY

# The share of a day's hours that must have a reading: 20 of 24.
ENOUGH = 0.8
# Readings that are closer than this are meant to go round the clock.
_ROUND_THE_CLOCK_HOURS = 3
# Fewer hours than this between the first reading and the last never stand for a day.
_SHORTEST_SPAN_HOURS = 6
# A station's routine is judged from so many days, since it changes over the years.
_ROUTINE_DAYS = 31


def since_midnight(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The seconds that have passed at each reading, and those that each ``slot`` gains.

    On the day of a change, the clock's ``second`` is off by as much as its ``offset`` has moved.
    """
    in_order = rows.iloc[np.argsort(rows["second"] - rows["offset"], kind="stable")]
    moved = in_order["offset"] - in_order.groupby("slot")["offset"].transform("first")
    # No clock changes by more than an hour. Such readings come from files in different zones.
    moved = moved.where(moved.abs() <= 3600, 0).astype(int)
    return rows["second"] - moved, -moved.groupby(in_order["slot"]).last()


def daily_values(
    day: np.ndarray, second: np.ndarray, value: Floats, how: str, gained: pd.Series | None = None
) -> tuple[np.ndarray, Floats]:
    """One station's days and their mean, min, max or sum; NaN where there are too few readings.

    The readings are distinct and in order. A day needs ``ENOUGH`` of the hours that it should
    have: those that its own step implies, and those that the days around it usually have. So
    three readings make a day at a station that reads at 7, 14 and 21, but not at an hourly one.
    A sum needs every reading, since any that is missing may have held all the rain.
    ``gained`` has the seconds by which a change of the clock lengthens some days.
    """
    days, first, counts = np.unique(day, return_index=True, return_counts=True)
    hour = second // 3600
    new_hour = np.diff(hour, prepend=-1) != 0
    new_hour[first] = True
    hours = np.add.reduceat(new_hour.astype(int), first)

    length = np.ones(len(days))
    if gained is not None:
        length += gained.reindex(days, fill_value=0).to_numpy() / SECONDS_A_DAY
    hours = np.round(hours / length)

    span = (second[first + counts - 1] - second[first]) / 3600
    step = span / np.maximum(counts - 1, 1)
    implied = np.where(step <= _ROUND_THE_CLOCK_HOURS, 24 / np.maximum(step, 1), 0)
    around = pd.Series(hours).rolling(_ROUTINE_DAYS, min_periods=1, center=True)
    usual = around.quantile(0.75, interpolation="higher").to_numpy()
    enough = (hours >= ENOUGH * np.maximum(implied, usual)) & (span >= _SHORTEST_SPAN_HOURS)

    if how == "sum":
        steps = pd.Series(np.diff(second, prepend=0)).mask(np.isin(np.arange(len(day)), first))
        seconds = steps.groupby(day).median().to_numpy()
        implied = np.where(seconds <= 3600 * _ROUND_THE_CLOCK_HOURS, SECONDS_A_DAY / seconds, 0)
        enough &= counts >= np.round(length * np.maximum(implied, usual))

    reduce = {"min": np.minimum, "max": np.maximum}.get(how, np.add)
    values = reduce.reduceat(value, first) / (counts if how == "mean" else 1)
    # A stuck sensor must give equal days, however many readings each has.
    values = values.round(10) if reduce is np.add else values
    return days, np.where(enough, values, np.nan)
