"""What valleys, coasts and towns add to a value: book/method.md.

A site adds  features · (lasting + the day's coefficients).  That is taken from the stations before
the rest of the model sees them, and given back at each target.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vinecore._utils.types import Floats
from vinecore.field.climate import leave_one_out_errors, station_means, weather_maps
from vinecore.field.field import Field
from vinecore.field.points import Points
from vinecore.field.weather import Weather
from vinecore.models.local.fitting import sampled_days
from vinecore.sites import regression
from vinecore.sites.features import Surroundings
from vinecore.sites.regression import Evidence
from vinecore.stats.robust import MAD_TO_SD
from vinecore.stats.tiles import station_tiles

# The covariance that weighs the stations here is a pilot, which need not be precise.
_PILOT_DAYS, _PILOT_TILES = 100, 3
# The days from which the covariance of the daily coefficients is learned.
_PRIOR_DAYS = 750
# A station whose mean is so many robust standard deviations off says nothing of its kind of site.
_OUTLIER = 5.0


@dataclass(frozen=True)
class SiteEffects:
    """The estimates, in the unit of the values.

    Attributes
    ----------
    lasting, covariance
        The posterior mean and covariance of the lasting coefficients.
    daily_covariance
        That of a day's coefficients, on a day of ordinary spread.
    """

    surroundings: Surroundings
    lasting: Floats
    covariance: Floats
    daily_covariance: Floats

    @classmethod
    def fit(
        cls, surroundings: Surroundings, features: Floats, points: Points, values: Floats
    ) -> tuple["SiteEffects", Floats]:
        """The estimates, and the values (days x stations) without their sites' effects."""
        known, means = station_means(points, values)
        climate = np.full(len(points), np.nan)
        climate[known] = means
        weather, nugget_factors = _pilot(points, weather_maps(values, climate))
        field = Field(weather.covariance, points, nugget_factors)

        free = replace(field, covariance=weather.covariance.with_free_drift())
        lasting, covariance = _lasting(free, features, climate)
        anomalies = weather_maps(values, climate, features @ lasting)

        evidence = _evidence(field, features, anomalies)
        variance = _typical_variance(field, climate)
        sample = evidence.select(sampled_days(anomalies, _PRIOR_DAYS)).scaled(variance)
        prior = variance * regression.daily_prior(sample)
        coefficients = lasting + evidence.posterior(prior)[0]

        effects = cls(surroundings, lasting, covariance, weather.scale**2 * prior)
        return effects, values - coefficients @ features.T

    def split(
        self, stations: pd.DataFrame, field: Field, scale: float, anomalies: Floats
    ) -> tuple["DailyEffects", Floats]:
        """Each day's effects, from its own reports, and the anomalies less those effects."""
        features = self.surroundings(stations)
        evidence = _evidence(field, features, anomalies - features @ self.lasting)
        coefficients = self.lasting + evidence.posterior(self.daily_covariance / scale**2)[0]
        return DailyEffects(self.surroundings, coefficients), anomalies - coefficients @ features.T

    def lasting_variance(self, stations: pd.DataFrame) -> float:
        """The posterior variance f' W f of a site's lasting effect, on average over these sites."""
        features = self.surroundings(stations)
        return float((features @ self.covariance * features).sum(axis=1).mean())

    def table(self) -> pd.DataFrame:
        """Each comparison's lasting ``effect``, with its 95% interval."""
        comparisons = self.surroundings.comparisons()
        steps = comparisons.to_numpy()
        effect = steps @ self.lasting
        half = ndtri(0.975) * np.sqrt(np.einsum("ij,jk,ik->i", steps, self.covariance, steps))
        columns = {"effect": effect, "low": effect - half, "high": effect + half}
        return pd.DataFrame(columns, comparisons.index.rename("site"))

    def to_state(self) -> dict[str, Any]:
        return {
            "features": list(self.surroundings.names),
            "lasting": self.lasting.tolist(),
            "covariance": self.covariance.tolist(),
            "daily_covariance": self.daily_covariance.tolist(),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any], surroundings: Surroundings) -> "SiteEffects":
        """The inverse of ``to_state``, with every shape and range checked."""
        size = len(surroundings.names)
        lasting = np.array(state["lasting"], float)
        if tuple(state["features"]) != surroundings.names or lasting.shape != (size,):
            raise ValueError(f"the sites' features must be {surroundings.names}")
        if not np.isfinite(lasting).all():
            raise ValueError("the sites' lasting coefficients are not finite")
        matrices = np.array([state["covariance"], state["daily_covariance"]], float)
        if matrices.shape != (2, size, size) or not np.isfinite(matrices).all():
            raise ValueError("a covariance of the sites has the wrong shape or is not finite")
        if not (np.linalg.eigvalsh(matrices + matrices.mT) > 0).all():
            raise ValueError("a covariance of the sites is not positive definite")
        return cls(surroundings, lasting, matrices[0], matrices[1])


@dataclass(frozen=True)
class DailyEffects:
    """What any site adds on some days. ``coefficients`` is days x features."""

    surroundings: Surroundings
    coefficients: Floats

    def __call__(self, places: pd.DataFrame) -> Floats:
        """Days x places."""
        return self.coefficients @ self.surroundings(places).T


def _pilot(points: Points, anomalies: Floats) -> tuple[Weather, Floats]:
    """``Weather.fit`` on a few days and tiles. Other stations have the ordinary nugget."""
    reporting = np.flatnonzero(np.isfinite(anomalies).any(axis=0))
    tiles = station_tiles(points.positions[reporting])
    stations = reporting[np.sort(np.concatenate(tiles[:: math.ceil(len(tiles) / _PILOT_TILES)]))]
    sample, nugget_factors = anomalies[:, stations], np.ones(len(points))
    weather, nugget_factors[stations] = Weather.fit(
        points[stations], sample[sampled_days(sample, _PILOT_DAYS)]
    )
    return weather, nugget_factors


def _lasting(field: Field, features: Floats, climate: Floats) -> tuple[Floats, Floats]:
    """``regression.lasting_effects``, and once more without the stations that stand out."""
    variance = _typical_variance(field, climate)
    found = regression.lasting_effects(_evidence(field, features, climate[None]).scaled(variance))
    errors = np.abs(leave_one_out_errors(field, climate - features @ found[0]))
    outlying = errors > _OUTLIER * MAD_TO_SD * np.nanmedian(errors)
    if not outlying.any():
        return found
    evidence = _evidence(field, features, np.where(outlying, np.nan, climate)[None])
    return regression.lasting_effects(evidence.scaled(variance))


def _typical_variance(field: Field, climate: Floats) -> float:
    """The median leave-one-out variance of the stations that have a climate."""
    precisions = field.contrasts(climate[None]).diagonal
    return float(1 / np.median(precisions[precisions > 0]))


def _evidence(field: Field, features: Floats, maps: Floats) -> Evidence:
    """Summed over the field's tiles, each with a drift of its own."""
    days, size = len(maps), features.shape[1]
    total = Evidence(np.zeros((days, size, size)), np.zeros((days, size)), *np.zeros((2, days)))
    for rows, stations, _, completed in field.completed_blocks(maps, features):
        total.information[rows] += completed.information
        total.score[rows] += completed.weighted @ features[stations]
        total.quadratic[rows] += completed.quadratic
        total.count[rows] += np.isfinite(maps[np.ix_(rows, stations)]).sum(axis=1) - 1
    return total
