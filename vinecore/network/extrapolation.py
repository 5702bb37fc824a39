"""Which places lie beyond the stations, where a prediction rests on a trend and not on data."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull, QhullError

from vinecore._utils.threads import serial_blas
from vinecore._utils.types import Floats
from vinecore.network import Network
from vinecore.stats import geometry

OUTSIDE_AREA, OUTSIDE_RANGE = 1, 2
# Rounding must not put a station on the hull outside it. Single precision, whose sines are many
# times as quick, is off by up to 3 m.
_SLACK_KM = 0.01


class StationExtent:
    """The area and the ranges of ``columns`` that a network's reporting stations cover."""

    def __init__(self, network: Network, columns: Iterable[str]) -> None:
        stations = network.stations[network.observations.count() > 0]
        self._columns, self._sides = list(columns), _sides(stations)
        values = stations.reindex(columns=self._columns).astype(float)
        self._lowest, self._highest = values.min().to_numpy(), values.max().to_numpy()

    # Or BLAS's idle threads would spin on through the prediction that follows.
    @serial_blas
    def flags(self, places: pd.DataFrame) -> np.ndarray:
        """For each place: 1 outside the convex hull, 2 beyond a range, 3 for both, otherwise 0."""
        # Places run along the rows, where NumPy reduces several times faster.
        positions = geometry.cartesian(places, np.float32).T
        beyond_km = (self._sides.astype(np.float32) @ positions).max(axis=0, initial=0)
        beyond_range = np.zeros(len(places), bool)
        for name, lowest, highest in zip(self._columns, self._lowest, self._highest, strict=True):
            values = places[name].to_numpy(float)
            beyond_range |= (values < lowest) | (values > highest)
        flags = OUTSIDE_AREA * (beyond_km > _SLACK_KM) + OUTSIDE_RANGE * beyond_range
        return flags.astype(np.int8)


def _sides(stations: pd.DataFrame) -> Floats:
    """The outward normals of the great circles that bound the stations' convex hull."""
    try:
        planes = ConvexHull(np.vstack([np.zeros(3), geometry.cartesian(stations)])).equations
    except QhullError:  # Stations in a row enclose nothing.
        return np.vstack([np.eye(3), -np.eye(3)])
    return planes[np.abs(planes[:, 3]) < 1e-6, :3]
