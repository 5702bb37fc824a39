"""The public face of the local vine."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore._utils.threads import thread_count
from vinecore._utils.types import Floats, Integers
from vinecore.copula.families import PARAMETRIC, checked_families
from vinecore.field.climate import ClimateMap
from vinecore.field.field import Field
from vinecore.field.lapse import LapseKnowledge
from vinecore.field.points import ELEVATION, LocalFrame
from vinecore.field.stations import FittedStations, own_factors
from vinecore.models.base import chosen_days
from vinecore.models.daily import DailyModel
from vinecore.models.local import fitting
from vinecore.models.local.calibration import CLIMATE_PARAMETERS
from vinecore.models.local.explanation import explanation
from vinecore.models.local.margins import FieldAnomalies, Margins, VarianceRatios
from vinecore.models.local.predictor import LocalPredictor
from vinecore.models.local.preparation import LocalPreparation
from vinecore.models.local.set_aside import SetAside
from vinecore.models.local.site_effects import DailyEffects
from vinecore.models.local.site_model import SiteModel
from vinecore.models.local.state import from_state, to_state
from vinecore.models.local.terrain import Terrain
from vinecore.models.local.upgrade import upgraded
from vinecore.models.local.vines import all_vines
from vinecore.models.preparation import StationRules
from vinecore.network import Network
from vinecore.network.places import checked_places
from vinecore.records.gross import Screen


class LocalVine(DailyModel):
    """The recommended model: daily margins, and a small vine for each target.

    A value is the effect of its site, plus its place's mean, plus the day's drift in position and
    elevation, plus the day's spread times a residual. A C-vine ties a target's residual to those
    of the 16 most informative stations that reported. Its families are chosen, and its intervals
    calibrated, by leaving training stations out.

    Parameters
    ----------
    covariates
        Further columns of the stations, for the drift and the dependence. Targets then need
        them too.
    transform
        ``"sqrt"`` or ``"log"``, for data that are skewed and never negative.
    families
        The candidate pair-copula families. By default, the paper's five.
    sites
        Learn the effects of valleys, coasts and towns, from public data in the package, and warn
        of stations that contradict the terrain.
    terrain
        A finer elevation model in metres: a raster or NetCDF file, or a DataArray, in any
        projection. It shows smaller valleys, and gives stations and targets the elevations that
        they lack. A saved model holds a copy. Reading a raster needs the extra ``gis``.
    screen
        Set gross errors aside, in the fit and in ``given``, with a warning that names them. Your
        own data are not changed.
    threads
        By default, one for each core. Results do not depend on it.

    Examples
    --------
    >>> import vinecore as vc
    >>> study = vc.load_study("eastern-us")
    >>> model = vc.LocalVine().fit(study.train)
    >>> prediction = model.predict(study.held_out.stations)
    >>> bool(prediction.crps(study.held_out.observations).mean(axis=None) < 1)
    True
    """

    # Or a day's prediction would depend on the period that is given.
    _station_rules = StationRules(keeps_silent=True)
    _former_options = {"screen": False, "sites": False}

    def __init__(
        self,
        *,
        covariates: str | Iterable[str] = (),
        transform: str | None = None,
        families: str | Iterable[str] = PARAMETRIC,
        sites: bool = True,
        terrain: Any = None,
        screen: bool = True,
        threads: int | None = None,
    ) -> None:
        super().__init__(covariates, transform)
        self.families = checked_families(families)
        for name, value in ("sites", sites), ("screen", screen):
            if not isinstance(value, bool):
                raise ValueError(f"{name} must be True or False, not {value!r}")
        self.sites, self.screen = sites, screen
        self.terrain = terrain if isinstance(terrain, Terrain | None) else Terrain(terrain)
        self.threads = None if threads is None else thread_count(threads)

    def daily_margins(self) -> pd.DataFrame:
        """For each day, the ``spread`` of the residuals and the slopes of the drift.

        Slopes are for a degree of ``lon`` and ``lat``, a metre of ``elevation`` and a unit of
        each covariate, on the transformed scale if there is one. They hold between sites of one
        kind. Days without a report are NaN.
        """
        days, drift = self.network.observations.index, self._drift
        margins = self._margins(self.network, days)[0]
        slopes = (margins.drift.T + margins.climate.drift)[:, 1:] / drift.scales
        table = pd.DataFrame(slopes, days, ["lon", "lat", *drift.names])
        deviation = np.sqrt(self._fitted.weather.covariance.variance)
        table.insert(0, "spread", margins.spread * deviation)
        table.iloc[margins.silent] = np.nan
        return table

    def site_effects(self, *, daily: bool = False) -> pd.DataFrame:
        """How much warmer one kind of site is than another at the same elevation.

        A row gives the lasting ``effect`` and its 95% interval, ``low`` to ``high``, in the unit of
        the observations, or on the transformed scale if there is one. Kinds of site that the
        stations do not span are left out. With ``daily``, the table is days x kinds of site.
        """
        network, effects = self.network, self._site_model.required_effects()
        if not daily:
            return effects.table()
        days, comparisons = network.observations.index, effects.surroundings.comparisons()
        coefficients = cast(DailyEffects, self._margins(network, days)[1]).coefficients
        return pd.DataFrame(coefficients @ comparisons.to_numpy().T, days, comparisons.index)

    def site_features(self, targets: pd.DataFrame) -> pd.DataFrame:
        """What the model knows of these places, as departures from its stations' mean."""
        places = self._targets(targets)
        surroundings = self._site_model.required_effects().surroundings
        return pd.DataFrame(surroundings(places), places.index, list(surroundings.names))

    def neighbours(self, target: pd.DataFrame) -> pd.DataFrame:
        """The vine of one place, given as a table with one row, when all stations report.

        For each ``tree``: the ``station`` at its root, and Kendall's ``tau`` between that and the
        target, given the earlier roots.
        """
        point, stations = self._frame(self._one_target(target)), self.network.stations
        day = self.network.observations.index[:1]
        everyone = self.network._with(observations=pd.DataFrame(0.0, day, stations.index))
        near = self._margins(everyone, day)[0].neighbourhoods
        vine = next(all_vines(near, point))
        tau = 2 / np.pi * np.arcsin(vine.partials[0, -1])
        trees = pd.RangeIndex(1, len(tau) + 1, name="tree")
        return pd.DataFrame({"station": stations.index[vine.neighbours[0]], "tau": tau}, trees)

    def explain(
        self, target: pd.DataFrame, date: Any, *, given: Network | None = None
    ) -> pd.DataFrame:
        """Why the prediction for one place on one day is what it is.

        Parameters
        ----------
        target
            A table with one row, as for ``predict``.
        date
            One day, such as ``"2023-01-31"``.
        given
            As for ``predict``.

        Returns
        -------
        pandas.DataFrame
            Its column ``contribution`` adds up to the median, in the unit of the observations. The
            first rows are the target's ``climate`` relative to the network, the effect of its
            ``site``, and the day's ``drift``. A row for each neighbour follows, whose contribution
            is its ``weight`` times its ``departure`` from its own climate, site and drift. If its
            ``observed`` value is NaN, the departure was estimated from the other stations. With
            families other than Gaussian and Student-t, the row ``copulas`` holds what they add.
            With a transform, all rows but the drift are taken back by one common factor.

        Examples
        --------
        >>> import vinecore as vc
        >>> study = vc.load_study("eastern-us")
        >>> model = vc.LocalVine().fit(study.train)
        >>> table = model.explain(study.held_out.stations[:1], "2023-01-31")
        >>> list(table.index[:3])
        ['climate', 'site', 'drift']
        """
        place, network = self._one_target(target), self._given(given)
        if date is None or pd.api.types.is_list_like(date):
            raise ValueError("explain takes one date, such as 2025-01-31")
        day = chosen_days(pd.DatetimeIndex(network.observations.index), date)
        values = network.observations.loc[day].iloc[0]
        if values.isna().all():
            warn(f"no station reported on {day[0]:%Y-%m-%d}: predicted from the climate")
        return explanation(self._daily_predictor(network, day), place, values, self._transform)

    def family_scores(self) -> pd.DataFrame:
        """The families that were tried, best first.

        For the family of the ``first`` tree and that of the ``later`` ones, ``log_density`` is
        the mean over the residuals of left-out stations.
        """
        tried = self._fitted.family_scores.items()
        rows = [(each.first, each.later, score) for each, score in tried]
        table = pd.DataFrame(rows, columns=["first", "later", "log_density"])
        return table.sort_values("log_density", ascending=False, ignore_index=True)

    @cached_property
    def _frame(self) -> LocalFrame:
        return LocalFrame(self.network.stations, self._drift)

    @property
    def _prepared(self) -> LocalPreparation:
        return cast(LocalPreparation, super()._prepared)

    @property
    def _site_model(self) -> SiteModel:
        return self._prepared.site_model

    @property
    def _climate_parameters(self) -> int:
        # With as many again for the sites, intervals for sums cover as they should.
        return CLIMATE_PARAMETERS * (2 if self._site_model.effects else 1)

    def _prepare(self, network: Network) -> LocalPreparation:
        as_given, site_model = network.stations, SiteModel()
        if self.terrain:
            site_model = SiteModel.with_terrain(self.terrain, as_given)
            network = network._with(stations=site_model.with_elevations(as_given))
        plain = super()._prepare(network)
        screen = Screen.of(plain.network) if self.screen else None
        set_aside = SetAside.find(plain.network, screen) if screen else SetAside.nothing()
        prepared = LocalPreparation.extending(plain, site_model, self.screen, set_aside)
        prepared = replace(prepared, fitted_screen=screen)
        if not self.sites:
            return prepared
        stations = as_given.loc[prepared.network.stations.index]
        temperatures = None if self.transform else prepared.network.observations
        return replace(prepared, site_model=site_model.checked(stations, temperatures))

    def _targets(self, targets: pd.DataFrame) -> pd.DataFrame:
        usable = isinstance(targets, pd.DataFrame) and not targets.empty
        if self.terrain and usable and "elevation" in self._drift.names:
            targets = self._site_model.with_elevations(checked_places(targets, "target"))
        return super()._targets(targets)

    def _estimate(self, values: Floats) -> None:
        points, days = self._frame(self.network.stations), self.network.observations.index
        site_model, values = self._site_model.fitted(self.network.stations, points, values)
        self._take(replace(self._prepared, site_model=site_model))
        effects, drift = site_model.effects, self._drift
        knowledge = None
        if "elevation" in drift.names:
            term_km = drift.scales[ELEVATION - 1] / 1000
            knowledge = LapseKnowledge.of(self.network, term_km, transformed=bool(self.transform))
        self._fitted = fitting.fit(
            points,
            values,
            pd.DatetimeIndex(days),
            self.families,
            self.threads,
            knowledge=knowledge,
            site_variance=effects.lasting_variance(self.network.stations) if effects else 0.0,
        )

    def _margins(
        self, network: Network, days: pd.DatetimeIndex, without: Integers | None = None
    ) -> tuple[Margins, DailyEffects | None]:
        """The margins of the values less their sites' effects, and those effects.

        ``without`` numbers fitted stations whose climate and variance ratios are not to be used.
        """
        fit, points = self._fitted, self._frame(network.stations)
        fitted = FittedStations(self.network.observations, self._frame(self.network.stations))
        numbers = fitted.numbers(network.stations.index, points)
        climate = ClimateMap(fit.climate, fitted.points, without, fit.limits)
        means = fit.climate.with_own_means(climate(points)[0], numbers)
        if fit.given_ratios:
            variance_ratios = VarianceRatios(points, own_factors(fit.variance_ratios, numbers))
        else:
            kept = np.setdiff1d(np.arange(len(fitted.points)), [] if without is None else without)
            variance_ratios = VarianceRatios(fitted.points[kept], fit.variance_ratios[kept])

        anomalies = self._values(network)[network.observations.index.get_indexer(days)] - means
        nugget_factors = own_factors(fit.nugget_factors, numbers)
        field = Field(fit.weather.covariance, points, nugget_factors, fit.limits)
        daily_effects = None
        if effects := self._site_model.effects:
            daily_effects, anomalies = effects.split(
                network.stations, field, fit.weather.scale, anomalies
            )
        reported = FieldAnomalies(field, days, anomalies)
        is_open = fitted.open(numbers, days)
        margins = Margins(climate, fit.weather, fit.cycle, variance_ratios, reported, is_open)
        return margins, daily_effects

    def _daily_predictor(
        self, network: Network, days: pd.DatetimeIndex, without: Integers | None = None
    ) -> LocalPredictor:
        fit = self._fitted
        margins, effects = self._margins(network, days, without)
        return LocalPredictor(
            self._frame, margins, fit.dependence, fit.calibration, effects, days, self.threads
        )

    def _summary(self) -> dict[str, str]:
        fit = self._fitted
        dependence, (stretch, bearing) = fit.dependence, fit.weather.covariance.anisotropy
        rows = {}
        if count := len(self._prepared.set_aside.days):
            rows["values set aside"] = f"{count:,}"
        rows |= {
            "drift": ", ".join(["lon", "lat", *self._drift.names]),
            "stations with their own mean": f"{len(fit.climate.known):,}",
            "anisotropy": f"{stretch:.1f} times as far along {bearing:.0f}° from north",
            "family of tree 1": dependence.first,
            "family of later trees": dependence.later,
        }
        if "student" in (dependence.first, dependence.later):
            rows["ν of tree 1"] = f"{dependence.nu:.1f}"
        rows["ν of the predictions"] = f"{fit.calibration.nu:.1f}"
        if self.sites:
            rows |= self._site_model.summary()
        return rows

    def _saved_options(self) -> dict[str, Any]:
        return self._options() | {"terrain": self.terrain.name if self.terrain else None}

    def _state(self) -> dict[str, Any]:
        others = {
            "set_aside": self._prepared.set_aside.state(),
            "sites": self._site_model.to_state(),
        }
        return to_state(self._fitted) | others

    def _restore(self, state: dict[str, Any]) -> None:
        state = upgraded(state)
        self._fitted = from_state(state, self._frame(self.network.stations))
        set_aside = SetAside.from_state(state["set_aside"], self.network)
        site_model = SiteModel.from_state(state["sites"], self.network.stations)
        if bool(self.terrain) != bool(site_model.relief):
            raise ValueError("the option terrain and the terrain's heights must come together")
        if self.terrain:
            self.terrain = Terrain(self.terrain.name, site_model.relief)
        # Format 1 took its variance ratios from the given stations, and left out the silent ones.
        plain = replace(
            self._prepared, rules=StationRules(keeps_silent=not self._fitted.given_ratios)
        )
        self._take(LocalPreparation.extending(plain, site_model, self.screen, set_aside))
