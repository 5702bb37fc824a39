"""Gaussian fields seen at stations that come and go.

One precision matrix Q serves every day. If the stations M are missing, their conditional
covariance is the inverse of Q[M, M], so a day costs the cube of its gaps, not of its stations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from vinecore._types import Floats, Integers

# A likelihood takes at most this many stations jointly, and about this many patterns of gaps.
_TILE_STATIONS = 200
_PATTERNS = 240


def inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log determinant of a positive definite matrix."""
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("a covariance matrix is not positive definite")
    root = lapack.dtrtri(factor, lower=True)[0]
    return root.T @ root, 2 * float(np.log(factor.diagonal()).sum())


def restricted(
    covariance: Floats, terms: Floats, prior: Floats | None = None
) -> tuple[Floats, Floats, Floats, float]:
    """Integrate a linear drift out of a field. ``prior`` holds its coefficients' precisions.

    Returns the precision of the values, the weights that estimate the coefficients, the
    covariance of that estimate, and the log determinant (but for that of the prior).
    """
    precision, log_determinant = inverse(covariance)
    weighted = precision @ terms
    information = terms.T @ weighted + (0 if prior is None else np.diag(prior))
    drift_covariance, log_information = inverse(information)
    estimator = weighted @ drift_covariance
    precision -= estimator @ weighted.T
    return precision, estimator, drift_covariance, log_determinant + log_information


@dataclass(frozen=True)
class Completed:
    """Days whose gaps hold their conditional means.

    ``quadratic`` is each day's squared Mahalanobis length. ``log_determinant``, added to that of
    the whole covariance, gives that of the day's stations. ``uncertainty`` is the conditional
    covariance of the gaps, summed over the days.
    """

    values: Floats
    weighted: Floats
    quadratic: Floats
    log_determinant: Floats
    uncertainty: Floats


class Gaps:
    """The days of a table (days x stations), grouped by the stations that they lack."""

    def __init__(self, values: Floats) -> None:
        self.missing = np.isnan(values)
        self.counts = (~self.missing).sum(axis=1)
        days: dict[bytes, list[int]] = {}
        for day in np.flatnonzero(self.missing.any(axis=1)).tolist():
            days.setdefault(self.missing[day].tobytes(), []).append(day)
        self.groups = [
            (np.array(rows), np.flatnonzero(self.missing[rows[0]])) for rows in days.values()
        ]

    def complete(self, values: Floats, precision: Floats) -> Completed:
        """Condition a field with mean zero on each day's stations."""
        filled = np.where(self.missing, 0.0, values)
        pull = filled @ precision
        log_determinant, uncertainty = np.zeros(len(values)), np.zeros_like(precision)
        for days, absent in self.groups:
            block, cells = (absent[:, None], absent), (days[:, None], absent)
            covariance, log_determinant[days] = inverse(precision[block])
            filled[cells] = -pull[cells] @ covariance
            uncertainty[block] += len(days) * covariance
        weighted = filled @ precision if self.groups else pull
        quadratic = np.maximum(np.einsum("ij,ij->i", filled, weighted), 0)
        return Completed(filled, weighted, quadratic, log_determinant, uncertainty)


def compact_groups(positions: Floats, count: int) -> list[Integers]:
    """Split places into groups of nearly equal size, by cuts across their longest axis."""

    def split(members: Integers, parts: int) -> list[Integers]:
        if parts == 1:
            return [np.sort(members)]
        centred = positions[members] - positions[members].mean(axis=0)
        axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
        order = members[np.argsort(centred @ (axis * np.sign(axis.sum() or 1)), kind="stable")]
        cut = len(members) * (parts // 2) // parts
        return split(order[:cut], parts // 2) + split(order[cut:], parts - parts // 2)

    return split(np.arange(len(positions)), count)


def tiles(positions: Floats, values: Floats) -> list[tuple[Integers, Integers]]:
    """The days and stations of each term of a composite likelihood whose cost is bounded.

    A small network with few patterns of gaps is one tile, so its likelihood is the full one.
    """
    groups = compact_groups(positions, -(-len(positions) // _TILE_STATIONS))
    result = []
    for stations in groups:
        days = np.flatnonzero((~np.isnan(values[:, stations])).sum(axis=1) > 1)
        gappy, step = values[np.ix_(days, stations)], 1
        while len(Gaps(gappy[::step]).groups) > max(_PATTERNS / len(groups), 40):
            step += 1 + step // 4
        if len(days):
            result.append((days[::step], stations))
    return result
