"""New days beside the stations' past, so that the rules for a whole record can judge them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Booleans
from vinecore.network import Network
from vinecore.network.ids import spelled_as
from vinecore.records.findings import Finding
from vinecore.records.neighbours import former_ids
from vinecore.stats import geometry

# Two years show every season twice. More would cost time each morning, and find little more.
_MOST_DAYS = 730
# Two tables may round a station's place differently. Beyond these, its past is another station's.
_MOVED_KM, _MOVED_M = 5.0, 200.0


@dataclass(frozen=True)
class WithHistory:
    """A ``network`` of the new days and their past, and which of its cells hold ``new`` values."""

    network: Network
    new: Booleans

    @classmethod
    def of(cls, today: Network, history: Network) -> "WithHistory":
        """Where both have a value, today's counts. The kind and the unit are today's."""
        former = _stations_of(history, today)
        values, past = today.observations, history.observations.set_axis(former.index, axis=1)
        past = past.drop(columns=_moved(former, today.stations))
        # On days that both cover, a station that today lacks is still a neighbour.
        shared_days = past.reindex(values.index).dropna(axis=1, how="all")
        others = shared_days.columns.difference(values.columns)
        past = past[past.columns.intersection(values.columns[values.count() > 0]).union(others)]
        if past.isna().all(axis=None):
            raise ValueError(
                f"the history has no value of any station that reports on the new days: it has "
                f"{listing(history.stations.index, 3)}, and they have {listing(values.columns, 3)}"
            )
        past = _nearest_days(past.dropna(how="all"), values.index)
        stations = pd.concat([today.stations, former.loc[others]])
        # With a row for every day, a morning long after the history is no mistyped year.
        joined = values.combine_first(past).asfreq("D")
        network = today._with(stations=stations, observations=joined)
        new = values.reindex_like(network.observations).notna()
        return cls(network, new.to_numpy())

    def narrowed(self, found: list[Finding]) -> Iterator[Finding]:
        """The findings that flag new values, cut to those."""
        for finding in found:
            days = finding.first + np.flatnonzero(self.new[finding.cells])
            if len(days) and not finding.values_stay:
                yield finding._replace(first=days[0], last=days[-1])


def _stations_of(history: Network, today: Network) -> pd.DataFrame:
    """The history's stations, under the ids that they have today."""
    ids = spelled_as(today.stations.index.tolist(), history.stations.index.tolist())
    if len(set(ids)) < len(ids):
        return history.stations
    respelled = history.stations.set_axis(pd.Index(ids, name="station"))
    return respelled.set_axis(former_ids(respelled, today.stations))


def _moved(former: pd.DataFrame, stations: pd.DataFrame) -> pd.Index:
    """The ids of the stations that have moved. It warns."""
    ids = former.index.intersection(stations.index)
    then, now = former.loc[ids], stations.loc[ids]
    km = np.linalg.norm(geometry.cartesian(then) - geometry.cartesian(now), axis=1)
    moved = ids[(km > _MOVED_KM) | ((then["elevation"] - now["elevation"]).abs() > _MOVED_M)]
    if len(moved):
        warn(f"station {listing(moved)} stands elsewhere in the history, so its past is not used")
    return moved


def _nearest_days(past: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DataFrame:
    """The rows that lie among the days, and the nearest of the others."""
    apart = np.maximum((days[0] - past.index).days, (past.index - days[-1]).days)
    return past.iloc[np.sort(np.argsort(apart, kind="stable")[: _MOST_DAYS + np.sum(apart <= 0)])]
