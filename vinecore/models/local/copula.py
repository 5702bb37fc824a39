"""The pair copulas of the local vine: their evaluation tree by tree, and the choice of family."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, stdtrit

from vinecore._utils.types import Floats, Integers
from vinecore.copula import rows
from vinecore.copula.families import ROTATING, specs_of
from vinecore.field.neighbours import NEIGHBOURS, Moments
from vinecore.models.local.vines import Vines
from vinecore.stats import student

# The vine is asked for its quantiles at these normal scores.
_SCORES = np.array([-1.0, 0.0, 1.0])
# From no variance to all but normal.
_NU_BOUNDS = (2.0, 100.0)
_SURVIVAL = "survival "
# Families are compared with the tails that the calibration typically gives them.
_TAIL_NU = 6.0
# The closed form is many times faster. Another vine must beat it by this much log density a
# case, after three standard errors over stations are taken off.
_WORTHWHILE, _STANDARD_ERRORS = 0.005, 3
# A copula at the edge of its range can give a residual no width at all.
_LEAST_WIDTH = 1e-3


def variants(families: tuple[str, ...]) -> list[str]:
    """The families, and the reflections of those that are not symmetric."""
    return [*families, *(_SURVIVAL + name for name in families if name in ROTATING)]


@dataclass(frozen=True)
class Dependence:
    """The family of the first tree and that of the others. Each tau comes from a covariance.

    Student-t copulas have ``nu`` degrees of freedom in the first tree and one more in each
    further tree. The margins are Student-t too if the first tree is, and otherwise normal.
    """

    first: str
    later: str
    nu: float

    @property
    def elliptical(self) -> bool:
        """Whether the vine is a multivariate normal or t, and so has a closed form."""
        return self.first == self.later and self.first in ("gaussian", "student")

    def specs(self, tree: int, partials: Floats) -> Floats:
        """The pair copulas of a tree, counted from 0."""
        name = self.later if tree else self.first
        tau = 2 / np.pi * np.arcsin(np.clip(partials, -1, 1))
        family = name.removeprefix(_SURVIVAL)
        return specs_of(family, tau, self.nu + tree, family != name)[0]

    def scores(self, values: Floats) -> Floats:
        """The normal scores of standardised residuals."""
        if self.first != "student":
            return values
        return rows.student_to_normal(values.reshape(1, -1), self.nu).reshape(values.shape)

    def _roots(self, vines: Vines) -> list[Floats]:
        """The score of each tree's root, given the earlier roots."""
        scores, roots = self.scores(vines.values), []
        for tree in range(scores.shape[1]):
            roots.append(scores[:, 0])
            if others := scores.shape[1] - 1:
                specs = self.specs(tree, vines.partials[:, tree + 1 : -1, tree])
                flat = scores[:, 1:].reshape(-1, scores.shape[2])
                given = rows.forward(specs, flat, np.repeat(roots[-1], others, axis=0))[1]
                scores = given.reshape(len(scores), others, -1)
        return roots

    def quantiles(self, vines: Vines) -> Floats:
        """The target's quantiles at the scores -1, 0 and 1: 3 x vines x days."""
        count, days = vines.days.shape
        level = np.repeat(_SCORES, days)[None]
        for tree, root in reversed(list(enumerate(self._roots(vines)))):
            level = rows.inverse(
                self.specs(tree, vines.partials[:, -1, tree]), level, np.tile(root, 3)
            )
        if self.first == "student":
            level = rows.normal_to_student(level, self.nu)
        return level.reshape(count, 3, days).swapaxes(0, 1) * vines.deviations[:, None]

    def squared_half_width(self, moments: Moments) -> Floats:
        """In closed form, the squared distance from the median to the quantile at the score 1."""
        if self.first != "student":
            return moments.variance
        # Given k neighbours, the target is Student-t with nu + k degrees of freedom and the
        # squared scale variance (nu + quadratic) / (nu + k).
        freedom = self.nu + np.arange(NEIGHBOURS + 1)
        factors = stdtrit(freedom, ndtr(1.0)) ** 2 / freedom
        square = (moments.quadratic + self.nu) * moments.variance
        return square * factors[moments.size.astype(np.intp)]


def fitted_nu(moments: Moments, residuals: Floats) -> float:
    """The degrees of freedom with the greatest composite likelihood in the Student-t vine."""
    squares = (residuals - moments.mean) ** 2 / moments.variance
    sizes = {size: moments.size == size for size in np.unique(moments.size)}
    groups = [(size, squares[alike], moments.quadratic[alike]) for size, alike in sizes.items()]

    def deviance(log_nu: float) -> float:
        # Given k neighbours, the error has nu + k degrees of freedom, and their spread as its own.
        nu = np.exp(log_nu)
        return -sum(
            student.log_density(own, student.map_variance(quadratic, k, nu), nu + k).sum()
            for k, own, quadratic in groups
        )

    best = minimize_scalar(deviance, bounds=np.log(_NU_BOUNDS), options={"xatol": 0.01})
    return float(np.exp(best.x))


@dataclass(frozen=True)
class Trial:
    """Vines of left-out stations, with what those measured (vines x days, NaN if nothing)."""

    vines: Vines
    residuals: Floats
    stations: Integers


def _joined(trials: list[Trial]) -> list[Trial]:
    """One trial for each size of vine, because a call costs more than a few vines do."""
    joined = []
    for size in sorted({trial.vines.trees for trial in trials}):
        alike = [trial for trial in trials if trial.vines.trees == size]
        vines = Vines(*map(np.concatenate, zip(*(trial.vines for trial in alike), strict=True)))
        residuals = np.concatenate([trial.residuals for trial in alike])
        joined.append(Trial(vines, residuals, np.concatenate([trial.stations for trial in alike])))
    return joined


def _log_densities(dependence: Dependence, trials: list[Trial]) -> Floats:
    """Of each left-out residual, with the vine's median and widths at their best common scale."""
    parts = []
    for trial in trials:
        low, median, high = dependence.quantiles(trial.vines)
        errors = trial.residuals - median
        widths = np.maximum(np.where(errors > 0, high - median, median - low), _LEAST_WIDTH)
        parts.append(np.array([errors / widths, widths])[:, ~np.isnan(errors)])
    errors, widths = np.hstack(parts)
    return student.profile_log_density(errors, _TAIL_NU) - np.log(widths)


def select(
    families: tuple[str, ...], nu: float, trials: list[Trial]
) -> tuple[Dependence, dict[Dependence, float]]:
    """Choose by composite likelihood, and return each candidate's mean log density too.

    Each family is tried in all trees, then in the first tree above the best of those.
    """
    trials = _joined(trials)
    tried: dict[Dependence, Floats] = {}

    def score(candidate: Dependence) -> float:
        if candidate not in tried:
            tried[candidate] = _log_densities(candidate, trials)
        return float(tried[candidate].mean())

    names = variants(families)
    uniform = max((Dependence(name, name, nu) for name in names), key=score)
    best = max((replace(uniform, first=name) for name in names), key=score)
    simple = max((each for each in tried if each.elliptical), key=score, default=best)
    gain = tried[best] - tried[simple]
    # The standard error of the mean gain, with each station's cases as one cluster.
    stations = np.concatenate([t.stations[np.nonzero(~np.isnan(t.residuals))[0]] for t in trials])
    error = np.linalg.norm(np.bincount(stations, gain - gain.mean())) / len(gain)
    clear = gain.mean() - _STANDARD_ERRORS * error > _WORTHWHILE
    return best if clear else simple, {each: score(each) for each in tried}
