"""From the coordinates of any system to longitude and latitude."""

from functools import lru_cache
from typing import Any

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.extras import need
from vinecore._utils.types import Floats

# Countries use one UTM zone well beyond its edges: Norway reaches 13° east of zone 33.
_MARGIN_DEGREES = 15


def system(crs: Any) -> Any:
    """A coordinate system from anything that pyproj takes for one."""
    pyproj = need("pyproj", "projections")
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"crs {crs!r} is no known coordinate system, such as EPSG:4326") from None


def to_degrees(
    x: Floats, y: Floats, crs: Any, name: str, metres: float | None = None
) -> tuple[Floats, Floats]:
    """Longitude and latitude in WGS 84. Points far from where the system is used are refused.

    ``metres`` is the unit of x and y, if the file states one. Otherwise it is the system's own.
    """
    source = system(crs)
    if not (source.is_geographic or source.is_projected):
        raise ValueError(f"{name}: {source.name} is not tied to the Earth; save it in another crs")
    if source.is_geographic and (np.abs(x) > 1000).any():
        raise ValueError(
            f"{name}: the coordinates are not degrees; give their own " + option("crs", "EPSG:...")
        )
    if source.is_projected and metres:
        x, y = (axis * (metres / source.axis_info[0].unit_conversion_factor) for axis in (x, y))
    elif source.is_projected and not ((np.abs(x) > 360) | (np.abs(y) > 90)).any():
        raise ValueError(
            f"{name}: the coordinates look like degrees, which {source.name} has not; "
            "if they are, call their columns lon and lat"
        )
    lon, lat = (np.array(axis) for axis in _transformer(source).transform(x.tolist(), y.tolist()))
    astray = np.isinf(lon) | np.isinf(lat)
    if source.is_projected and (area := source.area_of_use):
        width = (area.east - area.west) % 360 or 360
        with np.errstate(invalid="ignore"):
            astray |= (lon - area.west + _MARGIN_DEGREES) % 360 > width + 2 * _MARGIN_DEGREES
        astray |= (lat < area.south - _MARGIN_DEGREES) | (lat > area.north + _MARGIN_DEGREES)
    if astray.any():
        at = astray.argmax()
        raise ValueError(
            f"{name}: the point {x[at]:.10g}, {y[at]:.10g} lies far outside the area of "
            f"{source.name}; is that the right crs, and is east before north?"
        )
    return lon, lat


@lru_cache(maxsize=8)
def _transformer(source: Any) -> Any:
    return need("pyproj", "projections").Transformer.from_crs(source, 4326, always_xy=True)
