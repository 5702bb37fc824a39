"""The local vine conditioned on a network's days: margins, then the vine, then calibration."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._threads import Result, serial_blas, thread_map
from vinecore.distributions import SplitStudent
from vinecore.models.local.calibration import Calibration
from vinecore.models.local.copula import Dependence
from vinecore.models.local.margins import Margins
from vinecore.models.local.points import LocalFrame, Points

# A block of targets holds about this many values, and a thread takes a piece that stays in cache.
_BLOCK_VALUES = 2_000_000
_PIECE_VALUES = 100_000
# However few the days, a target counts as so many values, for its coordinates and nearest stations.
_LEAST_VALUES = 20
# A table of fewer targets is not worth a thread.
_PART_TARGETS = 12_500


@dataclass(frozen=True)
class LocalPredictor:
    """The ``Predictor`` of the local vine."""

    frame: LocalFrame
    margins: Margins
    dependence: Dependence
    calibration: Calibration
    days: pd.DatetimeIndex
    threads: int | None

    @property
    def block_size(self) -> int:
        return max(1, _BLOCK_VALUES // max(len(self.days), _LEAST_VALUES))

    def in_parts(
        self, work: Callable[[pd.DataFrame], Result], targets: pd.DataFrame
    ) -> list[Result]:
        """The results for consecutive parts of a table, found in threads."""
        starts = range(0, len(targets), _PART_TARGETS)
        parts = [targets.iloc[start : start + _PART_TARGETS] for start in starts]
        return thread_map(work, parts, self.threads)

    @serial_blas
    def __call__(self, targets: pd.DataFrame) -> SplitStudent:
        points = Points.joined(self.in_parts(self.frame, targets))
        size = max(1, _PIECE_VALUES // max(len(self.days), _LEAST_VALUES))
        median, below, above = np.empty((3, len(self.days), len(points)))

        def work(start: int) -> None:
            piece = slice(start, start + size)
            cases = self.margins.uncalibrated(points[piece], self.dependence)
            median.T[piece] = cases.median
            below.T[piece], above.T[piece] = self.calibration.scales(cases)

        thread_map(work, range(0, len(points), size), self.threads)
        # On a silent day, the whole variance about the annual cycle is unknown too.
        silent, nu = self.margins.silent, self.calibration.nu
        unknown = np.sqrt(self.margins.cycle.variance * (nu - 1) / nu)
        for scale in below, above:
            scale[silent] = np.hypot(scale[silent], unknown)
        return SplitStudent(median, below, above, nu)
