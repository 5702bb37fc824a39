"""A prediction on a grid, at once or as a Dask graph."""

import math
import os
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.extras import need
from vinecore._utils.messages import progress
from vinecore._utils.types import FilePath
from vinecore.grid import cf
from vinecore.grid.columns import GridColumns, find_columns
from vinecore.grid.georeference import whole_rows
from vinecore.grid.plausibility import warn_of_faults
from vinecore.grid.reading import open_grid
from vinecore.grid.result import labelled
from vinecore.grid.tiles import Layers, Members, Statistics, Tile, tile_shape
from vinecore.network import Network, screening
from vinecore.network.extrapolation import StationExtent
from vinecore.prediction import Predictor, check_size
from vinecore.prediction.aggregation import PeriodPredictor, warn_of_far_levels
from vinecore.prediction.protocols import SeriesPredictor
from vinecore.sites.cells import SAMPLE_SIDE
from vinecore.stats.sampling import evenly_spaced

if TYPE_CHECKING:
    import xarray

_THIN_CHUNKS = 1000
# Up to so many values are predicted in a moment.
_FEW_VALUES = 10_000_000


@dataclass(frozen=True)
class MappedModel:
    """What a grid must know of the model behind a predictor.

    ``fitted`` is the model's network, and ``given`` the one that the predictor is conditioned on.
    """

    name: str
    fitted: Network
    given: Network
    covariates: tuple[str, ...]


def predict_grid(
    predictor: Predictor,
    model: MappedModel,
    grid: "xarray.DataArray | xarray.Dataset | FilePath",
    *,
    quantiles: float | Iterable[float],
    thresholds: float | Iterable[float],
    seed: int | None,
    unit: str | None,
    crs: Any,
    members: int | None,
    aggregate: str | Callable[..., Any] | None = None,
    by: str | None = None,
) -> "xarray.Dataset":
    """The options are those of ``Model.predict_grid``."""
    levels, cuts = _numbers(quantiles, "quantiles"), _numbers(thresholds, "thresholds")
    if not all(0 < level < 1 for level in levels):
        raise ValueError(f"quantiles must lie strictly between 0 and 1, not {quantiles!r}")
    if aggregate is not None:
        predictor = _of_periods(predictor, aggregate, by)
        warn_of_far_levels(levels)
    elif by is not None:
        raise ValueError(option("by") + " needs a statistic, such as " + option("aggregate", "sum"))
    needs_elevation = screening.uses_elevation(model.fitted.stations)
    in_file = isinstance(grid, str | os.PathLike)

    def read(chunks: dict[Any, int] | None = None) -> GridColumns:
        opened = open_grid(grid, chunks=chunks) if isinstance(grid, str | os.PathLike) else grid
        return find_columns(opened, model.covariates, needs_elevation, crs)

    cells = read()
    if in_file:  # In thin chunks, a sample of its rows is quick to read.
        cells = read({cells.dims[0]: math.ceil(cells.shape[0] / _THIN_CHUNKS)})
    sample = _sample(cells, read=in_file)
    statistics = Statistics(predictor, levels, cuts)
    outputs: list[Layers] = [statistics]
    if members is not None:
        outputs.append(Members(predictor, members, seed))
    tile = tile_shape(cells.shape, outputs)
    if in_file:
        # Where tiles straddle the chunks, Dask reads all chunks before it predicts the first tile.
        cells = read(dict(zip(cells.dims, whole_rows(cells.shape, tile[0]), strict=True)))
    cells = cells.tiled(tile)
    warn_of_faults(cells, sample, model.fitted)

    used = ("elevation", *model.covariates) if needs_elevation else model.covariates
    make_tile = partial(Tile.of, tuple(cells.columns), used)
    extent = StationExtent(model.given, used)
    if cells.lazy:
        arrays, flags = _lazily(cells, make_tile, outputs, extent)
    else:
        arrays, flags = _at_once(cells, tile, make_tile, outputs, extent)
    described = cf.attributes(model.fitted._quantity, unit=unit)
    if isinstance(predictor, PeriodPredictor):
        described = cf.of_periods(described, predictor.statistic.name, unit)
    return labelled(arrays, flags, cells, statistics, described, model.name)


def _of_periods(daily: Predictor, aggregate: object, by: str | None) -> PeriodPredictor:
    if not isinstance(daily, SeriesPredictor):
        raise ValueError(
            "the paper's models simulate each place on its own, which is too slow and too noisy "
            "for a map: " + option("aggregate") + " needs LocalVine, LocalRain or Kriging"
        )
    predictor = PeriodPredictor(daily, aggregate, "all" if by is None else by)
    predictor.prepare_draws()
    return predictor


def _sample(cells: GridColumns, *, read: bool) -> pd.DataFrame:
    """Cells that are spread over the grid. Lazy columns are left out, unless they may be read."""
    names = [k for k, column in cells.columns.items() if read or isinstance(column, np.ndarray)]
    spread = [evenly_spaced(np.arange(length), SAMPLE_SIDE) for length in cells.shape]
    return pd.DataFrame({k: v.ravel() for k, v in cells.picked(spread, names).items()}, dtype=float)


def _numbers(given: Any, option: str) -> tuple[float, ...]:
    """Sorted and distinct, as a coordinate must be."""
    try:
        values = np.array(list(given) if np.iterable(given) else [given])
    except ValueError:
        values = np.array([None])
    if values.ndim != 1 or values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise ValueError(f"{option} must be a finite number or a list of them, not {given!r}")
    return tuple((np.unique(values).astype(float) + 0.0).tolist())  # -0 becomes 0


def _at_once(
    cells: GridColumns,
    tile: tuple[int, ...],
    make_tile: Callable[..., Tile],
    outputs: list[Layers],
    extent: StationExtent,
) -> tuple[list[Any], Any]:
    shapes = [(*output.shape, *cells.shape) for output in outputs]
    advice = (
        "ask for fewer dates, or pass grid.chunk() for a lazy result, "
        "which write_grid writes piece by piece"
    )
    check_size(4 * (count := sum(map(math.prod, shapes))), advice)
    slices = [
        [slice(start, start + step) for start in range(0, length, step)]
        for length, step in zip(cells.shape, tile, strict=True)
    ]
    pieces = [(cut, [each[cut] for each in cells.columns.values()]) for cut in product(*slices)]
    if count > _FEW_VALUES:  # Refuse a bad cell before the long work starts.
        for _, arrays in pieces:
            make_tile(*arrays)
    flags = np.empty(cells.shape, np.int8)
    results = [np.empty(shape, np.float32) for shape in shapes]
    with progress("Predicting", flags.size * len(outputs), unit="cell") as bar:
        for cut, arrays in pieces:
            checked = make_tile(*arrays)
            flags[cut] = checked.extrapolated(extent)
            for output, values in zip(outputs, results, strict=True):
                output.fill(values[:, :, *cut], checked, bar.update)
    return results, flags


def _lazily(
    cells: GridColumns, make_tile: Callable[..., Tile], outputs: list[Layers], extent: StationExtent
) -> tuple[list[Any], Any]:
    dask, da, columns = need("dask"), need("dask.array"), list(cells.columns.values())

    def mapped(work: Callable[[Tile], np.ndarray], leading: tuple[int, ...], dtype: type) -> Any:
        # One key for the fitted model, so that it travels to each worker once.
        shared = dask.delayed(work, name=f"model-{uuid.uuid4().hex}", traverse=False)
        return da.map_blocks(
            partial(_predict_tile, make_tile),
            shared,
            *columns,
            new_axis=list(range(len(leading))),
            chunks=(*leading, *columns[0].chunks),
            meta=np.empty((0,) * (len(leading) + len(cells.shape)), dtype),
        )

    results = [mapped(output, output.shape, np.float32) for output in outputs]
    return results, mapped(partial(Tile.extrapolated, extent=extent), (), np.int8)


def _predict_tile(
    make_tile: Callable[..., Tile], work: Callable[[Tile], np.ndarray], *arrays: np.ndarray
) -> np.ndarray:
    return work(make_tile(*arrays))
