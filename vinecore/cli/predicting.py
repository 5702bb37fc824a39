"""``vinecore predict``: from stations or a model file to a table, a grid or a picture."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import vinecore as vc
from vinecore import grid
from vinecore._utils.atomic import replacing
from vinecore._utils.extras import need
from vinecore._utils.messages import listing, warn
from vinecore.areas import area_flags
from vinecore.cli import models, paths, rasters, reading, targets, writing
from vinecore.grid.geotiff import GEOTIFF_SUFFIXES
from vinecore.grid.reading import NETCDF_SUFFIXES
from vinecore.models.base import Model, chosen_days
from vinecore.prediction.aggregation import warn_of_far_levels
from vinecore.prediction.periods import Periods

_MAP_SUFFIXES = (*NETCDF_SUFFIXES, *GEOTIFF_SUFFIXES, ".png")
_UNWRITTEN = (".xlsx", ".xls", ".jpg", ".jpeg", ".pdf", ".svg", ".asc", ".parquet", ".gpkg", ".shp")
# A panel of the picture has fewer pixels along a side than this, so more cells would not show.
_DRAWN_SIDE = 600

# Gives the fitted model, and the observations to condition on if they are not its own.
Fit = Callable[[], tuple[Model, vc.Network | None]]


def run(given: argparse.Namespace) -> None:
    """Fit or load, predict and write. What can be checked before the fit is checked first."""
    suffix = given.output.suffix.lower()
    if suffix in _UNWRITTEN:
        raise ValueError(
            f"cannot write {given.output}: name it .csv for a table, or .tif, .nc or .png for a map"
        )
    if given.layout and suffix not in NETCDF_SUFFIXES:
        raise ValueError("--layout goes with NetCDF output (.nc)")
    if given.by and not given.aggregate:
        raise ValueError("--by needs a statistic of each period, as with --aggregate sum")
    polygons = targets.are_polygons(given)
    if polygons and (suffix in _MAP_SUFFIXES or given.members is not None):
        raise ValueError(
            f"{given.targets} holds polygons, for which predict writes a table (.csv); "
            "vinecore weather writes their means or members as NetCDF"
        )
    if given.members is not None and suffix not in (*NETCDF_SUFFIXES, *GEOTIFF_SUFFIXES):
        raise ValueError("--members goes with a map in NetCDF (.nc) or GeoTIFF (.tif)")
    if polygons:
        fit = fitter(argparse.Namespace(**vars(given) | {"terrain": None}))
        _predict_table(given, fit, targets.areas(given))
    elif suffix in _MAP_SUFFIXES:
        _predict_map(given, fitter(given, mapping=True))
    else:
        _predict_table(given, fitter(given), _places(given))


def fitter(given: argparse.Namespace, *, mapping: bool = False) -> Fit:
    """A model file is opened now. A fit, which takes long, waits until it is called for."""
    if not paths.is_model_file(given.data[0]):
        return lambda: (models.fitted(given, mapping=mapping), None)
    model = models.loaded(given.data[0], given)
    others = argparse.Namespace(**vars(given) | {"data": given.data[1:]})
    return lambda: (model, reading.network(others, model.network.stations) if others.data else None)


def _predict_table(given: argparse.Namespace, fit: Fit, places: pd.DataFrame | vc.Areas) -> None:
    model, today = fit()
    prediction = model.predict(places, given=today, dates=given.dates, seed=given.seed)
    if given.aggregate:
        prediction = prediction.aggregate(given.aggregate, by=given.by or "all")
        warn_of_far_levels(given.quantiles)
    columns = pd.DataFrame(index=prediction.targets.index)
    if isinstance(places, vc.Areas):
        columns = places.table[["name", "band"] if given.bands else []]
        columns = columns.join(places.table[["km2", "elevation"]])
        flags = area_flags(places, lambda points: model._extrapolated(points, today))
    else:
        flags = model._extrapolated(prediction.targets, today)
    if given.extrapolated:
        columns["extrapolated"] = flags
    elif flags.any():
        warn(
            f"target {listing(prediction.targets.index[flags > 0])} lies beyond the stations' area "
            "or range; --extrapolated adds a column that flags this"
        )
    writing.write_prediction(
        prediction,
        given.output,
        quantiles=given.quantiles,
        thresholds=given.thresholds,
        of_targets=columns,
        complete=getattr(prediction, "complete", None),
    )


def _places(given: argparse.Namespace) -> pd.DataFrame:
    """The targets of a table. A grid is known by its name, or else once the readers refuse it."""
    if given.targets.suffix.lower() not in rasters.GRID_SUFFIXES:
        try:
            return reading.targets(given, given.targets)
        except ValueError:
            if not rasters.is_grid(given.targets):
                raise
    raise ValueError(
        f"{given.targets} is a grid, which gives a map: name the output .tif, .nc or .png"
    )


def _predict_map(given: argparse.Namespace, fit: Fit) -> None:
    if given.targets.suffix.lower() in rasters.TABLE_SUFFIXES:
        raise ValueError(
            f"the targets come last, and {given.targets} is a table, which gives CSV; "
            "NetCDF, GeoTIFF and PNG need a grid"
        )
    drawn = given.output.suffix.lower() == ".png"
    if drawn and len(given.thresholds) > 1:
        raise ValueError("a PNG shows one threshold: give one, or write .tif or .nc")
    if drawn:
        for module in "matplotlib", "cartopy":
            need(module, "pictures")
    crs = rasters.checked_crs(given.targets, given, alone=not given.terrain)
    model, today = fit()
    days = pd.DatetimeIndex((today or model.network).observations.index)
    if given.dates:
        days = chosen_days(days, given.dates)
    if drawn and given.aggregate and len(Periods(days, given.by or "all").starts) > 1:
        raise ValueError(f"a PNG shows one {given.by}: leave out --by, or write .tif or .nc")
    if drawn and not given.aggregate and len(days) > 1:
        raise ValueError(f"a PNG shows one day: choose it, as with --dates {days[-1]:%Y-%m-%d}")
    periods = {"aggregate": given.aggregate, "by": given.by or "all"} if given.aggregate else {}
    maps = model.predict_grid(
        _thinned(given.targets) if drawn else given.targets,
        quantiles=given.quantiles,
        thresholds=given.thresholds,
        given=today,
        dates=given.dates,
        seed=given.seed,
        unit=given.unit,
        crs=crs,
        members=given.members,
        **periods,
    )
    if drawn:
        _draw(maps, today or model.network, days, given)
    else:
        grid.write_grid(maps, given.output, layout=given.layout or "stacked")


def _thinned(path: Path) -> Any:
    """The cells that a picture can show. Its maps are read, and any series stay in the file."""
    with grid.open_grid(path) as cells:
        step = math.ceil(max(cells.sizes.values(), default=1) / _DRAWN_SIDE)
        few = cells.thin({dim: step for dim, n in cells.sizes.items() if n > 2 * step})
        for variable in few.variables.values():
            if variable.squeeze().ndim <= 2:
                variable.load()
        return few


def _draw(
    maps: Any, network: vc.Network, days: pd.DatetimeIndex, given: argparse.Namespace
) -> None:
    from vinecore import plots

    if maps["extrapolated"].ndim != 2:
        raise ValueError("a PNG needs rows and columns, which this grid lacks: write NetCDF (.nc)")
    day = maps.squeeze([dim for dim in ("time", "threshold") if dim in maps.dims]).compute()
    reporting = network.stations[network.observations.loc[days].notna().any()]
    figure = plots.day_maps(day, reporting)
    title = f"{days[0]:%Y-%m-%d}"
    if given.aggregate:
        title = (
            f"{given.aggregate.capitalize()} of {len(days):,} days, {title} to {days[-1]:%Y-%m-%d}"
        )
    figure.suptitle(title)
    with replacing(given.output) as temporary:
        figure.savefig(temporary, format="png", dpi=200, bbox_inches="tight")
