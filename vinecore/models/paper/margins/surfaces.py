"""Parameters that vary as polynomials of elevation, longitude and latitude."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander

from vinecore._utils.types import Floats, Integers
from vinecore.stats import geometry

COVARIATES = ("elevation", "lon", "lat")
# No fit goes beyond the paper's highest degree.
_HIGHEST_DEGREE = 7


class CovariateScaler:
    """Maps elevation, longitude and latitude so that the stations span -1 to 1 in each.

    A covariate that is constant or incomplete at the stations maps to 0.
    """

    def __init__(self, stations: pd.DataFrame) -> None:
        self._centre = geometry.central_longitude(stations)
        raw = self._raw(stations)
        self._middle, self._half = (raw.max(axis=0) + raw.min(axis=0)) / 2, np.ptp(raw, axis=0) / 2
        self.stations = self.scaled(stations)
        # A polynomial through k distinct values has a degree of at most k - 1.
        self.highest_degrees = np.array([len(set(x)) - 1 for x in self.stations.round(6).T])

    def scaled(self, places: pd.DataFrame) -> Floats:
        """Places x 3."""
        varies = self._half > 1e-9
        scaled = (self._raw(places) - self._middle) / np.where(varies, self._half, 1)
        return np.where(varies, scaled, 0.0)

    def _raw(self, places: pd.DataFrame) -> Floats:
        east = geometry.degrees_east(places, self._centre)
        return np.column_stack([places["elevation"], east, places["lat"]])


def design(scaled: Floats, degrees: Integers) -> tuple[Floats, Integers]:
    """The terms of several surfaces side by side (places x terms), and each term's surface.

    Legendre polynomials span what the paper's powers span, without their ill-conditioning.
    """
    basis = legvander(scaled, degrees.max())
    terms = [
        (surface, covariate, order)
        for surface, orders in enumerate(degrees)
        for covariate, highest in enumerate(orders)
        for order in range(covariate > 0, highest + 1)
    ]
    owner, covariates, orders = np.array(terms).T
    return basis[:, covariates, orders], owner


def pooled(
    terms: Floats, owner: Integers, vectors: Floats, matrices: Floats
) -> tuple[Floats, Floats]:
    """Sum each station's gradient and curvature by its parameters into those by coefficients."""
    by_term = matrices[:, owner[:, None], owner]
    return (terms * vectors[:, owner]).sum(axis=0), np.einsum(
        "sp,spq,sq->pq", terms, by_term, terms
    )


def plane(scaled: Floats, values: Floats) -> Floats:
    """Least-squares intercept and three slopes. With under eight places, the slopes are 0."""
    if len(values) < 8:
        return np.append(values.mean(), np.zeros(3))
    centre = scaled.mean(axis=0)
    slopes = np.linalg.lstsq(scaled - centre, values - values.mean(), rcond=1e-3)[0]
    return np.append(values.mean() - centre @ slopes, slopes)


@dataclass(frozen=True)
class Surfaces:
    """Several parameters, each with its own three degrees."""

    degrees: Integers
    coefficients: Floats

    def at(self, scaled: Floats) -> Floats:
        """Places x parameters."""
        terms, owner = design(scaled, self.degrees)
        firsts = np.searchsorted(owner, np.arange(len(self.degrees)))
        return np.add.reduceat(terms * self.coefficients, firsts, axis=1)

    def state(self) -> dict[str, Any]:
        return {"degrees": self.degrees.tolist(), "coefficients": self.coefficients.tolist()}

    @classmethod
    def restored(cls, state: dict[str, Any], count: int) -> "Surfaces":
        """The inverse of ``state``, for ``count`` parameters."""
        degrees = np.array(state["degrees"], float)
        coefficients = np.array(state["coefficients"], float)
        if degrees.shape != (count, 3) or not np.isin(degrees, range(_HIGHEST_DEGREE + 1)).all():
            raise ValueError(f"degrees must be {count} x 3 whole numbers, 0 to {_HIGHEST_DEGREE}")
        terms = int(degrees.sum()) + count
        if coefficients.shape != (terms,) or not np.isfinite(coefficients).all():
            raise ValueError(f"these degrees need {terms} finite coefficients")
        return cls(degrees.astype(np.intp), coefficients)
