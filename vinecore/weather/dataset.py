"""The variables of the weather with CF's names and attributes, which xclim reads."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any

import numpy as np

from vinecore._utils.extras import need
from vinecore._utils.quantity import MILLIMETRES_IN
from vinecore._utils.types import Floats
from vinecore._version import __version__
from vinecore.grid import cf
from vinecore.models.base import Model
from vinecore.network.extrapolation import OUTSIDE_AREA, OUTSIDE_RANGE
from vinecore.prediction import Prediction

if TYPE_CHECKING:
    import xarray

# Each variable's long name, and CF's word for what a day's value is.
_VARIABLES = {
    "tasmin": ("daily minimum temperature", "minimum"),
    "tas": ("daily mean temperature", "mean"),
    "tasmax": ("daily maximum temperature", "maximum"),
    "pr": ("precipitation", "mean"),
}
# xclim wants a rate. A kilogram of water on a square metre is a millimetre deep.
_RAIN = {"standard_name": "precipitation_flux", "units": "kg m-2 d-1"}
_OF_PLACES = {
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "elevation": {"standard_name": "surface_altitude", "units": "m"},
}
_OF_AREAS = {
    "name": {"long_name": "name of the area"},
    "band": {"long_name": "foot of the elevation band", "units": "m"},
    "km2": {"long_name": "size of the area or band", "units": "km2"},
}
_LABELS = {"long_name": "name of the target", "cf_role": "timeseries_id"}
_FLAGS = {
    "long_name": "whether the target lies beyond the stations",
    "flag_masks": np.array([OUTSIDE_AREA, OUTSIDE_RANGE], np.int8),
    "flag_meanings": "outside_convex_hull elevation_or_covariate_out_of_range",
}


def series(
    values: Floats, prediction: Prediction, flags: np.ndarray, of_areas: bool
) -> "xarray.DataArray":
    """Days x targets, or members x days x targets, as CF's time series, whose days come last."""
    xr, days, targets = need("xarray"), prediction.days, prediction.targets

    def coordinate(dim: str, data: Any, attrs: dict[str, Any]) -> Any:
        return xr.Variable(dim, np.array(data), attrs, {"_FillValue": None})

    coords = {
        "time": coordinate("time", days, {"standard_name": "time", "axis": "T"}),
        "target": coordinate("target", targets.index.map(str), _LABELS),
        "extrapolated": coordinate("target", flags, _FLAGS),
    }
    coords["time"].encoding |= {"units": f"days since {days[0]:%Y-%m-%d}", "dtype": "int32"}
    coords["target"].encoding["dtype"] = "S1"  # CF allows an axis of texts only as characters.
    for name, attrs in (_OF_PLACES | _OF_AREAS if of_areas else _OF_PLACES).items():
        if targets[name].notna().all():
            coords[name] = coordinate("target", targets[name], attrs)
    if values.ndim == 3:
        numbers = np.arange(len(values), dtype=np.int32)
        attrs = {"standard_name": "realization", "units": "1"}
        coords["realization"] = coordinate("realization", numbers, attrs)
    dims = ("realization", "target", "time")[-values.ndim :]
    return xr.DataArray(values.swapaxes(-1, -2).astype(np.float32, order="C"), coords, dims)


def joined(
    fields: dict[str, "xarray.DataArray"], models: dict[str, Model], area: str
) -> "xarray.Dataset":
    """One Dataset of fields with the same days and targets. ``area`` is CF's method in space."""
    xr, variables = need("xarray"), {}
    coords: dict[Any, Any] = {}
    for name, field in fields.items():
        (long_name, daily), quantity = _VARIABLES[name], models[name].network._quantity
        data, attrs = field.data, cf.attributes(quantity, daily=daily, area=area)
        if name == "pr":
            data, attrs = data * MILLIMETRES_IN[str(quantity.unit)], attrs | _RAIN
        attrs |= {"long_name": long_name, "source": repr(models[name])}
        variables[name] = xr.Variable(field.dims, data, attrs, field.encoding)
        coords = dict(field.coords.variables) | coords
    beyond = reduce(or_, (field["extrapolated"].data for field in fields.values()))
    coords["extrapolated"] = coords["extrapolated"].copy(data=beyond)
    content = "draws that are joint over days and places" if "realization" in coords else "means"
    about = {
        "Conventions": "CF-1.8",
        "title": "Daily weather predicted from stations",
        "source": f"vinecore {__version__}",
        "history": "made by vinecore's predict_weather",
        "comment": f"The values are predictive {content}.",
    }
    if "target" in coords:
        about["featureType"] = "timeSeries"
    return xr.Dataset(variables, coords, about)
