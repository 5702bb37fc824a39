"""What the models share: checking input, predicting and saving."""

import inspect
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.threads import serial_blas
from vinecore._utils.types import FilePath
from vinecore.areas import Areas, area_predictor, centres
from vinecore.grid import MappedModel, predict_grid
from vinecore.models import files
from vinecore.models.preparation import Preparation, StationRules
from vinecore.network import Network, screening
from vinecore.network.extrapolation import StationExtent
from vinecore.network.places import checked_places
from vinecore.prediction import Prediction, Predictor

if TYPE_CHECKING:
    import xarray

# A year or a month, which pandas reads as a day.
_PERIOD = re.compile(r"\d{4}([-/. ]\d\d?)?")
_ZONE = re.compile(r"(?<=:\d\d)(\.\d+)? ?(Z|[+-]\d\d:?(\d\d)?)$")


class Model(ABC):
    """The interface of every model.

    Attributes
    ----------
    left_out : dict
        After ``fit``, the stations that the model does not use, each with the reason.
    """

    # A subclass keeps each constructor option in an attribute of the same name.
    left_out: dict[str, str]
    covariates: tuple[str, ...] = ()
    _preparation: Preparation | None = None
    _station_rules = StationRules()
    # For a file that is older than an option: the value that gives the model as it then was.
    _former_options: ClassVar[dict[str, Any]] = {}

    @property
    def network(self) -> Network:
        """The stations and observations that the model was fitted to."""
        return self._prepared.network

    def fit(self, network: Network) -> Self:
        """Estimate the model from a network, and return the model.

        Empty and constant stations are left out, stations at one place are averaged, and an
        unknown elevation is taken from nearby stations. A warning names each.
        """
        # Fit a fresh copy, so that an error or Ctrl-C leaves this model as it was.
        fresh = type(self)(**self._options())
        fresh._take(fresh._prepare(_checked(network)))
        with serial_blas:
            fresh._fit(fresh.network)
        self.__dict__ = fresh.__dict__
        return self

    def predict(
        self,
        targets: pd.DataFrame | Areas,
        *,
        given: Network | None = None,
        dates: Any = None,
        seed: int | None = None,
    ) -> Prediction:
        """Predict at places without a station.

        Parameters
        ----------
        targets
            A table with ``lon``, ``lat`` and, if the model uses it, ``elevation``. Or ``Areas``,
            whose means are then predicted.
        given
            The observations to condition on. By default, those that the model was fitted to.
        dates
            One date or a list of dates to predict. By default, every day of the observations.
        seed
            Fixes the draws of a model that predicts by simulation.
        """
        if isinstance(targets, Areas):
            stations = self.network.stations
            places = self._targets(centres(targets, stations, self.covariates))
            at_points = self._conditioned(self._given(given), dates, seed)
            return Prediction(area_predictor(at_points, targets, stations, seed), places)
        targets = self._targets(targets)
        return Prediction(self._conditioned(self._given(given), dates, seed), targets)

    def predict_grid(
        self,
        grid: "xarray.DataArray | xarray.Dataset | FilePath",
        *,
        quantiles: float | Iterable[float] = (0.025, 0.975),
        thresholds: float | Iterable[float] = (),
        given: Network | None = None,
        dates: Any = None,
        seed: int | None = None,
        unit: str | None = None,
        crs: Any = None,
        members: int | None = None,
        aggregate: str | Callable[..., Any] | None = None,
        by: str | None = None,
    ) -> "xarray.Dataset":
        """Predict on every cell of a grid. This needs the extra ``grid``.

        The statistics hold for each cell alone. Sums over cells need ``members``.

        Parameters
        ----------
        grid
            A raster or NetCDF file; a DataArray of elevations in metres; or a Dataset with
            ``elevation`` and the model's covariates. It has ``lon`` and ``lat``, or ``x`` and
            ``y`` in a projection. NaN masks a cell.
        quantiles
            The levels of the quantiles to give.
        thresholds
            Give the probability of a value at or below each of these.
        given, dates, seed
            As for ``predict``.
        unit
            The result's unit, if it is not the network's own or if ``aggregate`` is a function.
            It converts nothing.
        crs
            The projection of a grid that does not name its own, such as ``"EPSG:32632"``.
        members
            Also give this many ensemble fields: the draws of ``Prediction.sample`` at the cells.
            ``seed`` fixes them.
        aggregate, by
            Map a statistic of each period in place of the days, as ``Prediction.aggregate`` gives
            it. ``time`` then holds the periods' first days, and ``complete`` marks the whole ones.

        Returns
        -------
        xarray.Dataset
            ``mean``, ``quantile``, ``probability``, ``days_below``, ``member`` and
            ``extrapolated``. It is lazy if the grid is a file or is backed by Dask.
        """
        network = self._given(given)
        return predict_grid(
            self._conditioned(network, dates, seed),
            MappedModel(repr(self), self.network, network, self.covariates),
            grid,
            quantiles=quantiles,
            thresholds=thresholds,
            seed=seed,
            unit=unit,
            crs=crs,
            members=members,
            aggregate=aggregate,
            by=by,
        )

    def save(self, path: FilePath) -> None:
        """Write the model, with its observations, to a JSON file that ``vinecore.load`` reads."""
        name, network = type(self).__name__, self.network
        if name not in files.MODELS or not type(self).__module__.startswith("vinecore."):
            raise ValueError(f"only {', '.join(files.MODELS)} can be saved, not this {name}")
        stored = files.Stored(
            name, self._saved_options(), self.left_out, self._whole_state(), network
        )
        files.write(stored, path)

    def summary(self) -> pd.DataFrame:
        """The fitted model as a table."""
        days = self.network.observations.index
        rows = {
            "values": str(self.network._quantity),
            "stations": f"{len(self.network.stations):,}",
            "period": f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}",
            **{f"left out: {name}": why for name, why in self.left_out.items()},
            **self._summary(),
        }
        return pd.DataFrame({type(self).__name__: rows})

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = [f"{k}={v!r}" for k, v in self._options().items() if v != defaults[k].default]
        return f"{type(self).__name__}({', '.join(changed)})"

    def _options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def _saved_options(self) -> dict[str, Any]:
        """The options as plain JSON values."""
        return self._options()

    @property
    def _prepared(self) -> Preparation:
        if self._preparation is None:
            raise ValueError(f"this {type(self).__name__} is not fitted: call fit(network) first")
        return self._preparation

    def _prepare(self, network: Network) -> Preparation:
        """The data as a fit would use them. This warns, and leaves the model as it is."""
        return Preparation.fit(network, self._station_rules, type(self).__name__)

    def _take(self, preparation: Preparation) -> None:
        self._preparation, self.left_out = preparation, preparation.left_out

    def _targets(self, targets: pd.DataFrame) -> pd.DataFrame:
        """The targets, checked and complete. Warnings about targets are raised here, once."""
        stations = self.network.stations
        if not isinstance(targets, pd.DataFrame) or targets.empty:
            raise ValueError("targets must be a DataFrame of lon, lat and elevation, with rows")
        places = checked_places(targets, "target")
        screening.warn_of_distant_targets(places, stations)
        if not screening.uses_elevation(stations):
            if places["elevation"].notna().any() and stations["elevation"].isna().all():
                screening.warn_of_unused_elevation(stations)
            return places
        if "elevation" not in targets.columns:
            raise ValueError("the model uses elevation, but the targets have no such column")
        return screening.with_elevation(places, stations, "target")

    def _extrapolated(self, places: pd.DataFrame, given: Network | None) -> np.ndarray:
        """The flags of ``StationExtent`` for the targets of a prediction."""
        elevation = ["elevation"] if screening.uses_elevation(self.network.stations) else []
        return StationExtent(self._given(given), [*elevation, *self.covariates]).flags(places)

    def _one_target(self, target: pd.DataFrame) -> pd.DataFrame:
        target = self._targets(target)
        if len(target) != 1:
            raise ValueError(f"expected a table with one target, not {len(target):,}")
        return target

    def _given(self, given: Network | None) -> Network:
        """The observations to condition on, prepared as those of the fit were."""
        if given is None:
            return self.network
        network = self._prepared.apply(_checked(given))
        # A model of rain has its own words for a storm.
        if not self._station_rules.dry_days:
            screening.warn_of_another_unit(given, self.network)
        return network

    def _conditioned(self, network: Network, dates: Any, seed: int | None) -> Predictor:
        days = pd.DatetimeIndex(network.observations.index)
        if dates is not None:
            days = chosen_days(days, dates)
        with serial_blas:
            return self._predictor(network, days, seed)

    def _whole_state(self) -> dict[str, Any]:
        """What the file keeps: ``_state``, and whatever a family of models adds to it."""
        return self._state()

    def _restore_whole(self, state: dict[str, Any]) -> None:
        self._restore(state)

    @abstractmethod
    def _fit(self, network: Network) -> None:
        """Estimate the parameters from a screened network."""

    @abstractmethod
    def _predictor(self, network: Network, days: pd.DatetimeIndex, seed: int | None) -> Predictor:
        """Condition on a screened network, for some or all of its days."""

    @abstractmethod
    def _summary(self) -> dict[str, str]:
        """The model's own rows of the summary."""

    @abstractmethod
    def _state(self) -> dict[str, Any]:
        """The fitted parameters as plain JSON values, without the network and the options."""

    @abstractmethod
    def _restore(self, state: dict[str, Any]) -> None:
        """The inverse of ``_state``, on a model that has its options and network."""


def _checked(network: object) -> Network:
    if not isinstance(network, Network):
        raise ValueError(f"expected a Network, not a {type(network).__name__}")
    return network


def chosen_days(days: pd.DatetimeIndex, dates: Any) -> pd.DatetimeIndex:
    """Those of the days that the option ``dates`` names."""
    listed = list(dates) if pd.api.types.is_list_like(dates) else [dates]
    if not listed:
        raise ValueError("dates is empty")
    # As in a Network, a date counts as it is written, whatever its time zone.
    local = [_without_zone(date) for date in listed]
    wanted = pd.DatetimeIndex(pd.to_datetime(local, format="ISO8601", errors="coerce"))
    if unread := [date for date, day in zip(listed, wanted, strict=True) if day is pd.NaT]:
        raise ValueError(f"dates must be days such as 2025-01-31, not {listing(unread)}")
    if periods := [date for date in listed if isinstance(date, str) and _PERIOD.fullmatch(date)]:
        warn(f"dates takes {listing(periods)} as its first day alone: for more, list each day")
    if len(outside := wanted.normalize().difference(days)):
        raise ValueError(
            f"no observations for {listing(outside.astype(str))}: "
            f"they run from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
        )
    return days[days.isin(wanted.normalize())]


def _without_zone(date: Any) -> Any:
    if isinstance(date, str):
        return _ZONE.sub("", date)
    return date.replace(tzinfo=None) if getattr(date, "tzinfo", None) else date
