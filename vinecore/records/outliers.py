"""Single values that neither the neighbours nor the station's other days can explain.

A value's score is its error over the scale s of its predictive distribution,

    score = |value - mean| / sqrt(s^2 max(1, D / front) + floor^2).

D is the neighbours' squared Mahalanobis distance, which is 1 on an average day.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from vinecore._utils.types import Booleans, Floats
from vinecore.network import Network
from vinecore.records.expectation import Expectation
from vinecore.records.gross import Screen
from vinecore.records.scale import ScaleRegression

# An outlier's score is above this. It leaves under one real value in a thousand flagged.
_LIMIT = 3.9
# Beyond this D a front is passing, and may have reached the station before any neighbour.
_FRONT = 2.0
# The floor, as a share of the network's median scale. Without it, less than a degree would
# count at a station with a twin next door.
_FLOOR = 0.8
# A bad value enters the regressions of about so many neighbours with a weight that matters.
_NEAR = 12
# The quick screen names the suspects, at this share of its usual limit.
_SUSPECT = 0.4


class Outliers(NamedTuple):
    """Days x stations: the outliers, each value's mean, and half the width of its 95% interval."""

    flags: Booleans
    mean: Floats
    half_width: Floats


def find_outliers(network: Network, values: Floats, gross: Booleans) -> Outliers:
    """Judge ``values``, which are the network's or a transform. ``gross`` errors inform no fit.

    A bad value makes its neighbours, and the days beside it, look bad too. So the suspects inform
    no expectation, and any other value counts only if it is worse than all around it.
    """
    stations, days = network.stations, network.observations.index
    network = network._with(observations=pd.DataFrame(values, days, stations.index))
    suspects = gross | replace(Screen.of(network), tolerance=_SUSPECT)(network).to_numpy()
    expectation = Expectation.of(np.where(suspects, np.nan, values), stations, days)

    errors, sd = values - expectation.mean, expectation.sd
    covariates, usable = expectation.covariates(values), ~np.isnan(values) & ~gross
    if network.kind == "other" and (usable & (values != 0)).any():
        # Summers without snow are expected without error, which says nothing of the winters.
        usable &= values != 0
    scaling = ScaleRegression.of((errors / sd)[usable], covariates[usable])
    scale = sd * scaling.factor(covariates)
    widened = scale * np.sqrt(np.maximum(1, expectation.mahalanobis / _FRONT))
    scores = np.abs(np.nan_to_num(errors)) / np.hypot(widened, _FLOOR * np.median(scale[usable]))

    worst = _worst_around(np.where(suspects, 0, scores), expectation)
    flags = (scores > _LIMIT) & (suspects | worst)
    return Outliers(flags, expectation.mean, scale * stdtrit(scaling.nu, 0.975))


def _worst_around(scores: Floats, expectation: Expectation) -> Booleans:
    """Where no neighbour on the day, nor the station on the days beside it, scores higher."""
    rivals = np.column_stack(
        [scores[:, each.neighbours[:_NEAR]].max(axis=1, initial=0) for each in expectation.links]
    )
    rivals[1:] = np.maximum(rivals[1:], scores[:-1])
    rivals[:-1] = np.maximum(rivals[:-1], scores[1:])
    return scores >= rivals
