"""Each variable is predicted alone, and the temperatures are then put in order."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import message_of, option
from vinecore._utils.extras import need
from vinecore._utils.messages import progress
from vinecore.areas import Areas, area_flags
from vinecore.models.base import Model
from vinecore.network import Network
from vinecore.weather import checks, dataset

if TYPE_CHECKING:
    import xarray


def predict_weather(
    targets: Any,
    *,
    tasmin: Model | None = None,
    tasmax: Model | None = None,
    tas: Model | None = None,
    pr: Model | None = None,
    given: Mapping[str, Network] | None = None,
    dates: Any = None,
    members: int | None = None,
    seed: int | None = None,
    crs: Any = None,
) -> "xarray.Dataset":
    """Predict several variables into one Dataset, as xclim takes it. This needs ``grid``.

    The variables are predicted independently. Where the minimum then exceeds the maximum, the two
    are exchanged, and ``tas`` is kept between them.

    Parameters
    ----------
    targets
        A table of places, ``Areas``, or a grid as for ``predict_grid``.
    tasmin, tasmax, tas, pr
        Fitted models of the day's minimum, maximum and mean temperature, and of its precipitation.
        Any of them may be left out. Their networks must know their units.
    given
        The observations to condition on, by variable, as in ``{"tasmin": one, "pr": other}``. By
        default, those that each model was fitted to.
    dates
        One date or a list of dates. By default every day, which must be the same for all variables.
    members
        Give this many coherent draws, along ``realization``, in place of the means.
    seed
        Fixes the draws.
    crs
        The projection of a grid that does not name its own.

    Returns
    -------
    xarray.Dataset
        A variable for each model, along ``target`` and ``time``, or the grid's own dimensions.
        Temperatures keep their unit. ``pr`` is in kg m-2 d-1, which is the same as mm a day. The
        coordinate ``extrapolated`` flags what lies beyond the stations of any variable.
    """
    need("xarray", "Datasets of the weather")
    rising = {"tasmin": tasmin, "tas": tas, "tasmax": tasmax, "pr": pr}
    models = {name: model for name, model in rising.items() if model is not None}
    checks.check_models(models, members)
    checks.check_order({name: model.network for name, model in models.items()}, "models")
    observed = checks.checked_given(given, models)
    networks = {name: observed.get(name, model.network) for name, model in models.items()}
    checks.check_order(networks, "given observations")
    if dates is None:
        checks.check_same_days(networks)
    elif pd.api.types.is_list_like(dates):
        dates = list(dates)  # An iterator would serve only the first variable.
    on_grid = not isinstance(targets, pd.DataFrame | Areas)
    if crs is not None and not on_grid:
        raise ValueError(option("crs") + " goes with a grid: these targets are placed already")

    fields = {}
    for name, model in progress("Predicting", unit="variable", iterable=models.items()):
        options = {"given": observed.get(name), "dates": dates, "seed": seed}
        try:
            if on_grid:
                fields[name] = _on_grid(model, targets, members, crs=crs, **options)
            else:
                fields[name] = _at_targets(model, targets, members, **options)
        except ValueError as error:
            raise ValueError(f"{name}: " + message_of(error)) from error
    _put_in_order(fields)
    return dataset.joined(fields, models, "mean" if isinstance(targets, Areas) else "point")


def _on_grid(model: Model, grid: Any, members: int | None, **options: Any) -> "xarray.DataArray":
    maps = model.predict_grid(grid, quantiles=(), members=members, **options)
    return maps.set_coords("extrapolated")["member" if members else "mean"]


def _at_targets(
    model: Model, targets: pd.DataFrame | Areas, members: int | None, **options: Any
) -> "xarray.DataArray":
    prediction = model.predict(targets, **options)
    values = prediction.sample(members, seed=options["seed"]) if members else prediction.mean()
    if isinstance(targets, Areas):
        flags = area_flags(targets, lambda points: model._extrapolated(points, options["given"]))
    else:
        flags = model._extrapolated(prediction.targets, options["given"])
    return dataset.series(np.asarray(values), prediction, flags, isinstance(targets, Areas))


def _put_in_order(fields: dict[str, "xarray.DataArray"]) -> None:
    """Exchanging the extremes leaves their sum as it is, and leaves the day a range."""
    if "tasmin" in fields and "tasmax" in fields:
        low, high = fields["tasmin"], fields["tasmax"]
        low.data, high.data = np.minimum(low.data, high.data), np.maximum(low.data, high.data)
    for name, limit in ("tasmin", np.maximum), ("tasmax", np.minimum):
        if "tas" in fields and name in fields:
            fields["tas"].data = limit(fields["tas"].data, fields[name].data)
