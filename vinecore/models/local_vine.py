"""The local vine: daily margins, and a small vine for each target."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from vinecore._threads import thread_count
from vinecore._types import Floats
from vinecore.copula.families import PARAMETRIC, checked_families
from vinecore.margins.drift import seasons
from vinecore.models import local_fitting
from vinecore.models.daily import DailyModel
from vinecore.models.local_climate import ClimateField
from vinecore.models.local_covariance import Frame
from vinecore.models.local_predictor import LocalPredictor, Margins, Reports
from vinecore.models.local_state import from_state, to_state
from vinecore.network import Network


class LocalVine(DailyModel):
    """The recommended model."""

    def __init__(
        self,
        *,
        covariates: str | Iterable[str] = (),
        transform: str | None = None,
        families: str | Iterable[str] = PARAMETRIC,
        threads: int | None = None,
    ) -> None:
        super().__init__(covariates, transform)
        self.families = checked_families(families)
        self.threads = None if threads is None else thread_count(threads)

    @property
    def _frame(self) -> Frame:
        return Frame(self.network.stations, self._drift)

    def _estimate(self, values: Floats) -> None:
        sites, days = self._frame(self.network.stations), self.network.observations.index
        self._fitted = local_fitting.fit(sites, values, pd.DatetimeIndex(days), self.families)

    def _margins(self, network: Network, days: pd.DatetimeIndex) -> Margins:
        fit, frame = self._fitted, self._frame
        fitted, sites = frame(self.network.stations), frame(network.stations)
        field = ClimateField(fit.climate, fitted)
        # A station keeps its own climate and noise only under its id and at its place.
        same = self.network.stations.index.get_indexer(network.stations.index)
        moved = np.abs(sites.coordinates - fitted.coordinates[same]).max(axis=1) > 1e-4
        same[moved] = -1
        own = pd.Index(fit.climate.known).get_indexer(same)
        maps = np.empty((len(fit.climate.maps), len(sites)))
        maps[:, own >= 0] = fit.climate.maps[:, own[own >= 0]]
        if (own < 0).any():
            maps[:, own < 0] = field(sites[np.flatnonzero(own < 0)])[0]
        values = self._values(network)[network.observations.index.get_indexer(days)]
        anomalies = values - seasons(days, len(maps) // 2) @ maps
        traits = [np.where(same >= 0, trait[same], 1.0) for trait in (fit.noise, fit.roughness)]
        return Margins(field, fit.weather, fit.cycle, Reports(sites, days, anomalies, *traits))

    def _daily_predictor(self, network: Network, days: pd.DatetimeIndex) -> LocalPredictor:
        fit, margins = self._fitted, self._margins(network, days)
        return LocalPredictor(
            self._frame, margins, fit.dependence, fit.calibration, days, self.threads
        )

    def _summary(self) -> dict[str, str]:
        fit = self._fitted
        dependence, (stretch, bearing) = fit.dependence, fit.weather.pooled.stretch
        student = "student" in (dependence.first, dependence.deeper)
        return {
            "drift": ", ".join(["lon", "lat", *self._drift.names]),
            "stations with their own climate": f"{len(fit.climate.known):,}",
            "regimes": ", ".join(f"{share:.0%}" for share in fit.weather.shares) + " of the days",
            "anisotropy": f"{stretch:.1f} times as far along {bearing:.0f}° from north",
            "family of tree 1": dependence.first,
            "family of later trees": dependence.deeper,
            **({"ν of tree 1": f"{dependence.nu:.1f}"} if student else {}),
            "ν of the predictions": f"{fit.calibration.nu:.1f}",
        }

    def _state(self) -> dict[str, Any]:
        return to_state(self._fitted)

    def _restore(self, state: dict[str, Any]) -> None:
        self._fitted = from_state(state, self._frame(self.network.stations))
