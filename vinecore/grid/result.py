"""The statistics of a grid as a Dataset that follows the CF conventions."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from vinecore._utils.extras import need
from vinecore._version import __version__
from vinecore.grid.columns import GridColumns
from vinecore.grid.tiles import Statistics
from vinecore.network.extrapolation import OUTSIDE_AREA, OUTSIDE_RANGE
from vinecore.prediction.aggregation import PeriodPredictor
from vinecore.prediction.periods import Periods

if TYPE_CHECKING:
    import xarray


def labelled(
    arrays: list[Any],
    flags: Any,
    grid: GridColumns,
    statistics: Statistics,
    described: dict[str, str],
    model: str,
) -> "xarray.Dataset":
    """Statistics x days x cells, and perhaps members x days x cells, with CF attributes.

    ``described`` holds those of the predicted variable.
    """
    values, *ensemble = arrays
    xr, predictor = need("xarray"), statistics.predictor
    days, of_periods = predictor.days, isinstance(predictor, PeriodPredictor)
    units = {"units": described["units"]} if "units" in described else {}
    mapping = {"grid_mapping": grid.grid_mapping} if grid.grid_mapping else {}

    def field(dims: list[str], data: Any, long_name: str, **attrs: Any) -> Any:
        attrs = {"long_name": long_name, **attrs}
        return xr.Variable((*dims, *grid.dims), data, attrs, mapping)

    def axis(dim: str, data: Any, **attrs: Any) -> Any:
        return xr.Variable(dim, np.array(data), attrs, {"_FillValue": None})

    coords = {"time": axis("time", days, standard_name="time", axis="T"), **grid.coords}
    coords["time"].encoding |= {"units": f"days since {days[0]:%Y-%m-%d}", "dtype": "int32"}
    fields = {"mean": field(["time"], values[0], "predictive mean", **described)}
    first = 1 + len(statistics.levels)
    if statistics.levels:
        coords["level"] = axis("level", statistics.levels, long_name="quantile level", units="1")
        name = "predictive quantile"
        fields["quantile"] = field(["level", "time"], values[1:first], name, **described)
    if statistics.thresholds:
        coords["threshold"] = axis(
            "threshold", statistics.thresholds, long_name="threshold", **units
        )
        name = "probability of a value at or below the threshold"
        fields["probability"] = field(["threshold", "time"], values[first:], name, units="1")
    if statistics.thresholds and not of_periods:
        count = values[first:].sum(axis=1, dtype=float).astype(np.float32)
        name = "expected number of the predicted days with a value at or below the threshold"
        fields["days_below"] = field(["threshold"], count, name, units="1")
    for draws in ensemble:
        numbers = np.arange(len(draws), dtype=np.int32)
        coords["realization"] = axis("realization", numbers, standard_name="realization", units="1")
        fields["member"] = field(["realization", "time"], draws, "ensemble member", **described)
    fields["extrapolated"] = field(
        [],
        flags,
        "whether the cell lies beyond the stations",
        flag_masks=np.array([OUTSIDE_AREA, OUTSIDE_RANGE], np.int8),
        flag_meanings="outside_convex_hull elevation_or_covariate_out_of_range",
    )
    about = {
        "Conventions": "CF-1.8",
        "title": "Daily values predicted from stations",
        "source": f"vinecore {__version__}, {model}",
        "history": "made by vinecore's predict_grid",
        "comment": "The statistics hold for each cell alone. "
        "Sums over cells or days need members, each of which is a joint field.",
    }
    if isinstance(predictor, PeriodPredictor):
        coords |= _period_labels(predictor.periods)
        coords["time"].attrs["long_name"] = "first day of the period"
        about["title"] = _period_title(predictor)
    return xr.Dataset(fields, coords, about)


def _period_labels(periods: Periods) -> dict[Hashable, Any]:
    counted = {"long_name": "number of predicted days in the period", "units": "1"}
    whole = {"long_name": "whether all days of the period are predicted"}
    return {
        "days": ("time", periods.counts.astype(np.int32), counted),
        "complete": ("time", periods.complete, whole),
    }


def _period_title(predictor: PeriodPredictor) -> str:
    statistic, by = predictor.statistic.name or "user's statistic", predictor.periods.by
    span = "all days" if by == "all" else f"each {by}"
    return f"The {statistic} of daily values over {span}, predicted from stations"
