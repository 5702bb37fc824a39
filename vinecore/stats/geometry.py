"""Distances and coordinates on the sphere."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from vinecore._utils.types import Floats

EARTH_RADIUS_KM = 6371.0088
# 100 m of height part two places' weather as much as 10 km do. Among 0, 3, 10 and 30 km, this was
# at or near the best for the errors of every training network.
_KM_PER_METRE = 0.1


def cartesian(places: pd.DataFrame, dtype: type = float) -> Floats:
    """Positions in km from the centre of the Earth, places x 3."""
    lon = np.radians(places["lon"].to_numpy(dtype))
    lat = np.radians(places["lat"].to_numpy(dtype))
    cos_lat = np.cos(lat)
    unit = [cos_lat * np.cos(lon), cos_lat * np.sin(lon), np.sin(lat)]
    return EARTH_RADIUS_KM * np.column_stack(unit)


def with_height(places: pd.DataFrame, metres: Floats) -> Floats:
    """Places x 4, in km: the position in space, and the height as a distance."""
    return np.column_stack([cartesian(places), _KM_PER_METRE * metres])


def distances(rows: pd.DataFrame, columns: pd.DataFrame) -> Floats:
    """Chordal distances in km between two tables of places.

    Unlike great-circle distance, the chord keeps every Euclidean covariance positive definite.
    The two differ by 0.1% at 1,000 km.
    """
    return cdist(cartesian(rows), cartesian(columns))


def central_longitude(places: pd.DataFrame) -> float:
    """The circular mean of the longitudes, which is right across 180 degrees too."""
    x, y, _ = cartesian(places).mean(axis=0)
    return float(np.degrees(np.arctan2(y, x)))


def degrees_east(places: pd.DataFrame, centre: float) -> Floats:
    """Longitudes relative to ``centre``, without a jump inside the network."""
    return (places["lon"].to_numpy(float) - centre + 180.0) % 360.0 - 180.0
