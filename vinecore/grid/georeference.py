"""Where a grid lies: its coordinate reference system, and the lon and lat of projected cells."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.extras import need
from vinecore._utils.lengths import metres_per
from vinecore.data import projections

# rioxarray's name for the grid mapping, which it finds even after xarray has dropped attributes.
MAPPING = "spatial_ref"
# Some reductions, such as quantile, drop the mapping too. The axes keep a copy in their encoding.
REMEMBERED = "vinecore_mapping"
# Spelled out, since a grid in lon and lat must not need pyproj.
WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
    'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]',
}
_MAPPING_MARKS = {"crs_wkt", "spatial_ref", "grid_mapping_name"}
# Names in lower case and CF standard names, in order of preference.
_EAST = ("projection_x_coordinate", "grid_longitude", "xc", "x", "easting", "longitude", "lon")
_NORTH = ("projection_y_coordinate", "grid_latitude", "yc", "y", "northing", "latitude", "lat")
# 8 MB of floats: large enough that opening the file costs little beside reading it.
_CHUNK_CELLS = 1_000_000


class UnnamedProjection(ValueError):
    """A grid has x and y, and does not say of which system. The remedy depends on the caller."""


def mapping_name(grid: Any) -> Hashable | None:
    """The Dataset's variable that holds its coordinate reference system."""
    for variable in grid.variables.values():
        name = variable.attrs.get("grid_mapping") or variable.encoding.get("grid_mapping")
        if name in grid.variables:
            return name
    marked = [name for name in grid.variables if _MAPPING_MARKS & grid[name].attrs.keys()]
    return marked[0] if len(marked) == 1 and grid[marked[0]].size == 1 else None


def with_remembered_mapping(result: Any) -> Any:
    """A part of a prediction with its grid mapping, if xarray has dropped that."""
    if mapping_name(result) is None:
        for axis in result.coords.values():
            for name, attrs in axis.encoding.get(REMEMBERED, {}).items():
                return result.assign_coords({name: ((), np.int32(0), attrs)})
    return result


def crs_of(grid: Any) -> Any:
    """The Dataset's ``pyproj.CRS``, or None if it names none that places it on the Earth."""
    name = mapping_name(grid)
    if name is None or not _MAPPING_MARKS & grid[name].attrs.keys():
        return None
    pyproj = need("pyproj")
    try:
        crs = pyproj.CRS.from_cf(grid[name].attrs)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise ValueError(f"the grid's projection, in {name}, cannot be read: {error}") from error
    return crs if crs.is_projected or crs.is_geographic else None


def with_crs(grid: Any, crs: Any) -> Any:
    """The Dataset with ``crs`` as its grid mapping. It must not have another of its own."""
    if crs is None:
        return grid
    wanted = projections.system(crs).to_2d()
    if not (wanted.is_projected or wanted.is_geographic):
        raise ValueError(f"{wanted.name} is a {wanted.type_name}, which places no cell on a map")
    if (own := crs_of(grid)) is None:
        grid = grid.drop_vars([mapping_name(grid)], errors="ignore")
        return grid.assign_coords({MAPPING: ((), np.int32(0), wanted.to_cf())})
    if not own.to_2d().equals(wanted, ignore_axis_order=True):
        raise ValueError(f"the grid says that it is in {own.name}, not {wanted.name}: omit the crs")
    return grid


def is_lon_lat(crs: Any) -> bool:
    """Whether x and y are degrees from Greenwich. A datum moves them by under a kilometre."""
    if crs is None or not crs.is_geographic or crs.is_derived:
        return False
    return crs.prime_meridian.longitude == 0 and crs.axis_info[0].unit_name.lower() == "degree"


def plane_names(grid: Any) -> tuple[Hashable, Hashable] | None:
    """The Dataset's variables that hold each cell's x and y in its own system."""
    known = {str(name).lower(): name for name in grid.variables}
    known |= {grid[name].attrs.get("standard_name"): name for name in grid.variables}
    for east, north in zip(_EAST, _NORTH, strict=True):
        if east in known and north in known:
            return known[east], known[north]
    return None


def in_crs_units(coordinate: Any, crs: Any) -> Any:
    """A coordinate in the unit of its system: climate files often count in kilometres."""
    metres = metres_per(coordinate.attrs.get("units"))
    if metres and crs.is_projected:
        return coordinate.astype(float) * (metres / crs.axis_info[0].unit_conversion_factor)
    return coordinate.astype(float)


def with_described_axes(grid: Any, names: tuple[Hashable, Hashable]) -> tuple[Any, Any]:
    """A Dataset of x and y with their CF attributes, and its ``pyproj.Transformer`` to degrees.

    If x and y are lon and lat, their attributes then say so, and there is no transformer.
    Otherwise the Dataset gets x and y once more, in the transformer's unit, as ``lon`` and ``lat``.
    """
    east, north = names
    if (crs := crs_of(grid)) is None:
        raise UnnamedProjection(
            f"the grid has {east} and {north}, but does not name their projection: say "
            + option("crs", "EPSG:...")
            + " with its code, which is 4326 for longitude and latitude"
        )
    grid = grid.copy()
    # pyproj would call grads, or degrees from Paris, a longitude too.
    misnamed = crs.is_geographic and not crs.is_derived and not is_lon_lat(crs)
    axes = {} if misnamed else {axis.get("axis"): axis for axis in crs.cs_to_cf()}
    for name, axis in zip(names, "XY", strict=True):
        described = {key: text for key, text in axes.get(axis, {}).items() if key != "axis"}
        grid[name].attrs = described | grid[name].attrs
    x, y = (in_crs_units(grid.variables[name], crs) for name in names)
    if is_lon_lat(crs):
        if float(abs(y).max()) > 90:
            raise ValueError(f"the grid's {north} is not in degrees, as {crs.name} would be")
        return grid, None
    transformer = need("pyproj").Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return grid.assign_coords(lon=(x.dims, x.data), lat=(y.dims, y.data)), transformer


def whole_rows(shape: tuple[int, ...], multiple: int = 1) -> tuple[int, ...]:
    """Chunks that follow the order in which files are stored and tiles are predicted."""
    return multiple * max(_CHUNK_CELLS // (multiple * int(np.prod(shape[1:]))), 1), *shape[1:]


def in_degrees(x: np.ndarray, y: np.ndarray, transformer: Any) -> np.ndarray:
    """Lon and lat, stacked. A cell that the projection puts off the Earth gets NaN."""
    both = np.array(transformer.transform(*map(np.array, np.broadcast_arrays(x, y))))
    return np.where(np.isfinite(both), both, np.nan)
