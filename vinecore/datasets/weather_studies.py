"""The studies of the chapter on catchments: one winter's minimum, maximum and rain."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from vinecore.datasets import dwd
from vinecore.datasets.simulation import simulated_rain
from vinecore.datasets.studies import Study, load_study
from vinecore.network import Network
from vinecore.stats import geometry

_WINTER = "2011-10-01", "2012-05-31"
# For each variable: the DWD's name, the kind and the unit, and the words and the unit of an axis.
_VARIABLES = {
    "tasmin": ("TNK", "temperature", "degC", "Daily minimum temperature", "°C"),
    "tasmax": ("TXK", "temperature", "degC", "Daily maximum temperature", "°C"),
    "pr": ("RSK", "rain", "mm", "Daily precipitation", "mm"),
}
# Made-up temperatures have a smooth part that both extremes share, and a local part of their own.
# Each has a range and a standard deviation.
_AIR_MASS_KM, _AIR_MASS_C = 1500.0, 3.5
_LOCAL_KM, _LOCAL_C = 200.0, 1.2


def weather_studies() -> dict[str, Study]:
    """``tasmin``, ``tasmax`` and ``pr`` at the German stations, if that is the book's study.

    Otherwise the stations of the eastern United States get simulated weather.
    """
    study = load_study()
    if study.name == "germany":
        ids, tables = study.network.stations.index.tolist(), {}
        for name, (variable, *_) in _VARIABLES.items():
            request = dwd.Request(*_WINTER, variable, cache_first=True)
            tables[name] = request.network(ids).observations
        study = replace(study, title="the weather in Germany, October 2011 to May 2012")
    else:
        study = replace(
            load_study("eastern-us"),
            title="simulated weather",
            credit="The places are real, but no value was measured",
        )
        tables = _simulated(study.network.stations, pd.date_range(*_WINTER))
    studies = {}
    for name, (_, kind, unit, words, symbol) in _VARIABLES.items():
        network = Network(study.network.stations, tables[name], kind=kind, unit=unit)
        studies[name] = replace(
            study,
            variable=words,
            unit=symbol,
            network=network,
            train=network.select(study.train.stations.index),
            held_out=network.select(study.held_out.stations.index),
        )
    return studies


def _simulated(stations: pd.DataFrame, days: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    """A winter that is coldest in late January, in the north and high up."""
    # The rain has another seed, or its showers would be the temperature's.
    rng, km = np.random.default_rng(1), geometry.distances(stations, stations)

    def field(correlation: np.ndarray) -> np.ndarray:
        """Days x stations. A day keeps 0.8 of the day before."""
        noise = lfilter([0.6], [1, -0.8], rng.standard_normal((len(days), len(km))), axis=0)
        return noise @ np.linalg.cholesky(correlation + 1e-6 * np.eye(len(km))).T

    season = -11 * np.cos(2 * np.pi * (days.dayofyear.to_numpy()[:, None] - 20) / 365)
    climate = 16 - 0.7 * (stations["lat"] - 38) - 0.006 * stations["elevation"]
    mean = season + climate.to_numpy() + _AIR_MASS_C * field(np.exp(-((km / _AIR_MASS_KM) ** 2)))
    tables = {"pr": simulated_rain(stations, days, seed=0).observations}
    for name, offset in ("tasmin", -5), ("tasmax", 5):
        values = mean + offset + _LOCAL_C * field(np.exp(-km / _LOCAL_KM))
        tables[name] = pd.DataFrame(values.round(1), days, stations.index)
    return tables
