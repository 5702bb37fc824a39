"""What the models that work day by day share: covariates, a transform, and joint draws."""

import copy
from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats, Integers
from vinecore.draws import estimation
from vinecore.draws.coherent import CoherentPredictor, Deferred
from vinecore.draws.noise import key_of_data
from vinecore.draws.process import ErrorProcess
from vinecore.field import drift
from vinecore.models.base import Model
from vinecore.models.transforms import TRANSFORMS, Transform, TransformedPredictor
from vinecore.network import Network, screening
from vinecore.prediction import Distribution, Predictor


class DailyModel(Model):
    """A model that predicts each day from the stations that reported on it."""

    def __init__(self, covariates: str | Iterable[str], transform: str | None) -> None:
        if transform is not None and transform not in TRANSFORMS:
            raise ValueError(f"transform must be None, 'sqrt' or 'log', not {transform!r}")
        self.covariates = drift.checked_covariates(covariates)
        self.transform = transform

    @cached_property
    def _drift(self) -> drift.Drift:
        stations = self.network.stations
        if not screening.uses_elevation(stations):
            stations = stations.assign(elevation=float("nan"))
        return drift.Drift.of(stations, self.covariates)

    @property
    def _transform(self) -> Transform | None:
        return Transform.of(self.transform, self.network.observations) if self.transform else None

    @property
    def _climate_parameters(self) -> int:
        """How many, in effect, a fit tunes to the stations' means and ``_left_out`` keeps."""
        return 0

    def _values(self, network: Network) -> Floats:
        """The observations on the scale that the model works on."""
        transform = self._transform
        if transform is None:
            return network.observations.to_numpy(float)
        observations = network.observations
        if len(negative := observations.columns[(observations < 0).any()]):
            raise ValueError(
                option("transform", self.transform)
                + f" needs values of at least 0, but station {listing(negative)} has negative ones"
            )
        return transform.forward(observations.to_numpy(float))

    def _fit(self, network: Network) -> None:
        observations = network.observations
        if not (observations.max(axis=1) > observations.min(axis=1)).any():
            raise ValueError(
                f"{type(self).__name__} needs at least 2 stations, "
                "and 1 day on which they report different values"
            )
        self._estimate(self._values(network))

    @cached_property
    def _errors(self) -> Deferred:
        """Only draws need the errors' copula. It is that of this fit, even after another."""
        return Deferred(copy.copy(self)._estimate_errors)

    @cached_property
    def _data_key(self) -> int:
        return key_of_data(self.network.observations.to_numpy(float))

    def _estimate_errors(self) -> ErrorProcess:
        values = self._values(self.network)
        return estimation.estimate(
            self.network, values, self._left_out, self._error_levels, self._climate_parameters
        )

    def _error_levels(self, predicted: Distribution, observed: Floats) -> Floats:
        """Where in its distribution each observation lies, from 0 to 1."""
        return predicted.cdf(observed)

    def _left_out(self, held: Integers) -> Predictor:
        """The predictor on the transformed scale, without the stations at these positions."""
        network = self.network
        others = network.drop(network.stations.index[held])
        return self._daily_predictor(others, pd.DatetimeIndex(network.observations.index), held)

    def _whole_state(self) -> dict[str, Any]:
        return self._state() | {"errors": self._errors().to_state()}

    def _restore_whole(self, state: dict[str, Any]) -> None:
        self._restore(state)
        if "errors" in state:
            self._errors = Deferred(ErrorProcess.from_state(state["errors"]))

    def _targets(self, targets: pd.DataFrame) -> pd.DataFrame:
        places = super()._targets(targets)
        drift.columns(places, self._drift.names, "target")
        if "elevation" in self._drift.names:
            screening.warn_of_heights(places, self.network.stations)
        return places

    def _predictor(self, network: Network, days: pd.DatetimeIndex, seed: int | None) -> Predictor:
        silent = days[network.observations.loc[days].isna().all(axis=1)]
        if len(silent):
            warn(
                f"no station reported on {listing(silent.astype(str))}: predicted from the climate"
            )
        predictor, transform = self._daily_predictor(network, days), self._transform
        if transform:
            predictor = TransformedPredictor(predictor, transform)
        with_height = screening.uses_elevation(self.network.stations)
        threads = getattr(self, "threads", None)
        return CoherentPredictor(
            predictor, self._errors, network, self._data_key, with_height, threads
        )

    @abstractmethod
    def _estimate(self, values: Floats) -> None:
        """Estimate the parameters from the transformed observations of ``network``."""

    @abstractmethod
    def _daily_predictor(
        self, network: Network, days: pd.DatetimeIndex, without: Integers | None = None
    ) -> Predictor:
        """The predictor on the transformed scale.

        ``without`` numbers fitted stations of which the model must use nothing that it has learnt.
        """
