"""A fitted local vine as plain JSON values, and back with every shape and range checked."""

from typing import Any

from vinecore.copula.families import FAMILIES
from vinecore.field.climate import Climate
from vinecore.field.points import Points
from vinecore.field.state import JUST_BELOW_0, Entries, checked_limits
from vinecore.field.weather import Weather
from vinecore.models.local.calibration import Calibration
from vinecore.models.local.copula import Dependence, variants
from vinecore.models.local.fitting import Fit
from vinecore.stats.annual import AnnualCycle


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
        "limits": fit.limits._asdict(),
        "given_ratios": fit.given_ratios,
    }


def from_state(state: dict[str, Any], points: Points) -> Fit:
    """The inverse of ``to_state``."""
    entries = Entries(state)

    def dependence(first: str, later: str) -> Dependence:
        if not {first, later} <= set(variants(FAMILIES)):
            raise ValueError(f"unknown families {first!r} and {later!r}")
        return Dependence(first, later, entries.number("nu", low=1.999))

    known = entries.stations("climate_stations", points)
    if state["lapse_variance"] and not points.column_count:
        raise ValueError("lapse_variance needs stations with elevations")
    weights = entries.array("calibration_weights", 3, low=0)
    daily_weight, usual_weight, climate_weight = weights.tolist()
    return Fit(
        Climate(
            known,
            entries.array("climate_means", len(known)),
            entries.covariance("climate_covariance", points),
            entries.array("climate_noise", len(known), low=0),
            entries.number("climate_scale"),
            entries.number("expected_lapse"),
            entries.number("lapse_variance", low=JUST_BELOW_0),
        ),
        Weather(
            entries.number("weather_unit", low=0), entries.covariance("weather_covariance", points)
        ),
        entries.array("station_noise", len(points), low=0),
        entries.array("station_roughness", len(points), low=0),
        AnnualCycle(
            entries.cycle_coefficients("cycle_coefficients"),
            entries.number("cycle_variance", low=JUST_BELOW_0),
        ),
        dependence(*state["families"]),
        {dependence(first, later): float(score) for first, later, score in state["candidates"]},
        Calibration(
            daily_weight,
            usual_weight,
            climate_weight,
            entries.number("calibration_skew", low=0),
            entries.number("calibration_nu", low=2),
            entries.number("site_variance", low=JUST_BELOW_0),
        ),
        checked_limits(state["limits"]),
        bool(state["given_ratios"]),
    )
