"""The paper's baseline: Gaussian residuals with a Gaussian variogram (section 5)."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from vinecore import geometry
from vinecore._messages import progress, warn
from vinecore._types import Floats, Integers
from vinecore.distributions import Normal
from vinecore.models.paper.margins.autoregression import BackTransformation, Site
from vinecore.models.paper.margins.regression import LAGS
from vinecore.models.paper.seasonal import SeasonalModel
from vinecore.prediction import Predictor
from vinecore.stats.normal import Gaps, inverse

_BLOCK_VALUES = 1_000_000


class SpatialGaussian(SeasonalModel):
    """The spatial Gaussian model of Erhardt, Czado and Schepsmeier (2015).

    It has the mean model of ``SpatialVine``. The back-transformation is linear, so predictions
    are normal and need no simulation. With gaps, each day's likelihood and prediction are exact
    for the stations that have a residual.

    As in the paper, each target is predicted alone: ``sample`` gives paths in time at one place,
    but no joint field, so do not add its draws over places. ``predict_grid`` refuses ``members``.

    Parameters
    ----------
    degrees
        ``"auto"`` chooses the polynomial degrees by leaving stations out. ``"paper"`` takes the
        paper's, which suit Germany.

    Attributes
    ----------
    autoregression : SeasonalAutoregression
        The mean model.
    nugget : float
        The variance that a place shares with no other.
    partial_sill : float
        The variogram is ``nugget + partial_sill * (1 - exp(-(distance / range_km) ** 2))``.
    range_km : float
        The variogram's scale of distance.

    Examples
    --------
    >>> import vinecore as vc
    >>> model = vc.SpatialGaussian().fit(vc.load_study("eastern-us").train)
    >>> model.nugget < model.partial_sill
    True
    """

    def __init__(self, *, degrees: str = "auto") -> None:
        super().__init__(degrees)

    def _fit_residuals(self, residuals: Floats) -> None:
        km, gaps = self.network.distances().to_numpy(), Gaps(residuals)
        count = gaps.counts.sum()

        def profile(logs: Floats) -> tuple[float, Floats, float]:
            """The deviance a value, and its gradient, with the partial sill profiled out."""
            reach, nugget = np.exp(logs)
            scaled = (km / reach) ** 2
            precision, log_determinant = inverse(np.exp(-scaled) + nugget * np.eye(len(km)))
            days = gaps.complete(residuals, precision)
            sill = days.quadratic.sum() / count
            volume = len(residuals) * log_determinant + days.log_determinant.sum()
            summed = len(residuals) * precision - precision @ days.uncertainty @ precision
            slope = (summed - days.weighted.T @ days.weighted / sill) / count
            gradient = [(slope * 2 * scaled * np.exp(-scaled)).sum(), nugget * slope.trace()]
            bar.update()
            return volume / count + np.log(sill), np.array(gradient), sill

        extent = max(km.max(), 1e-3)
        bounds = np.log([(extent / 1000, extent * 20), (1e-6, 100)])
        with progress("Fitting the variogram", unit="step") as bar:
            start = np.log([extent / 3, 0.2])
            found = minimize(lambda x: profile(x)[:2], start, jac=True, bounds=bounds, tol=1e-9)
            self.partial_sill = float(profile(found.x)[2])
        if found.status == 1:
            warn("the fit of the variogram did not converge")
        self.range_km = float(np.exp(found.x[0]))
        self.nugget = float(np.exp(found.x[1]) * self.partial_sill)

    def _covariance(self, places: pd.DataFrame) -> Floats:
        """Stations x places. The nugget is each place's own, even on top of a station."""
        km = geometry.distances(self.network.stations, places)
        return self.partial_sill * np.exp(-((km / self.range_km) ** 2))

    def _precision(self) -> tuple[Floats, float]:
        stations = self.network.stations
        return inverse(self._covariance(stations) + self.nugget * np.eye(len(stations)))

    def _likelihoods(self) -> dict[str, tuple[float, int]]:
        residuals, (precision, log_determinant) = self.residuals().to_numpy(), self._precision()
        gaps = Gaps(residuals)
        days = gaps.complete(residuals, precision)
        volume = gaps.counts * np.log(2 * np.pi) + log_determinant + days.log_determinant
        return {"spatial Gaussian": (-(volume + days.quadratic).sum() / 2, 3)}

    def _residual_predictor(
        self,
        residuals: Floats,
        back: BackTransformation,
        days: pd.DatetimeIndex,
        rows: Integers,
        seed: int | None,
    ) -> Predictor:
        return _GaussianPredictor(self, residuals, back, days, rows)

    def _summary(self) -> dict[str, str]:
        return super()._summary() | {
            "nugget": f"{self.nugget:.3g}",
            "partial sill": f"{self.partial_sill:.3g}",
            "range": f"{self.range_km:,.0f} km",
        }

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"variogram": [self.nugget, self.partial_sill, self.range_km]}

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore(state)
        numbers = [float(number) for number in state["variogram"]]
        if len(numbers) != 3 or not all(0 < number < np.inf for number in numbers):
            raise ValueError("the variogram must be a positive nugget, partial sill and range")
        self.nugget, self.partial_sill, self.range_km = numbers


@dataclass(frozen=True)
class _NormalPaths(Normal):
    """Normal on each day, and correlated from one day to the next."""

    sites: list[Site]
    shocks: Normal
    rows: Integers

    @property
    def nbytes(self) -> int:
        return super().nbytes + 2 * self.shocks.nbytes

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        shocks = self.shocks.sample(draws, rng)
        paths = [site.values(shocks[:, :, k].T)[self.rows].T for k, site in enumerate(self.sites)]
        return np.stack(paths, axis=2)


class _GaussianPredictor:
    def __init__(
        self,
        model: SpatialGaussian,
        residuals: Floats,
        back: BackTransformation,
        days: pd.DatetimeIndex,
        rows: Integers,
    ) -> None:
        self.days, self.block_size = days, max(1, _BLOCK_VALUES // max(residuals.shape))
        # A copy, since fitting the model again must not change a prediction.
        self._model, self._back, self._rows = copy(model), back, rows
        self._precision, gaps = model._precision()[0], Gaps(residuals)
        self._completed = gaps.complete(residuals, self._precision).values
        self._gaps = gaps.groups

    def __call__(self, targets: pd.DataFrame) -> _NormalPaths:
        cross = self._model._covariance(targets)
        weights = self._precision @ cross
        mean = np.zeros((LAGS + len(self._completed), len(targets)))
        variance = np.ones_like(mean)
        mean[LAGS:] = self._completed @ weights
        unexplained = self._model.partial_sill - (weights * cross).sum(axis=0)
        variance[LAGS:] = self._model.nugget + np.maximum(unexplained, 0)
        for days, absent in self._gaps:
            lost = inverse(self._precision[np.ix_(absent, absent)])[0] @ weights[absent]
            variance[LAGS + days] += (lost * weights[absent]).sum(axis=0)
        sites = self._back.sites(targets)
        location = np.column_stack([site.values(mean[:, [k]]) for k, site in enumerate(sites)])
        scale = np.column_stack([site.spread(variance[:, k]) for k, site in enumerate(sites)])
        shocks = Normal(mean, np.sqrt(variance))
        return _NormalPaths(location[self._rows], scale[self._rows], sites, shocks, self._rows)
