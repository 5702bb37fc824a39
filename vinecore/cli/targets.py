"""What ``TARGETS`` names: polygons, a grid, or a table of places."""

import argparse
from pathlib import Path

import vinecore as vc
from vinecore.areas.outlines import holds_polygons
from vinecore.cli import rasters
from vinecore.grid import open_grid

# GDAL is asked only about these, since it reads tables and rasters too.
_GIS_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".zip", ".fgb", ".gml", ".kml", ".gdb")


def are_polygons(given: argparse.Namespace) -> bool:
    """If not, the flags for polygons are refused."""
    if _holds_polygons(given.targets):
        return True
    for flag in "bands", "names":
        if getattr(given, flag) is not None:
            raise ValueError(f"--{flag} goes with polygons, and {given.targets} is no file of them")
    return False


def areas(given: argparse.Namespace) -> vc.Areas:
    """The polygons, with their heights from ``--terrain``."""
    terrain = None
    if given.terrain:
        path = Path(given.terrain)
        terrain = open_grid(path, crs=rasters.checked_crs(path, given, alone=True))
    return vc.Areas(
        given.targets, terrain=terrain, bands=given.bands, names=given.names, crs=given.crs
    )


def _holds_polygons(path: Path) -> bool:
    if path.suffix.lower() not in _GIS_SUFFIXES or not path.exists():
        return False
    try:
        return holds_polygons(path)
    except ImportError:  # An archive of tables needs no extra, and other files will ask for it.
        return False
