"""Stations and their daily observations."""

import copy
from collections.abc import Iterable

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing
from vinecore._utils.quantity import Quantity
from vinecore._utils.types import Floats
from vinecore.network.days import calendar, row_dates
from vinecore.network.ids import checked_ids, id_text, matched_ids, spelled_as
from vinecore.network.places import as_floats, checked_places
from vinecore.network.settling import settled
from vinecore.stats import geometry

MISSING_CODES = (-999.0, -9999.0)


class Network:
    """Stations, in the order of their ids, with one observation a calendar day.

    Parameters
    ----------
    stations
        One row a station: ``lon`` and ``lat`` in degrees, optionally ``elevation`` in metres,
        and any other columns. The ids are the index, or a column ``station`` or ``id``.
    observations
        One column a station and one row a day; NaN is missing. The dates are the index, or a
        column ``date``. Leading zeros and letter case need not match the stations' ids.
    kind
        ``"temperature"``, ``"rain"`` or ``"other"``. By default, the values decide.
    unit
        Such as ``"degC"``, ``"degF"``, ``"K"``, ``"mm"`` or ``"in"``. It converts nothing. By
        default the values decide, and if they cannot, the unit stays unknown.

    Attributes
    ----------
    stations : pandas.DataFrame
        Indexed by id (text). Longitudes lie in [-180, 180); an unknown elevation is NaN.
    observations : pandas.DataFrame
        Every calendar day from the first to the last, and a column for every station.

    Examples
    --------
    >>> import pandas as pd
    >>> import vinecore as vc
    >>> stations = pd.DataFrame({"id": ["b", "a"], "lon": [9.9, 8.7], "lat": [53.6, 50.1]})
    >>> values = pd.DataFrame({"date": ["2024-01-01", "2024-01-03"], "a": [4, 6], "b": [3, 5]})
    >>> vc.Network(stations, values, unit="degC")
    Network(2 stations, 3 days from 2024-01-01 to 2024-01-03, 33.3% missing, temperature in degC)
    """

    def __init__(
        self,
        stations: pd.DataFrame,
        observations: pd.DataFrame,
        *,
        kind: str | None = None,
        unit: str | None = None,
    ) -> None:
        self._take_tables(stations, observations)
        self._quantity = settled(self.stations, self.observations, kind, unit)

    @property
    def kind(self) -> str:
        """What the values are: ``"temperature"``, ``"rain"`` or ``"other"``."""
        return self._quantity.kind

    @property
    def unit(self) -> str | None:
        """The unit of the values, such as ``"degC"`` or ``"mm"``, or None if it is not known."""
        return self._quantity.unit

    def _take_tables(self, stations: pd.DataFrame, observations: pd.DataFrame) -> None:
        for name, table in (("stations", stations), ("observations", observations)):
            if not isinstance(table, pd.DataFrame):
                raise ValueError(
                    f"{name} must be a DataFrame, not a {type(table).__name__}; "
                    "read_network reads files"
                )
            if table.empty:
                raise ValueError(f"the table of {name} is empty")
        stations = checked_places(stations, "station")
        if "date" in observations.columns:
            observations = observations.set_index("date")
        ids, columns = matched_ids(
            checked_ids(stations.index, "the table of stations"),
            checked_ids(observations.columns, "the observations"),
        )
        dates = row_dates(observations.index)
        days = calendar(dates, len(ids))
        values = _values(observations.set_axis(columns, axis=1).set_axis(dates))

        self.stations = stations.set_axis(ids).sort_index()
        self.observations = pd.DataFrame(values, dates, columns, copy=False).reindex(
            index=days, columns=self.stations.index
        )
        self.observations.index = days

    def _with(
        self, *, stations: pd.DataFrame | None = None, observations: pd.DataFrame | None = None
    ) -> "Network":
        """A network of the same kind and unit, with one table or both replaced."""
        other = copy.copy(self)
        other._take_tables(
            self.stations if stations is None else stations,
            self.observations if observations is None else observations,
        )
        return other

    def _holding(self, quantity: Quantity) -> "Network":
        """The same tables under another kind and unit."""
        other = copy.copy(self)
        other._quantity = quantity
        return other

    def __repr__(self) -> str:
        days, missing = self.observations.index, np.isnan(self.observations.to_numpy())
        reporting, stations = ~missing.all(axis=0), f"{len(self.stations):,} stations"
        if reporting.any() and not reporting.all():
            # A national list may name many stations of which the files hold no value.
            stations += f" of which {reporting.sum():,} report"
            missing = missing[:, reporting]
        length = "1 day" if len(days) == 1 else f"{len(days):,} days"
        return (
            f"Network({stations}, {length} "
            f"from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, {missing.mean():.1%} missing, "
            f"{self._quantity})"
        )

    def select(self, ids: str | Iterable[str]) -> "Network":
        """The network of this station, or these stations, alone."""
        return self._subset(self._among(ids))

    def drop(self, ids: str | Iterable[str]) -> "Network":
        """The network without this station, or these stations."""
        return self._subset(~self._among(ids))

    def distances(self) -> pd.DataFrame:
        """Chordal distances between the stations, in km."""
        ids = self.stations.index
        return pd.DataFrame(geometry.distances(self.stations, self.stations), ids, ids)

    def _among(self, ids: str | Iterable[str]) -> np.ndarray:
        listed = ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
        known = self.stations.index
        wanted = spelled_as(known.tolist(), [id_text(name) for name in listed])
        if unknown := [name for name in wanted if name not in known]:
            raise ValueError(f"no station {listing(unknown)}: the ids are {listing(known, 3)}")
        return known.isin(wanted)

    def _subset(self, kept: np.ndarray) -> "Network":
        if not kept.any():
            raise ValueError("that leaves no station")
        return self._with(stations=self.stations[kept], observations=self.observations.loc[:, kept])


def _values(observations: pd.DataFrame) -> Floats:
    def refuse(bad: np.ndarray, cause: str) -> None:
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise ValueError(
                f"station {observations.columns[column]} on {observations.index[row]:%Y-%m-%d}: "
                f"{observations.iat[row, column]} {cause}"
            )

    if all(dtype.kind in "fiu" for dtype in set(observations.dtypes)):
        values = observations.to_numpy(float, na_value=np.nan, copy=True)
    else:
        columns = [as_floats(column) for _, column in observations.items()]
        refuse(np.column_stack([bad for _, bad in columns]), "is not a number")
        values = np.column_stack([numbers for numbers, _ in columns])
    refuse(np.isinf(values), "is not finite")
    refuse(np.isin(values, MISSING_CODES), "is a code for a missing value; replace it with NaN")
    # One memory layout, so that sums round alike wherever the table came from.
    return np.asfortranarray(values)
