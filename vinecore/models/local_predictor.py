"""The local vine conditioned on a network's days: margins, then the vine, then calibration."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._threads import thread_map
from vinecore._types import Floats, Integers
from vinecore.margins.drift import AnnualCycle, seasons
from vinecore.models.local_calibration import Calibration, SplitStudent, Uncalibrated
from vinecore.models.local_climate import ClimateField
from vinecore.models.local_copula import Dependence
from vinecore.models.local_covariance import T, Frame, Sites
from vinecore.models.local_neighbours import Neighbourhoods
from vinecore.models.local_weather import Conditions, Weather

# A block of targets holds about this many values, and a thread takes a piece that stays in cache.
_BLOCK_VALUES = 2_000_000
_PIECE_VALUES = 100_000


@dataclass(frozen=True)
class Reports:
    """Stations with their anomalies (days x stations), nugget factors and usual squared errors."""

    sites: Sites
    days: pd.DatetimeIndex
    anomalies: Floats
    noise: Floats
    roughness: Floats

    def select(self, days: Integers, stations: Integers) -> "Reports":
        anomalies = self.anomalies[np.ix_(days, stations)]
        traits = self.noise[stations], self.roughness[stations]
        return Reports(self.sites[stations], self.days[days], anomalies, *traits)


class Margins:
    """Everything about some days that does not depend on the target or the copula families.

    Results are targets x days, with the days in ``neighbourhoods.order``.
    """

    def __init__(
        self, climate: ClimateField, weather: Weather, cycle: AnnualCycle, reports: Reports
    ) -> None:
        conditions = Conditions(weather, reports.sites, reports.noise, reports.anomalies)
        self.neighbourhoods = Neighbourhoods(weather, reports.sites, conditions)
        order = self.neighbourhoods.order
        self._climate, self._unit, self._roughness = climate, weather.unit, reports.roughness
        self.spread = weather.unit * conditions.spread[order]
        days, silent = reports.days[order], np.isnan(reports.anomalies[order]).all(axis=1)
        self._seasons = seasons(days, len(climate.scales) // 2).T
        self._drift = weather.unit * conditions.drift[order].T
        self._drift[0, silent] = cycle(days[silent])
        self._climate_variance = climate.scales**2 @ self._seasons**2
        self.silent, self.silent_variance = np.flatnonzero(silent), cycle.variance

    def residuals(self, sites: Sites, anomalies: Floats) -> Floats:
        """Anomalies (days x sites, in calendar order) on the scale of the vine."""
        return (anomalies[self.neighbourhoods.order].T - sites.terms @ self._drift) / self.spread

    def location(self, targets: Sites) -> tuple[Floats, Floats]:
        """The climate plus the day's drift, and the variance of the climate."""
        maps, variance = self._climate(targets)
        location = maps.T @ self._seasons + targets.terms @ self._drift
        return location, np.outer(variance, self._climate_variance)

    def uncalibrated(self, targets: Sites, dependence: Dependence) -> Uncalibrated:
        """Take the vine's quantiles to the scale of the data."""
        reach, candidates = self.neighbourhoods.candidates(targets)
        moments = self.neighbourhoods.moments(targets, candidates)
        if dependence.elliptical:
            median, widths = moments.mean, [dependence.half_width(moments)]
        else:
            quantiles = np.multiply.outer([-1, 0, 1], np.sqrt(moments.variance))
            for vines in self.neighbourhoods.vines(targets, candidates):
                quantiles[:, vines.targets[:, None], vines.days] = dependence.quantiles(vines)
            median, widths = quantiles[1], list(np.diff(quantiles, axis=0))
        location, climate = self.location(targets)
        # Where the nearest stations are hard to predict, so is the target.
        nearness = 1 / (reach**2 + reach[:, [min(2, reach.shape[1] - 1)]] ** 2 + 1e-12) ** T.get(
            "np", 2
        )
        local = ((nearness * self._roughness[candidates]).sum(axis=1) / nearness.sum(axis=1))[
            :, None
        ]
        local = local ** T.get("rough", 0.5)
        drift = self._unit**2 * moments.drift_variance
        return Uncalibrated(
            location + self.spread * median,
            tuple(
                ((self.spread * width) ** 2 + drift) * local ** T.get("rd", 0.5) for width in widths
            ),
            (self._unit**2 * moments.variance + drift / (self.spread / self._unit) ** 2) * local,
            climate * local ** T.get("rc", 1),
        )


class LocalPredictor:
    """The ``Predictor`` of the local vine."""

    def __init__(
        self,
        frame: Frame,
        margins: Margins,
        dependence: Dependence,
        calibration: Calibration,
        days: pd.DatetimeIndex,
        threads: int | None,
    ) -> None:
        self.days = days
        self.block_size = max(1, _BLOCK_VALUES // max(len(days), 64))
        self._frame, self._margins, self._threads = frame, margins, threads
        self._dependence, self._calibration = dependence, calibration
        self._calendar = np.argsort(margins.neighbourhoods.order)

    def __call__(self, targets: pd.DataFrame) -> SplitStudent:
        sites, margins, nu = self._frame(targets), self._margins, self._calibration.nu
        size = max(1, _PIECE_VALUES // max(len(self.days), 256))
        result = np.empty((3, len(sites), len(self.days)))

        def work(start: int) -> None:
            piece = slice(start, start + size)
            cases = margins.uncalibrated(sites[piece], self._dependence)
            scales = self._calibration.scales(cases)
            for scale in scales:
                scale[:, margins.silent] = np.sqrt(
                    scale[:, margins.silent] ** 2 + margins.silent_variance * (nu - 1) / nu
                )
            for out, values in zip(result, (cases.median, *scales), strict=True):
                np.take(values, self._calendar, axis=1, out=out[piece], mode="clip")

        thread_map(work, range(0, len(sites), size), self._threads)
        return SplitStudent(result[0].T, result[1].T, result[2].T, nu)
