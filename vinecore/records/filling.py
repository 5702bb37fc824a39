"""Distributions for the gaps in the stations' own records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._messages import listing, warn
from vinecore._types import Booleans, Floats
from vinecore.distributions import SplitStudent
from vinecore.network import Network
from vinecore.prediction import Prediction
from vinecore.records import joint
from vinecore.records.amounts import symmetric
from vinecore.records.arrays import checked
from vinecore.records.expectation import Expectation
from vinecore.records.gross import gross_errors
from vinecore.records.spread import Spread
from vinecore.transforms import Transform, Transformed

# The rehearsal hides about this share of the values, in runs of up to so many days.
_REHEARSED, _LONGEST_RUN = 0.1, 40
# Draws are made in batches of about this many values.
_BATCH = 4_000_000


def fill_gaps(network: Network) -> Prediction:
    """Predict each station's missing days from its neighbours and its own record.

    Gross errors inform no gap, and a warning names them. Run ``check`` first, and fill its
    ``cleaned`` network, to have suspect values replaced.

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
    table, stations = checked(network).observations, network.stations
    gross = gross_errors(network)
    if gross.any(axis=None):
        places = (
            f"{name} on {gross[name].idxmax():%Y-%m-%d}" + f" and {count - 1:,} more" * (count > 1)
            for name, count in gross.sum()[gross.any()].items()
        )
        warn(f"gross errors stay as they are, but inform no gap: {listing(places)}; see check")
    values, transform = symmetric(table.mask(gross))
    if len(empty := table.columns[np.isnan(values).all(axis=0)]):
        warn(
            f"station {listing(empty)} has no usable value, so it is filled from its neighbours "
            "and its height alone; LocalVine is made for such places"
        )
    spread = _rehearsed(values, stations, table.index)
    expectation = Expectation.of(values, stations, table.index)
    gaps = table.isna().to_numpy()
    scale = expectation.sd[gaps] * spread.factor(expectation.signs(values)[gaps])
    student = SplitStudent(expectation.mean[gaps][None], scale[None], scale[None], spread.nu)
    filled = Filled(table.to_numpy(copy=True), gaps, _taken_back(student, transform), expectation)
    return Prediction(filled, stations)


def _taken_back(student: SplitStudent, transform: Transform | None) -> SplitStudent | Transformed:
    return student if transform is None else Transformed(student, transform)


def _rehearsed(values: Floats, stations: pd.DataFrame, days: pd.DatetimeIndex) -> Spread:
    """Hide runs of known values, fill them, and learn how large the errors are."""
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
    return Spread.of(((values - trial.mean) / trial.sd)[hidden], trial.signs(rest)[hidden])


@dataclass(frozen=True)
class Filled:
    """Observed values, and a distribution for each gap. It is its own predictor, of one block."""

    observed: Floats
    gaps: Booleans
    in_gaps: SplitStudent | Transformed
    expectation: Expectation

    @property
    def days(self) -> pd.DatetimeIndex:
        return self.expectation.days

    @property
    def block_size(self) -> int:
        return self.observed.shape[1]

    @property
    def nbytes(self) -> int:
        return self.observed.nbytes + self.in_gaps.nbytes

    def __call__(self, targets: pd.DataFrame) -> "Filled":
        return self

    def _merged(self, where_observed: Floats | Booleans, in_gaps: Floats) -> Floats:
        result = where_observed.astype(float)
        result[self.gaps] = in_gaps[0]
        return result

    def mean(self) -> Floats:
        return self._merged(self.observed, self.in_gaps.mean())

    def quantile(self, level: float) -> Floats:
        return self._merged(self.observed, self.in_gaps.quantile(level))

    def cdf(self, values: Floats) -> Floats:
        return self._merged(self.observed <= values, self.in_gaps.cdf(values[self.gaps][None]))

    def crps(self, observed: Floats) -> Floats:
        scores = self.in_gaps.crps(observed[self.gaps][None])
        return self._merged(np.abs(self.observed - observed), scores)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        result = np.repeat(self.observed[None], draws, axis=0)
        step = max(_BATCH // self.observed.size, 1)
        for start in range(0, draws if self.gaps.any() else 0, step):
            batch = result[start : start + step]
            scores = joint.normal_scores(self.expectation, self.gaps, len(batch), rng)
            batch[:, self.gaps] = self.in_gaps.at_scores(scores[:, None, self.gaps])[:, 0]
        return result
