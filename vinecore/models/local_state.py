"""A fitted local vine as plain JSON values, and back with every shape and range checked."""

from typing import Any

import numpy as np

from vinecore._types import Floats
from vinecore.copula.families import FAMILIES
from vinecore.margins.drift import AnnualCycle
from vinecore.models.local_calibration import Calibration
from vinecore.models.local_climate import Climate
from vinecore.models.local_copula import Dependence, variants
from vinecore.models.local_covariance import Covariance, Sites
from vinecore.models.local_fitting import Fit
from vinecore.models.local_weather import Weather


def to_state(fit: Fit) -> dict[str, Any]:
    """Lists of stations follow the order of the network."""
    climate, weather, calibration = fit.climate, fit.weather, fit.calibration
    return {
        "climate_stations": climate.known.tolist(),
        "climate_maps": climate.maps.tolist(),
        "climate_covariance": climate.covariance.parameters.tolist(),
        "climate_noise": climate.noise.tolist(),
        "climate_scales": climate.scales.tolist(),
        "unit": weather.unit,
        "pooled_covariance": weather.pooled.parameters.tolist(),
        "regime_covariances": [regime.parameters.tolist() for regime in weather.regimes],
        "regime_shares": weather.shares.tolist(),
        "station_noise": fit.noise.tolist(),
        "station_roughness": fit.roughness.tolist(),
        "cycle_coefficients": fit.cycle.coefficients.tolist(),
        "cycle_variance": fit.cycle.variance,
        "families": [fit.dependence.first, fit.dependence.deeper],
        "nu": fit.dependence.nu,
        "candidates": [[each.first, each.deeper, score] for each, score in fit.candidates.items()],
        "calibration_weights": calibration.weights.tolist(),
        "calibration_nu": calibration.nu,
        "calibration_skew": calibration.skew,
    }


def from_state(state: dict[str, Any], sites: Sites) -> Fit:
    """The inverse of ``to_state``."""

    def array(name: str, *shape: int, low: float = -np.inf, high: float = np.inf) -> Floats:
        values = np.array(state[name], float)
        if values.shape != shape or not ((low < values) & (values < high)).all():
            raise ValueError(f"{name} has the wrong shape or a value out of range")
        return values

    def covariances(name: str, *shape: int) -> Floats:
        return array(name, *shape, len(Covariance.typical(sites).parameters), low=-30, high=30)

    def dependence(first: str, deeper: str) -> Dependence:
        if not {first, deeper} <= set(variants(FAMILIES)):
            raise ValueError(f"unknown families {first!r} and {deeper!r}")
        return Dependence(first, deeper, float(array("nu", low=1.999)))

    known, regimes = len(state["climate_stations"]), len(state["regime_shares"]) or 1
    # A cycle has a constant, and two terms for each harmonic.
    terms, cycle_terms = (len(state[name]) | 1 for name in ("climate_maps", "cycle_coefficients"))
    stations = array("climate_stations", known, low=-1, high=len(sites)).astype(np.intp)
    if (np.diff(stations) <= 0).any():
        raise ValueError("climate_stations must increase")
    return Fit(
        Climate(
            stations,
            array("climate_maps", terms, known),
            Covariance(covariances("climate_covariance")),
            array("climate_noise", known, low=0),
            array("climate_scales", terms),
        ),
        Weather(
            float(array("unit", low=0)),
            Covariance(covariances("pooled_covariance")),
            tuple(map(Covariance, covariances("regime_covariances", regimes))),
            array("regime_shares", regimes, low=0),
        ),
        array("station_noise", len(sites), low=0),
        array("station_roughness", len(sites), low=0),
        AnnualCycle(
            array("cycle_coefficients", cycle_terms), float(array("cycle_variance", low=-1e-300))
        ),
        dependence(*state["families"]),
        {dependence(first, deeper): float(score) for first, deeper, score in state["candidates"]},
        Calibration(
            array("calibration_weights", 3, low=0),
            float(array("calibration_nu", low=2)),
            float(array("calibration_skew", low=0)),
        ),
    )
