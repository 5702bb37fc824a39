"""Finding the position, elevation and covariates of each cell in an xarray object."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from vinecore._messages import listing
from vinecore.grid.extra import need

# For each column: the usual names in lower case, then the CF standard names and units.
_NAMES = {
    "lon": (("lon", "longitude", "long", "lng"), ("longitude", "degrees_east")),
    "lat": (("lat", "latitude"), ("latitude", "degrees_north")),
    "elevation": (
        ("elevation", "altitude", "elev", "alt", "height", "orog", "dem", "topo", "z"),
        ("surface_altitude", "height_above_mean_sea_level", "altitude"),
    ),
}
_METRES = ("", "m", "meter", "meters", "metre", "metres", "m asl", "m a.s.l.", "masl")
_RESULT_NAMES = ("time", "level", "threshold", "mean", "quantile", "probability", "days_below")


@dataclass(frozen=True)
class Terrain:
    """A grid's columns as NumPy or Dask arrays that broadcast to ``shape``, and its labels."""

    dims: tuple[Hashable, ...]
    shape: tuple[int, ...]
    columns: dict[str, Any]
    coords: dict[Hashable, Any]
    grid_mapping: str | None
    lazy: bool


def read_terrain(grid: Any, covariates: Iterable[str], needs_elevation: bool) -> Terrain:
    """Check a grid's layout. Its values are not read."""
    xr = need("xarray")
    if isinstance(grid, xr.DataArray):
        grid = grid.drop_vars("elevation", errors="ignore").to_dataset(name="elevation")
    if not isinstance(grid, xr.Dataset):
        raise ValueError(
            f"a grid is an xarray DataArray or Dataset, not a {type(grid).__name__}; "
            "predict takes a table of places"
        )
    names = {column: _find(grid, column) for column in _NAMES}
    if names["elevation"] is None and not needs_elevation:
        del names["elevation"]
    names |= {name: name for name in covariates}
    if absent := [column for column, name in names.items() if name not in grid.variables]:
        raise ValueError(
            f"the grid has no {listing(absent)}, only {listing(grid.variables, 10) or 'nothing'}: "
            "rename or add what is missing (lon and lat in degrees, elevation in metres)"
        )
    _check_units(grid, names, needs_elevation)

    spatial = dict.fromkeys(grid[names["lat"]].dims + grid[names["lon"]].dims)
    others = {dim for name in names.values() for dim in grid[name].dims} - set(spatial)
    if many := [dim for dim in others if grid.sizes[dim] != 1]:
        raise ValueError(f"the grid varies along {listing(many)}, but lon and lat do not: pick one")
    grid = grid.squeeze(list(others), drop=True)
    surface = grid[names.get("elevation", names["lat"])]
    dims = surface.dims if set(surface.dims) == set(spatial) else tuple(spatial)
    shape = tuple(grid.sizes[dim] for dim in dims)
    if not dims or 0 in shape:
        raise ValueError("the grid is empty or a single point: lon and lat must be arrays of cells")
    if taken := [dim for dim in dims if dim in _RESULT_NAMES]:
        raise ValueError(
            f"the grid's dimension {listing(taken)} is a name in the result: rename it"
        )

    mapping = surface.attrs.get("grid_mapping") or surface.encoding.get("grid_mapping")
    mapping = mapping if mapping in grid.variables else None
    kept = [name for name in (*dims, mapping) if name in grid.variables]
    coords = {name: grid.variables[name].copy(deep=False) for name in kept}
    for column, units in ("lon", "degrees_east"), ("lat", "degrees_north"):
        name = names[column] if names[column] in dims else column
        coords[name] = grid.variables[names[column]].copy(deep=False)
        coords[name].attrs |= {"standard_name": _NAMES[column][1][0], "units": units}
    for coordinate in coords.values():
        coordinate.attrs.pop("bounds", None)
        coordinate.encoding = {"_FillValue": None}
    columns = {column: grid.variables[name].set_dims(dims).data for column, name in names.items()}
    lazy = any(grid.variables[name].chunks is not None for name in grid.variables)
    return Terrain(dims, shape, columns, coords, mapping, lazy)


def _find(grid: Any, column: str) -> Hashable | None:
    usual, standard = _NAMES[column]
    if column in grid.variables:
        return column
    found = [
        name
        for name, variable in grid.variables.items()
        if variable.attrs.get("standard_name") in standard
        or str(variable.attrs.get("units")) in standard
        or str(name).lower() in usual
        # A lone number called height is the thermometer's, not the ground's.
        if variable.ndim or column != "elevation"
    ]
    if len(found) > 1:
        raise ValueError(
            f"any of {listing(found)} could be the grid's {column}: rename one to that"
        )
    return found[0] if found else None


def _check_units(grid: Any, names: dict[str, Any], needs_elevation: bool) -> None:
    for column, name in names.items():
        units = str(grid[name].attrs.get("units", "")).strip().lower()
        if grid[name].dtype.kind not in "fiub":
            raise ValueError(f"the grid's {name} does not hold numbers")
        if column in ("lon", "lat") and units and not units.startswith(("deg", "°", "decimal")):
            raise ValueError(f"the grid's {name} is in {units!r}: it must be in degrees")
        if column == "elevation" and needs_elevation and units not in _METRES:
            raise ValueError(f"the grid's {name} is in {units!r}: convert it, and set units to 'm'")
