"""Daily universal kriging, the baseline."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from vinecore import geometry
from vinecore._types import Floats, Integers
from vinecore.distributions import Normal, SplitStudent
from vinecore.models.daily import DailyModel
from vinecore.models.spread import DailySpread
from vinecore.network import Network
from vinecore.stats.annual import AnnualCycle
from vinecore.stats.leave_out import kriging_errors
from vinecore.stats.normal import Gaps, centred, inverse, restricted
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
        pieces = []
        for days, members in tiles(positions, values):
            tile = values[np.ix_(days, members)]
            km = cdist(positions[members], positions[members])
            for kept, rows in _days_by_drift(tile, terms[members]).items():
                pieces.append(_Piece(km, terms[members][:, kept], tile[rows], Gaps(tile[rows])))
        extent = max(float(np.linalg.norm(np.ptp(positions, axis=0))), 1e-3)
        bounds = np.log([(extent / 1000, extent * 20), (1e-6, 100)])
        start = np.log([extent / 4, 0.1])
        best = minimize(lambda x: _reml(x, pieces)[:2], start, jac=True, bounds=bounds, tol=1e-10).x
        self.range_km, self.partial_sill = float(np.exp(best[0])), _reml(best, pieces)[2]
        self.nugget = float(np.exp(best[1]) * self.partial_sill)
        if self.calibrate:
            errors = []
            for piece in pieces:
                precision = restricted(self._covariance(piece.km), piece.terms)[0]
                errors.append(kriging_errors(piece.values, precision))
            self._spread = DailySpread.fit(errors)

    def _covariance(self, km: Floats) -> Floats:
        """Of stations at these distances from each other."""
        return self.partial_sill * np.exp(-km / self.range_km) + self.nugget * np.eye(len(km))

    def _daily_predictor(self, network: Network, days: pd.DatetimeIndex) -> "_KrigingPredictor":
        return _KrigingPredictor(self, network, days)

    def _summary(self) -> dict[str, str]:
        rows = {
            "drift": ", ".join(["lon", "lat", *self._drift.names]),
            "nugget": f"{self.nugget:.3g}",
            "partial sill": f"{self.partial_sill:.3g}",
            "range": f"{self.range_km:,.0f} km",
        }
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
        if not all(0 < number < np.inf for number in numbers):
            raise ValueError("the nugget, partial sill and range must be positive")
        self.nugget, self.partial_sill, self.range_km = numbers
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


@dataclass(frozen=True)
class _Piece:
    """One term of the likelihood: some stations, on days that share their drift terms."""

    km: Floats
    terms: Floats
    values: Floats
    gaps: Gaps


def _reml(logs: Floats, pieces: list[_Piece]) -> tuple[float, Floats, float]:
    """The deviance for each contrast, its gradient, and the partial sill that is profiled out.

    ``logs`` are the logarithms of the range and of the nugget over the partial sill. With P a
    day's restricted precision for the correlation R, and m the number of all contrasts:

        sill = sum(y' P y) / m,    deviance = log(sill) - sum(log pseudo-determinant of P) / m,
        d deviance = sum(trace(P dR)) / m - sum(y' P dR P y) / sum(y' P y).
    """
    range_km, nugget = np.exp(logs)
    contrasts, squares, volume = 0, 1e-300, 0.0
    by_volume, by_squares = np.zeros(2), np.zeros(2)
    for piece in pieces:
        km, count = piece.km, len(piece.values)
        correlation = np.exp(-km / range_km)
        precision, _, _, log_determinant = restricted(
            correlation + nugget * np.eye(len(km)), piece.terms
        )
        days = piece.gaps.complete(centred(piece.values), precision)
        contrasts += (piece.gaps.counts - piece.terms.shape[1]).sum()
        squares += days.quadratic.sum()
        volume += count * log_determinant + days.log_determinant.sum()
        summed = days.summed_precision(precision)
        for total, matrix in (by_volume, summed), (by_squares, days.weighted.T @ days.weighted):
            total += (matrix * correlation * km).sum() / range_km, nugget * matrix.trace()
    sill = float(squares / contrasts)
    return volume / contrasts + np.log(sill), by_volume / contrasts - by_squares / squares, sill


@dataclass(frozen=True)
class _System:
    """The kriging equations of the days (``rows``) that share the drift terms ``kept``."""

    rows: Integers
    kept: tuple[int, ...]
    precision: Floats
    drift_weights: Floats
    drift_covariance: Floats
    gap_groups: list[tuple[Integers, Integers]]
    filled: Floats

    def solve(self, cross: Floats, terms: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance explained (days x targets), for stations x targets."""
        weights = self.precision @ cross + self.drift_weights @ terms
        multipliers = self.drift_weights.T @ cross - self.drift_covariance @ terms
        by_all = (weights * cross).sum(axis=0) + (multipliers * terms).sum(axis=0)
        explained = np.tile(by_all, (len(self.rows), 1))
        for days, absent in self.gap_groups:
            lost = inverse(self.precision[np.ix_(absent, absent)])[0] @ weights[absent]
            explained[days] -= (lost * weights[absent]).sum(axis=0)
        return self.filled @ weights, explained


class _KrigingPredictor:
    """Weights are found once for all stations, and corrected for each pattern of gaps."""

    def __init__(self, model: Kriging, network: Network, days: pd.DatetimeIndex) -> None:
        stations = network.stations
        self.days = days
        self.block_size = max(1, _BLOCK_VALUES // max(len(days), len(stations)))
        self._sill, self._nugget, self._range_km = model.partial_sill, model.nugget, model.range_km
        self._drift, self._positions = model._drift, geometry.cartesian(stations)
        self._cycle = AnnualCycle.of(model._values(model.network), model.network.observations.index)
        self._spread = spread = model._spread
        if spread:
            # A day without a report keeps the variance of the annual cycle.
            self._scales = np.full(len(days), np.sqrt(1 - 2 / spread.nu))

        terms = self._drift(stations)
        values = model._values(network)[network.observations.index.get_indexer(days)]
        covariance = model._covariance(cdist(self._positions, self._positions))
        self._systems = []
        for kept, rows in _days_by_drift(values, terms, model._partial_drift).items():
            precision, drift_weights, drift_covariance, _ = restricted(covariance, terms[:, kept])
            gaps, level = Gaps(values[rows]), np.nanmean(values[rows], axis=1, keepdims=True)
            filled = gaps.complete(values[rows] - level, precision).values + level
            self._systems.append(
                _System(rows, kept, precision, drift_weights, drift_covariance, gaps.groups, filled)
            )
            if spread:
                self._scales[rows] = spread.scales(kriging_errors(values[rows], precision))

    def __call__(self, targets: pd.DataFrame) -> Normal | SplitStudent:
        mean = np.repeat(self._cycle(self.days)[:, None], len(targets), axis=1)
        variance = np.full(mean.shape, self._cycle.variance + self._nugget)
        km = cdist(self._positions, geometry.cartesian(targets))
        cross, terms = self._sill * np.exp(-km / self._range_km), self._drift(targets)
        for system in self._systems:
            mean[system.rows], explained = system.solve(cross, terms[:, system.kept].T)
            variance[system.rows] = self._nugget + np.maximum(self._sill - explained, 0)
        if self._spread is None:
            return Normal(mean, np.sqrt(variance))
        scale = self._scales[:, None] * np.sqrt(variance)
        return SplitStudent(mean, scale, scale, self._spread.nu)
