"""The public class: polygons, or their elevation bands, as targets."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore.areas.cells import Surface
from vinecore.areas.outlines import read_outlines, size_km2
from vinecore.areas.points import representatives
from vinecore.sites import atlas
from vinecore.stats import geometry

# Thinner bands differ by less than 0.2 °C, and a small number was probably meant as their count.
_THINNEST_BAND_M = 25
# The cells of so many areas take 100 MB at most.
_AREAS_AT_ONCE = 64
# Along a coast or a border, an outline and a terrain never quite agree.
_NEGLIGIBLE_SHARE = 0.01
# The atlas's cells are 5′ wide. A height that is wrong by 50 m makes 0.3 °C.
_ATLAS_CELL_KM2, _TOLERABLE_M = 80.0, 50.0


class Areas:
    """Polygons, such as catchments, whose mean a model's ``predict`` gives. This needs ``gis``.

    Each polygon is a target of its own, so they may overlap. The terrain is read once, here, and
    the same areas then serve any number of models.

    Parameters
    ----------
    polygons
        A GeoPackage, shapefile or GeoJSON file, a GeoDataFrame or GeoSeries, or a shapely polygon.
        They may be in any projection, and have holes and several parts.
    terrain
        Elevations, and any covariates, as for ``predict_grid``. What it does not cover is left out,
        with a warning. By default, the coarse heights of the package's atlas are used.
    bands
        Cut each area into elevation bands that are this many metres high.
    names
        The column that names the areas. By default it is ``name`` or ``id``, or else the first
        column of distinct texts.
    crs
        The projection, such as ``"EPSG:32632"``, of polygons or a terrain that name none.
    """

    def __init__(
        self,
        polygons: Any,
        *,
        terrain: Any = None,
        bands: float | None = None,
        names: str | None = None,
        crs: Any = None,
    ) -> None:
        if bands is not None and not (isinstance(bands, Real) and _THINNEST_BAND_M <= bands < 1e4):
            raise ValueError(
                option("bands")
                + f" is the height of a band in metres, from {_THINNEST_BAND_M} up, not {bands!r}"
            )
        self._has_terrain = terrain is not None
        self._points: dict[str, pd.DataFrame] = {}
        rows = []
        outlines = read_outlines(polygons, crs, names)
        for name, cells in _cells_by_area(outlines, Surface.of(terrain, crs)):
            for label, band, part in _in_bands(name, cells, bands):
                self._points[label] = representatives(part)
                rows.append({"name": name, "band": band, **_summary(part)})
        self._table = pd.DataFrame(rows, pd.Index(list(self._points), name="target"))
        if terrain is None:
            _warn_if_the_atlas_is_too_coarse(self._table, bands)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each target, with the ``name`` of its area and the foot of its ``band``.

        The other columns are its size ``km2``, its mean ``elevation``, and the ``lon`` and ``lat``
        of its centre.
        """
        return self._table.copy()

    def __repr__(self) -> str:
        return f"Areas({self._table['name'].nunique():,} polygons, {len(self._table):,} targets)"


def _cells_by_area(
    outlines: dict[str, Any], surface: Surface
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The cells that have an elevation. Their sizes are scaled to that of the exact outline."""
    names, outside, partial = list(outlines), [], []
    for start in range(0, len(names), _AREAS_AT_ONCE):
        batch = names[start : start + _AREAS_AT_ONCE]
        for name, cells in zip(batch, surface.under(map(outlines.get, batch)), strict=True):
            km2, known = cells["km2"].to_numpy(), cells["elevation"].notna().to_numpy()
            if not known.any():
                outside.append(name)
                continue
            if (lacking := km2[~known].sum() / km2.sum()) > _NEGLIGIBLE_SHARE:
                partial.append(f"{name} ({lacking:.0%})")
            yield name, cells.assign(km2=km2 * size_km2(outlines[name]) / km2.sum())[known]
    if outside:
        lon, lat = outlines[outside[0]].centroid.coords[0]
        raise ValueError(
            f"the terrain has no elevation in area {listing(outside)}, near lon {lon:.2f}, "
            f"lat {lat:.2f}: are both projections right? If so, leave out the area or the terrain"
        )
    if partial:
        warn(
            f"the terrain has no elevation in a part of area {listing(partial)}: "
            "the results hold for the rest alone"
        )


def _in_bands(
    name: str, cells: pd.DataFrame, height: float | None
) -> Iterator[tuple[str, float, pd.DataFrame]]:
    """The label, the foot and the cells of each band, from the lowest up."""
    if height is None:
        yield name, math.nan, cells
        return
    feet = height * (cells["elevation"].to_numpy() // height)
    for foot in np.unique(feet):
        yield f"{name}, {foot:zg} to {foot + height:zg} m", foot, cells[feet == foot]


def _summary(cells: pd.DataFrame) -> dict[str, float]:
    km2 = cells["km2"].to_numpy()
    x, y, z = km2 @ geometry.cartesian(cells)
    return {
        "km2": km2.sum(),
        "elevation": km2 @ cells["elevation"].to_numpy() / km2.sum(),
        "lon": math.degrees(math.atan2(y, x)),
        "lat": math.degrees(math.atan2(z, math.hypot(x, y))),
    }


def _warn_if_the_atlas_is_too_coarse(table: pd.DataFrame, bands: float | None) -> None:
    """It lacks valleys and peaks. They average out over a large area, but never within a band."""
    layers = atlas.look_up(table["lon"].to_numpy(), table["lat"].to_numpy())
    doubt_m = 20 * np.expm1(layers["rugged"])  # The standard deviation of the heights nearby.
    if bands is None:
        doubt_m *= np.sqrt(np.minimum(_ATLAS_CELL_KM2 / table["km2"].to_numpy(), 1))
    if len(names := table["name"][doubt_m > _TOLERABLE_M].unique()):
        warn(
            f"the atlas's cells of 9 km are too coarse for the hills of area {listing(names)}, "
            "so the elevations are rough: give a finer " + option("terrain", "...")
        )
