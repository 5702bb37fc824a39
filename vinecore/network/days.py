"""The calendar of a network."""

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore.network.ids import id_text

# Days x stations: 2 GB of floats, or 6,800 stations for a century.
MAX_VALUES = 250_000_000
# The years that every pandas time resolution can hold.
FIRST_YEAR, LAST_YEAR = 1678, 2261
_LONGEST_GAP_YEARS = 50


def calendar(dates: pd.DatetimeIndex, stations: int) -> pd.DatetimeIndex:
    """Every day from the first of these distinct dates to the last, unless a year is mistyped."""
    days = np.sort(dates.to_numpy().astype("datetime64[D]"))
    for end in (days[0], days[-1]):
        if not FIRST_YEAR <= end.astype("datetime64[Y]").astype(int) + 1970 <= LAST_YEAR:
            raise ValueError(
                f"the date {end} is outside the years {FIRST_YEAR} to {LAST_YEAR}: a mistyped year?"
            )
    gaps = np.diff(days).astype(int)
    for at in np.flatnonzero(gaps > 300):
        jump = f"the dates jump from {days[at]} to {days[at + 1]}: a mistyped year?"
        if gaps[at] > 365.25 * _LONGEST_GAP_YEARS:
            raise ValueError(jump)
        if at in (0, len(gaps) - 1) and np.median(gaps) == 1:
            warn(jump)
    count = int(gaps.sum()) + 1
    if count * stations > MAX_VALUES:
        raise ValueError(
            f"{count:,} days from {days[0]} to {days[-1]} at {stations:,} stations are more than "
            f"the limit of {MAX_VALUES:,} values"
        )
    return pd.date_range(str(days[0]), periods=count, name="date")


def row_dates(labels: pd.Index) -> pd.DatetimeIndex:
    """The calendar day of each row, as written: a time zone or a fixed hour is dropped."""
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if isinstance(labels, pd.DatetimeIndex):
        stamps = labels.tz_localize(None)
    else:
        texts = pd.Index([id_text(label) for label in labels.tolist()])
        whole_days = texts.str.extract(r"^(\d{4}-?\d\d-?\d\d(?:[T ][\d:.]+)?)(?:[Z+-].*)?$")[0]
        stamps = pd.DatetimeIndex(pd.to_datetime(whole_days, format="ISO8601", errors="coerce"))
    if stamps.hasnans:
        raise ValueError(
            "the observations need dates such as 2010-01-31 as their index or in a column 'date', "
            f"not {listing(labels[stamps.isna()], 3)}"
        )
    dates = stamps.normalize()
    if (stamps - dates).nunique() > 1:
        raise ValueError(
            f"the observations have several times of day ({listing(stamps[stamps != dates], 2)}): "
            "reduce them to one value a day, as with resample('D').mean()"
        )
    if not dates.is_unique:
        repeated = dates[dates.duplicated()].unique().strftime("%Y-%m-%d")
        raise ValueError(f"the observations have more than one row for {listing(repeated)}")
    return dates
