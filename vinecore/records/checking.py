"""The check of a network: suspect values, and lasting faults."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vinecore._messages import warn
from vinecore._threads import serial_blas
from vinecore._types import Booleans, Floats, Integers
from vinecore.network import Network
from vinecore.records import faults, outliers, placing
from vinecore.records.amounts import symmetric
from vinecore.records.anomalies import Anomalies
from vinecore.records.arrays import checked, nearest
from vinecore.records.findings import Finding, runs
from vinecore.records.gross import gross_errors
from vinecore.records.steps import steps

_CANDIDATES = 40
# With fewer, nobody can tell which of two stations that disagree is wrong.
_FEWEST_STATIONS = 4


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """What ``check`` found.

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
    _scores: Floats = field(kw_only=True)
    # The 2.5%, 50% and 97.5% quantiles that were expected of each value.
    _band: Floats = field(kw_only=True)

    def __repr__(self) -> str:
        counts = self.findings["kind"].value_counts(sort=False)
        found = ", ".join(f"{count:,} {kind}" for kind, count in counts.items()) or "none"
        flagged, values = self.flags.sum(axis=None), self._observed.count().sum()
        return f"Report({flagged:,} of {values:,} values flagged; findings: {found})"


@serial_blas
def check(network: Network) -> Report:
    """Find suspect values and lasting faults, by each station's neighbours and its own record.

    The network is not changed, and nothing is corrected or homogenised.

    Examples
    --------
    >>> import vinecore as vc
    >>> network = vc.load_study("eastern-us").network
    >>> values = network.observations.copy()
    >>> values.iloc[:, 0] = 1.8 * values.iloc[:, 0] + 32
    >>> report = vc.check(vc.Network(network.stations, values))
    >>> report.findings.loc[0, ["kind", "message"]].tolist()
    ['unit', 'The values look like °F among stations in °C.']
    """
    table, stations = checked(network).observations, network.stations
    observed, days = table.to_numpy(), table.index
    comparable = table.notna().any().sum() >= _FEWEST_STATIONS
    if not comparable:
        warn(
            f"with fewer than {_FEWEST_STATIONS} stations, only stuck sensors and outliers are "
            "sought, and an outlier may be put down to the wrong station"
        )
    values, transform = symmetric(table)
    near, found = nearest(stations, _CANDIDATES), []

    def set_aside(spoilt: Iterable[Finding]) -> None:
        for finding in list(spoilt):
            found.append(finding)
            values[finding.cells] = np.nan

    set_aside(faults.stuck_sensors(observed, near, amounts=transform is not None))
    if comparable and not transform:
        set_aside(faults.other_units(values, near))
    if comparable:
        set_aside(faults.day_shifts(values, near))
    flags = np.isnan(values) & ~np.isnan(observed)

    gross = gross_errors(Network(stations, table.mask(flags))).to_numpy()
    offsets = np.zeros(values.shape)
    if comparable and not transform:
        found += _doubts(np.where(gross, np.nan, values), stations, days, near)
        for finding in found:
            offsets[finding.cells] += finding.offset * (finding.kind == "step")
    scores: Floats = np.zeros(values.shape)
    band: Floats = np.full((3, *values.shape), np.nan)
    if not np.isnan(values[~gross]).all():
        scores, mean, reach = outliers.judge(values - offsets, gross, stations, days)
        band = np.stack([mean - reach, mean, mean + reach])
        band = transform.back(band) if transform else band
    found += _outliers(scores > outliers.LIMIT, observed, band[1] + offsets)
    for finding in found:
        band[:, *finding.cells] -= finding.offset * (finding.kind == "height")

    found = placing.with_terrain(found, observed, stations)
    scores = np.where(flags, np.inf, scores)
    flagged = pd.DataFrame(scores > outliers.LIMIT, days, table.columns)
    cleaned = Network(stations, table.mask(flagged))
    return Report(
        flagged, _as_table(found, table), cleaned, _observed=table, _scores=scores, _band=band
    )


def _doubts(
    values: Floats, stations: pd.DataFrame, days: pd.DatetimeIndex, near: Integers
) -> list[Finding]:
    """Findings that flag no value. A wrong position would explain a station's others."""
    misplaced = list(placing.wrong_positions(values, stations))
    for finding in misplaced:
        values[finding.cells] = np.nan
    if np.isnan(values).all():
        return misplaced
    anomalies = Anomalies.of(values, days)
    stepped = list(steps(anomalies, near))
    explained = {finding.station for finding in stepped}
    heights = placing.wrong_heights(anomalies, stations)
    return misplaced + stepped + [each for each in heights if each.station not in explained]


def _outliers(flags: Booleans, observed: Floats, expected: Floats) -> Iterator[Finding]:
    """One finding for each run of flagged days."""
    for station in np.flatnonzero(flags.any(axis=0)).tolist():
        for first, last in runs(flags[:, station]):
            cells = slice(first, last + 1), station
            worst = first + np.abs(observed[cells] - expected[cells]).argmax(), station
            count = f"{last + 1 - first} days in a row are suspect. The worst" * (last > first)
            message = (
                f"{count or 'The value'} is {observed[worst]:.6g}, "
                f"where about {expected[worst]:z.1f} was expected."
            )
            yield Finding(station, first, last, "outlier", message)


def _as_table(found: list[Finding], observations: pd.DataFrame) -> pd.DataFrame:
    found = sorted(found, key=lambda each: (each.kind == "outlier", each.station, each.first))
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
