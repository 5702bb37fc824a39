"""Figures. This is the only part of the package that imports matplotlib or cartopy."""

from vinecore.plots.dependence import copula_samples, tau_against, vine_trees
from vinecore.plots.draws import intervals, paths
from vinecore.plots.explanation import contributions
from vinecore.plots.labels import plain, station_names
from vinecore.plots.maps import (
    day_maps,
    edge_map,
    field_maps,
    map_axes,
    partner_map,
    station_map,
    value_map,
)
from vinecore.plots.rain import rain_maps
from vinecore.plots.records import finding
from vinecore.plots.scores import calibration, ratios, station_scatter, station_scores
from vinecore.plots.series import curves, log_score_differences, prediction_bands, prediction_errors
from vinecore.plots.snow import snow_bands
from vinecore.plots.style import use_style

__all__ = [
    "calibration",
    "contributions",
    "copula_samples",
    "curves",
    "day_maps",
    "edge_map",
    "field_maps",
    "finding",
    "intervals",
    "log_score_differences",
    "map_axes",
    "partner_map",
    "paths",
    "plain",
    "prediction_bands",
    "prediction_errors",
    "rain_maps",
    "ratios",
    "snow_bands",
    "station_map",
    "station_names",
    "station_scatter",
    "station_scores",
    "tau_against",
    "use_style",
    "value_map",
    "vine_trees",
]
