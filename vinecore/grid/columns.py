"""Finding the position, elevation and covariates of each cell in an xarray object."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vinecore._utils.extras import need
from vinecore._utils.lengths import metres_per
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Integers
from vinecore.grid import cf, georeference
from vinecore.grid.raster import FILES

# For each column: the usual names in lower case, then the CF standard names and units.
_NAMES = {
    "lon": (("lon", "longitude", "long", "lng"), ("longitude", "degrees_east")),
    "lat": (("lat", "latitude"), ("latitude", "degrees_north")),
    "elevation": (
        ("elevation", "altitude", "elev", "alt", "height", "orog", "dem", "topo", "z"),
        ("surface_altitude", "height_above_mean_sea_level", "altitude"),
    ),
}
_RESULT_NAMES = (
    "time",
    "level",
    "threshold",
    "mean",
    "quantile",
    "probability",
    "days_below",
    "realization",
    "member",
)
# What GDAL, rioxarray and xarray call a raster that has no name.
_UNNAMED = ("Band1", "band_1", "band_data", "__xarray_dataarray_variable__")
_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset"}


@dataclass(frozen=True)
class GridColumns:
    """A grid's columns as NumPy or Dask arrays that broadcast to ``shape``, and its labels.

    While there is a ``transformer``, ``lon`` and ``lat`` hold the x and y of a projection. Each
    method turns them into degrees as its last step, so that no cell is transformed in vain.
    """

    dims: tuple[Hashable, ...]
    shape: tuple[int, ...]
    columns: dict[str, Any]
    coords: dict[Hashable, Any]
    grid_mapping: str | None
    lazy: bool
    transformer: Any

    def tiled(self, tile: tuple[int, ...]) -> "GridColumns":
        """With every column in the grid's full shape. If the grid is lazy, each tile is a chunk."""
        if self.lazy:
            columns = {k: _in_tiles(v, self.shape, tile) for k, v in self.columns.items()}
            # xarray wants one chunking along each dimension.
            sizes = dict(zip(self.dims, tile, strict=True))
            coords = {
                key: each.chunk({dim: sizes[dim] for dim in each.dims}) if each.chunks else each
                for key, each in self.coords.items()
            }
        else:
            columns = {k: np.broadcast_to(v, self.shape) for k, v in self.columns.items()}
            coords = dict(self.coords)
        if self.transformer:
            columns = self._in_degrees(columns)
            for name in "lon", "lat":
                labels = coords[name].attrs, coords[name].encoding
                coords[name] = need("xarray").Variable(self.dims, columns[name], *labels)
        return replace(self, coords=coords, columns=columns, transformer=None)

    def picked(self, positions: list[Integers], names: Iterable[str]) -> dict[str, np.ndarray]:
        """Some columns in memory, at these positions along each dimension."""
        found = {}
        for name in names:
            column = self.columns[name]
            for axis, wanted in enumerate(positions):
                if column.shape[axis] > 1:
                    column = column[(slice(None),) * axis + (wanted,)]
            found[name] = np.broadcast_to(computed(column), tuple(map(len, positions)))
        return self._in_degrees(found) if self.transformer and "lon" in found else found

    def _in_degrees(self, columns: dict[str, Any]) -> dict[str, Any]:
        x, y = columns["lon"], columns["lat"]
        if isinstance(x, np.ndarray):
            both = georeference.in_degrees(x, y, self.transformer)
        else:
            stacked = {"new_axis": 0, "chunks": (2, *x.chunks), "dtype": float}
            both = x.map_blocks(georeference.in_degrees, y, self.transformer, **stacked)
        return columns | {"lon": both[0], "lat": both[1]}


def computed(array: Any) -> Any:
    """A Dask array in memory, without a pool of threads or a cluster. Any other as it is."""
    return array.compute(scheduler="synchronous") if hasattr(array, "compute") else array


def _in_tiles(column: Any, shape: tuple[int, ...], tile: tuple[int, ...]) -> Any:
    """An axis is cut before it is broadcast, so that the whole grid is never in memory."""
    da = need("dask.array")
    chunks = da.core.normalize_chunks(tile, shape)
    own = [sizes if length > 1 else 1 for sizes, length in zip(chunks, column.shape, strict=True)]
    return da.broadcast_to(da.asarray(column).rechunk(own), shape, chunks)


def is_projected(grid: Any) -> bool:
    """Whether a Dataset has x and y, and no longitudes and latitudes."""
    unplaced = _find(grid, "lon") is None and _find(grid, "lat") is None
    return unplaced and georeference.plane_names(grid) is not None


def _as_dataset(grid: Any, crs: Any) -> Any:
    """A grid as a Dataset with its projection, and with NaN for no data."""
    xr = need("xarray")
    if isinstance(grid, xr.DataArray):
        grid = grid.drop_vars("elevation", errors="ignore").to_dataset(name="elevation")
    if not isinstance(grid, xr.Dataset):
        raise ValueError(
            f"a grid is a file, or an xarray DataArray or Dataset, not a {type(grid).__name__}; "
            "predict takes a table of places"
        )
    # rioxarray, unless asked, leaves the codes for no data and the scale in the attributes.
    for name in [name for name in grid.data_vars if _PACKING & grid[name].attrs.keys()]:
        packed = grid.variables[name].copy(deep=False)
        packed.encoding = {k: v for k, v in packed.encoding.items() if k == "grid_mapping"}
        decoded = xr.decode_cf(xr.Dataset({name: packed}), decode_times=False, decode_coords=False)
        grid = grid.assign({name: decoded.variables[name]})
    return georeference.with_crs(grid, crs)


def find_columns(
    grid: Any, covariates: tuple[str, ...], needs_elevation: bool, crs: Any = None
) -> GridColumns:
    """Check a grid's layout. Its values are not read."""
    grid, transformer = _as_dataset(grid, crs), None
    if is_projected(grid) and (plane := georeference.plane_names(grid)):
        grid, transformer = georeference.with_described_axes(grid, plane)
    names = {column: _find(grid, column) for column in _NAMES}
    if names["elevation"] is None:
        names["elevation"] = _only_variable(grid, names, covariates, needs_elevation)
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

    coords, mapping = _labels(grid, names, dims)
    if transformer and "grid_mapping_name" not in coords[mapping].attrs:
        coords[mapping].attrs |= cf.grid_mapping(georeference.crs_of(grid))
    for coordinate in coords.values() if mapping else ():
        coordinate.encoding[georeference.REMEMBERED] = {mapping: coords[mapping].attrs}
    columns = {column: grid.variables[name].set_dims(dims).data for column, name in names.items()}
    lazy = any(grid.variables[name].chunks is not None for name in grid.variables)
    return GridColumns(dims, shape, columns, coords, mapping, lazy, transformer)


def _labels(grid: Any, names: dict[str, Any], dims: tuple[Hashable, ...]) -> tuple[dict, Any]:
    """The coordinates that carry over to the result, and the name of its grid mapping."""
    xr, mapping = need("xarray"), georeference.mapping_name(grid)
    plane = [name for name in georeference.plane_names(grid) or () if name not in names.values()]
    kept = [name for name in (*dims, *plane) if name in grid.variables]
    coords = {
        name: grid.variables[name].copy(deep=False)
        for name in kept
        if set(grid[name].dims) <= set(dims)
    }
    for column, units in ("lon", "degrees_east"), ("lat", "degrees_north"):
        name = names[column] if names[column] in dims else column
        coords[name] = grid.variables[names[column]].copy(deep=False)
        coords[name].attrs |= {"standard_name": _NAMES[column][1][0], "units": units}
    for name, axis in zip(georeference.plane_names(grid) or (), "XY", strict=False):
        if name in dims:
            coords[name].attrs["axis"] = axis
    if mapping:
        # Only the attributes count. GDAL's own variable is a character, which CDO cannot read.
        coords[mapping] = xr.Variable((), np.int32(0), grid[mapping].attrs)
    elif {names["lon"], names["lat"]} == set(dims):
        mapping = georeference.MAPPING
        coords[mapping] = xr.Variable((), np.int32(0), georeference.WGS84)
    for coordinate in coords.values():
        for outdated in "bounds", "_FillValue", "GeoTransform":
            coordinate.attrs.pop(outdated, None)
        # Coordinates stay with every part of a result, so they remember its files for write_grid.
        coordinate.encoding = {"_FillValue": None, FILES: grid.encoding.get(FILES, [])}
    return coords, mapping


def _only_variable(
    grid: Any, names: dict[str, Any], covariates: tuple[str, ...], needed: bool
) -> Hashable | None:
    """The grid's one variable, if nothing says that it is not the elevation."""
    if names["lon"] is None or names["lat"] is None:
        return None
    spatial, taken = {*grid[names["lon"]].dims, *grid[names["lat"]].dims}, names.values()
    found = [name for name in grid.data_vars if spatial <= set(grid[name].dims)]
    found = [name for name in found if name not in (*taken, *covariates)]
    if len(found) != 1:
        return None
    (name,), attrs = found, grid[found[0]].attrs
    if name in _UNNAMED:
        return name
    if not needed or "standard_name" in attrs or not _in_metres(str(attrs.get("units", ""))):
        return None
    warn(f"the grid's only variable, {name}, is taken for the elevation in metres")
    return name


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


def _in_metres(units: str) -> bool:
    """Also if there is no unit, or if it ends in "a.s.l.", for "above sea level"."""
    return not units or metres_per(re.sub(r"a\.?s\.?l\.?$", "", units)) == 1


def _check_units(grid: Any, names: dict[str, Any], needs_elevation: bool) -> None:
    for column, name in names.items():
        units = str(grid[name].attrs.get("units", "")).strip().lower()
        if grid[name].dtype.kind not in "fiub":
            raise ValueError(f"the grid's {name} does not hold numbers")
        if column in ("lon", "lat") and units and not units.startswith(("deg", "°", "decimal")):
            raise ValueError(f"the grid's {name} is in {units!r}: it must be in degrees")
        if column == "elevation" and needs_elevation and not _in_metres(units):
            raise ValueError(f"the grid's {name} is in {units!r}: convert it, and set units to 'm'")
