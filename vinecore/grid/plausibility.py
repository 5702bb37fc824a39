"""Warnings for a grid that is empty, lies far from the stations, or seems to be in feet."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from vinecore import geometry, screening
from vinecore._messages import warn
from vinecore.extrapolation import Reach
from vinecore.grid import georeference
from vinecore.grid.terrain import Terrain
from vinecore.network import HIGHEST_M, LOWEST_M, Network
from vinecore.sites.contradictions import seem_in_feet
from vinecore.units import METRES_PER_FOOT

# A wrong UTM zone moves a grid by 300 km or more, up to 63 degrees of latitude.
_FAR_KM = 200
SAMPLE_SIDE = 20
# A grid that is under so many times as high as the nearest stations is not in feet.
_LEVEL = 1.5


def warn_if_empty(terrain: Terrain, cells: pd.DataFrame) -> None:
    """Only if all sampled ``cells`` are masked are the columns that mask them read whole."""
    gaps = np.isnan(cells.to_numpy())
    if not gaps.size or not gaps.any(axis=1).all():
        return
    lacking = cells.columns[gaps.any(axis=0)]
    if _computed(np.isnan(sum(terrain.columns[name] for name in lacking)).all()):
        warn(f"the map is all NaN, since every cell of the grid lacks its {' or '.join(lacking)}")


def warn_if_misplaced(cells: pd.DataFrame, network: Network) -> None:
    """Judge a grid's position and heights by a sample of its cells."""
    if not {"lon", "lat"} <= set(cells):
        return
    if (cells := cells[np.isfinite(cells["lon"]) & (cells["lat"].abs() <= 90)]).empty:
        return
    nearest = geometry.distances(cells, network.stations).min()
    # Stations may also lie between the sampled cells, or all around them.
    far = nearest >= _FAR_KM and nearest >= 2 * geometry.distances(cells, cells).max() / SAMPLE_SIDE
    if far and Reach(network, []).flags(cells).all():
        lon, lat = cells[["lon", "lat"]].iloc[len(cells) // 2]
        warn(
            f"the grid, near lon {lon:.1f}, lat {lat:.1f}, is {nearest:,.0f} km from the nearest "
            "station: is its projection right, and are lon and lat not swapped?"
        )
    if "elevation" in cells and screening.uses_elevation(network.stations):
        warn_if_in_feet(cells, network.stations, "the grid")


def warn_if_in_feet(cells: pd.DataFrame, stations: pd.DataFrame, name: str) -> None:
    """Only cells near the stations count, so that a map of the world loads no more of the atlas."""
    km, nearest = KDTree(geometry.cartesian(stations)).query(geometry.cartesian(cells))
    heights, beside = cells["elevation"].to_numpy(), stations["elevation"].to_numpy()[nearest]
    used = (km < _FAR_KM) & (heights >= LOWEST_M) & (heights <= HIGHEST_M / METRES_PER_FOOT)
    if not used.any() or np.median(heights[used]) < _LEVEL * np.median(beside[used]):
        return
    if seem_in_feet(cells[used]):
        warn(
            f"{name} seems to have its heights in feet, but they are taken for metres: multiply "
            f"them by {METRES_PER_FOOT}, or mark a raster's unit with gdal_edit -units ft"
        )


def sample(terrain: Terrain, *, read: bool) -> pd.DataFrame:
    """Cells that are spread over the grid. Lazy columns are left out, unless they may be read."""
    spread = [np.unique(np.linspace(0, n - 1, SAMPLE_SIDE).astype(int)) for n in terrain.shape]
    picks = dict(zip(terrain.dims, spread, strict=True))
    columns = {name: _picked(column, spread) for name, column in terrain.columns.items()}
    if terrain.projected:  # Or whole chunks would be transformed for the sake of a few cells.
        few = georeference.with_lon_lat(terrain.plane().isel(picks))
        columns |= {name: few[name].transpose(*terrain.dims).data for name in ("lon", "lat")}
    found = {k: _computed(v) for k, v in columns.items() if read or isinstance(v, np.ndarray)}
    arrays = np.broadcast_arrays(*found.values())
    return pd.DataFrame(dict(zip(found, map(np.ravel, arrays), strict=True)), dtype=float)


def _computed(array: Any) -> Any:
    return array.compute(scheduler="synchronous") if hasattr(array, "compute") else array


def _picked(column: Any, spread: list[np.ndarray]) -> Any:
    """Axes of length 1 stay as they are, for broadcasting."""
    for axis, positions in enumerate(spread):
        if column.shape[axis] > 1:
            column = column[(slice(None),) * axis + (positions,)]
    return column
