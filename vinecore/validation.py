"""Cross-validation: predict each station from a fit that has not seen it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from vinecore._utils.advice import message_of
from vinecore._utils.messages import VinecoreWarning, progress, warn
from vinecore._utils.types import Floats, Integers
from vinecore.models.base import Model
from vinecore.network import Network, screening
from vinecore.prediction import Distribution, Prediction, Predictor
from vinecore.stats import geometry, leave_out
from vinecore.stats.tiles import compact_groups


def cross_validate(
    model: Model, network: Network, *, folds: int = 10, by: str = "station", seed: int | None = None
) -> Prediction:
    """Predict every station from a fresh fit of the model to the other folds.

    Parameters
    ----------
    model
        Any model, fitted or not. Only its options are used, and it is left as it is.
    network
        Stations that no model can use (empty, constant, or a twin of another) are left out first.
    folds
        The number of fits. As many as there are stations, or more, leaves out one at a time.
    by
        ``"station"`` deals the stations to the folds in the order of their ids, which tests
        filling in between stations. ``"block"`` leaves out compact regions, which tests
        reaching into an area without any.
    seed
        Fixes the draws of a model that predicts by simulation.

    Returns
    -------
    Prediction
        Its ``targets`` are the stations, with a column ``fold``.

    Examples
    --------
    >>> import vinecore as vc
    >>> network = vc.load_study("eastern-us").train
    >>> prediction = vc.cross_validate(vc.Kriging(), network, folds=5, by="block")
    >>> prediction.crps(network.observations).shape
    (365, 63)
    """
    if not isinstance(model, Model):
        raise ValueError(f"model must be a model such as LocalVine(), not {model!r}")
    if not isinstance(network, Network):
        raise ValueError(f"expected a Network, not a {type(network).__name__}")
    if by not in ("station", "block"):
        raise ValueError(f"by must be 'station' or 'block', not {by!r}")
    if not isinstance(folds, Integral) or folds < 2:
        raise ValueError(f"folds must be a whole number of at least 2, not {folds!r}")
    network, left_out = screening.usable_stations(network, keep_dry=model._station_rules.dry_days)
    screening.warn_left_out(left_out)
    stations = network.stations
    if len(stations) < 3:
        raise ValueError(f"cross-validation needs at least 3 stations, not {len(stations)}")
    folds = min(folds, len(stations))
    groups = [held for held, _ in leave_out.folds(len(stations), folds)]
    if by == "block":
        groups = compact_groups(geometry.cartesian(stations), folds)

    def unfitted() -> Model:
        return type(model)(**model._options())

    # Each fold would repeat the network's warnings for its own stations.
    with _recorded_warnings() as about_network:
        model._prepare(network)
    parts = []
    with (
        _recorded_warnings() as about_folds,
        progress("Cross-validating", folds, unit="fold") as bar,
    ):
        for fold, members in enumerate(groups):
            held = stations.iloc[members]
            try:
                parts.append(unfitted().fit(network.drop(held.index)).predict(held, seed=seed))
            except ValueError as error:
                raise ValueError(f"fold {fold + 1} of {folds}: " + message_of(error)) from error
            bar.update()
    _warn_once(about_network, about_folds)
    return joined(parts, stations.index)


@contextmanager
def _recorded_warnings() -> Iterator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", VinecoreWarning)
        yield caught


def _warn_once(
    about_network: list[warnings.WarningMessage], about_folds: list[warnings.WarningMessage]
) -> None:
    """Give the network's warnings, and one warning of each further kind that the folds brought."""

    def kind(caught: warnings.WarningMessage) -> object:
        return getattr(caught.message, "_origin", (caught.filename, caught.lineno))

    for caught in about_network:
        warn(message_of(caught.message))
    given = {kind(caught) for caught in about_network}
    further: dict[object, list[str]] = {}
    for caught in about_folds:
        if kind(caught) not in given:
            further.setdefault(kind(caught), []).append(message_of(caught.message))
    for first, *others in further.values():
        similar = len(set(others) - {first})
        warn(first + f" (the folds gave {similar:,} more like this)" if similar else first)


def joined(parts: list[Prediction], order: pd.Index | None = None) -> Prediction:
    """The predictions of the folds as one, with the targets in ``order``."""
    targets = pd.concat([part.targets.assign(fold=fold) for fold, part in enumerate(parts)])
    targets = targets if order is None else targets.loc[order]
    return Prediction(_Folds([part._predictor for part in parts]), targets)


class _Folds:
    """Sends each target to the predictor of its fold."""

    def __init__(self, predictors: list[Predictor]) -> None:
        self.days = predictors[0].days
        self.block_size = min(predictor.block_size for predictor in predictors)
        self._predictors = predictors
        if not all(predictor.days.equals(self.days) for predictor in predictors):
            raise ValueError("the folds predict different days: use more folds")

    def __call__(self, targets: pd.DataFrame) -> "_Joined":
        fold_of = targets["fold"].to_numpy()
        parts = []
        for fold in np.unique(fold_of):
            columns = np.flatnonzero(fold_of == fold)
            parts.append((self._predictors[fold](targets.iloc[columns]), columns))
        return _Joined(parts)


@dataclass(frozen=True)
class _Joined:
    """Distributions side by side, each with the columns that it fills."""

    parts: list[tuple[Distribution, Integers]]

    def _gather(self, statistic: Callable[[Distribution, Integers], Floats]) -> Floats:
        order = np.argsort(np.concatenate([columns for _, columns in self.parts]))
        return np.concatenate([statistic(*part) for part in self.parts], axis=-1)[..., order]

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part, _ in self.parts)

    def mean(self) -> Floats:
        return self._gather(lambda part, _: part.mean())

    def quantile(self, level: float) -> Floats:
        return self._gather(lambda part, _: part.quantile(level))

    def cdf(self, values: Floats) -> Floats:
        return self._gather(lambda part, columns: part.cdf(values[:, columns]))

    def crps(self, observed: Floats) -> Floats:
        return self._gather(lambda part, columns: part.crps(observed[:, columns]))

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return self._gather(lambda part, _: part.sample(draws, rng))
