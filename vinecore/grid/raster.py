"""Any raster that GDAL reads, as a Dataset whose cells are read when they are needed."""

import uuid
import warnings
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vinecore._utils.extras import need
from vinecore._utils.lengths import metres_per
from vinecore._utils.messages import listing
from vinecore.grid import georeference

if TYPE_CHECKING:
    import xarray

# The key in a grid's encoding for the files that its cells are read from.
FILES = "vinecore_files"
RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil", ".hgt", ".dem", ".xyz", ".jp2")


def open_raster(file: Path, rows: int | None = None) -> "xarray.Dataset":
    """One variable a band, named by its description or as ``Band1``. No-data becomes NaN."""
    xr, rasterio = need("xarray"), need("rasterio")
    address = _address(file)
    try:
        with warnings.catch_warnings(action="ignore"):
            source = rasterio.open(address)
    except rasterio.errors.RasterioError as error:
        raise ValueError(
            f"{file} is not a raster that GDAL reads, or it is damaged; "
            "a table of places gives a table, not a map, and polygons go through vinecore.Areas"
        ) from error
    with source:
        _check_is_terrain(source, file)
        bands = {
            name: _variable(source, address, band, rows) for band, name in _names(source).items()
        }
        grid = xr.Dataset(bands, _centres(source.transform, source.shape))
        # A mosaic is read from other files than its own.
        grid.encoding[FILES] = [file.absolute(), *(Path(name).absolute() for name in source.files)]
        # GDAL gives some formats a "local" system, which says nothing of where they lie.
        if not (source.crs and (source.crs.is_projected or source.crs.is_geographic)):
            return grid
        grid = georeference.with_crs(grid, source.crs.to_wkt())
    in_degrees = "x" in grid.coords and georeference.is_lon_lat(georeference.crs_of(grid))
    return grid.rename(x="lon", y="lat") if in_degrees else grid


def _variable(source: Any, address: str, band: int, rows: int | None) -> tuple[Any, ...]:
    da = need("dask.array")
    unit, scale, offset = (each[band - 1] for each in (source.units, source.scales, source.offsets))
    if metres := metres_per(unit):
        unit, scale, offset = "m", scale * metres, offset * metres
    sizes = (rows, -1) if rows else georeference.whole_rows(source.shape)
    chunks = da.core.normalize_chunks(sizes, source.shape)
    name = f"band-{uuid.uuid4().hex}"  # Not by the address: the file may have changed since.
    cells = da.map_blocks(
        _read, address, band, scale, offset, name=name, chunks=chunks, meta=np.empty((0, 0))
    )
    return ("y", "x"), cells, {"units": unit} if unit else {}


def _read(address: str, band: int, scale: float, offset: float, block_info: Any) -> np.ndarray:
    """One chunk. The file is opened for it alone, so any thread or worker can read it."""
    rasterio, window = need("rasterio"), tuple(block_info[None]["array-location"])
    try:
        with rasterio.open(address) as source:
            values = source.read(band, window=window, masked=True)
    except rasterio.errors.RasterioError as error:
        cause = error.__cause__ or error
        raise ValueError(f"{address} is damaged or cut short: {cause}") from error
    return values.astype(float).filled(np.nan) * scale + offset


def _address(file: Path) -> str:
    """GDAL's name for the file, or for the one raster that is packed in it."""
    if file.suffix.lower() == ".gz":
        return f"/vsigzip/{file.resolve()}"
    if file.suffix.lower() == ".zip" and zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        rasters = [name for name in names if name.lower().endswith(RASTER_SUFFIXES)]
        if len(rasters) > 1:
            raise ValueError(f"{file} holds several rasters, {listing(rasters)}: unpack one")
        if rasters:
            return f"/vsizip/{file.resolve()}/{rasters[0]}"
    return str(file.absolute())


def _check_is_terrain(source: Any, file: Path) -> None:
    if not source.count:
        layers = listing(name.rpartition(":")[2] for name in source.subdatasets)
        raise ValueError(f"{file} holds the rasters {layers}: save one, as with gdal_translate")
    if {"red", "green", "blue"} <= {colour.name for colour in source.colorinterp}:
        raise ValueError(f"{file} is a picture in colours, not a raster of elevations")
    if source.transform.is_identity:
        raise ValueError(f"{file} does not say where its cells lie: it has no geotransform")


def _names(source: Any) -> dict[int, str]:
    bands = [band for band in source.indexes if source.colorinterp[band - 1].name != "alpha"]
    described = [(source.descriptions[band - 1] or "").strip().lower() for band in bands]
    if len(bands) == 1 or len(set(described)) < len(bands):
        described = [""] * len(bands)
    return {band: name or f"Band{band}" for band, name in zip(bands, described, strict=True)}


def _centres(transform: Any, shape: tuple[int, int]) -> dict[str, Any]:
    """The coordinates of the cells' centres: two axes, or two arrays if the raster is rotated."""
    a, b, c, d, e, f = transform[:6]
    row, column = (np.arange(size) + 0.5 for size in shape)
    if b == d == 0:
        return {"y": e * row + f, "x": a * column + c}
    row = need("dask.array").from_array(row[:, None], georeference.whole_rows(shape))
    return {
        "yc": (("y", "x"), d * column + e * row + f),
        "xc": (("y", "x"), a * column + b * row + c),
    }
