"""Pair copulas and Student-t distributions on normal scores, with parameters by row.

Arrays are rows x n and broadcast; rows of 64 values or more run at full speed. Scores are held
within +-6.36, which is u within 1e-10 of 0 and 1. Callers validate.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from vinecore._utils.types import Floats
from vinecore.copula.kernels import kernels

U_BOUND = 1e-10


def normal_scores(u: ArrayLike, allow_missing: bool = False) -> Floats:
    """Check copula data, and take them to the kernels' scale."""
    u = np.asarray(u, float)
    if not allow_missing and np.isnan(u).any():
        raise ValueError(f"copula data hold NaN, first at {np.argwhere(np.isnan(u))[0].tolist()}")
    if (outside := (u < 0) | (u > 1)).any():
        raise ValueError(f"copula data must lie between 0 and 1, but hold {u[outside].flat[0]:g}")
    return ndtri(np.clip(u, U_BOUND, 1 - U_BOUND))


def _aligned(specs: Floats, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats, Floats]:
    specs = np.reshape(specs, (-1, 4))
    x, y, _ = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float), specs[:, :1])
    return np.ascontiguousarray(np.broadcast_to(specs, (len(x), 4))), x, y


def forward(specs: Floats, x: ArrayLike, y: ArrayLike) -> Floats:
    """The log density, the scores of x given y, and those of y given x: 3 x rows x n.

    Where x or y is NaN, the log density is 0 and the scores are NaN.
    """
    specs, x, y = _aligned(specs, x, y)
    out = np.empty((3, *x.shape))
    kernels.forward(specs, x, y, out)
    return out


def inverse(specs: Floats, level: ArrayLike, y: ArrayLike) -> Floats:
    """The x whose score given y is ``level``."""
    specs, level, y = _aligned(specs, level, y)
    out = np.empty(level.shape)
    kernels.inverse(specs, level, y, out)
    return out


def student_to_normal(x: Floats, nu: ArrayLike) -> Floats:
    """The normal scores of Student-t values (no NaN), with one nu >= 2 for all or for each row."""
    nu = np.broadcast_to(np.asarray(nu, float), len(x))
    out = np.empty((1, *x.shape))
    kernels.student_to_normal(nu, x / np.sqrt(nu)[:, None], out)
    return out[0]


def normal_to_student(z: Floats, nu: ArrayLike) -> Floats:
    """The inverse of ``student_to_normal``."""
    nu = np.broadcast_to(np.asarray(nu, float), len(z))
    out = np.empty(z.shape)
    kernels.normal_to_student(nu, z, out)
    return out * np.sqrt(nu)[:, None]
