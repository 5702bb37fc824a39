"""The numbers inside a fitted ``LocalVine``, from which chapter 10 builds a prediction by hand."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Integers
from vinecore.field.stations import FittedStations, own_factors
from vinecore.models.local.explanation import margin_parts
from vinecore.models.local.model import LocalVine


def fitted_correlations(model: LocalVine, places: pd.DataFrame) -> pd.DataFrame:
    """The covariances of the residuals at these places, over the variance at a target.

    The diagonal is 1, but for a fitted station that is more or less noisy than usual.
    """
    covariance = model._fitted.weather.covariance
    factors = own_factors(model._fitted.nugget_factors, _numbers(model, places))
    matrix = covariance.matrix(model._frame(places), factors)
    return pd.DataFrame(matrix / covariance.variance, places.index, places.index)


def fitted_parts(model: LocalVine, places: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """Each place's observed value, climate, site and drift, on the scale of the model."""
    network, numbers = model.network, _numbers(model, places)
    parts = margin_parts(model._daily_predictor(network, pd.DatetimeIndex([day])), places)
    parts["climate"] = model._fitted.climate.with_own_means(parts["climate"].to_numpy(), numbers)
    values = model._values(network)[network.observations.index.get_loc(day)]
    parts.insert(0, "observed", np.where(numbers >= 0, values[numbers], np.nan))
    return parts


def _numbers(model: LocalVine, places: pd.DataFrame) -> Integers:
    fitted = FittedStations(model.network.observations, model._frame(model.network.stations))
    return fitted.numbers(places.index, model._frame(places))
