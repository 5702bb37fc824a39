"""Distributions for the gaps in the stations' own records."""

from functools import partial

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats
from vinecore.models.transforms import Transformed
from vinecore.network import Network
from vinecore.network.impossible import without_impossible
from vinecore.prediction import Prediction
from vinecore.records import joint
from vinecore.records.expectation import Expectation
from vinecore.records.filled import Filled
from vinecore.records.gross import gross_errors
from vinecore.records.inputs import checked
from vinecore.records.rain_filling import fill_rain
from vinecore.records.rules import cut_at_zero, symmetric, warn_if_unsure
from vinecore.records.scale import ScaleRegression
from vinecore.stats.distributions import SplitStudent
from vinecore.stats.sampling import evenly_spaced

# The rehearsal hides about this share of the values, in runs of up to so many days.
_REHEARSED, _LONGEST_RUN = 0.1, 40
# Of a longer record, so many years give errors enough.
_REHEARSED_YEARS = 10


def fill_gaps(network: Network) -> Prediction:
    """Predict each station's missing days from its neighbours and its own record.

    Impossible values and codes are filled like gaps, and gross errors inform no gap. A warning
    names both. Negative rain is refused, since it often stands for a dry day. Run ``check`` first,
    and fill its ``cleaned`` network, to have all suspect values replaced.

    The rules follow from ``network.kind``. The gaps of rain get a chance of being dry. Filling it
    with the mean keeps the total but loses the dry days, and the median loses rain. A draw keeps
    both. Any other variable but temperature stays at or above zero if its record does.

    Returns
    -------
    Prediction
        Days x stations. An observed value is its own mean, quantile and draw. The draws of
        ``sample`` are coherent through a gap, and between stations that are missing together.

    Examples
    --------
    >>> import vinecore as vc
    >>> network = vc.load_study("eastern-us").network
    >>> filled = vc.fill_gaps(network).mean()
    >>> bool(filled.notna().all(axis=None))
    True
    >>> filled.where(network.observations.notna()).equals(network.observations)
    True
    """
    network = checked(without_impossible(checked(network)))
    table, stations = network.observations, network.stations
    if count := table.isna().to_numpy().sum():
        warn_if_unsure(network, f"{count:,} of the values are filled")
    gross = gross_errors(network)
    if gross.any(axis=None):
        places = (
            f"{name} on {gross[name].idxmax():%Y-%m-%d}"
            + (f" and {count - 1:,} more" if count > 1 else "")
            for name, count in gross.sum()[gross.any()].items()
        )
        warn(f"gross errors stay as they are, but inform no gap: {listing(places)}; see check")
    values, transform = symmetric(network, table.mask(gross))
    if len(empty := table.columns[np.isnan(values).all(axis=0)]):
        warn(
            f"station {listing(empty)} has no usable value, so it is filled from its neighbours "
            "alone; LocalVine and LocalRain are made for such places"
        )
    # A record without a wet day gets the rules below, which fill it with zeros.
    if network.kind == "rain" and (values > 0).any():
        return Prediction(fill_rain(network, table.mask(gross).to_numpy()), stations)
    transform = transform or cut_at_zero(network, values)
    scaling = _rehearsed(values, stations, table.index)
    expectation = Expectation.of(values, stations, table.index)
    gaps = table.isna().to_numpy()
    scale = expectation.sd[gaps] * scaling.factor(expectation.covariates(values)[gaps])
    student = SplitStudent(expectation.mean[gaps][None], scale[None], scale[None], scaling.nu)
    in_gaps = student if transform is None else Transformed(student, transform)
    scores = partial(joint.normal_scores, expectation, gaps)
    filled = Filled(table.to_numpy(copy=True), gaps, table.index, in_gaps, scores)
    return Prediction(filled, stations)


def _rehearsed(values: Floats, stations: pd.DataFrame, days: pd.DatetimeIndex) -> ScaleRegression:
    """Hide runs of known values, fill them, and learn how large the errors are."""
    years = np.unique(days.year[~np.isnan(values).all(axis=1)])
    chosen = days.year.isin(evenly_spaced(years, _REHEARSED_YEARS))
    values, days = values[chosen], days[chosen]
    rng, (length, count) = np.random.default_rng(0), values.shape
    longest = np.clip(length // 3, 1, _LONGEST_RUN)
    # Lengths are uniform in their logarithm, so that short gaps are well represented too.
    lengths = np.exp(rng.uniform(0, np.log(longest + 1), values.size // 4 + 1)).astype(int)
    lengths = lengths[np.cumsum(lengths) <= _REHEARSED * values.size]
    hidden = np.zeros(values.shape, bool)
    starts, columns = rng.integers(length - lengths + 1), rng.integers(count, size=len(lengths))
    for start, run, column in zip(starts, lengths, columns, strict=True):
        hidden[start : start + run, column] = True
    known = ~np.isnan(values)
    hidden &= known & (known & ~hidden).any(axis=0)
    rest = np.where(hidden, np.nan, values)
    trial = Expectation.of(rest, stations, days)
    return ScaleRegression.of(
        ((values - trial.mean) / trial.sd)[hidden], trial.covariates(rest)[hidden]
    )
