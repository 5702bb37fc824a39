"""The spatial R-vine model of the paper (section 4)."""

from collections.abc import Iterable
from dataclasses import asdict, astuple
from functools import cached_property, partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.threads import thread_count, thread_map
from vinecore._utils.types import Floats
from vinecore.copula.conditional import Extender
from vinecore.copula.families import PARAMETRIC, checked_families
from vinecore.copula.pair import FEWEST_DAYS, PairCopula
from vinecore.copula.rows import U_BOUND, normal_scores
from vinecore.copula.rvine import RVine, checked_truncation
from vinecore.copula.structure import Edge
from vinecore.models.paper.margins.autoregression import BackTransformation
from vinecore.models.paper.margins.errors import SkewTErrors, fit_errors
from vinecore.models.paper.seasonal import SeasonalModel
from vinecore.models.paper.spatial_copula import PREDICTORS, Ranking, SpatialCopula
from vinecore.models.paper.spatial_paths import PathPredictor, VineExtension
from vinecore.network import screening
from vinecore.prediction import Predictor
from vinecore.stats.optimise import Convergence


class SpatialVine(SeasonalModel):
    """The spatial R-vine model of Erhardt, Czado and Schepsmeier (2015).

    A seasonal autoregression with skew-t errors turns each station into copula data. A vine is
    selected for those, and its pair copulas are then refitted jointly as functions of distance.

    With gaps, an edge counts on the days on which all its stations have a residual, which gives
    a composite likelihood. Each day's prediction ties the target to stations that have one.

    As in the paper, each target is predicted alone: ``sample`` gives paths in time at one place,
    but no joint field, so do not add its draws over places. ``predict_grid`` refuses ``members``.

    Parameters
    ----------
    degrees
        ``"auto"`` chooses the polynomial degrees of the margins by leaving stations out.
        ``"paper"`` takes the paper's, which suit Germany.
    truncation
        The most trees.
    families
        The candidate pair-copula families. By default, the paper's five.
    predictors
        What Kendall's tau depends on: any of ``"distance"``, ``"mean_distance"``,
        ``"elevation"`` and ``"mean_elevation"``. The means are over the conditioning stations.
    paths
        The number of simulated series behind a prediction.
    threads
        By default, one for each core. Results do not depend on it.

    Attributes
    ----------
    autoregression : SeasonalAutoregression
        The mean model.
    errors : SkewTErrors
        The error model. ``predict`` needs only its ``distributions``, so other margins can be tried
        in its place.
    selected_vine : RVine
        The vine with free parameters on every edge. Variable k is the k-th station of ``network``.
    vine : RVine
        The same structure and families, with the parameters of the spatial model.
    convergence : Convergence
        How the joint fit went, with the copula log-likelihood at its start and end.

    Examples
    --------
    >>> import vinecore as vc
    >>> model = vc.SpatialVine(truncation=3).fit(vc.load_study("eastern-us").train)
    >>> model.n_copula_parameters, model.convergence.converged
    (13, True)
    """

    def __init__(
        self,
        *,
        degrees: str = "auto",
        truncation: int | None = 10,
        families: str | Iterable[str] = PARAMETRIC,
        predictors: str | Iterable[str] = ("distance", "mean_distance"),
        paths: int = 1000,
        threads: int | None = None,
    ) -> None:
        super().__init__(degrees)
        self.truncation, self.families = checked_truncation(truncation), checked_families(families)
        names = [predictors] if isinstance(predictors, str) else list(predictors)
        if any(name not in PREDICTORS for name in names):
            raise ValueError(f"predictors must be among {', '.join(PREDICTORS)}, not {names}")
        self.predictors = tuple(name for name in PREDICTORS if name in names)
        if not isinstance(paths, Integral) or paths < 2:
            raise ValueError(f"paths must be a whole number of at least 2, not {paths!r}")
        self.paths: int = int(paths)
        self.threads: int | None = None if threads is None else thread_count(threads)

    @property
    def n_copula_parameters(self) -> int:
        """The number of parameters of the models for tau and nu together."""
        return len(self._copula.parameters)

    def copula_data(self) -> pd.DataFrame:
        """The residuals on the uniform scale, days x stations."""
        return self._copula_data.copy()

    @cached_property
    def _copula_data(self) -> pd.DataFrame:
        residuals = self.residuals()
        uniform = self._uniform(residuals.to_numpy())
        return pd.DataFrame(uniform, residuals.index, residuals.columns)

    def tau_coefficients(self) -> pd.DataFrame:
        """For each tree, the coefficients of Fisher's z of tau on the log predictors."""
        return self._copula.coefficients().dropna(axis=1, how="all")

    def extend(self, target: pd.DataFrame) -> VineExtension:
        """Extend the vine to one place, given as a table with one row."""
        target = self._one_target(target)
        u = self.copula_data()
        return _Extensions(self, u.to_numpy(), u.index)(target)

    def _uniform(self, residuals: Floats) -> Floats:
        errors = self.errors.distributions(self.network.stations)
        columns = thread_map(
            lambda k: errors[k].cdf(residuals[:, k]), range(len(errors)), self.threads
        )
        return np.column_stack(columns).clip(U_BOUND, 1 - U_BOUND)

    def _fit_residuals(self, residuals: Floats) -> None:
        stations = self.network.stations
        if not screening.uses_elevation(stations) and any("elev" in p for p in self.predictors):
            raise ValueError(f"predictors={self.predictors} need stations with elevations")
        self.errors = fit_errors(stations, residuals.T, self.degrees)
        u = self._uniform(residuals)
        self.selected_vine = RVine.select(
            u,
            truncation=self.truncation,
            families=self.families,
            allow_missing=True,
            threads=self.threads,
        )
        if not self.selected_vine.n_parameters:
            raise ValueError(
                f"no two stations show dependence on {FEWEST_DAYS} or more shared days"
            )
        self._copula = SpatialCopula(self.selected_vine, stations, self.predictors)
        self.convergence = self._copula.fit(normal_scores(u.T, allow_missing=True), self.threads)
        self.vine = self._copula.vine()

    def _likelihoods(self) -> dict[str, tuple[float, int]]:
        residuals, u = self.residuals().to_numpy(), self.copula_data()
        margins = self.errors._loglik(residuals.T)
        vines = {
            "truncated vine": (self.selected_vine, self.selected_vine.n_parameters),
            "spatial vine": (self.vine, self.n_copula_parameters),
        }
        return {
            name: (margins + vine.loglik(u, allow_missing=True), self.errors.n_parameters + count)
            for name, (vine, count) in vines.items()
        }

    def _residual_predictor(
        self, residuals: Floats, back: BackTransformation, seed: int | None
    ) -> Predictor:
        extend = _Extensions(self, self._uniform(residuals), back.residual_days)
        return PathPredictor(extend, self.errors, back, self.paths, seed, self.threads)

    def _summary(self) -> dict[str, str]:
        fit = self.convergence
        return super()._summary() | {
            "skew-t errors": f"{self.errors.n_parameters} parameters",
            "copula": f"{self.n_copula_parameters} parameters in {self.vine.truncation} trees",
            "copula log-likelihood": f"{fit.loglik:,.0f}, from {fit.start_loglik:,.0f} at first",
            "joint fit": str(fit),
        }

    def _state(self) -> dict[str, Any]:
        return super()._state() | {
            "errors": self.errors._state(),
            "edges": [
                [e.first, e.second, [*e.given], *astuple(e.copula)]
                for e in self.selected_vine.edges
            ],
            "parameters": self._copula.parameters.tolist(),
            "convergence": asdict(self.convergence),
        }

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore(state)
        stations = self.network.stations
        self.errors = SkewTErrors._restored(stations, state["errors"])
        named = {k for first, second, given, *_ in state["edges"] for k in (first, second, *given)}
        if named != set(range(len(stations))):
            raise ValueError(f"the edges must join the stations 0 to {len(stations) - 1}")
        self.selected_vine = RVine(
            Edge(first, second, tuple(given), PairCopula(family, theta=theta, nu=nu, rotation=turn))
            for first, second, given, family, theta, nu, turn in state["edges"]
        )
        self._copula = SpatialCopula(self.selected_vine, stations, self.predictors)
        parameters, count = np.array(state["parameters"], float), self.n_copula_parameters
        if parameters.shape != (count,) or not np.isfinite(parameters).all():
            raise ValueError(f"this vine needs {count} finite parameters")
        self._copula.parameters = parameters
        self.vine, self.convergence = self._copula.vine(), Convergence(**state["convergence"])


class _Extensions:
    """Extends a fitted vine to one target after another, for fixed copula data."""

    def __init__(self, model: SpatialVine, u: Floats, days: pd.DatetimeIndex) -> None:
        self._copula, self._ranking = model._copula, Ranking(model._copula)
        self._extender = Extender(model.vine, normal_scores(u.T, allow_missing=True))
        self._days, self._ids = days, model.network.stations.index

    def __call__(self, target: pd.DataFrame) -> VineExtension:
        chain = self._extender.chain(partial(self._ranking, self._copula.separations(target)[0]))
        return VineExtension(chain, self._copula.chain_specs(chain.taus), self._days, self._ids)
