"""The paper's baseline: Gaussian residuals with a Gaussian variogram (section 5)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.models.paper.margins.autoregression import BackTransformation, PlaceRecursion
from vinecore.models.paper.margins.regression import LAGS
from vinecore.models.paper.seasonal import SeasonalModel
from vinecore.prediction import Predictor
from vinecore.stats import geometry
from vinecore.stats.distributions import Normal
from vinecore.stats.kriging import GAUSSIAN, KrigingSystem, Sample, Variogram, fit_variogram
from vinecore.stats.normal import inverse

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
        sample = self._sample(residuals)
        fit = fit_variogram([sample], GAUSSIAN, sample.km.max())
        self.nugget, self.partial_sill, self.range_km = fit.nugget, fit.partial_sill, fit.range_km

    def _sample(self, residuals: Floats) -> Sample:
        """The residuals have the mean zero, so there is no drift."""
        km = self.network.distances().to_numpy()
        return Sample(residuals, km, terms=np.empty((len(km), 0)))

    def _variogram(self) -> Variogram:
        return Variogram(self.nugget, self.partial_sill, self.range_km, GAUSSIAN)

    def _likelihoods(self) -> dict[str, tuple[float, int]]:
        sample = self._sample(self.residuals().to_numpy())
        precision, log_determinant = inverse(self._variogram().among(sample.km))
        days = sample.gaps.complete(sample.values, precision)
        volume = sample.gaps.counts * np.log(2 * np.pi) + log_determinant + days.log_determinant
        return {"spatial Gaussian": (-(volume + days.quadratic).sum() / 2, 3)}

    def _residual_predictor(
        self, residuals: Floats, back: BackTransformation, seed: int | None
    ) -> Predictor:
        return _GaussianPredictor(self, residuals, back)

    def _summary(self) -> dict[str, str]:
        return super()._summary() | self._variogram().summary()

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"variogram": [self.nugget, self.partial_sill, self.range_km]}

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore(state)
        self.nugget, self.partial_sill, self.range_km = map(float, state["variogram"])
        self._variogram()  # Refuses numbers that no fit gives.


@dataclass(frozen=True)
class _NormalPaths(Normal):
    """Normal on each day, and correlated from one day to the next."""

    sites: list[PlaceRecursion]
    shocks: Normal

    @property
    def nbytes(self) -> int:
        return super().nbytes + 2 * self.shocks.nbytes

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        shocks = self.shocks.sample(draws, rng)
        paths = [site.values(shocks[:, :, k].T).T for k, site in enumerate(self.sites)]
        return np.stack(paths, axis=2)


class _GaussianPredictor:
    def __init__(self, model: SpatialGaussian, residuals: Floats, back: BackTransformation) -> None:
        self.days, self.block_size = back.days, max(1, _BLOCK_VALUES // max(residuals.shape))
        self._stations, self._back = model.network.stations, back
        self._system = KrigingSystem(model._variogram(), model._sample(residuals))

    def __call__(self, targets: pd.DataFrame) -> _NormalPaths:
        # The shocks of the start values are standard normal.
        mean = np.zeros((self._back.length, len(targets)))
        variance = np.ones_like(mean)
        km, no_terms = geometry.distances(self._stations, targets), np.empty((0, len(targets)))
        mean[LAGS:], variance[LAGS:] = self._system(km, no_terms)
        sites = self._back.sites(targets)
        location = np.column_stack([site.values(mean[:, [k]]) for k, site in enumerate(sites)])
        scale = np.column_stack([site.spread(variance[:, k]) for k, site in enumerate(sites)])
        return _NormalPaths(location, scale, sites, Normal(mean, np.sqrt(variance)))
