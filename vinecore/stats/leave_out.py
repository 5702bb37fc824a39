"""Leaving stations out: in folds, or one at a time by a closed form that needs no new fit."""

import numpy as np

from vinecore._utils.types import Floats, Integers
from vinecore.stats.normal import Gaps, centred, inverse

# Below this share of the largest precision, a station's own is zero but for rounding.
_NO_PRECISION = 1e-8
# With very few stations, a model's priors hold its parameters.
_MOST_OPTIMISM = 1.8


def folds(count: int, most: int) -> list[tuple[Integers, Integers]]:
    """Deal ``count`` stations in turn to at most so many folds. Each is a pair (held, kept)."""
    numbers, most = np.arange(count), min(count, most)
    return [(numbers[fold::most], numbers[numbers % most != fold]) for fold in range(most)]


def optimism(parameters: int, count: int) -> float:
    """The variance of errors at new places, over that at the stations that a fit has seen.

    For p parameters and n stations, it is 1 + 2 p / n (Akaike's final prediction error).
    """
    return min(1 + 2 * parameters / count, _MOST_OPTIMISM)


def regression_errors(residuals: Floats, leverages: Floats) -> Floats:
    """Each case's error under a linear regression that was fitted to the other cases.

    With the hat matrix H, that is residual[i] / (1 - H[i, i]).
    """
    return residuals / np.maximum(1 - leverages, 1e-9)


def kriging_errors(values: Floats, precision: Floats) -> Floats:
    """Each value's error when the day's other stations predict it, over its standard deviation.

    ``values`` are days x stations, and ``precision`` is Q of ``normal.restricted``. The error is
    (P y)[i] / sqrt(P[i, i]) (Dubrule 1983), where a day without the stations M has the precision
    P = Q - Q[:, M] inverse(Q[M, M]) Q[M, :]. It is NaN where the others cannot predict a station,
    because it alone fixes a term of the drift.
    """
    gaps, diagonal = Gaps(values), np.tile(precision.diagonal(), (len(values), 1))
    for days, absent in gaps.groups:
        rows = precision[absent]
        diagonal[days] -= (inverse(rows[:, absent])[0] @ rows * rows).sum(axis=0)
    least = _NO_PRECISION * precision.diagonal().max(initial=1e-100)
    weighted = gaps.complete(centred(values), precision).weighted
    return weighted / np.sqrt(np.where(~gaps.missing & (diagonal > least), diagonal, np.nan))
