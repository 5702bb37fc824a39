"""An elevation model in any projection, resampled to longitude and latitude."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import zoom

from vinecore._utils.extras import need
from vinecore._utils.types import Floats
from vinecore.grid.columns import GridColumns, find_columns
from vinecore.network.places import HIGHEST_M, LOWEST_M
from vinecore.sites import relief
from vinecore.sites.smoothing import KM_A_DEGREE, Lattice, bilinear
from vinecore.stats import geometry
from vinecore.stats.neighbours import nearest
from vinecore.stats.sampling import evenly_spaced

# Projections bend so little that this many points along a side place every cell between them.
_ANCHORS = 200
# A terrain with too many cells is cut to the stations, and a margin of this share plus these km.
_MARGIN_SHARE, _MARGIN_KM = 0.15, 20.0


def relief_heights(grid: Any, stations: pd.DataFrame) -> tuple[Lattice, np.ndarray]:
    """The lattice and the heights that a model of these stations keeps of a grid."""
    cells = find_columns(grid, (), True)
    if len(cells.shape) != 2 or min(cells.shape) < 3:
        raise ValueError(f"it must be a raster of at least 3 x 3 cells, not {cells.shape}")
    layout, heights = _layout(cells)
    if not -90 <= layout.box.south < layout.box.north <= 90:
        raise ValueError("its lat is not in degrees")
    lattice, shape = _lattice(layout, stations)
    lon = lattice.west + lattice.lon_step * np.arange(shape[1])
    indices = layout.indices(lon, lattice.latitudes(shape[0]))
    sizes = np.array(heights.shape)[:, None, None]
    inside = ((indices >= -0.5) & (indices <= sizes - 0.5)).all(axis=0)
    result = np.full(shape, relief.NO_DATA, np.int16)
    if inside.any():
        block = max(int((np.array([lattice.lat_step, lattice.lon_step]) / layout.steps).min()), 1)
        metres = np.rint(_interpolated(heights, indices[:, inside], block))
        result[inside] = np.nan_to_num(metres, nan=relief.NO_DATA)
    if (result == relief.NO_DATA).all():
        raise ValueError("it has no elevations in metres around the stations")
    return lattice, result


@dataclass(frozen=True)
class _Box:
    """In degrees. ``east`` exceeds ``west``, also across 180°."""

    south: float
    north: float
    west: float
    east: float

    @classmethod
    def around(cls, lon: Floats, lat: Floats) -> "_Box":
        """It leaves out the widest gap in longitude."""
        ordered = np.unique(lon % 360)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        east = (ordered[gaps.argmax()] + 180) % 360 - 180
        return cls(lat.min(), lat.max(), east - (360 - gaps.max()), east)

    @property
    def sides(self) -> Floats:
        return np.array([self.north - self.south, self.east - self.west])

    @property
    def km_a_degree(self) -> Floats:
        return KM_A_DEGREE * np.array([1, np.cos(np.radians((self.south + self.north) / 2))])

    def widened(self, km: float) -> "_Box":
        lat, lon = km / self.km_a_degree
        lon = min(lon, (360 - self.sides[1]) / 2)
        south, north = max(self.south - lat, -90), min(self.north + lat, 90)
        return _Box(south, north, self.west - lon, self.east + lon)

    def overlap(self, other: "_Box") -> "_Box | None":
        if self.sides[1] > 355:
            west, east = other.west, other.east
        else:
            turns = 360 * round((self.west + self.east - other.west - other.east) / 720)
            west, east = max(self.west, other.west + turns), min(self.east, other.east + turns)
        box = _Box(max(self.south, other.south), min(self.north, other.north), west, east)
        return box if box.sides.min() > 0 else None


class _Axes:
    """Where the cells are, when rows follow latitude and columns longitude."""

    def __init__(self, lon: Floats, lat: Floats) -> None:
        self._axes = lat, np.unwrap(lon, period=360)
        if not all(abs(np.sign(np.diff(axis)).mean()) == 1 for axis in self._axes):
            raise ValueError("its lon and lat must each rise or fall from cell to cell")
        self.box = _Box(lat.min(), lat.max(), self._axes[1].min(), self._axes[1].max())
        self.steps = self.box.sides / [len(lat) - 1, len(lon) - 1]

    def indices(self, lon: Floats, lat: Floats) -> Floats:
        """Fractional rows and columns of the nodes of a lattice: 2 x lat x lon."""
        start = self.box.west - self.steps[1] / 2
        found = []
        for wanted, axis, step in zip(
            (lat, start + (lon - start) % 360), self._axes, self.steps, strict=True
        ):
            order = np.argsort(axis)
            index = np.interp(wanted, axis[order], order)
            beyond = (wanted < axis.min() - step / 2) | (wanted > axis.max() + step / 2)
            found.append(np.where(beyond, -1, index))
        return np.array(np.meshgrid(*found, indexing="ij"))


class _Mesh:
    """The same for any other grid, from the lon and lat at the rows and columns ``picks``."""

    def __init__(self, lon: Floats, lat: Floats, picks: list[np.ndarray]) -> None:
        xyz = _cartesian(lon, lat).reshape(*lon.shape, 3)
        # The km in space of a step to the next row or column: anchors x 3 x 2.
        strides = np.moveaxis(np.gradient(xyz, *picks, axis=(0, 1), edge_order=2), 0, -1)
        placed = np.isfinite(strides).all(axis=(2, 3)) & np.isfinite(lon + lat)
        if not placed.any():
            raise ValueError("none of its cells has a position")
        self._anchors = np.stack(np.meshgrid(*picks, indexing="ij"), axis=-1)[placed]
        self._xyz, self._strides = xyz[placed], strides[placed]
        self.box = _Box.around(lon[placed], lat[placed])
        cell_km = np.median(np.linalg.norm(self._strides, axis=1), axis=0).min()
        self.steps = cell_km / self.box.km_a_degree

    def indices(self, lon: Floats, lat: Floats) -> Floats:
        """A linear step from the nearest anchor at some of the nodes, and bilinear between."""
        xyz = _cartesian(*np.meshgrid(*(np.linspace(x[0], x[-1], _ANCHORS) for x in (lon, lat))))
        near = nearest(self._xyz, xyz, 1)[1][:, 0]
        steps = np.linalg.pinv(self._strides)[near] @ (xyz - self._xyz[near])[..., None]
        found = (self._anchors[near] + steps[..., 0]).T.reshape(2, _ANCHORS, _ANCHORS)
        factors = len(lat) / _ANCHORS, len(lon) / _ANCHORS
        return np.array([zoom(each, factors, order=1, mode="nearest") for each in found])


def _cartesian(lon: Floats, lat: Floats) -> Floats:
    return geometry.cartesian(pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()}))


def _layout(cells: GridColumns) -> tuple[_Axes | _Mesh, Any]:
    """Where the cells are, and their heights in the order of rows and columns that this assumes."""
    heights, lon, lat = (cells.columns[key] for key in ("elevation", "lon", "lat"))
    if 1 in lon.shape and 1 in lat.shape and not cells.transformer:
        axes = _Axes(np.array(lon, float).ravel(), np.array(lat, float).ravel())
        return axes, heights if lat.shape[1] == 1 else heights.T
    picks = [evenly_spaced(np.arange(length), _ANCHORS) for length in cells.shape]
    anchors = cells.picked(picks, ["lon", "lat"])
    return _Mesh(anchors["lon"].astype(float), anchors["lat"].astype(float), picks), heights


def _lattice(layout: _Axes | _Mesh, stations: pd.DataFrame) -> tuple[Lattice, tuple[int, int]]:
    """The finest lattice that a model may keep, with its rows and columns."""
    own, steps = layout.box, np.maximum(layout.steps, relief.FINEST_KM / KM_A_DEGREE)
    # Room for the fade, and for the spline's reach beyond it.
    box = own.widened(relief.FADE_KM + 3 * (steps * own.km_a_degree).max())
    if (box.sides / steps).prod() > relief.MOST_CELLS:
        near = _Box.around(stations["lon"].to_numpy(), stations["lat"].to_numpy())
        margin = _MARGIN_KM + _MARGIN_SHARE * (near.sides * near.km_a_degree).max()
        box = box.overlap(near.widened(margin)) or box
        steps *= max(np.sqrt((box.sides / steps).prod() / relief.MOST_CELLS), 1)
    # Counted from the grid's own corner, nodes fall on the cells of a grid in lon and lat.
    north = own.north + steps[0] * np.floor((box.north - own.north) / steps[0])
    west = own.west - steps[1] * np.floor((own.west - box.west) / steps[1])
    rows, columns = (np.array([north - box.south, box.east - west]) / steps + 1e-6).astype(int)
    lattice = Lattice(float(north), float(west), *steps.tolist())
    return lattice, (max(int(rows), 0) + 1, max(int(columns), 0) + 1)


def _interpolated(heights: Any, indices: Floats, block: int) -> Floats:
    """Bilinear between the means of blocks of cells. Only the window that is needed is read."""
    first, last = indices.min(axis=1).astype(int), indices.max(axis=1).astype(int) + 2
    means = _block_means(heights[*map(slice, first, last)], block)
    where = (indices - first[:, None] + 0.5) / block - 0.5
    return bilinear(means, ~np.isnan(means), where, least_weight=0.5)


def _block_means(heights: Any, block: int) -> Floats:
    """Impossible heights count as holes: files often leave their code for no data undeclared."""
    cells = need("xarray").DataArray(heights, dims=("row", "column")).astype(np.float32)
    cells = cells.where((cells >= LOWEST_M) & (cells <= HIGHEST_M))
    if block > 1:
        cells = cells.coarsen(row=block, column=block, boundary="pad").mean()
    return cells.to_numpy()
