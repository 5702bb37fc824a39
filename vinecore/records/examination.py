"""What the rules of a kind make of a record, before it is put into words."""

from dataclasses import dataclass

import numpy as np

from vinecore._utils.types import Booleans, Floats
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.findings import Finding


@dataclass(frozen=True)
class Examination:
    """Arrays are days x stations.

    Attributes
    ----------
    lasting
        The faults of the values that last. Those of the table of stations are not among them.
    band
        The 2.5%, 50% and 97.5% quantiles that were expected of each value, had there been no step.
    anomalies
        They are there if they can tell of a wrong height or position.
    """

    lasting: list[Finding]
    outliers: Booleans
    band: Floats
    anomalies: SeasonalAnomalies | None = None

    @property
    def expected(self) -> Floats:
        return self.band[1] + step_offsets(self.lasting, self.outliers.shape)


def step_offsets(found: list[Finding], shape: tuple[int, ...]) -> Floats:
    """Days x stations: by how much the steps have raised the values."""
    offsets = np.zeros(shape)
    for finding in found:
        if finding.kind == "step":
            offsets[finding.cells] += finding.offset
    return offsets


def without(values: Floats, found: list[Finding]) -> Floats:
    """A copy with gaps for the periods of the findings."""
    values = values.copy()
    for finding in found:
        values[finding.cells] = np.nan
    return values
