"""The stations, days and regions that the chapters show.

Each function says what its example has to show. For the book's two studies it returns a choice made
by hand, which is kept in ``vinecore/data/choices.py``. For your own data it follows a simple rule.
"""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from vinecore.data.studies import Study

_More, _Choice = ParamSpec("_More"), TypeVar("_Choice")


def _unless_chosen(
    rule: Callable[Concatenate[Study, _More], _Choice],
) -> Callable[Concatenate[Study, _More], _Choice]:
    """Follow a rule only for a study that has no choice of the rule's name."""

    @wraps(rule)
    def example(study: Study, /, *more: _More.args, **options: _More.kwargs) -> _Choice:
        if rule.__name__ in study.choices:
            return study.choices[rule.__name__]
        return rule(study, *more, **options)

    return example


# Chapters 1 to 8


@_unless_chosen
def close_pair(study: Study) -> tuple[str, str]:
    """Two training stations that are neighbours, and have long records."""
    counts = study.train.observations.count()
    full = counts.index[counts >= counts.median()]
    km = study.train.distances().loc[full, full]
    return km.mask(np.eye(len(km), dtype=bool)).stack().idxmin()


# Chapters 9, 10, 12 and 14


@_unless_chosen
def frost_day(study: Study, threshold: float) -> pd.Timestamp:
    """A day on which about half of the training stations are at or below the threshold."""
    observed = study.train.observations
    share_below = (observed <= threshold).sum(axis=1) / observed.count(axis=1)
    return (share_below - 0.5).abs().idxmin()


# Chapter 11


# Chapter 13


# Chapter 15
