"""Far outside a network, its gauges say nothing of the day, and its trends nothing of the place."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.stats import geometry
from vinecore.stats.hurdle import Hurdle
from vinecore.stats.neighbours import nearest_others

# The gauges count in full up to this distance, or up to twice their spacing if that is more. At
# three times as far they count no more, since few rain systems are larger.
_NEAR_KM, _NEAR_SPACINGS, _FAR_IN_NEAR = 150.0, 2.0, 3.0


class Reach:
    """The smallest box along the stations' principal axes that holds them all."""

    def __init__(self, stations: pd.DataFrame) -> None:
        positions = geometry.cartesian(stations)
        self._axes = np.linalg.eigh(np.cov(positions.T, bias=True))[1]
        along = positions @ self._axes
        self._corners = along.min(axis=0), along.max(axis=0)
        spacings = nearest_others(np.unique(positions, axis=0), 1)[0]
        spacing_km = float(np.median(spacings)) if spacings.size else 0.0
        self._near_km = max(_NEAR_KM, _NEAR_SPACINGS * spacing_km)

    def __call__(self, places: pd.DataFrame) -> Floats:
        """For each place, the weight of the gauges: 1 in and near the box, and 0 far from it."""
        along = geometry.cartesian(places) @ self._axes
        outside_km = np.linalg.norm(along - along.clip(*self._corners), axis=1)
        return np.interp(outside_km / self._near_km, [1, _FAR_IN_NEAR], [1, 0])


def blended(first: Hurdle, second: Hurdle, weight: Floats) -> Hurdle:
    """With this weight on the first. It mixes the three numbers with which all quantiles rise."""

    def mixed(one: Floats, other: Floats) -> Floats:
        return weight * one + (1 - weight) * other

    scale = mixed(first.scale, second.scale)
    ratio = mixed(first.location / first.scale, second.location / second.scale)
    return Hurdle(mixed(first.chance, second.chance), ratio * scale, scale, first.least)
