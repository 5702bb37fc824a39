"""What the third stage makes of a file: values, each with its station and time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.data.layout import Layout
from vinecore.data.table import Table

SECONDS_A_DAY = 86_400
# More than the seconds of a day, so that a day and a second make one number.
DAY = 2**17
# Two sensors or two versions of a temperature agree within this; two variables do not.
ALIKE = 2.0


@dataclass(kw_only=True)
class Rows:
    """The values of one file. The arrays broadcast against each other."""

    name: str
    layout: Layout = field(default_factory=lambda: Layout(names=[]))
    # The file's names for its stations, and for each value a position among them.
    labels: list[str]
    label: np.ndarray
    # The date as written, and the seconds since midnight if a time is written too.
    day: np.ndarray
    second: np.ndarray | None = None
    # The seconds by which each time is ahead of UTC, if the file says so.
    offset: np.ndarray | None = None
    value: Floats
    # Where each value stands, and whether the file has lines or rows. 0 is nowhere.
    line: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int32))
    line_word: str = "line"
    # What to say of the times, should there be only one value a day.
    error_if_daily: str | None = None
    warning_if_daily: str | None = None
    # The stations as ``read_places`` gives them, if the file describes them.
    places: pd.DataFrame | None = None
    # How many values the provider's quality control turned into gaps.
    failed: int = 0
    # The name of a column in which rows of one moment differ, and one of its texts.
    differ_in: tuple[str, str] | None = None

    def discard(self, failed: np.ndarray) -> None:
        """Turn the values that failed the provider's quality control into gaps."""
        failed = failed & ~np.isnan(self.value)
        self.value = np.where(failed, np.nan, self.value)
        self.failed += int(failed.sum())

    def shift(self, seconds: int) -> None:
        """Add to every time. A date without a time stands for its midnight."""
        days, rest = divmod(seconds, SECONDS_A_DAY)
        self.day = self.day + np.timedelta64(days, "D")
        self.error_if_daily = self.warning_if_daily = None
        if rest and self.second is not None:
            # Where the hours count from 1 to 24, midnight ends a day and does not start one.
            first = int((self.second == SECONDS_A_DAY).any() and self.second.all())
            carried, second = np.divmod(self.second + rest - first, SECONDS_A_DAY)
            self.day, self.second = self.day + carried.astype("timedelta64[D]"), second + first


@dataclass
class Arrays:
    """An opened file whose format fixes its layout, so that only the variable is left to choose.

    ``units`` has each variable with its unit, and ``read`` gives the rows of one of them.
    ``standard_names`` are those of the CF conventions.
    """

    name: str
    format: str
    units: dict[str, str]
    read: Callable[[str], Rows]
    places: Table | None = None
    standard_names: dict[str, str] = field(default_factory=dict)
