"""Polygons from a file or from GeoPandas, as valid outlines in longitude and latitude."""

import os
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.extras import need
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats
from vinecore.data import projections

_NAME_COLUMNS = ("name", "id")
# A straight edge bends in another projection. Cut into so many pieces, an outline keeps its place.
_PIECES = 256


def read_outlines(source: Any, crs: Any, names: str | None) -> dict[str, Any]:
    """Each polygon by its name. Longitudes run on beyond 180°, so that no outline has a jump."""
    shapes, attributes, own_crs, title = _opened(source)
    if not len(shapes):
        raise ValueError(f"{title} holds no polygons")
    labels = _labels(attributes, names, title)
    polygons = np.array([_polygons_of(*pair) for pair in zip(shapes, labels, strict=True)])
    system = _system(polygons, own_crs, crs, title)
    outlines, faulty = {}, []
    for label, polygon in zip(labels, polygons, strict=True):
        outlines[label], was_valid = _outline(polygon, system, f"area {label}")
        if not was_valid:
            faulty.append(label)
    if faulty:
        warn(f"the outline of area {listing(faulty)} is not valid: took all that it encloses")
    return outlines


def holds_polygons(path: Path) -> bool:
    """Whether GDAL finds polygons, and no layer of points, in this file."""
    pyogrio, address = need("pyogrio", "areas"), _address(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            kinds = " ".join(str(kind) for _, kind in pyogrio.list_layers(address))
            if "Point" not in kinds and "Unknown" in kinds:
                shapely = need("shapely", "areas")
                first = pyogrio.raw.read(address, max_features=1)[2]
                return bool((shapely.get_dimensions(shapely.from_wkb(first)) == 2).any())
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
        return False
    return "Polygon" in kinds and "Point" not in kinds


def mapped(shape: Any, transform: Any) -> Any:
    """The shape after ``transform(x, y)``, with enough vertices for its edges to bend.

    It must be valid, or shapely would drop a part of it on the way.
    """
    shapely = need("shapely", "areas")
    pieces = shapely.segmentize(shape, shape.length / _PIECES)
    return shapely.transform(pieces, transform, interleaved=False)


def size_km2(outline: Any) -> float:
    """The exact size of an outline, on the ellipsoid."""
    oriented = need("shapely", "areas").orient_polygons(outline)
    return need("pyproj", "areas").Geod(ellps="WGS84").geometry_area_perimeter(oriented)[0] / 1e6


def _opened(source: Any) -> tuple[Any, pd.DataFrame, Any, str]:
    """The shapes, their attributes, their system if they name one, and what to call them."""
    shapely = need("shapely", "areas")
    if isinstance(source, str | os.PathLike):
        return *_read_file(Path(source).expanduser()), str(source)
    if isinstance(source, shapely.Geometry):
        return [source], pd.DataFrame(index=["area"]), None, "the polygon"
    if not (isinstance(source, pd.DataFrame | pd.Series) and hasattr(source, "crs")):
        raise ValueError(
            "areas come from a GIS file, a GeoDataFrame or a shapely polygon, "
            f"not from a {type(source).__name__}"
        )
    attributes = pd.DataFrame(source).select_dtypes(exclude="geometry")
    return source.geometry.to_numpy(), attributes, source.crs, f"the {type(source).__name__}"


def _read_file(path: Path) -> tuple[Any, pd.DataFrame, Any]:
    pyogrio, shapely = need("pyogrio", "areas"), need("shapely", "areas")
    if not path.exists():
        raise ValueError(f"there is no file {path}")
    try:
        # GDAL warns of trifles, such as the file's suffix.
        with warnings.catch_warnings(action="ignore"):
            layer = _layer_of_polygons(path, pyogrio.list_layers(_address(path)).tolist())
            about, _, shapes, fields = pyogrio.raw.read(_address(path), layer=layer, force_2d=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ValueError(
            f"{path} is not a GeoPackage, shapefile or GeoJSON, or it is damaged ({error})"
        ) from error
    attributes = pd.DataFrame(dict(zip(about["fields"], fields, strict=True)), range(len(shapes)))
    return shapely.from_wkb(shapes, on_invalid="fix"), attributes, about["crs"]


def _address(path: Path) -> str:
    """GDAL's name for a file. In an archive, it looks no further than the folder it is given."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        folders = {name.rpartition("/")[0] for name in members if name.lower().endswith(".shp")}
        if len(folders) == 1:
            return f"/vsizip/{{{path.resolve()}}}/{folders.pop()}"
    return str(path.absolute())


def _layer_of_polygons(path: Path, layers: list[list[str]]) -> str:
    """The one layer that holds polygons, or else that does not say what it holds."""
    for wanted in ("Polygon", "Unknown", "GeometryCollection"):
        found = [layer for layer, kind in layers if wanted in str(kind)]
        if len(found) > 1:
            raise ValueError(
                f"{path} has the layers {listing(found)}: save one in a file of its own, "
                f'or pass geopandas.read_file(..., layer="{found[0]}")'
            )
        if found:
            return found[0]
    kinds = listing(sorted({str(kind or "no geometry") for _, kind in layers})) or "nothing"
    raise ValueError(f"{path} holds no polygons, but {kinds}")


def _labels(attributes: pd.DataFrame, column: str | None, title: str) -> list[str]:
    """A distinct name for each row. Rows that have none get their number, from 1."""
    if column is None:
        names = _likely_names(attributes)
    elif column in attributes.columns:
        names = attributes[column]
    elif column == attributes.index.name:
        names = attributes.index.to_series()
    else:
        known = listing(attributes.columns, 20) or "its geometry"
        raise ValueError(f"{title} has no column {column!r} to name the areas, only {known}")
    # A missing id has turned the others into floats.
    texts = ["" if pd.isna(name) else str(name).strip() for name in names.convert_dtypes()]
    labels = pd.Series([text or str(row) for row, text in enumerate(texts, 1)])
    if not labels.is_unique:
        warn(
            f"several polygons are called {listing(labels[labels.duplicated()].unique())}, so they "
            "are numbered: join them if they are one area, or choose a column with "
            + option("names", "...")
        )
    while (repeated := labels.duplicated(keep=False)).any():
        numbers = labels.groupby(labels).cumcount() + 1
        labels = labels.mask(repeated, labels + " (" + numbers.astype(str) + ")")
    return labels.tolist()


def _likely_names(attributes: pd.DataFrame) -> pd.Series:
    """A meaningful index, a column ``name`` or ``id``, or else the first one of distinct texts."""
    index = attributes.index
    if index.name is not None or index.dtype.kind not in "iu":
        return index.to_series()
    columns = {str(label).lower(): column for label, column in attributes.items()}
    for wanted in _NAME_COLUMNS:
        if wanted in columns and columns[wanted].notna().any():
            return columns[wanted]
    for column in columns.values():
        if all(isinstance(each, str) for each in column) and column.is_unique:
            return column
    return pd.Series([None] * len(index))


def _polygons_of(shape: Any, label: str) -> Any:
    """The shape as a MultiPolygon. Clipping often leaves lines and points beside the polygons."""
    shapely = need("shapely", "areas")
    if shape is None or shape.is_empty:
        raise ValueError(f"area {label} has no geometry: remove it")
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise ValueError(f"area {label} has a coordinate that is not a finite number")
    parts = shapely.get_parts(shapely.get_parts(shape))
    polygons = [part for part in parts if part.geom_type == "Polygon" and part.length > 0]
    if not polygons:
        raise ValueError(f"area {label} is a {shape.geom_type} that encloses nothing")
    return shapely.multipolygons(polygons)


def _system(polygons: Any, own: Any, stated: Any, title: str) -> Any:
    west, south, east, north = need("shapely", "areas").total_bounds(polygons)
    could_be_degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
    if own is not None and (could_be_degrees or not projections.system(own).is_geographic):
        return projections.system(own)
    # GeoJSON is in degrees by definition, which some files do not heed.
    if stated is not None and (could_be_degrees or not projections.system(stated).is_geographic):
        return projections.system(stated)
    if not could_be_degrees:
        raise ValueError(
            f"the coordinates of {title} reach {east:.8g}, {north:.8g}, so they are not longitude "
            "and latitude: name their system with " + option("crs", "EPSG:...")
        )
    warn(f"{title} names no coordinate system: took it to be in degrees")
    return projections.system(4326)


def _outline(polygon: Any, system: Any, title: str) -> tuple[Any, bool]:
    """The valid outline in degrees, and whether each part of the polygon was valid already."""
    shapely = need("shapely", "areas")

    def unwrapped(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        lon = lon - 360 * np.round((lon - lon[0]) / 360)
        if np.ptp(lon) >= 180:
            raise ValueError(f"{title} holds a pole, or spans half of the Earth: cut it into parts")
        return lon, lat

    if system.is_geographic:
        polygon = shapely.transform(polygon, unwrapped, interleaved=False)
    # Parts that touch, as those cut at 180° do, leave no doubt about what is meant.
    was_valid = shapely.is_valid(shapely.get_parts(polygon)).all()
    if (polygon := _valid(polygon)).is_empty:
        raise ValueError(f"{title} encloses nothing")
    outline = mapped(polygon, lambda x, y: unwrapped(*projections.to_degrees(x, y, system, title)))
    return _valid(outline), was_valid


def _valid(shape: Any) -> Any:
    """Parts that overlap are joined. By shapely's default method, their overlap would be a hole."""
    if shape.is_valid:
        return shape
    return need("shapely", "areas").make_valid(shape, method="structure", keep_collapsed=False)
