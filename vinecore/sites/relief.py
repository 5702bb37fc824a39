"""The user's terrain, as a model keeps it: whole metres on a lattice in longitude and latitude."""

import base64
import zlib
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import distance_transform_edt

from vinecore._utils.types import Floats
from vinecore.network.places import HIGHEST_M, LOWEST_M
from vinecore.sites._spline import spline
from vinecore.sites.packing import from_bytes, to_bytes
from vinecore.sites.smoothing import KM_A_DEGREE, Lattice, bilinear

# So many cells take about 5 MB in a model file.
MOST_CELLS = 4_000_000
# Finer cells cost time, and the narrowest floor would smooth them away.
FINEST_KM = 0.08
NO_DATA = -32768
# Beyond its edges and into its holes, the terrain's weight fades out over this distance.
FADE_KM = 3.0
# The width of each floor in km. Both have a softness of 10 m.
_FLOORS, _SOFTNESS_M = {"near_floor": 0.4, "wide_floor": 1.2}, 10.0
# Stored units in a metre of floor, and in a full weight.
_FLOOR_UNITS, _WEIGHT_UNITS = 3, 1000


class Relief:
    """Heights (rows x columns, ``NO_DATA`` in the holes), and the valley floors that they show."""

    def __init__(self, lattice: Lattice, heights: np.ndarray) -> None:
        self.lattice, self.heights = lattice, heights
        middle = lattice.latitudes(len(heights)).mean()
        steps = lattice.lat_step, lattice.lon_step * np.cos(np.radians(middle))
        km, nearest = distance_transform_edt(
            heights == NO_DATA, KM_A_DEGREE * np.array(steps), return_indices=True
        )
        filled = heights[*nearest].astype(float)
        floors = [lattice.floor(filled, width, _SOFTNESS_M) for width in _FLOORS.values()]
        weight = np.clip(2 - 2 * km / FADE_KM, 0, 1)
        layers = [_WEIGHT_UNITS * weight, *(_FLOOR_UNITS * floor for floor in floors)]
        self._layers = np.stack([np.rint(layer).astype(np.int16) for layer in layers], axis=-1)

    def look_up(self, lon: Floats, lat: Floats) -> dict[str, Floats]:
        """The two floors, and the terrain's ``weight``: 1 on its cells, and 0 far from them."""
        rows, columns = self.lattice.positions(lon, lat, self.heights.shape[1])
        weight, *floors = spline(self._layers, rows, columns).T
        weight[self._outside(rows, columns)] = 0
        found = {name: floor / _FLOOR_UNITS for name, floor in zip(_FLOORS, floors, strict=True)}
        return found | {"weight": weight / _WEIGHT_UNITS}

    def height(self, lon: Floats, lat: Floats) -> Floats:
        """Bilinear among those of the four cells around a place that have data, or else NaN."""
        where = self.lattice.positions(lon, lat, self.heights.shape[1])
        heights = bilinear(self.heights, self.heights != NO_DATA, where, least_weight=1e-6)
        return np.where(self._outside(*where), np.nan, heights)

    def sample(self, side: int) -> pd.DataFrame:
        """The cells with data among ``side`` x ``side`` that are spread over the terrain."""
        spread = (np.linspace(0, size - 1, side).astype(int) for size in self.heights.shape)
        rows, columns = (each.ravel() for each in np.meshgrid(*spread))
        cells = {
            "lon": self.lattice.west + self.lattice.lon_step * columns,
            "lat": self.lattice.north - self.lattice.lat_step * rows,
            "elevation": self.heights[rows, columns].astype(float),
        }
        return pd.DataFrame(cells)[cells["elevation"] != NO_DATA]

    def covers_any(self, places: pd.DataFrame) -> bool:
        return bool(np.isfinite(self.height(*places[["lon", "lat"]].to_numpy(float).T)).any())

    def with_elevations(self, places: pd.DataFrame) -> pd.DataFrame:
        """The places, with the terrain's height for each elevation that they lack."""
        lon, lat, elevation = places[["lon", "lat", "elevation"]].to_numpy(float, copy=True).T
        if (unknown := np.isnan(elevation)).any():
            elevation[unknown] = self.height(lon[unknown], lat[unknown])
        return places.assign(elevation=elevation)

    def _outside(self, rows: Floats, columns: Floats) -> np.ndarray:
        height, width = self.heights.shape
        return (rows < -1) | (rows > height) | (columns < -1) | (columns > width)

    def to_state(self) -> dict[str, Any]:
        packed = zlib.compress(to_bytes(self.heights).tobytes())
        return {
            "lattice": list(astuple(self.lattice)),
            "shape": list(self.heights.shape),
            "heights": base64.b64encode(packed).decode("ascii"),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Relief":
        """The inverse of ``to_state``, with every size and range checked."""
        lattice, (rows, columns) = Lattice(*map(float, state["lattice"])), state["shape"]
        if not (rows > 0 and columns > 0 and rows * columns <= 2 * MOST_CELLS):
            raise ValueError("the terrain has no cells, or too many")
        finest = FINEST_KM / KM_A_DEGREE / 2
        if not (
            min(lattice.lat_step, lattice.lon_step) >= finest
            and np.abs(lattice.latitudes(rows)).max() <= 90
            and abs(lattice.west) <= 720
            and lattice.lon_step * (columns - 1) <= 360
        ):
            raise ValueError("the terrain's lattice is not on the Earth, or too fine")
        try:
            packed = base64.b64decode(state["heights"], validate=True)
            content = zlib.decompressobj().decompress(packed, 2 * rows * columns + 1)
        except zlib.error as error:
            raise ValueError(f"the terrain's heights are damaged: {error}") from error
        heights = from_bytes(np.frombuffer(content, np.uint8).reshape(2, rows, columns))
        known = heights[heights != NO_DATA]
        if not (len(known) and known.min() >= LOWEST_M and known.max() <= HIGHEST_M):
            raise ValueError("the terrain has no heights, or some that the Earth has not")
        return cls(lattice, heights)
