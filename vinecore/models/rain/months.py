"""How often it rains in each month of the year, which tells a dry season from a dry day."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore._utils.types import Floats, Integers
from vinecore.stats.neighbours import nearest

# A share of fewer days is mostly the weather of the very day that it should help to predict.
_FEWEST_DAYS = 15
# It takes two months to tell one season from another.
_FEWEST_MONTHS = 2


@dataclass(frozen=True)
class WetMonths:
    """The ``shares`` of wet days, months x stations. They are NaN where too few days tell them.

    A day with less than the mean of a wet day counts in proportion, since drizzle ends no drought.
    """

    shares: Floats
    positions: Floats

    @classmethod
    def of(cls, values: Floats, days: pd.DatetimeIndex, positions: Floats) -> "WetMonths":
        """A month that the record does not tell gets each station's mean of the other months."""
        in_month = (days.month.to_numpy() == np.arange(1, 13)[:, None]).astype(float)
        wet = in_month @ np.minimum(np.nan_to_num(values) / values[values > 0].mean(), 1)
        reported = in_month @ ~np.isnan(values)
        told = reported >= _FEWEST_DAYS
        shares = np.where(told, wet / np.maximum(reported, 1), np.nan)
        # A few stations cannot speak for a network's month.
        seen = told.sum(axis=1) > told.sum(axis=1).max() / 4
        if seen.sum() < _FEWEST_MONTHS:
            return cls(np.full(shares.shape, np.nan), positions)
        shares[~seen] = np.ma.masked_invalid(shares[seen]).mean(axis=0).filled(np.nan)
        return cls(shares, positions)

    def at(self, positions: Floats, without: Integers | None = None) -> Floats:
        """Places x months: the shares of the nearest station that has them, or else 1.

        ``without`` numbers stations to leave out.
        """
        told, found = ~np.isnan(self.shares), np.ones((len(positions), len(self.shares)))
        if without is not None:
            told[:, without] = False
        for month, stations in enumerate(map(np.flatnonzero, told)):
            if len(stations):
                closest = nearest(self.positions[stations], positions, 1)[1][:, 0]
                found[:, month] = self.shares[month, stations[closest]]
        return found


def warn_of_unseen_months(days: pd.DatetimeIndex, record: pd.DataFrame) -> None:
    """``days`` are those to predict, and ``record`` holds the fitted observations."""
    seen = pd.DatetimeIndex(record.index[record.notna().any(axis=1)]).month
    if len(unseen := days.month.unique().difference(seen, sort=False)):
        warn(
            f"the fit never saw {', '.join(calendar.month_name[month] for month in unseen)}: "
            "if that season is much drier or wetter than the fitted ones, the totals can be far "
            "off. Fit a whole year if you can"
        )
