"""Maximum likelihood by a quasi-Newton method that starts from the outer product of scores."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from vinecore._utils.messages import progress, warn
from vinecore._utils.types import Floats

# Parameters to the log-likelihood, its gradient, and the sum of the scores' outer products.
Objective = Callable[[Floats], tuple[float, Floats, Floats]]

_ROUNDS, _STEPS_A_ROUND = 10, 40
_NEGLIGIBLE_GAIN = 0.01


@dataclass(frozen=True)
class Convergence:
    """How a maximisation went.

    Attributes
    ----------
    converged : bool
        Whether under 0.01 in log-likelihood is left to gain, by the gradient or by a restart.
    iterations : int
        Steps taken.
    start_loglik : float
        The log-likelihood at the start.
    loglik : float
        The log-likelihood at the end.
    """

    converged: bool
    iterations: int
    start_loglik: float
    loglik: float

    def __str__(self) -> str:
        state = "converged" if self.converged else "not converged"
        return f"{state} after {self.iterations} iterations"


def maximise(objective: Objective, start: Floats, subject: str) -> tuple[Floats, Convergence]:
    """Warns if it does not converge. Directions that the data say nothing about stay put."""
    best, iterations, converged = start, 0, False

    @lru_cache(maxsize=8)
    def evaluate(point: tuple[float, ...]) -> tuple[float, Floats, Floats]:
        bar.update()
        return objective(np.array(point))

    def negated(step: Floats, origin: Floats, whitening: Floats) -> tuple[float, Floats]:
        value, gradient, _ = evaluate(tuple(origin + whitening @ step))
        return -value, -gradient @ whitening

    with progress(f"Fitting {subject}", unit="step") as bar:
        start_loglik = loglik = evaluate(tuple(start))[0]
        for _ in range(_ROUNDS):
            _, gradient, information = evaluate(tuple(best))
            # In these coordinates the first step is the BHHH step.
            sizes, directions = np.linalg.eigh(information)
            informed = sizes > 1e-12 * sizes[-1]
            whitening = directions[:, informed] / np.sqrt(sizes[informed])
            if converged := np.sum((gradient @ whitening) ** 2) / 2 < _NEGLIGIBLE_GAIN:
                break
            least_gain = _NEGLIGIBLE_GAIN / 10 / max(abs(loglik), 1)
            options = {"maxiter": _STEPS_A_ROUND, "maxcor": 40, "maxls": 10, "ftol": least_gain}
            origin = np.zeros(informed.sum())
            found = minimize(negated, origin, (best, whitening), "L-BFGS-B", True, options=options)
            best, iterations, before = best + whitening @ found.x, iterations + found.nit, loglik
            loglik = evaluate(tuple(best))[0]
            # Where a rotation flips, the likelihood has a kink and the gradient never vanishes.
            if converged := loglik - before < _NEGLIGIBLE_GAIN:
                break
    if not converged:
        warn(f"the fit of {subject} did not converge in {iterations} iterations")
    return best, Convergence(bool(converged), iterations, float(start_loglik), float(loglik))
