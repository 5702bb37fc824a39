"""Stand-ins for the stations that are open but did not report: book/method.md, "Gaps".

A gap is imputed by its conditional mean given the day's reports. That is found once for all
targets, which can then keep their neighbours and weights from day to day.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats, Integers
from vinecore.field.field import Field
from vinecore.field.limits import MOST_GAPS
from vinecore.stats._stacks import subtract_products
from vinecore.stats.normal import Gaps, inverse

# Imputing takes the inverse of the open stations' covariance, which has 8 MB for this many.
MOST_STATIONS = 1000
REPORTED = NOT_IMPUTED = -1


def open_stations(record: pd.DataFrame, numbers: Integers, days: pd.DatetimeIndex) -> Booleans:
    """Days x stations: those that have a value in the fitted ``record`` in the day's year.

    ``numbers`` are the stations' columns in the record. A new station, which has -1, is always
    open, and so is every station in a year outside the record.
    """
    years = pd.DatetimeIndex(record.index).year
    is_open = np.ones((len(days), len(numbers)), bool)
    for year in years.intersection(days.year):
        reported = ~np.isnan(record.to_numpy()[years == year]).all(axis=0)
        is_open[days.year == year] = reported[numbers] | (numbers < 0)
    return is_open


class GapTable(NamedTuple):
    """The gaps of each day, laid out for ``kernels.sweep``.

    Attributes
    ----------
    counts
        The number of open stations that did not report.
    numbers
        Days x stations: the number of a station among the day's gaps, or ``REPORTED``.
    offsets
        Where the day's block starts in ``errors``, or ``NOT_IMPUTED``.
    errors
        Blocks with a row for each gap: the drift terms that its imputation leaves unmatched, and
        then the covariances of its error with those of all the gaps.
    """

    counts: Integers
    numbers: np.ndarray
    offsets: Integers
    errors: Floats


def impute(field: Field, residuals: Floats, is_open: Booleans) -> tuple[Floats, GapTable]:
    """The residuals (days x stations) with their gaps imputed, or else 0, and the gaps' errors."""
    missing = np.isnan(residuals)
    filled, gaps = np.where(missing, 0.0, residuals), missing & is_open
    counts, sizes = gaps.sum(axis=1), is_open.sum(axis=1)
    wanted = (counts > 0) & (counts < sizes)
    wanted &= (counts <= field.limits.most_gaps) & (sizes <= MOST_STATIONS)
    offsets, length = np.full(len(residuals), NOT_IMPUTED, np.intp), 0
    blocks: list[Floats] = [np.empty(0)]

    eras: dict[bytes, list[int]] = {}
    for day in np.flatnonzero(wanted).tolist():
        eras.setdefault(is_open[day].tobytes(), []).append(day)
    for era in map(np.array, eras.values()):
        # With the precision Q and the gaps M, the errors have the covariance S = Q[M, M]^-1. The
        # means are -S (Q z)[M] with z = 0 in the gaps, and leave the terms S (Q X)[M] unmatched.
        stations = np.flatnonzero(is_open[era[0]])
        precision, table = inverse(field[stations].matrix())[0], np.ix_(era, stations)
        values = filled[table]
        weighted, weighted_terms = values @ precision, precision @ field.points.terms[stations]
        for (days, patterns, absent), covariances, _ in Gaps(residuals[table]).stacks(precision):
            subtract_products(days, patterns, absent, covariances, weighted, values)
            errors = np.concatenate([covariances @ weighted_terms[absent], covariances], axis=2)
            offsets[era[days]] = length + errors[0].size * patterns
            blocks.append(errors.ravel())
            length += errors.size
        filled[table] = values

    # The numbers of a day that is not imputed are never used, but must not overflow.
    numbers = np.where(gaps, np.minimum(gaps.cumsum(axis=1) - 1, MOST_GAPS), REPORTED)
    numbers = np.ascontiguousarray(numbers, np.int8)
    return filled, GapTable(counts, numbers, offsets, np.concatenate(blocks))
