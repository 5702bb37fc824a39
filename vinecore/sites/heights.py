"""Stations whose elevation cannot be right, by the terrain and by their own mean values.

The terrain says that an elevation is too high by  a ± s,  and the station's mean, through the
lapse rate, that it is too high by  b ± t.  Weighted by their precisions, the two give

    error = (a / s² + b / t²) / (1 / s² + 1 / t²).

A real summit has a large a too. What tells it from a mistake is that its b is nearer to 0 than
to that error, which the log likelihood ratio  (b² - (b - error)²) / (2 t²)  measures.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.lengths import METRES_PER_FOOT
from vinecore._utils.types import Floats
from vinecore.sites.ground import Ground
from vinecore.sites.levels import expected_levels
from vinecore.stats import geometry

# Frost hollows and coasts stay within so many standard errors. At 4, false findings on real
# networks are several times as common, and few more of the planted errors are found.
_STANDARD_ERRORS = 4.5
# The mean must favour the error, or the elevation, by this log likelihood ratio to count.
_EVIDENCE = 1.0
# No real station is known to have this misfit, so here the terrain alone is enough.
_BEYOND_SUMMITS = 8.0
# Thermometers differ by a few tenths of a degree, which is worth this much height.
_SENSOR_M = 50.0
# Fewer stations say too little of how far a mean commonly strays.
_FEWEST_STATIONS = 12


@dataclass(frozen=True)
class WrongHeight:
    """A station's row, its elevation, and the heights that the terrain and its mean suggest.

    ``ground`` is NaN if the terrain has nothing against the elevation, and ``suited`` if the mean
    has not. ``excess`` is how far the mean lies above the one that the elevation implies.
    """

    station: int
    elevation: float
    ground: float
    suited: float
    excess: float
    in_feet: bool

    def against_terrain(self) -> str:
        hint = "; elevation in feet?" if self.in_feet else ""
        return f"{self.elevation:,.0f} m where the ground is at about {self.ground:z,.0f} m{hint}"


def wrong_heights(
    stations: pd.DataFrame, ground: Ground | None, levels: Floats
) -> list[WrongHeight]:
    """``ground`` is None if the terrain says nothing, and a level is NaN if it is not known."""
    elevation, unknown = stations["elevation"].to_numpy(), np.full(len(stations), np.nan)
    levels = np.where(np.isnan(elevation), np.nan, levels)
    height, s = (ground.height, ground.usual) if ground else (unknown, unknown)
    a = ground.elevation - height if ground else unknown
    excess = b = t = unknown
    if np.isfinite(levels).sum() >= _FEWEST_STATIONS:
        levels = _without_gradient(levels, stations)
        expected, sd, lapse = expected_levels(levels, stations)
        if lapse < 0:
            excess = levels - expected
            b, t = -excess / lapse, np.hypot(sd / lapse, _SENSOR_M)

    estimates = np.array([a, b])
    weights = np.where(np.isnan(estimates), 0, np.array([s, t]) ** -2)
    precision = weights.sum(axis=0)
    error = np.nansum(weights * estimates, axis=0) / np.where(precision > 0, precision, 1)
    evidence = np.nan_to_num((b**2 - (b - error) ** 2) / (2 * t**2))
    by_both = (np.abs(error) * np.sqrt(precision) > _STANDARD_ERRORS) & (evidence > _EVIDENCE)
    by_terrain = (np.abs(a) > _BEYOND_SUMMITS * s) & (evidence > -_EVIDENCE)

    # What the messages say: the terrain objects beyond two usual misfits, and feet would mend it.
    objects = np.abs(a) > 2 * s
    in_feet = objects & (np.abs(elevation * METRES_PER_FOOT - height) < 2 * s)
    height, suited = np.where(objects, height, np.nan), np.where(by_both, elevation - b, np.nan)
    return [
        WrongHeight(k, elevation[k], height[k], suited[k], excess[k], bool(in_feet[k]))
        for k in np.flatnonzero(by_both | by_terrain).tolist()
    ]


def _without_gradient(levels: Floats, stations: pd.DataFrame) -> Floats:
    """Where the land rises to the north, its cold would otherwise be put down to the height."""
    east = geometry.degrees_east(stations, geometry.central_longitude(stations))
    terms = np.column_stack([east, stations["lat"], stations["elevation"], np.ones(len(levels))])
    known = np.isfinite(levels)
    return levels - terms[:, :2] @ np.linalg.lstsq(terms[known], levels[known])[0][:2]
