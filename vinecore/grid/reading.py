"""A file as a Dask-backed grid: NetCDF by xarray, and any other raster by GDAL."""

import codecs
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vinecore._utils.extras import need
from vinecore.grid.georeference import with_crs
from vinecore.grid.raster import FILES, open_raster

if TYPE_CHECKING:
    import xarray

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf")
_UNICODE = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_CLASSIC, _MODERN = (b"CDF\x01", b"CDF\x02"), (b"\x89HDF", b"CDF\x05")


def open_grid(
    path: str | os.PathLike[str], *, crs: Any = None, chunks: dict[Any, int] | None = None
) -> "xarray.Dataset":
    """Open a grid without reading its cells. ``crs`` is for a file that names none.

    ``chunks`` are sizes by dimension, the rows first.
    """
    need("xarray"), need("dask.array")
    file = Path(path).expanduser()
    if not file.exists():
        raise ValueError(f"there is no file {path}")
    mark = b""
    if file.is_file():  # Some of GDAL's formats are folders.
        with file.open("rb") as start:
            mark = start.read(4)
    if mark.startswith(_UNICODE) and file.suffix.lower() == ".asc":
        raise ValueError(
            f"{path} starts with a byte-order mark, which GDAL cannot read: save it as ASCII"
        )
    if mark in _CLASSIC + _MODERN:
        # The NetCDF library would read the lost end of a truncated classic file as zeros.
        grid = _open_netcdf(file, "scipy" if mark in _CLASSIC else "netcdf4", chunks)
    else:
        try:
            grid = open_raster(file, next(iter(chunks.values())) if chunks else None)
        except (ValueError, ImportError):
            if file.suffix.lower() not in NETCDF_SUFFIXES:
                raise
            grid = _open_netcdf(file, "netcdf4", chunks)
    placed = with_crs(grid, crs).copy()
    placed.set_close(grid.close)
    return placed


def _open_netcdf(file: Path, engine: str, chunks: dict[Any, int] | None) -> "xarray.Dataset":
    xr, _ = need("xarray"), need("netCDF4")
    try:
        grid = xr.open_dataset(file.resolve(), engine=engine, decode_times=False)
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise ValueError(f"{file} is not a NetCDF file, or it is damaged") from error
    chunked = grid.chunk(chunks or "auto")
    chunked.encoding[FILES] = [file.absolute()]
    chunked.set_close(grid.close)
    return chunked
