"""The time of year, and a network's annual cycle."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats, Integers

YEAR_DAYS = 365.2425


def day_numbers(days: pd.DatetimeIndex) -> Integers:
    return days.to_numpy().astype("datetime64[D]").astype(np.intp)


def harmonics(days: pd.DatetimeIndex, waves: int = 1) -> Floats:
    """Days x terms: 1, then a cosine and a sine of the year, of its halves, and so on."""
    return fourier_terms(day_numbers(days) / YEAR_DAYS, waves)


def fourier_terms(years: Floats, waves: int = 1) -> Floats:
    """``harmonics`` for a time that is counted in years."""
    angles = [2 * np.pi * k * years for k in range(1, waves + 1)]
    terms = [wave(angle) for angle in angles for wave in (np.cos, np.sin)]
    return np.column_stack([np.ones(len(years)), *terms])


def goes_round_the_year(days: pd.DatetimeIndex) -> bool:
    """Whether these days can show an annual wave. One month may be missing."""
    return days.month.nunique() >= 11


@dataclass(frozen=True)
class AnnualCycle:
    """What is left to say of a day on which no station reported."""

    coefficients: Floats
    variance: float

    @classmethod
    def of(cls, values: Floats, days: pd.Index) -> "AnnualCycle":
        """The cycle of the stations' mean, and the variance of single values about it."""
        reported = ~np.isnan(values).all(axis=1)
        days, values = pd.DatetimeIndex(days[reported]), values[reported]
        basis = harmonics(days)[:, : 3 if goes_round_the_year(days) else 1]
        coefficients = np.linalg.lstsq(basis, np.nanmean(values, axis=1))[0]
        return cls(coefficients, float(np.nanmean((values - (basis @ coefficients)[:, None]) ** 2)))

    def __call__(self, days: pd.DatetimeIndex) -> Floats:
        return harmonics(days)[:, : len(self.coefficients)] @ self.coefficients
