"""A fitted LocalRain as plain JSON values, and back with every shape and range checked."""

from dataclasses import asdict
from typing import Any

import numpy as np

from vinecore.field.climate import Climate
from vinecore.field.points import Points
from vinecore.field.state import LARGEST_LOG, Entries
from vinecore.field.weather import Weather
from vinecore.models.rain import former
from vinecore.models.rain.fitting import RainFit
from vinecore.models.rain.predictor import Seasons
from vinecore.sites import atlas
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.rain_regression import Estimates, HurdleRegression, Terms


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
    weather, seasons = Entries(state["weather"]), state["seasons"]
    return RainFit(
        _climate(Entries(state["climate"]), with_terrain),
        Weather(weather.number("scale", low=0), weather.covariance("covariance", points)),
        weather.array("nugget_factors", len(points), low=0),
        _regression(state["regression"]),
        Seasons(_cycle(Entries(seasons["root"])), _cycle(Entries(seasons["wet"]))),
        _regression(state["seasonal_regression"]),
    )


def _climate(entries: Entries, points: Points) -> Climate:
    stations = entries.stations("stations", points)
    return Climate(
        stations,
        entries.array("log_means", len(stations), low=-LARGEST_LOG, high=LARGEST_LOG),
        entries.covariance("covariance", points),
        entries.array("nugget_factors", len(stations), low=0),
        entries.number("scale"),
    )


def _regression(state: dict[str, Any]) -> HurdleRegression | former.FormerRegression:
    entries = Entries(state)
    unit, least = entries.number("unit", low=0), entries.number("least", low=0)
    if "location" in state:
        arrays = {name: entries.array(name, size) for name, size in former.SIZES.items()}
        return former.FormerRegression(unit, least, **arrays)
    terms = Terms.of(Estimates(*np.ones((len(Estimates._fields), 1))))
    return HurdleRegression(
        unit,
        least,
        entries.array("chance", 1 + len(terms.chance)),
        entries.array("log_scale", 1 + len(terms.log_scale)),
        entries.array("slope", len(terms.slope)),
        entries.array("offset", 1 + len(terms.offset)),
    )


def _cycle(entries: Entries) -> AnnualCycle:
    return AnnualCycle(entries.cycle_coefficients("coefficients"), entries.number("variance"))
