"""What the paper's two models share: the seasonal autoregression, and the data that it needs."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats
from vinecore.copula.pair import FEWEST_DAYS
from vinecore.models.base import Model
from vinecore.models.paper.margins.autoregression import (
    BackTransformation,
    SeasonalAutoregression,
    fit_autoregression,
)
from vinecore.models.paper.margins.degrees import PAPER_FEWEST_STATIONS, PAPER_MEAN
from vinecore.models.paper.margins.regression import LAGS
from vinecore.models.paper.margins.surfaces import COVARIATES, CovariateScaler, Surfaces
from vinecore.network import Network, screening
from vinecore.prediction import Predictor


class SeasonalModel(Model):
    """A model of the spatial dependence between the residuals of a seasonal autoregression."""

    autoregression: SeasonalAutoregression

    def __init__(self, degrees: str) -> None:
        if not isinstance(degrees, str) or degrees not in ("auto", "paper"):
            raise ValueError(f"degrees must be 'auto' or 'paper', not {degrees!r}")
        self.degrees = degrees

    def residuals(self) -> pd.DataFrame:
        """The weighted residuals, from the fourth day on. NaN where a day or a lag is missing."""
        return self.autoregression.residuals(self.network)

    def information_criteria(self) -> pd.DataFrame:
        """The log-likelihood of the residuals, with AIC and BIC.

        The autoregression is common to all rows and is not counted. With gaps, a vine's value
        is a composite likelihood, which understates it.
        """
        days = self.residuals().notna().any(axis=1).sum()
        table = pd.DataFrame(self._likelihoods(), ["loglik", "parameters"]).T
        deviance, count = -2 * table["loglik"], table["parameters"].astype(int)
        return table.assign(
            parameters=count, AIC=deviance + 2 * count, BIC=deviance + np.log(days) * count
        )

    def _fit(self, network: Network) -> None:
        usable = (network.observations.rolling(LAGS + 1).count() > LAGS).sum()
        sparse = usable.index[usable < FEWEST_DAYS]
        fewest = PAPER_FEWEST_STATIONS if self.degrees == "paper" else 2
        if len(usable) - len(sparse) < fewest:
            raise ValueError(
                f"{self!r} needs at least {fewest} stations with {FEWEST_DAYS + LAGS} days each "
                f"({FEWEST_DAYS} that follow {LAGS} observed days), but the network has "
                f"{len(usable) - len(sparse)} in its {len(network.observations):,} days"
            )
        too_few = dict.fromkeys(
            sparse, f"under {FEWEST_DAYS} days that follow {LAGS} observed days"
        )
        screening.warn_left_out(too_few)
        stations = network.stations.drop(sparse)
        if not screening.uses_elevation(stations):
            stations = stations.assign(elevation=np.nan)
        used = network._with(stations=stations, observations=network.observations[stations.index])
        self._take(replace(self._prepared, network=used, left_out=self.left_out | too_few))
        self.autoregression = fit_autoregression(self.network, self.degrees)
        self._fit_residuals(self.residuals().to_numpy())

    def _targets(self, targets: pd.DataFrame) -> pd.DataFrame:
        places = super()._targets(targets)
        beyond = np.abs(CovariateScaler(self.network.stations).scaled(places)) > 1 + 1e-9
        if beyond.any():
            columns = listing(np.array(COVARIATES)[beyond.any(axis=0)])
            warn(
                f"target {listing(places.index[beyond.any(axis=1)])}: outside the stations' range "
                f"of {columns}, so the margins extrapolate"
            )
        return places

    def _predictor(self, network: Network, days: pd.DatetimeIndex, seed: int | None) -> Predictor:
        stations = self.network.stations
        if len(new := network.stations.index.difference([*stations.index, *self.left_out])):
            raise ValueError(
                f"station {listing(new)} was not in the fit: fit again, or use LocalVine"
            )
        observations = network.observations.reindex(columns=stations.index)
        network = network._with(stations=stations, observations=observations)
        residuals = self.autoregression.residuals(network)
        silent = days.intersection(residuals.index[residuals.isna().all(axis=1)])
        if len(silent):
            warn(
                f"no station has {listing(silent.astype(str))} and the {LAGS} days before: "
                "predicted from the autoregression alone"
            )
        back = BackTransformation(self.autoregression, network, days)
        return self._residual_predictor(residuals.to_numpy(), back, seed)

    def _summary(self) -> dict[str, str]:
        return {"mean": f"{self.autoregression.n_parameters} parameters, {self.degrees} degrees"}

    def _state(self) -> dict[str, Any]:
        return {"autoregression": self.autoregression._state()}

    def _restore(self, state: dict[str, Any]) -> None:
        saved = state["autoregression"]
        weights, days = np.array(saved["weights"], float), len(self.network.observations)
        if weights.shape != (days,) or not ((weights > 0) & (weights < np.inf)).all():
            raise ValueError(f"the weights must be {days:,} positive numbers, one for each day")
        surfaces = Surfaces.restored(saved, len(PAPER_MEAN))
        self.autoregression = SeasonalAutoregression(self.network, weights, surfaces)

    @abstractmethod
    def _fit_residuals(self, residuals: Floats) -> None:
        """Estimate the dependence of the residuals, days x stations."""

    @abstractmethod
    def _likelihoods(self) -> dict[str, tuple[float, int]]:
        """Log-likelihoods of the residuals, each with its number of parameters."""

    @abstractmethod
    def _residual_predictor(
        self, residuals: Floats, back: BackTransformation, seed: int | None
    ) -> Predictor:
        """Predict the targets' residuals from the stations', and transform them back."""
