"""A fitted LocalRain as plain JSON values, and back with every shape and range checked."""

from dataclasses import asdict
from typing import Any

import numpy as np

from vinecore._utils.types import Floats
from vinecore.field.climate import Climate
from vinecore.field.covariance import Covariance, Parameters
from vinecore.field.points import Points
from vinecore.field.weather import Weather
from vinecore.models.rain.fitting import RainFit
from vinecore.models.rain.predictor import Seasons
from vinecore.sites import atlas
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.rain_regression import Estimates, HurdleRegression

# No fit comes near this: estimates stay within a few units of their start.
_LARGEST_LOG = 30


def to_state(fit: RainFit) -> dict[str, Any]:
    """Lists of stations follow the order of the network."""
    climate, weather = fit.climate, fit.weather
    return {
        "atlas": atlas.checksum(),
        "climate": {
            "stations": climate.known,
            "log_means": climate.means,
            "covariance": climate.covariance.parameters.vector(),
            "nugget_factors": climate.nugget_factors,
            "scale": climate.scale,
        },
        "weather": {
            "covariance": weather.covariance.parameters.vector(),
            "nugget_factors": fit.nugget_factors,
            "scale": weather.scale,
        },
        "regression": asdict(fit.regression),
        "seasons": asdict(fit.seasons),
        "seasonal_regression": asdict(fit.seasonal_regression),
    }


def from_state(state: dict[str, Any], points: Points, with_terrain: Points) -> RainFit:
    """The inverse of ``to_state``."""
    atlas.check_is(state["atlas"])
    weather = state["weather"]
    return RainFit(
        _climate(state["climate"], with_terrain),
        Weather(float(_array(weather, "scale", low=0)), _covariance(weather, points)),
        _array(weather, "nugget_factors", len(points), low=0),
        _regression(state["regression"]),
        Seasons(_cycle(state["seasons"]["root"]), _cycle(state["seasons"]["wet"])),
        _regression(state["seasonal_regression"]),
    )


def _array(
    state: dict[str, Any], name: str, *shape: int, low: float = -np.inf, high: float = np.inf
) -> Floats:
    values = np.array(state[name], float)
    if values.shape != shape or not ((low < values) & (values < high)).all():
        raise ValueError(f"{name} has the wrong shape or a value out of range")
    return values


def _covariance(state: dict[str, Any], points: Points) -> Covariance:
    size = len(Covariance.typical(points).parameters.vector())
    vector = _array(state, "covariance", size, low=-_LARGEST_LOG, high=_LARGEST_LOG)
    return Covariance(Parameters.from_vector(vector))


def _climate(state: dict[str, Any], points: Points) -> Climate:
    count = len(state["stations"])
    stations = _array(state, "stations", count, low=-1, high=len(points)).astype(np.intp)
    if (np.diff(stations) <= 0).any():
        raise ValueError("the climate's stations must increase")
    return Climate(
        stations,
        _array(state, "log_means", count, low=-_LARGEST_LOG, high=_LARGEST_LOG),
        _covariance(state, points),
        _array(state, "nugget_factors", count, low=0),
        float(_array(state, "scale")),
    )


def _regression(state: dict[str, Any]) -> HurdleRegression:
    chance, location, log_scale = Estimates(*np.ones((len(Estimates._fields), 1))).terms()
    return HurdleRegression(
        float(_array(state, "unit", low=0)),
        float(_array(state, "least", low=0)),
        _array(state, "chance", 1 + len(chance)),
        _array(state, "location", 1 + len(location)),
        _array(state, "log_scale", 1 + len(log_scale)),
    )


def _cycle(state: dict[str, Any]) -> AnnualCycle:
    terms = 1 if len(state["coefficients"]) == 1 else 3
    return AnnualCycle(_array(state, "coefficients", terms), float(_array(state, "variance")))
