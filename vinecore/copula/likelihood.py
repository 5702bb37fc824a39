"""The vine kernel over threads. Days are independent, so any split gives the same numbers."""

from collections.abc import Callable

import numpy as np

from vinecore._utils.threads import thread_count, thread_map
from vinecore._utils.types import Floats, Integers
from vinecore.copula.kernels import kernels

_BLOCK = 64
# Bounds the memory for slopes, and the wait after Ctrl-C.
_EDGE_DAYS_A_PIECE = 1_000_000


def _pieces(days: int, edges: int, threads: int | None) -> list[slice]:
    blocks = -(-days // _BLOCK)
    even_share = -(-blocks // thread_count(threads))
    size = _BLOCK * max(1, min(even_share, _EDGE_DAYS_A_PIECE // (edges * _BLOCK)))
    return [slice(start, min(start + size, days)) for start in range(0, days, size)]


def log_density(inputs: Integers, specs: Floats, z: Floats, threads: int | None) -> Floats:
    """Each day's log density for normal scores z (variables x days).

    An edge counts on the days on which none of its variables is NaN.
    """
    vine, out = kernels.Vine(len(z), inputs, specs), np.empty(z.shape[1])
    pieces = _pieces(z.shape[1], len(specs), threads)
    thread_map(lambda days: vine.log_density(z[:, days], out[days]), pieces, threads)
    return out


def log_density_and_scores(
    inputs: Integers,
    specs: Floats,
    z: Floats,
    chain_rule: Callable[[Floats, Floats], Floats],
    threads: int | None,
) -> tuple[Floats, Floats]:
    """Each day's log density, and its slopes (parameters x days).

    ``chain_rule`` takes slopes by theta and by nu, each edges x some days, to slopes by the
    caller's parameters.
    """
    vine, out = kernels.Vine(len(z), inputs, specs), np.empty(z.shape[1])

    def scores(days: slice) -> Floats:
        by_theta, by_nu = np.empty((2, len(specs), days.stop - days.start))
        vine.log_density(z[:, days], out[days], by_theta, by_nu)
        return chain_rule(by_theta, by_nu)

    return out, np.hstack(thread_map(scores, _pieces(z.shape[1], len(specs), threads), threads))
