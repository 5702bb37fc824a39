"""Any raster that GDAL reads, as a Dataset whose cells are read when they are needed."""

import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vinecore._messages import listing
from vinecore.grid import georeference
from vinecore.grid.extra import need
from vinecore.units import metres_per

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
            "a table of places gives a table, not a map"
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


@dataclass(frozen=True)
class _Band:
    """What Dask slices. It holds no open file, so any thread or worker can read it."""

    address: str
    band: int
    shape: tuple[int, int]
    scale: float
    offset: float
    ndim = 2
    dtype = np.dtype(float)

    def __getitem__(self, cells: tuple[slice, slice]) -> np.ndarray:
        rasterio = need("rasterio")
        window = [cut.indices(size)[:2] for cut, size in zip(cells, self.shape, strict=True)]
        try:
            with rasterio.open(self.address) as source:
                values = source.read(self.band, window=tuple(window), masked=True)
        except rasterio.errors.RasterioError as error:
            cause = error.__cause__ or error
            raise ValueError(f"{self.address} is damaged or cut short: {cause}") from error
        return values.astype(float).filled(np.nan) * self.scale + self.offset


def _variable(source: Any, address: str, band: int, rows: int | None) -> tuple[Any, ...]:
    da = need("dask.array")
    unit, scale, offset = (each[band - 1] for each in (source.units, source.scales, source.offsets))
    if metres := metres_per(unit):
        unit, scale, offset = "m", scale * metres, offset * metres
    cells = da.from_array(
        _Band(address, band, source.shape, scale, offset),
        (rows, -1) if rows else georeference.whole_rows(source.shape),
        name=False,
        meta=np.empty((0, 0)),
        getitem=_window,
    )
    return ("y", "x"), cells, {"units": unit} if unit else {}


def _window(band: _Band, cells: tuple[slice, slice]) -> np.ndarray:
    """A getter of our own keeps Dask from passing later slices, with steps, down to the file."""
    return band[cells]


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
