"""The map of mean rain, which follows the stations' means and the shape of the land."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers
from vinecore.field.climate import Climate, ClimateMap
from vinecore.field.covariance import Covariance
from vinecore.field.points import LocalFrame, Points
from vinecore.sites import atlas
from vinecore.stats.geometry import EARTH_RADIUS_KM
from vinecore.stats.rain_means import relative_means

# A mean of fewer days is mostly weather, and fewer stations make no map.
_FEWEST_DAYS, _FEWEST_STATIONS = 20, 3
# Slopes are taken between points this far to either side, about one cell of the atlas.
_SLOPE_KM = 10.0
# No place is mapped as more than twice as wet as the wettest station, or half as the driest.
_LEEWAY = np.log(2)


def terrain_terms(places: pd.DataFrame) -> Floats:
    """Places x 4, from the atlas: the land's height, its ruggedness, and its rise east and north.

    Air rains as it is lifted, so rain follows the land around a place more than its own elevation.
    The two slopes let a fit find out which side of the mountains faces the wind.
    """
    lon, lat = places["lon"].to_numpy(float), places["lat"].to_numpy(float)
    north = np.degrees(_SLOPE_KM / EARTH_RADIUS_KM)
    east = north / np.maximum(np.cos(np.radians(lat)), north)

    def height(to_east: Floats | float, to_north: float) -> Floats:
        return atlas.look_up(lon + to_east, np.clip(lat + to_north, -90, 90))["height"]

    here = atlas.look_up(lon, lat)
    rises = height(east, 0) - height(-east, 0), height(0, north) - height(0, -north)
    # In these units, each term varies by about 1 in hill country.
    return np.column_stack(
        [here["height"] / 500, here["rugged"], *np.arcsinh(np.array(rises) / 200)]
    )


class TerrainFrame:
    """The points of a frame, with the terrain as further drift terms and coordinates."""

    def __init__(self, frame: LocalFrame, stations: pd.DataFrame) -> None:
        self._frame, self._centre = frame, terrain_terms(stations).mean(axis=0)

    def __call__(self, places: pd.DataFrame) -> Points:
        points, terrain = self._frame(places), terrain_terms(places) - self._centre
        return Points(np.hstack([points.terms, terrain]), np.hstack([points.coordinates, terrain]))


def fit_climate(points: Points, values: Floats) -> Climate:
    """The logarithms of the stations' relative means, and their covariance."""
    known = np.flatnonzero((~np.isnan(values)).sum(axis=0) >= _FEWEST_DAYS)
    if len(known) < _FEWEST_STATIONS or not np.nansum(values[:, known]):
        return Climate.fit(points, known[:0], np.empty(0), Covariance.typical(points))
    means = relative_means(values[:, known], points.positions[known])
    return Climate.fit(points, known, np.log(means), Covariance.typical(points))


class MeanRain:
    """The relative mean rain at any place. ``without`` numbers stations to leave out."""

    def __init__(self, climate: Climate, stations: Points, without: Integers | None = None) -> None:
        self._climate, self._map = climate, ClimateMap(climate, stations, without)
        self._bounds = (
            climate.means.min(initial=0) - _LEEWAY,
            climate.means.max(initial=0) + _LEEWAY,
        )

    def __call__(self, places: Points) -> Floats:
        return np.exp(self._log_means(places))

    def at_stations(self, stations: Points, numbers: Integers) -> Floats:
        """Stations keep their own means. ``numbers`` are those of ``FittedStations``."""
        return np.exp(self._climate.with_own_means(self._log_means(stations), numbers))

    def _log_means(self, places: Points) -> Floats:
        return np.clip(self._map(places)[0], *self._bounds)
