"""A table of places, with its positions and elevations checked."""

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing
from vinecore._utils.types import Floats

LOWEST_M, HIGHEST_M = -500, 9000


class InvalidPlaces(ValueError):
    """The rows ``labels`` of a table of places have an impossible value in ``column``."""

    labels: pd.Index
    column: str
    cause: str


def checked_places(places: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A copy with float ``lon`` in [-180, 180), ``lat`` and ``elevation`` (NaN if unknown).

    A column ``station`` or ``id`` takes the place of an index of mere row numbers.
    """
    if not places.columns.is_unique:
        repeated = places.columns[places.columns.duplicated()]
        raise ValueError(f"the table of {kind}s has column {listing(repeated)} more than once")
    if absent := [name for name in ("lon", "lat") if name not in places.columns]:
        if kind == "target" and "Polygon" in " ".join(map(str, getattr(places, "geom_type", ()))):
            raise ValueError("the targets are polygons: pass vinecore.Areas(polygons) instead")
        raise ValueError(
            f"the table of {kind}s has no column {listing(absent)}, only {listing(places.columns)}"
        )
    labels = [name for name in ("station", "id") if name in places.columns]
    if labels and places.index.name is None and places.index.dtype.kind in "iu":
        places = places.set_index(labels[0])

    def refuse(column: str, bad: np.ndarray, cause: str) -> None:
        if bad.any():
            error = InvalidPlaces(f"{kind} {listing(places.index[bad])}: " + cause)
            error.labels, error.column, error.cause = places.index[bad], column, cause
            raise error

    def numbers(name: str) -> Floats:
        if name not in places.columns:
            return np.full(len(places), np.nan)
        values, unreadable = as_floats(places[name])
        refuse(name, unreadable, f"{name} is not a number")
        return values

    lon, lat, elevation = numbers("lon"), numbers("lat"), numbers("elevation")
    refuse("lon", np.isnan(lon) | np.isnan(lat), "lon or lat is missing")
    refuse(
        "lon",
        (np.abs(lon) > 1000) | (np.abs(lat) > 1000),
        "lon and lat must be in degrees; if they are projected (metres), read them with "
        + option("crs", "EPSG:...")
        + ", the code of their system",
    )
    refuse(
        "lat", np.abs(lat) > 90, "lat must be in degrees, from -90 to 90; are lon and lat swapped?"
    )
    refuse("lon", (lon < -180) | (lon > 360), "lon must be in degrees, from -180 to 360")
    refuse(
        "elevation",
        (elevation < LOWEST_M) | (elevation > HIGHEST_M),
        f"elevation must be in metres, from {LOWEST_M} to {HIGHEST_M}, or missing (NaN)",
    )
    return places.assign(lon=np.where(lon < 180, lon, lon - 360), lat=lat, elevation=elevation)


def as_floats(column: pd.Series) -> tuple[Floats, np.ndarray]:
    """A column as floats, and where it holds something other than a number or a gap."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(float, na_value=np.nan), np.zeros(len(column), bool)
    values = pd.to_numeric(column.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)
    return values, np.isnan(values) & column.notna().to_numpy()
