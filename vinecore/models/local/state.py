"""A fitted local vine as plain JSON values, and back with every shape and range checked."""

from typing import Any

import numpy as np

from vinecore._utils.types import Floats
from vinecore.copula.families import FAMILIES
from vinecore.field.climate import Climate
from vinecore.field.covariance import Covariance, Parameters
from vinecore.field.gaps import FORMAT_2_TOLERANCE
from vinecore.field.points import Points
from vinecore.field.weather import Weather
from vinecore.models.local.calibration import Calibration
from vinecore.models.local.copula import Dependence, variants
from vinecore.models.local.fitting import Fit
from vinecore.stats.annual import AnnualCycle

# No fit comes near this: estimates stay within a few units of their start.
_LARGEST_LOG = 30
# As a lower bound, it lets 0 pass.
_JUST_BELOW_0 = -1e-300
# What older files mean by lacking an entry.
_ADDED_IN_FORMAT_3 = {
    "expected_lapse": 0.0,
    "lapse_variance": 0.0,
    "site_variance": 0.0,
    "gap_tolerance": FORMAT_2_TOLERANCE,
}


def to_state(fit: Fit) -> dict[str, Any]:
    """Lists of stations follow the order of the network."""
    climate, weather, calibration = fit.climate, fit.weather, fit.calibration
    return {
        "climate_stations": climate.known.tolist(),
        "climate_means": climate.means.tolist(),
        "climate_covariance": climate.covariance.parameters.vector().tolist(),
        "climate_noise": climate.nugget_factors.tolist(),
        "climate_scale": climate.scale,
        "expected_lapse": climate.expected_lapse,
        "lapse_variance": climate.lapse_variance,
        "weather_unit": weather.scale,
        "weather_covariance": weather.covariance.parameters.vector().tolist(),
        "station_noise": fit.nugget_factors.tolist(),
        "station_roughness": fit.variance_ratios.tolist(),
        "cycle_coefficients": fit.cycle.coefficients.tolist(),
        "cycle_variance": fit.cycle.variance,
        "families": [fit.dependence.first, fit.dependence.later],
        "nu": fit.dependence.nu,
        "candidates": [
            [each.first, each.later, score] for each, score in fit.family_scores.items()
        ],
        "calibration_weights": [
            calibration.daily_weight,
            calibration.usual_weight,
            calibration.climate_weight,
        ],
        "calibration_nu": calibration.nu,
        "calibration_skew": calibration.skew,
        "site_variance": calibration.site_variance,
        "dense": fit.dense,
        "gap_tolerance": fit.gap_tolerance,
    }


def from_state(state: dict[str, Any], points: Points) -> Fit:
    """The inverse of ``to_state``."""
    state = _ADDED_IN_FORMAT_3 | state

    def array(name: str, *shape: int, low: float = -np.inf, high: float = np.inf) -> Floats:
        values = np.array(state[name], float)
        if values.shape != shape or not ((low < values) & (values < high)).all():
            raise ValueError(f"{name} has the wrong shape or a value out of range")
        return values

    def covariance(name: str) -> Covariance:
        size = len(Covariance.typical(points).parameters.vector())
        return Covariance(
            Parameters.from_vector(array(name, size, low=-_LARGEST_LOG, high=_LARGEST_LOG))
        )

    def dependence(first: str, later: str) -> Dependence:
        if not {first, later} <= set(variants(FAMILIES)):
            raise ValueError(f"unknown families {first!r} and {later!r}")
        return Dependence(first, later, float(array("nu", low=1.999)))

    known = len(state["climate_stations"])
    cycle_terms = 1 if len(state["cycle_coefficients"]) == 1 else 3
    stations = array("climate_stations", known, low=-1, high=len(points)).astype(np.intp)
    if (np.diff(stations) <= 0).any():
        raise ValueError("climate_stations must increase")
    if state["lapse_variance"] and not points.column_count:
        raise ValueError("lapse_variance needs stations with elevations")
    inflation = _former_widening(state) ** 2
    weights = inflation * array("calibration_weights", 3, low=0)
    daily_weight, usual_weight, climate_weight = weights.tolist()
    return Fit(
        Climate(
            stations,
            array("climate_means", known),
            covariance("climate_covariance"),
            array("climate_noise", known, low=0),
            float(array("climate_scale")),
            float(array("expected_lapse")),
            float(array("lapse_variance", low=_JUST_BELOW_0)),
        ),
        Weather(float(array("weather_unit", low=0)), covariance("weather_covariance")),
        array("station_noise", len(points), low=0),
        array("station_roughness", len(points), low=0),
        AnnualCycle(
            array("cycle_coefficients", cycle_terms),
            inflation * float(array("cycle_variance", low=_JUST_BELOW_0)),
        ),
        dependence(*state["families"]),
        {dependence(first, later): float(score) for first, later, score in state["candidates"]},
        Calibration(
            daily_weight,
            usual_weight,
            climate_weight,
            float(array("calibration_skew", low=0)),
            float(array("calibration_nu", low=2)),
            float(array("site_variance", low=_JUST_BELOW_0)),
        ),
        bool(state.get("dense", True)),
        float(state["gap_tolerance"]),
    )


def _former_widening(state: dict[str, Any]) -> float:
    """Format 2 has a factor on all scales of a model with sites."""
    widening = float((state.get("sites", {}).get("effects") or {}).get("widening", 1))
    if not 1 <= widening <= 3:
        raise ValueError("the sites' widening is out of range")
    return widening
