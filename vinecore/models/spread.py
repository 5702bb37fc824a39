"""A spread for each day and Student-t tails for kriging, from leaving one station out.

Let z[t, i] be the error at station i on day t when the others predict it, over its kriging standard
deviation. With n[t] stations, the day's spread is their mean |z|, shrunk towards the usual one:

    spread[t] = (sum_i |z[t, i]| + prior_stations * usual) / (n[t] + prior_stations).

A target's error is ``factor * spread[t] * deviation`` times a Student-t variable.
"""

from dataclasses import astuple, dataclass

import numpy as np

from vinecore._utils.types import Floats
from vinecore.stats import student

# At least one, so that a day on which all stations agree keeps some spread.
_PRIOR_STATIONS_BOUNDS = (1.0, 1000.0)
# Ties could otherwise drive the scale to zero.
_FACTOR_BOUNDS = (0.2, 5.0)
# Three parameters need no more errors than this.
_MOST_ERRORS = 50_000


@dataclass(frozen=True)
class DailySpread:
    """The parameters of the formulas above."""

    usual: float
    prior_stations: float
    factor: float
    nu: float

    def __post_init__(self) -> None:
        if not all(0 < number < np.inf for number in astuple(self)) or self.nu <= 2:
            raise ValueError(f"the daily spread needs positive numbers and nu > 2, not {self}")

    @classmethod
    def fit(cls, tables: list[Floats]) -> "DailySpread":
        """Maximum likelihood, from tables of z (days x stations, NaN where there is none).

        Each error is scaled by the spread of the day's other stations, as a target's will be.
        """
        columns = []
        for table in map(np.abs, tables):
            known = ~np.isnan(table)
            others = np.nansum(table, axis=1, keepdims=True) - table
            counts = np.broadcast_to(known.sum(axis=1, keepdims=True) - 1, table.shape)
            columns.append([table[known], others[known], counts[known]])
        cases = np.concatenate(columns, axis=1)
        usual = float(cases[0].mean()) or 1.0
        chosen = np.random.default_rng(0).permutation(cases.shape[1])[:_MOST_ERRORS]
        errors, others, counts = cases[:, chosen]

        def scale_model(logs: Floats) -> tuple[Floats, Floats]:
            prior_stations, factor = np.exp(logs)
            total, count = others + prior_stations * usual, counts + prior_stations
            by_prior_stations = 2 * prior_stations * (usual / total - 1 / count)
            by_factor = np.full(len(errors), 2.0)
            return (factor * total / count) ** 2, np.array([by_prior_stations, by_factor])

        bounds = np.log([_PRIOR_STATIONS_BOUNDS, _FACTOR_BOUNDS, student.NU_BOUNDS])
        best = student.Deviance(errors**2, scale_model, bounds.mean(axis=1)).minimised(bounds)
        return cls(usual, *np.exp(best).tolist())

    def scales(self, table: Floats) -> Floats:
        """``factor * spread`` on each day of a table of z."""
        total = np.nansum(np.abs(table), axis=1) + self.prior_stations * self.usual
        return self.factor * total / ((~np.isnan(table)).sum(axis=1) + self.prior_stations)
