"""The stations of a fit, as the stations of given observations are matched with them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.gaps import open_stations
from vinecore.field.points import Points

# In the frame's units: 30 m in a network of 300 km radius, or a few centimetres of height.
_MOVED = 1e-4
NEW = -1


@dataclass(frozen=True)
class FittedStations:
    """The fitted ``record`` (days x stations), and its stations' ``points``."""

    record: pd.DataFrame
    points: Points

    def numbers(self, ids: pd.Index, points: Points) -> Integers:
        """Each station's position in the fit, or ``NEW``.

        A station keeps what the fit has learnt of it only under its id and at its place.
        """
        numbers = self.record.columns.get_indexer(ids)
        shifts = np.abs(points.coordinates - self.points.coordinates[numbers]).max(axis=1)
        return np.where(shifts > _MOVED, NEW, numbers)

    def open(self, numbers: Integers, days: pd.DatetimeIndex) -> Booleans:
        """Days x stations: those from which a target chooses its neighbours."""
        return open_stations(self.record, numbers, days)


def own_factors(factors: Floats, numbers: Integers) -> Floats:
    """The fitted stations' factors, and 1 for a new station."""
    return np.where(numbers == NEW, 1.0, factors[numbers])
