"""Kendall's tau and the independence test built on it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from vinecore._utils.threads import thread_map
from vinecore._utils.types import Floats, Integers
from vinecore.copula.kernels import kernels

_PAIRS_A_PIECE = 64


def pair_taus(series: Floats, pairs: Integers, threads: int | None) -> tuple[Floats, Floats]:
    """Tau-b of pairs of rows over the days that both have, and the number of those days."""
    series = np.ascontiguousarray(series)
    order = np.argsort(np.where(np.isnan(series), np.inf, series), axis=1)
    rising = np.take_along_axis(series, order, axis=1)
    steps = np.ones(series.shape, bool)
    steps[:, 1:] = rising[:, 1:] != rising[:, :-1]
    ranks = np.empty(series.shape, np.intc)
    np.put_along_axis(ranks, order, np.where(np.isnan(rising), 0, steps.cumsum(axis=1)), axis=1)
    pairs, out = np.ascontiguousarray(pairs, np.intp), np.empty((len(pairs), 2))
    pieces = [slice(k, k + _PAIRS_A_PIECE) for k in range(0, len(pairs), _PAIRS_A_PIECE)]
    thread_map(
        lambda piece: kernels.kendall(order, ranks, pairs[piece], out[piece]), pieces, threads
    )
    return out[:, 0], out[:, 1]


def kendall_tau(data: ArrayLike, *, threads: int | None = None) -> Floats:
    """Kendall's tau-b between the columns of a days x variables array.

    Each pair uses the days on which neither is NaN. Tau is 0 for a pair without two such days,
    or with a constant column.

    Examples
    --------
    >>> kendall_tau([[1, 1], [2, 3], [3, 2], [4, 4]]).round(2)
    array([[1.  , 0.67],
           [0.67, 1.  ]])
    """
    data = np.asarray(data, float)
    if data.ndim != 2 or np.isinf(data).any():
        raise ValueError("data must be days x variables, without infinite values")
    first, second = np.triu_indices(data.shape[1], 1)
    taus = np.eye(data.shape[1])
    found = pair_taus(data.T, np.column_stack([first, second]), threads)[0]
    taus[first, second] = taus[second, first] = found
    return taus


def null_standard_error(days: ArrayLike) -> Floats:
    """The standard error of tau under independence."""
    days = np.maximum(days, 2.0)
    return np.sqrt(2 * (2 * days + 5) / (9 * days * (days - 1)))


def independence_p_value(tau: float, days: float) -> float:
    """The two-sided asymptotic test of Genest and Favre (2007)."""
    return float(2 * ndtr(-abs(tau) / null_standard_error(days)))
