"""The rasters that a command names: the grid of a map, and ``--terrain``."""

import argparse
from pathlib import Path
from typing import Any

from vinecore.cli import paths
from vinecore.grid import open_grid
from vinecore.grid.columns import is_projected
from vinecore.grid.georeference import crs_of
from vinecore.grid.raster import FILES, RASTER_SUFFIXES
from vinecore.grid.reading import NETCDF_SUFFIXES

# GDAL would take a table of evenly spaced places for a raster.
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
GRID_SUFFIXES = (*NETCDF_SUFFIXES, *RASTER_SUFFIXES)


def checked_crs(path: Path, given: argparse.Namespace, *, alone: bool) -> Any:
    """The projection that a raster must be given, after a check that it opens and is no output.

    ``--grid-crs`` must agree with a raster that is ``alone``. Of two, it may mean the other.
    """
    with open_grid(path, crs=given.grid_crs if alone else None) as grid:
        if given.output:
            paths.check_not_an_input(given.output, grid.encoding[FILES])
        if not is_projected(grid) or crs_of(grid):
            return given.grid_crs if alone else None
    if not (crs := given.grid_crs or given.crs):
        raise ValueError(
            f'{path} does not name its projection: say --grid-crs "EPSG:..." with its '
            "code, which is 4326 for longitude and latitude"
        )
    return crs


def is_grid(path: Path) -> bool:
    """Whether this opens as a grid, whatever its name."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        return False
    try:
        open_grid(path).close()
    except (ValueError, ImportError):
        return False
    return True
