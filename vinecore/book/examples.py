"""The stations, days and regions that the chapters show.

Each function says what its example has to show. For the book's two studies it returns a choice made
by hand, which is in ``vinecore/datasets/choices.py``. For your own data it follows a simple rule,
and so it does if you have changed the threshold or the station that the choice was made for.
"""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.book.fitted import fitted_correlations as fitted_correlations
from vinecore.book.fitted import fitted_parts as fitted_parts
from vinecore.datasets.studies import Study
from vinecore.datasets.weather_studies import weather_studies as weather_studies

_More = ParamSpec("_More")
_Choice = TypeVar("_Choice")


# A choice was made for the chapter as it is written. These say whether it still stands with the
# arguments of a call, which a reader may have changed.
_STILL_STANDS: dict[str, Callable[..., bool]] = {
    "ordinary_day": lambda day, study, values: (
        values.count(axis=1).get(day) == values.count(axis=1).max()
    ),
    "frost_day": lambda day, study, threshold: threshold == 0,
    "season_station": lambda station, study, measured: station in measured.columns,
    "stations_to_spoil": lambda spoilt, study, station: station not in spoilt,
    "days_from_dry_to_wet": lambda days, study, chance_of_rain: (
        chance_of_rain.name == study.examples[0]
    ),
}


def _unless_chosen(
    rule: Callable[Concatenate[Study, _More], _Choice],
) -> Callable[Concatenate[Study, _More], _Choice]:
    """Follow a rule only if the study has no choice of the rule's name that still stands."""
    stands = _STILL_STANDS.get(rule.__name__)

    @wraps(rule)
    def example(study: Study, /, *more: _More.args, **options: _More.kwargs) -> _Choice:
        choice = study.choices.get(rule.__name__)
        if choice is not None and (stands is None or stands(choice, study, *more, **options)):
            return choice
        return rule(study, *more, **options)

    return example


# Chapters 1 to 8


@_unless_chosen
def heavy_tailed_station(study: Study, residuals: pd.DataFrame) -> str:
    """A training station whose residuals have heavier tails than a normal distribution."""
    return residuals.kurt().idxmax()


@_unless_chosen
def close_pair(study: Study, u: pd.DataFrame) -> tuple[str, str]:
    """Two neighbours among the stations of the copula data ``u`` that share many days."""
    km = study.train.distances().loc[u.columns, u.columns]
    present = u.notna().astype(float)
    shared = (present.T @ present).mask(np.eye(len(km), dtype=bool))
    return km.where(shared >= shared.max(axis=None) / 2).stack().idxmin()


@_unless_chosen
def heavy_tailed_pair(study: Study, u: pd.DataFrame, edges: pd.DataFrame) -> tuple[str, str]:
    """Two stations that disagree widely on some days. ``edges`` are those of a vine for ``u``."""
    edge = edges.loc[edges["nu"].fillna(np.inf).idxmin()]
    return u.columns[edge["first"]], u.columns[edge["second"]]


@_unless_chosen
def ordinary_day(study: Study, values: pd.DataFrame) -> pd.Timestamp:
    """A day in the middle of the period, on which as many columns as possible have a value."""
    counts = values.count(axis=1)
    fullest = counts.index[counts == counts.max()]
    return fullest[len(fullest) // 2]


# Chapters 10, 11, 13 and 15


@_unless_chosen
def explained_day(study: Study, spread: pd.Series, observed: pd.DataFrame) -> pd.Timestamp:
    """A day with a rather large ``spread``, on which a target's neighbours have all reported."""
    fullest = observed.count(axis=1) == observed.count(axis=1).max()
    ranked = spread[fullest].sort_values().index
    return ranked[len(ranked) * 9 // 10]


@_unless_chosen
def frost_day(study: Study, threshold: float) -> pd.Timestamp:
    """A day on which about half of the training stations are at or below the threshold."""
    observed = study.train.observations
    share_below = (observed <= threshold).sum(axis=1) / observed.count(axis=1)
    return (share_below - 0.5).abs().idxmin()


@_unless_chosen
def raster_cell(study: Study, heights: Floats) -> tuple[int, int]:
    """The row and column of a cell of land in the middle of a raster."""
    land = np.argwhere(np.isfinite(heights))
    row, column = land[np.abs(land - land.mean(axis=0)).sum(axis=1).argmin()]
    return int(row), int(column)


@_unless_chosen
def site_feature(study: Study, features: pd.DataFrame, offsets: pd.Series) -> str:
    """A feature of the sites with which the stations' offsets rise or fall."""
    varies = features.std() > 0.01 * features.std().max()
    return features.loc[:, varies].corrwith(offsets).abs().idxmax()


@_unless_chosen
def changing_site_effect(study: Study, daily: pd.DataFrame) -> str:
    """A column of ``site_effects(daily=True)`` that changes with the weather or the season."""
    return daily.std().idxmax()


@_unless_chosen
def close_up_station(study: Study, features: pd.DataFrame) -> str:
    """A training station with both towns and hills around it."""
    return (features["town"].rank() + features["rugged"].rank()).idxmax()


@_unless_chosen
def cold_season(study: Study) -> pd.DatetimeIndex:
    """Up to 90 cold days in a row, on which many of the held-out stations reported."""
    reports = study.held_out.observations.count(axis=1)
    level = study.train.observations.mean(axis=1)[reports >= reports.max() / 2].dropna()
    length = min(90, len(level))
    return pd.DatetimeIndex(level[: level.rolling(length).mean().idxmin()].index[-length:])


@_unless_chosen
def season_station(study: Study, measured: pd.DataFrame) -> str:
    """A held-out station that reported throughout a season, and has cold days in it."""
    return measured.loc[:, measured.count() == measured.count().max()].mean().idxmin()


@_unless_chosen
def region(study: Study) -> pd.DataFrame:
    """The ``lon`` and ``lat`` of the corners of a pentagon that holds some training stations."""
    stations = study.train.stations
    shares = {"lon": [0.2, 0.75, 0.85, 0.5, 0.15], "lat": [0.25, 0.15, 0.6, 0.85, 0.7]}
    return pd.DataFrame(
        {axis: stations[axis].quantile(at).to_numpy() for axis, at in shares.items()}
    )


# Chapter 12


# Chapter 14


def _complete_stations(study: Study) -> pd.Index:
    counts = study.network.observations.count()
    return counts.index[counts >= counts.median()]


@_unless_chosen
def surrounded_station(study: Study) -> str:
    """A station with a full record and with close neighbours."""
    complete = _complete_stations(study)
    km = study.network.distances().loc[complete, complete]
    return km.where(km > 0).median().idxmin()


@_unless_chosen
def hidden_days(study: Study) -> pd.DatetimeIndex:
    """Two weeks inside the period, or fewer days if the period is short."""
    days = study.network.observations.index
    return days[len(days) // 2 :][: min(14, len(days) // 5)]


@_unless_chosen
def stations_to_spoil(study: Study, station: str) -> tuple[str, ...]:
    """Four stations with full records, away from ``station``, in which faults can be planted."""
    km = study.network.distances().loc[_complete_stations(study), station]
    others = km.drop(station, errors="ignore").sort_values().index
    far = others[len(others) // 4 :]
    return tuple(far[:: max(len(far) // 4, 1)][:4])


# Chapter 16


@_unless_chosen
def days_from_dry_to_wet(study: Study, chance_of_rain: pd.Series) -> list[pd.Timestamp]:
    """Three days on which rain at one place is unlikely, likely, and nearly certain."""
    return sorted({(chance_of_rain - chance).abs().idxmin() for chance in (0.2, 0.7, 0.99)})


@_unless_chosen
def showery_day(study: Study) -> pd.Timestamp:
    """A day of much rain, on which half of the training stations or more stayed dry."""
    rain = study.train.observations
    half_dry = (rain == 0).sum(axis=1) >= rain.count(axis=1) / 2
    return ((rain**0.5).sum(axis=1) * half_dry).idxmax()


# Chapter 17


@_unless_chosen
def catchment(study: Study) -> pd.DataFrame:
    """The ``lon`` and ``lat`` of the corners of a hilly area, around the highest station."""
    stations = study.train.stations
    lon, lat = stations.loc[stations["elevation"].fillna(0).idxmax(), ["lon", "lat"]]
    angles = np.radians(np.arange(0, 360, 60))
    return pd.DataFrame({"lon": lon + 0.4 * np.cos(angles), "lat": lat + 0.3 * np.sin(angles)})
