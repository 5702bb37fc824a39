"""What the third stage makes of a file: values, each with its station and time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vinecore._types import Floats
from vinecore.data.table import Table

# More than the seconds of a day, so that a day and a second make one number.
DAY = 2**17
# Two sensors or two versions of a temperature agree within this; two variables do not.
ALIKE = 2.0


@dataclass(kw_only=True)
class Rows:
    """The values of one file. The arrays broadcast against each other.

    Attributes
    ----------
    labels, label
        The file's names for its stations, and for each value a position among them.
    day, second
        The date as written, and the seconds since midnight if a time is written too.
    line, line_word
        Where each value stands, and whether the file has lines or rows. 0 is nowhere.
    error_if_daily, warning_if_daily
        What to say of the times, should there be only one value a day.
    places
        The stations, if the file describes them: see ``read_places``.
    failed
        How many values the provider's quality control turned into gaps.
    differ_in
        The name of a column in which rows of one moment differ, and one of its texts.
    variable, units, scale, any_stations
        As in the ``Layout``.
    """

    name: str
    labels: list[str]
    label: np.ndarray
    day: np.ndarray
    second: np.ndarray | None = None
    value: Floats
    line: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int32))
    line_word: str = "line"
    error_if_daily: str | None = None
    warning_if_daily: str | None = None
    places: pd.DataFrame | None = None
    failed: int = 0
    differ_in: tuple[str, str] | None = None
    variable: str | None = None
    units: Sequence[str] = ()
    scale: float = 1.0
    any_stations: bool = False

    def discard(self, failed: np.ndarray) -> None:
        """Turn the values that failed the provider's quality control into gaps."""
        failed = failed & ~np.isnan(self.value)
        self.value = np.where(failed, np.nan, self.value)
        self.failed += int(failed.sum())


@dataclass
class Arrays:
    """An opened file whose format fixes its layout, so that only the variable is left to choose.

    ``units`` has each variable with its unit, and ``read`` gives the rows of one of them.
    """

    name: str
    format: str
    units: dict[str, str]
    read: Callable[[str], Rows]
    places: Table | None = None
