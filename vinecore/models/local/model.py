"""The public face of the local vine."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from vinecore._threads import thread_count
from vinecore._types import Floats
from vinecore.copula.families import PARAMETRIC, checked_families
from vinecore.models.daily import DailyModel
from vinecore.models.local import fitting
from vinecore.models.local.climate import ClimateField
from vinecore.models.local.covariance import Frame
from vinecore.models.local.predictor import LocalPredictor, Margins, Reports
from vinecore.models.local.state import from_state, to_state
from vinecore.network import Network


class LocalVine(DailyModel):
    """The recommended model: daily margins, and a small vine for each target.

    A value is its place's mean, plus the day's drift in position and elevation, plus the day's
    spread times a residual. A C-vine ties a target's residual to those of the 16 most informative
    stations that reported. Its families are chosen, and its intervals calibrated, by leaving
    training stations out.

    Parameters
    ----------
    covariates
        Further columns of the stations, for the drift and the dependence. Targets then need
        them too.
    transform
        ``"sqrt"`` or ``"log"``, for data that are skewed and never negative.
    families
        The candidate pair-copula families. By default, the paper's five.
    threads
        By default, one for each core. Results do not depend on it.

    Examples
    --------
    >>> import vinecore as vc
    >>> study = vc.load_study("bundled")
    >>> model = vc.LocalVine().fit(study.train)
    >>> prediction = model.predict(study.held_out.stations)
    >>> bool(prediction.crps(study.held_out.observations).mean(axis=None) < 1)
    True
    """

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

    def daily_margins(self) -> pd.DataFrame:
        """For each day, the ``spread`` of the residuals and the slopes of the drift.

        Slopes are for a degree of ``lon`` and ``lat``, a metre of ``elevation`` and a unit of
        each covariate, on the transformed scale if there is one. Days without a report are NaN.
        """
        days, drift = self.network.observations.index, self._drift
        margins = self._margins(self.network, days)
        slopes = (margins.drift.T + margins.climate.drift)[:, 1:] / drift.scales
        table = pd.DataFrame(slopes, days, ["lon", "lat", *drift.names])
        deviation = np.sqrt(self._fitted.weather.covariance.variance)
        table.insert(0, "spread", margins.spread * deviation)
        table.iloc[margins.silent] = np.nan
        return table

    def neighbours(self, target: pd.DataFrame) -> pd.DataFrame:
        """The vine of one place, given as a table with one row, when all stations report.

        For each ``tree``: the ``station`` at its root, and Kendall's ``tau`` between that and the
        target, given the earlier roots.
        """
        site, stations = self._frame(self._one_target(target)), self.network.stations
        day = self.network.observations.index[:1]
        everyone = Network(stations, pd.DataFrame(0.0, day, stations.index))
        near = self._margins(everyone, day).neighbourhoods
        vine = next(near.vines(site, near.candidates(site)[1]))
        tau = 2 / np.pi * np.arcsin(vine.partials[0, -1])
        trees = pd.RangeIndex(1, len(tau) + 1, name="tree")
        return pd.DataFrame({"station": stations.index[vine.neighbours[0]], "tau": tau}, trees)

    def family_scores(self) -> pd.DataFrame:
        """The families that were tried, best first.

        For the family of the ``first`` tree and that of the ``later`` ones, ``log_density`` is
        the mean over the residuals of left-out stations.
        """
        tried = self._fitted.candidates.items()
        rows = [(each.first, each.deeper, score) for each, score in tried]
        table = pd.DataFrame(rows, columns=["first", "later", "log_density"])
        return table.sort_values("log_density", ascending=False, ignore_index=True)

    @property
    def _frame(self) -> Frame:
        return Frame(self.network.stations, self._drift)

    def _estimate(self, values: Floats) -> None:
        sites, days = self._frame(self.network.stations), self.network.observations.index
        self._fitted = fitting.fit(sites, values, pd.DatetimeIndex(days), self.families)

    def _margins(self, network: Network, days: pd.DatetimeIndex) -> Margins:
        fit, frame = self._fitted, self._frame
        fitted, sites = frame(self.network.stations), frame(network.stations)
        field = ClimateField(fit.climate, fitted)
        # A station keeps its own climate and noise only under its id and at its place.
        same = self.network.stations.index.get_indexer(network.stations.index)
        moved = np.abs(sites.coordinates - fitted.coordinates[same]).max(axis=1) > 1e-4
        same[moved] = -1
        own, means = pd.Index(fit.climate.known).get_indexer(same), field(sites)[0]
        means[own >= 0] = fit.climate.means[own[own >= 0]]
        anomalies = self._values(network)[network.observations.index.get_indexer(days)] - means
        traits = [np.where(same >= 0, trait[same], 1.0) for trait in (fit.noise, fit.roughness)]
        return Margins(field, fit.weather, fit.cycle, Reports(sites, days, anomalies, *traits))

    def _daily_predictor(self, network: Network, days: pd.DatetimeIndex) -> LocalPredictor:
        fit, margins = self._fitted, self._margins(network, days)
        return LocalPredictor(
            self._frame, margins, fit.dependence, fit.calibration, days, self.threads
        )

    def _summary(self) -> dict[str, str]:
        fit = self._fitted
        dependence, (stretch, bearing) = fit.dependence, fit.weather.covariance.stretch
        student = "student" in (dependence.first, dependence.deeper)
        return {
            "drift": ", ".join(["lon", "lat", *self._drift.names]),
            "stations with their own mean": f"{len(fit.climate.known):,}",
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
