"""The width and the tails of the errors, fitted to errors that were really made."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from vinecore._utils.types import Floats
from vinecore.stats.sampling import evenly_spaced
from vinecore.stats.student import Deviance

_MOST_ERRORS, _ERRORS_FOR_HALF_TRUST = 20_000, 200
# The intercept, the weights of ``Expectation.covariates``, and log nu, as in real networks.
# They serve as they are where there are no errors to learn from.
_PRIOR = np.array([-0.12, 0.2, 0.3, 0.2, 0.4, 0.0, np.log(8.0)])
_PRIOR_SD = np.array([0.3, 0.1, 0.1, 0.1, 0.1, 0.2, 0.3])
# Real gaps are covered half a point less often than rehearsed ones.
_HELD = 0.955
# The variance must be finite, and beyond 50 a Student-t is normal.
_NU_RANGE = 3.0, 50.0


@dataclass(frozen=True)
class ScaleRegression:
    """error / sd = exp(intercept + covariates . weights) t, for a Student-t with ``nu``."""

    intercept: float
    weights: Floats
    nu: float

    @classmethod
    def of(cls, scores: Floats, covariates: Floats) -> "ScaleRegression":
        """The mode of the posterior, from errors / sd and their covariates, errors x covariates."""
        rows = evenly_spaced(np.arange(len(scores)), _MOST_ERRORS)
        squares, terms = scores[rows] ** 2, np.column_stack([np.ones(len(rows)), covariates[rows]])

        def squared_scale(weights: Floats) -> tuple[Floats, Floats]:
            return np.exp(2 * terms @ weights), 2 * terms.T

        if not len(rows):
            return cls(_PRIOR[0], _PRIOR[1:-1], float(np.exp(_PRIOR[-1])))
        bounds = [(-3.0, 3.0)] * (len(_PRIOR) - 1) + [tuple(np.log(_NU_RANGE))]
        penalty = 1 / (_PRIOR_SD**2 * len(rows))
        best = Deviance(squares, squared_scale, _PRIOR, penalty).minimised(bounds)
        nu = float(np.exp(best[-1]))
        # Real errors are not quite Student-t, so the usual interval is set to hold them.
        reach = np.quantile(np.sqrt(squares) * np.exp(-terms @ best[:-1]), _HELD)
        trust = len(rows) / (len(rows) + _ERRORS_FOR_HALF_TRUST)
        widening = np.log(1 + trust * (reach / stdtrit(nu, 0.975) - 1))
        return cls(best[0] + widening, best[1:-1], nu)

    def factor(self, covariates: Floats) -> Floats:
        """The scale of the Student-t, in units of sd."""
        return np.exp(self.intercept + covariates @ self.weights)
