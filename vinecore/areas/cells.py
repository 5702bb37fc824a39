"""The cells of a terrain that an outline covers, each with the km² that it contributes."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.extras import need
from vinecore._utils.types import Floats
from vinecore.areas.outlines import mapped
from vinecore.grid import open_grid
from vinecore.grid.columns import computed, find_columns, is_projected
from vinecore.grid.georeference import crs_of
from vinecore.network.places import HIGHEST_M, LOWEST_M
from vinecore.sites import atlas
from vinecore.stats.geometry import EARTH_RADIUS_KM

# An outline is probed on a lattice, which finds an alpine area's mean height within a few metres.
# Few cells are cut into pieces, until there are this many.
_FEWEST_PROBES = 1_000
# Of many cells only some are read: two to a km², within these limits.
_PROBES_A_KM2, _MOST_PROBES = 2, (8_000, 40_000)
# The box around a thin, slanting part may hold no more probes than this.
_MOST_IN_A_BOX = 1_000_000
# The atlas is smooth, so it is read on cells of 30″, like the common elevation models.
_ATLAS_CELLS_A_DEGREE = 120
_KM2_A_SQUARE_DEGREE = math.radians(EARTH_RADIUS_KM) ** 2


@dataclass(frozen=True)
class Axis:
    """Evenly spaced cells along one direction. A position counts cells from the first edge."""

    edge: float
    step: float
    count: int

    @classmethod
    def through(cls, centres: Floats) -> "Axis":
        step = (centres[-1] - centres[0]) / (len(centres) - 1)
        # Coordinates in single precision are a little uneven.
        if not np.abs(centres - centres[0] - step * np.arange(len(centres))).max() < abs(step) / 4:
            raise ValueError("the terrain's cells are not evenly spaced: resample it")
        return cls(centres[0] - step / 2, step, len(centres))

    def position(self, coordinate: Floats) -> Floats:
        return (coordinate - self.edge) / self.step

    def coordinate(self, position: Floats) -> Floats:
        return self.edge + position * self.step


@dataclass(frozen=True)
class Surface:
    """A terrain's axes, and its ``layers`` of rows x columns. The atlas has no layers.

    ``transformer`` turns x and y into longitude and latitude, unless they are that already.
    """

    x: Axis
    y: Axis
    transformer: Any
    layers: dict[str, Any]

    @classmethod
    def of(cls, terrain: Any, crs: Any) -> "Surface":
        if terrain is None:
            fine = _ATLAS_CELLS_A_DEGREE
            return cls(Axis(-180, 1 / fine, 360 * fine), Axis(-90, 1 / fine, 180 * fine), None, {})
        if isinstance(terrain, str | os.PathLike):
            terrain = open_grid(terrain)
        grid = find_columns(
            terrain, _covariates(terrain), True, crs if _lacks_crs(terrain) else None
        )
        layers = dict(grid.columns)
        x, y = layers.pop("lon"), layers.pop("lat")
        if (
            len(grid.shape) != 2
            or min(grid.shape) < 2
            or sorted(grid.shape) != sorted([x.size, y.size])
        ):
            raise ValueError(
                "the terrain must be a raster of at least 2 x 2 cells, whose rows and columns "
                "follow its coordinates: resample it, as with gdalwarp"
            )
        layers = {name: np.broadcast_to(layer, grid.shape) for name, layer in layers.items()}
        if x.shape[1] == 1:
            layers = {name: layer.T for name, layer in layers.items()}
        x, y = (np.array(axis, float).ravel() for axis in (x, y))
        if grid.transformer is None:
            x = np.unwrap(x, period=360)
        return cls(Axis.through(x), Axis.through(y), grid.transformer, layers)

    def under(self, outlines: Iterable[Any]) -> list[pd.DataFrame]:
        """For each outline its cells: ``lon``, ``lat``, ``km2``, ``elevation`` and covariates.

        The elevation is NaN where the terrain has none. A cell that is cut by the outline lies at
        the centre of its covered part.
        """
        covered = [self._covered(outline) for outline in outlines]
        columns, rows, shares = np.hstack(covered)
        lon, lat = self._in_degrees(columns, rows)
        cells = {"lon": lon, "lat": lat, "km2": shares * self._cell_km2(columns, rows, lon, lat)}
        if self.layers:
            cells |= self._read(columns, rows)
        else:
            cells["elevation"] = atlas.look_up(lon, lat)["height"]
        table = pd.DataFrame(cells)
        # Files often leave their code for no data undeclared.
        table["elevation"] = table["elevation"].where(
            table["elevation"].between(LOWEST_M, HIGHEST_M)
        )
        ends = np.cumsum([each.shape[1] for each in covered])
        return [table.iloc[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def _covered(self, outline: Any) -> Floats:
        """Three rows: each cell's position along x and y, and how many cells it stands for."""

        def to_positions(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            if self.transformer:
                x, y = self.transformer.transform(x, y, direction="INVERSE")
            return self.x.position(x), self.y.position(y)

        shape = mapped(outline, to_positions)
        if not np.isfinite(shape.bounds).all():  # The terrain's projection does not reach so far.
            return np.empty((3, 0))
        km2 = outline.area * _KM2_A_SQUARE_DEGREE * math.cos(math.radians(outline.centroid.y))
        probes, step = _probes(shape, np.clip(_PROBES_A_KM2 * km2, *_MOST_PROBES))
        if step >= 1:
            return np.vstack([probes, np.full(probes.shape[1], step**2)])
        column, row = np.floor(probes).astype(np.int64)
        keys = column * (np.ptp(row) + 1) + row
        _, cell, counts = np.unique(keys, return_inverse=True, return_counts=True)
        return np.vstack([*(np.bincount(cell, each) / counts for each in probes), counts * step**2])

    def _in_degrees(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        x, y = self.x.coordinate(columns), self.y.coordinate(rows)
        lon, lat = self.transformer.transform(x, y) if self.transformer else (x, y)
        return _within_180(lon), lat

    def _cell_km2(self, columns: Floats, rows: Floats, lon: Floats, lat: Floats) -> Floats:
        """R² cos(lat) |d(lon, lat) / d(column, row)|, since few projections keep areas equal."""
        right, up = self._in_degrees(columns + 1, rows), self._in_degrees(columns, rows + 1)
        square_degrees = _within_180(right[0] - lon) * (up[1] - lat)
        square_degrees -= _within_180(up[0] - lon) * (right[1] - lat)
        return _KM2_A_SQUARE_DEGREE * np.cos(np.radians(lat)) * np.abs(square_degrees)

    def _read(self, columns: Floats, rows: Floats) -> dict[str, Floats]:
        """Each layer at these positions. Only the chunks that hold one are read, one at a time."""
        if self.transformer is None:
            columns = columns % (360 / abs(self.x.step))
        inside = (columns >= 0) & (columns < self.x.count) & (rows >= 0) & (rows < self.y.count)
        wanted = rows[inside].astype(int), columns[inside].astype(int)
        found = {name: np.full(len(rows), np.nan) for name in self.layers}
        if inside.any():
            for name, layer in self.layers.items():
                found[name][inside] = computed(getattr(layer, "vindex", layer)[wanted])
        return found


def _lacks_crs(terrain: Any) -> bool:
    if hasattr(terrain, "to_dataset"):
        terrain = terrain.coords.to_dataset()
    return hasattr(terrain, "data_vars") and is_projected(terrain) and crs_of(terrain) is None


def _covariates(terrain: Any) -> tuple[str, ...]:
    """The further maps of a terrain. Which of them a model will need is not known yet."""
    maps = [
        str(name)
        for name, layer in getattr(terrain, "data_vars", {}).items()
        if layer.dtype.kind in "fiub" and sum(size > 1 for size in layer.shape) == 2
        if not str(name).endswith(("_bnds", "_bounds"))
    ]
    if len(maps) < 2:
        return ()
    return tuple(name for name in maps if not re.fullmatch(r"lon|lat|elevation|km2|Band\d+", name))


def _within_180(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _probes(shape: Any, most: float) -> tuple[Floats, float]:
    """The nodes of a lattice that lie in a shape, as 2 x nodes, and the lattice's step in cells."""
    shapely = need("shapely", "areas")
    parts = shapely.get_parts(shape)
    boxes = shapely.bounds(parts).reshape(-1, 2, 2)
    step = math.sqrt(shape.area / np.clip(shape.area, _FEWEST_PROBES, most))
    step = max(step, math.sqrt(np.ptp(boxes, axis=1).prod(axis=1).max() / _MOST_IN_A_BOX))
    # Whole cells, or whole fractions of one, so that every cell has the same chance.
    step = math.ceil(step - 1e-9) if step >= 1 else 1 / math.ceil(1 / step)
    shapely.prepare(parts)
    found = []
    for part, box in zip(parts, boxes, strict=True):
        x, y = (_nodes(low, high, step) for low, high in box.T)
        row, column = np.nonzero(shapely.contains_xy(part, x, y[:, None]))
        found.append([x[column], y[row]])
    probes = np.hstack(found)
    if not probes.size:
        probes = shapely.get_coordinates(shape.point_on_surface()).T
    return probes, step


def _nodes(low: float, high: float, step: float) -> Floats:
    """The centres of every so many cells, or of the pieces of each."""
    offset = step // 2 + 0.5 if step >= 1 else step / 2
    return offset + step * np.arange(math.ceil((low - offset) / step), (high - offset) // step + 1)
