"""Months, seasons and years of predicted days, and a statistic of each."""

import inspect
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats

STATISTICS: dict[str, Callable[..., Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "min": np.min,
    "max": np.max,
}
# pandas' names. A winter runs from December to February.
_FREQUENCIES = {"month": "M", "season": "Q-NOV", "year": "Y"}
# The rules of ``resample`` that label the same periods with their first days.
RESAMPLING = {"month": "MS", "season": "QS-DEC", "year": "YS"}
BY = (*_FREQUENCIES, "all")


class Periods:
    """The periods in which some increasing days lie.

    Attributes
    ----------
    starts
        The first day of each period in the calendar, whether that day is predicted or not.
    rows
        The positions of each period's days.
    counts, complete
        How many of its days are predicted, and whether those are all.
    """

    def __init__(self, days: pd.DatetimeIndex, by: Any) -> None:
        if not isinstance(by, str) or by not in BY:
            raise ValueError(
                option("by") + f" must be 'month', 'season', 'year' or 'all', not {by!r}"
            )
        self.by = by
        if by == "all":
            self.starts, self.rows = days[:1], [slice(0, len(days))]
            self.counts = lengths = np.array([len(days)])
        else:
            of_day = days.to_period(_FREQUENCIES[by])
            _, firsts, self.counts = np.unique(of_day.asi8, return_index=True, return_counts=True)
            periods = of_day[firsts]
            self.starts = periods.start_time.as_unit(days.unit).rename(days.name)
            self.rows = [slice(*bounds) for bounds in pairwise([*firsts.tolist(), len(days)])]
            lengths = ((periods + 1).start_time - periods.start_time).days.to_numpy()
        self.complete = self.counts == lengths

    def warn_of_incomplete(self) -> None:
        if not self.complete.all():
            starts, counts = self.starts[~self.complete], self.counts[~self.complete]
            named = [
                f"{day:%Y-%m-%d} ({n} of its days)" for day, n in zip(starts, counts, strict=True)
            ]
            warn(
                f"only a part is predicted of the {self.by} from {listing(named)}. The statistic "
                "is that of these days, and 'complete' marks the whole periods"
            )


class PeriodStatistic:
    """One of ``STATISTICS``, whose ``name`` it then has, or the user's own function."""

    def __init__(self, statistic: Any) -> None:
        self.name = statistic if isinstance(statistic, str) else None
        if not (callable(statistic) or self.name in STATISTICS):
            raise ValueError(
                "the statistic must be 'sum', 'mean', 'min', 'max' or a function, "
                f"not {statistic!r}"
            )
        self._function = STATISTICS[self.name] if self.name else statistic
        self._takes_axis = _takes_axis(self._function)

    @property
    def is_linear(self) -> bool:
        """Whether its mean is the statistic of the daily means."""
        return self.name in ("sum", "mean")

    def __call__(self, values: Floats, periods: Periods) -> Floats:
        """From series x days x targets to series x periods x targets."""
        result = np.empty((len(values), len(periods.rows), values.shape[2]))
        for period, rows in enumerate(periods.rows):
            days_first = values[:, rows].swapaxes(0, 1)
            if self.name:
                result[:, period] = self._function(days_first, axis=0)
            else:
                result[:, period] = self._own(days_first).reshape(len(values), -1)
        if not np.isfinite(result).all():
            start = periods.starts[~np.isfinite(result).all(axis=(0, 2))][0]
            raise ValueError(
                f"the statistic gave NaN or infinity for the period from {start:%Y-%m-%d}: "
                "it must give a number for any draw, also if the event that it looks for is absent"
            )
        return result

    def _own(self, days_first: Floats) -> Floats:
        columns = days_first.reshape(len(days_first), -1).astype(float)
        if self._takes_axis:
            found = np.asarray(self._function(columns, axis=0))
        else:
            found = np.array([self._function(series) for series in columns.T.copy()])
        if found.shape != columns.shape[1:] or found.dtype.kind not in "fiub":
            raise ValueError(
                "the statistic must turn the days of a period into one number, "
                "as lambda days: (days < 0).sum() does"
            )
        return found


def _takes_axis(function: Callable[..., Any]) -> bool:
    try:
        return "axis" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # Some built-in functions, such as max, have no signature.
        return False
