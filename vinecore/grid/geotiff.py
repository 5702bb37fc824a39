"""A prediction as a GeoTIFF on its own grid, with a described band for each statistic and day."""

import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vinecore._utils.extras import need
from vinecore._utils.messages import listing
from vinecore.grid import georeference
from vinecore.grid.layout import map_dims

GEOTIFF_SUFFIXES = (".tif", ".tiff")
_MOST_BANDS = 65_535
# Axes in single precision are uneven by up to this share of a cell.
_UNEVEN = 0.05
_STRIPS_A_PIECE = 8
_FORMAT = {
    "driver": "GTiff",
    "dtype": "float32",
    "nodata": np.nan,
    "interleave": "band",
    "compress": "deflate",
    "predictor": 3,
    "zlevel": 1,
    "bigtiff": "if_safer",
}


def write_geotiff(flat: Any, path: Path, scheduling: dict[str, Any]) -> None:
    """Write a result that has one variable a level, and rows before columns."""
    rasterio, da = need("rasterio"), need("dask.array")
    if (dims := map_dims(flat)) is None or (crs := georeference.crs_of(flat)) is None:
        raise ValueError(
            "a GeoTIFF needs rows and columns in a known projection, which this grid lacks. "
            "If xarray dropped it, put it back with .assign_coords(spatial_ref=maps.spatial_ref). "
            "Otherwise write NetCDF (.nc)"
        )
    flat, transform = _north_up(flat, dims, crs)
    fields = [field for field in flat.data_vars.values() if set(dims) <= set(field.dims)]
    labels = [_labels(field) for field in fields]
    if not 0 < (count := sum(map(len, labels))) <= _MOST_BANDS:
        raise ValueError(
            f"a GeoTIFF holds 1 to {_MOST_BANDS:,} bands, and this result has {count:,}: "
            "ask for fewer dates, or write NetCDF (.nc)"
        )
    height, width = (flat.sizes[dim] for dim in dims)
    whole = da.core.normalize_chunks(georeference.whole_rows((height, width)), (height, width))
    rows = fields[0].variable.chunksizes.get(dims[0]) or whole[0]
    # A strip that two pieces share is compressed twice. Strips are as high as the pieces, or low
    # if the short piece comes first, as on a grid that was turned north up.
    strip = rows[0] if rows[0] == max(rows) else max(max(rows) // _STRIPS_A_PIECE, 1)
    pieces = [
        da.asarray(field.data, name=False).reshape(-1, height, width).rechunk({1: rows, 2: -1})
        for field in fields
    ]
    grid = {"height": height, "width": width, "crs": crs.to_wkt(), "transform": transform}
    with rasterio.Env(GDAL_PAM_ENABLED=False):
        with rasterio.open(path, "w", count=count, blockysize=strip, **grid, **_FORMAT) as file:
            file.update_tags(**{k: v for k, v in flat.attrs.items() if k != "Conventions"})
            targets = _described_bands(file, fields, labels)
            try:
                da.store(pieces, targets, lock=threading.Lock(), scheduler="threads", **scheduling)
            finally:
                scheduling["pool"].shutdown(cancel_futures=True)  # Before the file closes.
        _check_written(path, crs)


def remove_sidecars(path: Path) -> None:
    """GDAL would show the statistics and overviews of the file that had this name before."""
    for suffix in ".aux.xml", ".ovr":
        path.with_name(path.name + suffix).unlink(missing_ok=True)


@dataclass(frozen=True, eq=False)
class _Bands:
    """Consecutive bands of an open file, as an array for Dask to store into."""

    file: Any
    first: int

    def __dask_tokenize__(self) -> tuple[str, int]:
        return self.file.name, self.first

    def __setitem__(self, cells: tuple[slice, ...], values: np.ndarray) -> None:
        bands, *window = ((cut.start, cut.stop) for cut in cells)
        indexes = [self.first + band for band in range(*bands)]
        self.file.write(values.astype(np.float32, copy=False), indexes, window=tuple(window))


def _labels(field: Any) -> list[str]:
    """What sets the field's bands apart: usually the day."""
    if field.ndim > 3:
        raise ValueError(f"{field.name} varies along {listing(field.dims)}: too many for bands")
    along = field.dims[0] if field.ndim == 3 else "time"
    if along not in field.dims and (along not in field.coords or field.name == "extrapolated"):
        return [""]
    values = np.atleast_1d(field[along].values)
    labels = list(map(str, values.astype("datetime64[D]") if values.dtype.kind == "M" else values))
    if along == "time" and "complete" in field.coords:
        pairs = zip(labels, np.atleast_1d(field["complete"].values), strict=True)
        return [label if whole else f"{label} incomplete" for label, whole in pairs]
    return labels


def _described_bands(file: Any, fields: list[Any], labels: list[list[str]]) -> list[_Bands]:
    targets, first = [], 1
    for field, own in zip(fields, labels, strict=True):
        targets.append(_Bands(file, first))
        for band, label in enumerate(own, first):
            file.set_band_description(band, f"{field.name} {label}".strip())
            file.set_band_unit(band, field.attrs.get("units", ""))
            file.update_tags(band, long_name=field.attrs.get("long_name", field.name))
        first += len(own)
    return targets


def _north_up(flat: Any, dims: tuple[Any, Any], crs: Any) -> tuple[Any, Any]:
    """The result with its first row in the north, and the transform from cells to x and y."""
    east, north = georeference.plane_names(flat) or dims[::-1]
    if flat[north].ndim == 1 and flat[north][0] < flat[north][-1]:
        flat = flat.isel({dims[0]: slice(None, None, -1)})
    sizes = {dim: flat.sizes[dim] for dim in dims}
    x, y = (georeference.in_crs_units(flat.variables[name], crs) for name in (east, north))
    x, y = x.set_dims(sizes), y.set_dims(sizes)
    # Along the first row and down the first column: x and y x cells.
    across, down = (np.array([x[cut].values, y[cut].values]) for cut in (np.s_[0], np.s_[:, 0]))
    if min(sizes.values()) < 2:
        raise ValueError(
            "a GeoTIFF needs 2 rows and 2 columns, to tell the size of a cell: write NetCDF (.nc)"
        )
    right, below = _even_step(across), _even_step(down)
    corner = across[:, 0] - (right + below) / 2
    # Twelve digits undo the rounding of the centres, and give the input's transform back.
    terms = [float(f"{term:.12g}") for term in np.column_stack([right, below, corner]).flat]
    return flat, need("rasterio").Affine(*terms)


def _even_step(centres: np.ndarray) -> np.ndarray:
    count = centres.shape[1]
    step = (centres[:, -1] - centres[:, 0]) / (count - 1)
    even = centres[:, :1] + step[:, None] * np.arange(count)
    if not np.abs(centres - even).max() < _UNEVEN * np.hypot(*step):
        raise ValueError("a GeoTIFF needs evenly spaced cells, unlike these: write NetCDF (.nc)")
    return step


def _check_written(path: Path, crs: Any) -> None:
    """GDAL only logs a full disk, or a projection that the format cannot hold."""
    rasterio = need("rasterio")
    try:
        with rasterio.open(path) as file:
            placed, strips = bool(file.crs), -(-file.height // file.block_shapes[0][0])
            blocks = [(band, strip) for band in file.indexes for strip in range(strips)]
            whole = sum(file.block_size(*block, 0) for block in blocks) <= path.stat().st_size
    except rasterio.errors.RasterioError:
        whole = False
    if not whole:
        raise OSError("the GeoTIFF could not be written whole: is the disk full?")
    if not placed:
        raise ValueError(f"a GeoTIFF cannot hold the projection {crs.name}: write NetCDF (.nc)")
