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
from vinecore.cli import model_flags, models, paths, rasters, reading, writing
from vinecore.grid.geotiff import GEOTIFF_SUFFIXES
from vinecore.grid.reading import NETCDF_SUFFIXES
from vinecore.models.base import Model
from vinecore.network import screening
from vinecore.network.extrapolation import StationExtent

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
    if given.members is not None and suffix not in (*NETCDF_SUFFIXES, *GEOTIFF_SUFFIXES):
        raise ValueError("--members goes with a map in NetCDF (.nc) or GeoTIFF (.tif)")
    if suffix in _MAP_SUFFIXES:
        _predict_map(given, _fit(given, mapping=True))
    else:
        _predict_table(given, _fit(given, mapping=False))


def _fit(given: argparse.Namespace, *, mapping: bool) -> Fit:
    if not paths.is_model_file(given.data[0]):
        (model,) = models.unfitted([given.model or model_flags.DEFAULT], given, mapping=mapping)
        return lambda: (model.fit(reading.network(given)), None)
    model = models.loaded(given.data[0], given)
    others = argparse.Namespace(**vars(given) | {"data": given.data[1:]})
    return lambda: (model, reading.network(others, model.network.stations) if others.data else None)


def _predict_table(given: argparse.Namespace, fit: Fit) -> None:
    targets = _places(given)
    model, today = fit()
    prediction = model.predict(targets, given=today, dates=given.dates, seed=given.seed)
    elevation = ["elevation"] * screening.uses_elevation(model.network.stations)
    extent = StationExtent(today or model.network, [*elevation, *getattr(model, "covariates", ())])
    flags = extent.flags(prediction.targets)
    if flags.any() and not given.extrapolated:
        warn(
            f"target {listing(prediction.targets.index[flags > 0])} lies beyond the stations' area "
            "or range; --extrapolated adds a column that flags this"
        )
    writing.write_prediction(
        prediction,
        given.output,
        quantiles=given.quantiles,
        thresholds=given.thresholds,
        extrapolated=flags if given.extrapolated else None,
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
    days = (today or model.network).observations.index
    if drawn and len(set(given.dates or days)) > 1:
        raise ValueError(f"a PNG shows one day: choose it, as with --dates {days[-1]:%Y-%m-%d}")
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
    )
    if drawn:
        _draw(maps, today or model.network, given.output, given.unit)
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


def _draw(maps: Any, network: vc.Network, path: Path, unit: str | None) -> None:
    from vinecore import plots

    if maps["extrapolated"].ndim != 2:
        raise ValueError("a PNG needs rows and columns, which this grid lacks: write NetCDF (.nc)")
    days = maps.indexes["time"]
    day = maps.squeeze([dim for dim in ("time", "threshold") if dim in maps.dims]).compute()
    reporting = network.stations[network.observations.loc[days[0]].notna()]
    figure = plots.day_maps(day, reporting, unit={"degC": "°C", "degF": "°F"}.get(unit or "", unit))
    figure.suptitle(f"{days[0]:%Y-%m-%d}")
    with replacing(path) as temporary:
        figure.savefig(temporary, format="png", dpi=200, bbox_inches="tight")
