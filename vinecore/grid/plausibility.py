"""Warnings for a grid that is empty, lies far from the stations, or seems to be in feet."""

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore.grid.columns import GridColumns, computed
from vinecore.network import Network, screening
from vinecore.network.extrapolation import StationExtent
from vinecore.sites.cells import FAR_KM, SAMPLE_SIDE, warn_if_in_feet
from vinecore.stats import geometry


def warn_of_faults(grid: GridColumns, sample: pd.DataFrame, network: Network) -> None:
    """Judge a grid by a sample of its cells, which may lack the columns that are lazy."""
    gaps = sample.isna()
    # Only if all sampled cells are masked are the columns that mask them read whole.
    if gaps.size and gaps.any(axis=1).all():
        lacking = sample.columns[gaps.any()]
        if computed(np.isnan(sum(grid.columns[name] for name in lacking)).all()):
            names = " or ".join(lacking)
            warn(f"the map is all NaN, since every cell of the grid lacks its {names}")
    if "elevation" in grid.columns and network.stations["elevation"].isna().all():
        screening.warn_of_unused_elevation(network.stations)
    if not {"lon", "lat"} <= set(sample):
        return
    if (cells := sample[np.isfinite(sample["lon"]) & (sample["lat"].abs() <= 90)]).empty:
        return
    km = geometry.distances(cells, network.stations).min()
    # Stations may also lie between the sampled cells, or all around them.
    spacing_km = geometry.distances(cells, cells).max() / SAMPLE_SIDE
    if km >= max(FAR_KM, 2 * spacing_km) and StationExtent(network, []).flags(cells).all():
        lon, lat = cells[["lon", "lat"]].iloc[len(cells) // 2]
        warn(
            f"the grid, near lon {lon:.1f}, lat {lat:.1f}, is {km:,.0f} km from the nearest "
            "station: is its projection right, and are lon and lat not swapped?"
        )
    if "elevation" in cells and screening.uses_elevation(network.stations):
        warn_if_in_feet(cells, network.stations, "the grid")
