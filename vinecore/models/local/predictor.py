"""The local vine conditioned on a network's days: margins, then the vine, then calibration."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from vinecore._utils.threads import serial_blas, thread_map
from vinecore.field.points import LocalFrame, Points
from vinecore.models.local.calibration import Calibration
from vinecore.models.local.copula import Dependence
from vinecore.models.local.margins import Margins
from vinecore.models.local.site_effects import DailyEffects
from vinecore.stats.distributions import SplitStudent

# A block of targets holds about this many values, and a thread takes a piece that stays in cache.
_BLOCK_VALUES = 2_000_000
_PIECE_VALUES = 100_000
# However few the days, a target counts as so many values, for its coordinates and nearest stations.
_LEAST_VALUES = 20
# Each call to pandas has a fixed cost. So the table of targets is read in large parts, and the
# parts are cut into pieces only afterwards.
_PART_TARGETS = 10_000


@dataclass(frozen=True)
class LocalPredictor:
    """The ``Predictor`` of the local vine."""

    frame: LocalFrame
    margins: Margins
    dependence: Dependence
    calibration: Calibration
    site_effects: DailyEffects | None
    days: pd.DatetimeIndex
    threads: int | None

    @property
    def block_size(self) -> int:
        return max(1, _BLOCK_VALUES // max(len(self.days), _LEAST_VALUES))

    @serial_blas
    def __call__(self, targets: pd.DataFrame) -> SplitStudent:
        median, below, above = np.zeros((3, len(self.days), len(targets)))
        size = max(1, _PIECE_VALUES // max(len(self.days), _LEAST_VALUES))

        def prepare(first: int) -> list[tuple[int, Points]]:
            """Read a part of the table, and cut it into pieces, each with its first row."""
            part = targets.iloc[first : first + _PART_TARGETS]
            # The median starts as the site's effect, and ``predict`` adds the rest to it.
            if self.site_effects:
                median[:, first : first + len(part)] = self.site_effects(part)
            points = self.frame(part)
            return [(first + row, points[row : row + size]) for row in range(0, len(part), size)]

        def predict(piece: tuple[int, Points]) -> None:
            first, points = piece
            rows = slice(first, first + len(points))
            cases = self.margins.uncalibrated(points, self.dependence)
            median.T[rows] += cases.median
            below.T[rows], above.T[rows] = self.calibration.scales(cases)

        parts = thread_map(prepare, range(0, len(targets), _PART_TARGETS), self.threads)
        thread_map(predict, chain.from_iterable(parts), self.threads)
        # On a silent day, the whole variance about the annual cycle is unknown too.
        silent, nu = self.margins.silent, self.calibration.nu
        unknown = np.sqrt(self.margins.cycle.variance * (nu - 1) / nu)
        for scale in below, above:
            scale[silent] = np.hypot(scale[silent], unknown)
        return SplitStudent(median, below, above, nu)
