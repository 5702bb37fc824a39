"""The result of a check."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing
from vinecore._utils.types import Booleans, Floats
from vinecore.network import Network
from vinecore.records.findings import Finding, runs
from vinecore.records.rules import rules_name


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """What ``check`` found.

    Printed, it says by which rules, how many values each kind of finding takes out of ``cleaned``,
    and what the record is too short to show.

    Attributes
    ----------
    flags : pandas.DataFrame
        Days x stations, true for a suspect value: an outlier, which may be an impossible value or
        a code, or one in a period of the kind ``unit``, ``stuck`` or ``shift``.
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
    _blind_spot: str = field(kw_only=True)

    @classmethod
    def of(
        cls,
        network: Network,
        found: list[Finding],
        band: Floats,
        *,
        blind_spot: str = "",
        about: Network | None = None,
    ) -> "Report":
        """``band`` holds the 2.5%, 50% and 97.5% quantiles that were expected of each value.

        A report may be ``about`` a part of the network. Its figures then show the rest too.
        """
        about, table = about or network, network.observations
        judged = about.observations.notna()
        kept = about.observations.reindex_like(table).notna().to_numpy(copy=True)
        found = sorted(found, key=lambda each: (each.kind == "outlier", each.station, each.first))
        removed: Counter[str] = Counter()
        for finding in found:
            if not finding.values_stay:
                removed[finding.kind] += int(kept[finding.cells].sum())
                kept[finding.cells] = False
        flags = judged & ~pd.DataFrame(kept, table.index, table.columns).reindex_like(judged)
        return cls(
            flags,
            _as_table(found, table),
            about._with(observations=about.observations.mask(flags)),
            _observed=table,
            _band=band,
            _removed=removed,
            _blind_spot=blind_spot,
        )

    def __repr__(self) -> str:
        kinds = self.findings["kind"]
        found = ", ".join(f"{n:,} {kind}" for kind, n in kinds.value_counts(sort=False).items())
        removed = ", ".join(f"{n:,} by {kind}" for kind, n in self._removed.items() if n)
        flagged = self.flags.to_numpy().sum()
        parts = [
            f"{flagged:,} of {flagged + self.cleaned.observations.count().sum():,} values flagged",
            rules_name(self.cleaned),
            self._blind_spot,
            f"findings: {found or 'none'}",
            removed and f"values taken out of cleaned: {removed}",
        ]
        return f"Report({'; '.join(filter(None, parts))})"


def impossible_findings(flags: Booleans, network: Network) -> Iterator[Finding]:
    """One finding for each run of days with an impossible value or a code."""
    observed, (low, high) = network.observations.to_numpy(), network._quantity.possible
    for station in np.flatnonzero(flags.any(axis=0)).tolist():
        for first, last in runs(flags[:, station]):
            values = np.unique(observed[first : last + 1, station])
            subject = "The value is"
            if last > first:
                subject = f"The values of {last + 1 - first:,} days in a row are"
            cause = "which looks like a code"
            if ((values < low) | (values > high)).all():
                cause = f"which is impossible for {network._quantity}"
            message = f"{subject} {listing((f'{value:.6g}' for value in values), 3)}, {cause}."
            yield Finding(station, first, last, "outlier", message)


def outlier_findings(flags: Booleans, observed: Floats, expected: Floats) -> Iterator[Finding]:
    """One finding for each run of flagged days."""
    for station in np.flatnonzero(flags.any(axis=0)).tolist():
        for first, last in runs(flags[:, station]):
            cells = slice(first, last + 1), station
            worst = first + np.abs(observed[cells] - expected[cells]).argmax(), station
            subject = "The value"
            if last > first:
                subject = f"{last + 1 - first} days in a row are suspect. The worst"
            reason = f"where about {expected[worst]:z.1f} was expected"
            if np.isnan(expected[worst]):
                reason = "which is out of range"
            message = f"{subject} is {observed[worst]:.6g}, {reason}."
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
