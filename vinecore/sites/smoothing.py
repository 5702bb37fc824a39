"""Neighbourhood statistics of rasters in longitude and latitude, with widths in km."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d, map_coordinates

from vinecore._utils.types import Booleans, Floats
from vinecore.stats.geometry import EARTH_RADIUS_KM

KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
# In widths. A deep valley counts towards a floor from far away, so the usual 4 would show.
_REACH = 8.0


@dataclass(frozen=True)
class Lattice:
    """Cells whose first centre is at ``north`` and ``west``. Steps are in degrees, and positive."""

    north: float
    west: float
    lat_step: float
    lon_step: float

    def latitudes(self, rows: int) -> Floats:
        return self.north - self.lat_step * np.arange(rows)

    def positions(self, lon: Floats, lat: Floats, columns: int) -> tuple[Floats, Floats]:
        """Fractional rows and columns. Longitudes count from the middle, so 180° is no edge."""
        half = self.lon_step * (columns - 1) / 2
        east = (lon - self.west - half + 180) % 360 - 180 + half
        return (self.north - lat) / self.lat_step, east / self.lon_step

    def goes_round(self, columns: int) -> bool:
        return columns * self.lon_step > 360 - self.lon_step / 2

    def blurred(self, values: Floats, km: float) -> Floats:
        """The mean under Gaussian weights with a standard deviation of ``km``."""
        rows, columns = values.shape
        cells = km / (KM_A_DEGREE * self.lat_step)
        result = gaussian_filter1d(values, cells, axis=0, mode="nearest", truncate=_REACH)
        mode = "wrap" if self.goes_round(columns) else "nearest"
        cosines = np.abs(np.cos(np.radians(self.latitudes(rows))))
        for row, cosine in zip(result, cosines, strict=True):
            cells = min(km / (KM_A_DEGREE * self.lon_step * cosine), columns / 2)
            row[:] = gaussian_filter1d(row, cells, mode=mode, truncate=_REACH)
        return result

    def floor(self, heights: Floats, km: float, softness: float) -> Floats:
        """The height of the low ground nearby, to which cold air drains.

        It is the soft minimum  -s log mean(exp(-height / s))  under the weights of ``blurred``.
        A place at distance d competes with a handicap of  s d² / (2 km²)  metres.
        """
        # From the middle of the Earth's range of heights, exp stays finite for s of 7 m or more.
        middle = 4200.0
        return middle - softness * np.log(self.blurred(np.exp((middle - heights) / softness), km))


def bilinear(values: np.ndarray, known: Booleans, where: ArrayLike, least_weight: float) -> Floats:
    """Interpolate at fractional rows and columns, among those of four cells that are known.

    The result is NaN where the known cells have less than ``least_weight`` between them.
    """
    total, weight = (
        map_coordinates(layer, where, float, order=1, mode="nearest")
        for layer in (np.where(known, values, 0), known)
    )
    return total / np.where(weight < least_weight, np.nan, weight)
