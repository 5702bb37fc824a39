"""The result of a check."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vinecore._utils.types import Booleans, Floats
from vinecore.network import Network
from vinecore.records.findings import Finding, runs

# With these faults the values may well be right, so they stay.
_FLAG_NOTHING = "step", "height", "position"


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """What ``check`` found. Printed, it says how many values each kind takes out of ``cleaned``.

    Attributes
    ----------
    flags : pandas.DataFrame
        Days x stations, true for a suspect value: an outlier, or one in a period of the kind
        ``unit``, ``stuck`` or ``shift``.
    findings : pandas.DataFrame
        ``station``, ``start``, ``end``, ``kind`` and ``message``, with the lasting faults first.
        The kinds ``step``, ``height`` and ``position`` flag no value: it may well be right.
    cleaned : Network
        The network without the flagged values.
    """

    flags: pd.DataFrame
    findings: pd.DataFrame
    cleaned: Network
    _observed: pd.DataFrame = field(kw_only=True)
    _band: Floats = field(kw_only=True)
    _removed: Counter[str] = field(kw_only=True)

    @classmethod
    def of(cls, network: Network, found: list[Finding], band: Floats) -> "Report":
        """``band`` holds the 2.5%, 50% and 97.5% quantiles that were expected of each value."""
        table = network.observations
        kept = table.notna().to_numpy(copy=True)
        found = sorted(found, key=lambda each: (each.kind == "outlier", each.station, each.first))
        removed: Counter[str] = Counter()
        for finding in found:
            if finding.kind not in _FLAG_NOTHING:
                removed[finding.kind] += int(kept[finding.cells].sum())
                kept[finding.cells] = False
        flags, findings = table.notna() & ~kept, _as_table(found, table)
        cleaned = network._with(observations=table.mask(flags))
        return cls(flags, findings, cleaned, _observed=table, _band=band, _removed=removed)

    def __repr__(self) -> str:
        kinds = self.findings["kind"]
        found = ", ".join(f"{n:,} {kind}" for kind, n in kinds.value_counts(sort=False).items())
        removed = ", ".join(f"{n:,} by {kind}" for kind, n in self._removed.items() if n)
        flagged, values = self.flags.to_numpy().sum(), self._observed.count().sum()
        return f"Report({flagged:,} of {values:,} values flagged; findings: {found or 'none'}" + (
            f"; values taken out of cleaned: {removed})" if removed else ")"
        )


def outlier_findings(flags: Booleans, observed: Floats, expected: Floats) -> Iterator[Finding]:
    """One finding for each run of flagged days."""
    for station in np.flatnonzero(flags.any(axis=0)).tolist():
        for first, last in runs(flags[:, station]):
            cells = slice(first, last + 1), station
            worst = first + np.abs(observed[cells] - expected[cells]).argmax(), station
            subject = "The value"
            if last > first:
                subject = f"{last + 1 - first} days in a row are suspect. The worst"
            message = (
                f"{subject} is {observed[worst]:.6g}, "
                f"where about {expected[worst]:z.1f} was expected."
            )
            yield Finding(station, first, last, "outlier", message)


def _as_table(found: list[Finding], observations: pd.DataFrame) -> pd.DataFrame:
    days = observations.index
    return pd.DataFrame(
        {
            "station": observations.columns[[each.station for each in found]],
            "start": days[[each.first for each in found]],
            "end": days[[each.last for each in found]],
            "kind": pd.array([each.kind for each in found], str),
            "message": pd.array([each.message for each in found], str),
        }
    )
