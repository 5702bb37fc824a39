"""Tables from GeoJSON, GeoPackage, shapefiles and Parquet, with the geometry as lon and lat."""

import io
import json
import struct
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.extras import need
from vinecore._utils.messages import listing, warn
from vinecore.data.errors import NoTable
from vinecore.data.names import Header, simplified
from vinecore.data.opening import files
from vinecore.data.opening.files import Source
from vinecore.data.opening.frames import frame_table
from vinecore.data.options import Options
from vinecore.data.projections import system, to_degrees
from vinecore.data.table import Table, check_cells

# The geometry types of well-known binary.
_POINT, _POINTS = 1, 4
_SHAPES = {2: "a line", 3: "a polygon", 4: "several points", 5: "lines", 6: "polygons"}
_HAS_Z = 0x80000000


def points_table(file: Source, options: Options) -> Table:
    """The points of a vector file, and their attributes."""
    pyogrio = need("pyogrio", f"files of points, such as {file.name},")
    source = _for_gdal(file)
    try:
        # GDAL warns of trifles, such as the file's suffix.
        with warnings.catch_warnings(action="ignore"):
            layers = pyogrio.list_layers(source)
            layer = _layer_of_points(file.name, layers.tolist())
            about = pyogrio.read_info(source, layer=layer, force_feature_count=True)
            check_cells(file.name, about["features"] * (len(about["fields"]) + 2))
            about, _, shapes, fields = pyogrio.raw.read(
                source, layer=layer, encoding=options.encoding
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ValueError(f"{file.name} is damaged or incomplete ({error})") from error
    if sum("Point" in str(kind) for _, kind in layers) > 1:
        warn(f"{file.name} has more than one layer of points: read only {layer!r}")
    frame = pd.DataFrame(dict(zip(about["fields"], fields, strict=True)), range(len(shapes)))
    return _with_points(frame, shapes, about["crs"], file.name, options)


def parquet_table(file: Source, options: Options) -> Table:
    """The table in a Parquet or GeoParquet file."""
    arrow = need("pyarrow", f"Parquet files, such as {file.name},")
    source = file.for_library()
    try:
        with need("pyarrow.parquet", "Parquet files").ParquetFile(
            io.BytesIO(source) if isinstance(source, bytes) else source
        ) as parquet:
            about = parquet.metadata
            check_cells(file.name, about.num_rows * about.num_columns)
            groups = map(about.row_group, range(about.num_row_groups))
            file.check_size(sum(each.total_byte_size for each in groups), files.MAX_UNPACKED_BYTES)
            frame = parquet.read().to_pandas()
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"{file.name} is a truncated or damaged Parquet file ({error})") from error
    if b"geo" not in (about.metadata or {}):
        return frame_table(frame, file.name)
    geo = json.loads(about.metadata[b"geo"])
    column = geo["columns"][geo["primary_column"]]
    if column["encoding"] != "WKB":
        raise ValueError(f"{file.name} has GeoArrow geometry; save it as WKB, which is the default")
    shapes = frame.pop(geo["primary_column"]).tolist()
    return _with_points(frame, shapes, column.get("crs", 4326), file.name, options)


def data_frame_table(given: Source, options: Options) -> Table:
    """The table in a DataFrame, or in one of GeoPandas."""
    frame, name = given.frame, given.name
    geometry = [label for label, dtype in frame.dtypes.items() if str(dtype) == "geometry"]
    if not (geometry and hasattr(frame, "crs")):
        return frame_table(frame, name)
    shapes = frame.geometry
    plain = pd.DataFrame(frame.drop(columns=geometry))
    return _with_points(plain, shapes.to_wkb().tolist(), shapes.crs, name, options)


def _for_gdal(file: Source) -> str | bytes:
    if file.head().startswith(b"PK"):
        with file.archive() as archive:
            file.check_size(sum(m.file_size for m in archive.infolist()), files.MAX_FILE_BYTES)
            names = [n for n in archive.namelist() if n.lower().endswith(".shp")]
        names = [name for name in names if not name.startswith("__MACOSX")]
        if file.path and names:
            # GDAL looks no further than the folder that it is given.
            return f"/vsizip/{{{file.path.resolve()}}}/{names[0].rpartition('/')[0]}"
    file.check_size(file.size, files.MAX_FILE_BYTES)
    source = file.for_library()
    return str(source) if isinstance(source, Path) else source


def _layer_of_points(name: str, layers: list[list[str]]) -> str:
    """The first layer that holds points, or else one that does not say what it holds."""
    for wanted in ("Point", "Unknown"):
        if found := [layer for layer, kind in layers if wanted in str(kind)]:
            return found[0]
    kinds = listing(sorted({str(kind or "no geometry") for _, kind in layers})) or "nothing"
    raise NoTable(f"{name} holds no points, but {kinds}; save the places as points")


def _with_points(
    frame: pd.DataFrame, shapes: Sequence[bytes | None], crs: Any, name: str, options: Options
) -> Table:
    """The geometry overrules attributes that repeat it. Its height serves if none gives one."""
    if not len(shapes):
        raise NoTable(f"{name} holds no points")
    x, y, z = np.array([_point(shape, name, at) for at, shape in enumerate(shapes, 1)]).T
    crs = crs or options.crs
    beyond_degrees = (np.abs(x) > 1000).any()
    # GeoJSON is in degrees by definition, which some files do not heed.
    if beyond_degrees and options.crs and str(crs) in ("EPSG:4326", "EPSG:4979"):
        crs = options.crs
    if crs:
        x, y = to_degrees(x, y, crs, name)
        for vertical in system(crs).axis_info[2:]:
            z = z * vertical.unit_conversion_factor
    elif not beyond_degrees:
        warn(f"{name} names no coordinate system: took its points to be in degrees")
    frame = frame[[label for label in frame if simplified(str(label)) not in ("lon", "lat")]]
    frame = frame.assign(lon=x, lat=y)
    if np.nan_to_num(z).any() and not Header(list(map(str, frame)), options).best("elevation"):
        frame["elevation"] = z
    return frame_table(frame, name, in_degrees=True)


def _point(shape: bytes | None, name: str, number: int) -> tuple[float, float, float]:
    """x, y and z from well-known binary: a byte for the order, the type, then the numbers."""
    if not shape:
        return np.nan, np.nan, np.nan
    order = "<" if shape[0] else ">"
    (code,) = struct.unpack_from(order + "I", shape, 1)
    # Thousands mark z (1), a measure (2) or both (3); an older form has a flag for z.
    more, kind = divmod(code & 0xFFFF, 1000)
    if kind == _POINTS and struct.unpack_from(order + "I", shape, 5) == (1,):
        return _point(shape[9:], name, number)
    if kind != _POINT:
        raise NoTable(f"{name}: feature {number} is {_SHAPES.get(kind, 'a shape')}, not a point")
    x, y = struct.unpack_from(order + "2d", shape, 5)
    has_z = more % 2 or code & _HAS_Z
    return x, y, struct.unpack_from(order + "d", shape, 21)[0] if has_z else np.nan
