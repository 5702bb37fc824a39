"""Daily universal kriging, the baseline."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from vinecore._utils.types import Floats, Integers
from vinecore.models.daily import DailyModel
from vinecore.models.spread import DailySpread
from vinecore.network import Network
from vinecore.stats import geometry
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.distributions import Normal, SplitStudent
from vinecore.stats.kriging import EXPONENTIAL, KrigingSystem, Sample, Variogram, fit_variogram
from vinecore.stats.leave_out import kriging_errors
from vinecore.stats.normal import Gaps
from vinecore.stats.tiles import tiles

_BLOCK_VALUES = 2_000_000
# Drift terms have unit spread, so a singular value below this is a term that adds nothing.
_RANK_TOLERANCE = 1e-3


class Kriging(DailyModel):
    """Daily kriging with a drift in elevation, longitude and latitude.

    Each day has its own drift. All days share one exponential covariance with a nugget, fitted by
    restricted maximum likelihood (REML). A day does without a drift term that its stations cannot
    tell from the others. With too few stations it gets a constant drift, and without any the
    network's annual cycle.

    Parameters
    ----------
    covariates
        Further columns of the stations for the drift. Targets then need them too.
    transform
        ``"sqrt"`` or ``"log"``, for data that are skewed and never negative.
    calibrate
        Give each day its own spread, and the errors Student-t tails, both from leaving one
        station out. The mean stays as it is. This is the stronger baseline.

    Attributes
    ----------
    partial_sill : float
        The covariance of two places is ``partial_sill * exp(-distance / range_km)``.
    range_km : float
        The distance over which it falls by the factor e.
    nugget : float
        The variance that a place shares with no other. A target has its own, even on a station.

    Examples
    --------
    >>> import vinecore as vc
    >>> study = vc.load_study("eastern-us")
    >>> vc.Kriging().fit(study.train).predict(study.held_out.stations)
    Prediction(365 days x 21 targets)
    """

    def __init__(
        self,
        *,
        covariates: str | Iterable[str] = (),
        transform: str | None = None,
        calibrate: bool = False,
    ) -> None:
        super().__init__(covariates, transform)
        if not isinstance(calibrate, bool | np.bool_):
            raise ValueError(f"calibrate must be True or False, not {calibrate!r}")
        self.calibrate = bool(calibrate)
        self._spread: DailySpread | None = None
        # In files of format 1, a day that cannot fix one term of the drift loses all of them.
        self._partial_drift = True

    def _estimate(self, values: Floats) -> None:
        stations = self.network.stations
        positions, terms = geometry.cartesian(stations), self._drift(stations)
        samples = []
        for days, members in tiles(positions, values):
            tile = values[np.ix_(days, members)]
            km = cdist(positions[members], positions[members])
            for kept, rows in _days_by_drift(tile, terms[members]).items():
                samples.append(Sample(tile[rows], km, terms[members][:, kept]))
        extent_km = float(np.linalg.norm(np.ptp(positions, axis=0)))
        fit = fit_variogram(samples, EXPONENTIAL, extent_km)
        self.nugget, self.partial_sill, self.range_km = fit.nugget, fit.partial_sill, fit.range_km
        if self.calibrate:
            self._spread = DailySpread.fit(
                [kriging_errors(s.values, s.restricted(fit.among(s.km))[0]) for s in samples]
            )

    def _variogram(self) -> Variogram:
        return Variogram(self.nugget, self.partial_sill, self.range_km, EXPONENTIAL)

    def _daily_predictor(
        self, network: Network, days: pd.DatetimeIndex, without: Integers | None = None
    ) -> "_KrigingPredictor":
        return _KrigingPredictor(self, network, days)

    def _summary(self) -> dict[str, str]:
        drift = {"drift": ", ".join(["lon", "lat", *self._drift.names])}
        rows = drift | self._variogram().summary()
        if self._spread:
            rows["errors"] = f"Student-t with ν = {self._spread.nu:.1f}, and a spread for each day"
        return rows

    def _state(self) -> dict[str, Any]:
        return {
            "nugget": self.nugget,
            "partial_sill": self.partial_sill,
            "range_km": self.range_km,
            "partial_drift": self._partial_drift,
            "spread": asdict(self._spread) if self._spread else None,
        }

    def _restore(self, state: dict[str, Any]) -> None:
        numbers = [float(state[name]) for name in ("nugget", "partial_sill", "range_km")]
        self.nugget, self.partial_sill, self.range_km = numbers
        self._variogram()  # Refuses numbers that no fit gives.
        self._partial_drift = state.get("partial_drift", False)
        if not isinstance(self._partial_drift, bool):
            raise ValueError("partial_drift must be true or false")
        self._spread = DailySpread(**state["spread"]) if self.calibrate else None


def _full_rank(terms: Floats) -> bool:
    return np.linalg.matrix_rank(terms, tol=_RANK_TOLERANCE) == terms.shape[1]


def _estimable(terms: Floats) -> tuple[int, ...]:
    """The terms (columns) that earlier ones do not span; the constant, if the stations are few."""
    kept = list(range(terms.shape[1]))
    if not _full_rank(terms):
        kept = [0]
        for term in range(1, terms.shape[1]):
            if _full_rank(terms[:, [*kept, term]]):
                kept.append(term)
    return tuple(kept) if len(terms) > len(kept) + 1 else (0,)


def _days_by_drift(
    values: Floats, terms: Floats, partial: bool = True
) -> dict[tuple[int, ...], Integers]:
    """For each set of drift terms, the days whose stations can fix just those."""
    gaps, candidates = Gaps(values), np.array(_estimable(terms))
    complete = np.flatnonzero(gaps.counts == len(terms)), np.array([], np.intp)
    found: dict[tuple[int, ...], list[int]] = {}
    for days, absent in [complete, *gaps.groups]:
        if len(days) and len(absent) < len(terms):
            reporting = np.delete(terms[:, candidates], absent, axis=0)
            kept = tuple(candidates[list(_estimable(reporting))].tolist())
            if not partial and len(kept) < len(candidates):
                kept = (0,)
            found.setdefault(kept, []).extend(days)
    return {kept: np.sort(days) for kept, days in found.items()}


class _KrigingPredictor:
    """One kriging system for each set of drift terms that some of the days can fix."""

    def __init__(self, model: Kriging, network: Network, days: pd.DatetimeIndex) -> None:
        stations = network.stations
        self.days = days
        self.block_size = max(1, _BLOCK_VALUES // max(len(days), len(stations)))
        self._variogram = model._variogram()
        self._drift, self._positions = model._drift, geometry.cartesian(stations)
        self._cycle = AnnualCycle.of(model._values(model.network), model.network.observations.index)
        self._spread = spread = model._spread
        if spread:
            # A day without a report keeps the variance of the annual cycle.
            self._scales = np.full(len(days), np.sqrt(1 - 2 / spread.nu))

        terms = self._drift(stations)
        values = model._values(network)[network.observations.index.get_indexer(days)]
        km, self._systems = cdist(self._positions, self._positions), []
        for kept, rows in _days_by_drift(values, terms, model._partial_drift).items():
            system = KrigingSystem(self._variogram, Sample(values[rows], km, terms[:, kept]))
            self._systems.append((rows, kept, system))
            if spread:
                self._scales[rows] = spread.scales(kriging_errors(values[rows], system.precision))

    def __call__(self, targets: pd.DataFrame) -> Normal | SplitStudent:
        mean = np.repeat(self._cycle(self.days)[:, None], len(targets), axis=1)
        variance = np.full(mean.shape, self._cycle.variance + self._variogram.nugget)
        km, terms = cdist(self._positions, geometry.cartesian(targets)), self._drift(targets)
        for rows, kept, system in self._systems:
            mean[rows], variance[rows] = system(km, terms[:, kept].T)
        if self._spread is None:
            return Normal(mean, np.sqrt(variance))
        scale = self._scales[:, None] * np.sqrt(variance)
        return SplitStudent(mean, scale, scale, self._spread.nu)
