"""Places as the local vine sees them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers
from vinecore.field.drift import Drift
from vinecore.stats import geometry

# Both the drift terms (1, longitude, latitude) and the coordinates (east, north, up) start with
# three entries for position. Elevation and the covariates, the "columns", follow.
POSITION = 3
# Where the stations have elevations, they are the first column.
ELEVATION = POSITION
# Keeps the frame finite for stations that all but coincide.
_LEAST_RADIUS_KM = 1.0


@dataclass(frozen=True)
class Points:
    """For each place, its drift ``terms``, and ``coordinates`` of about unit spread."""

    terms: Floats
    coordinates: Floats

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, rows: Integers | slice) -> "Points":
        return Points(self.terms[rows], self.coordinates[rows])

    @property
    def positions(self) -> Floats:
        return self.coordinates[:, :POSITION]

    @property
    def column_count(self) -> int:
        return self.terms.shape[1] - POSITION


class LocalFrame:
    """Coordinates east, north and up from the middle of a network, in units of its radius.

    They are straight axes in space, so distances are chords and no meridian is special.
    """

    def __init__(self, stations: pd.DataFrame, drift: Drift) -> None:
        positions = geometry.cartesian(stations)
        self._drift, self._centre = drift, positions.mean(axis=0)
        radius_km = max(float(np.sqrt(positions.var(axis=0).sum())), _LEAST_RADIUS_KM)
        lon = np.radians(drift.meridian)
        lat = np.arctan2(self._centre[2], np.hypot(*self._centre[:2]))
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        self._axes = np.column_stack([east, np.cross(up, east), up]) / radius_km

    def __call__(self, places: pd.DataFrame) -> Points:
        terms = self._drift(places)
        positions = (geometry.cartesian(places) - self._centre) @ self._axes
        return Points(terms, np.column_stack([positions, terms[:, POSITION:]]))
