"""Stations and their daily observations."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats
from vinecore.stats import geometry

MISSING_CODES = (-999.0, -9999.0)
# Days x stations: 2 GB of floats, or 6,800 stations for a century.
MAX_VALUES = 250_000_000
# The years that every pandas time resolution can hold.
FIRST_YEAR, LAST_YEAR = 1678, 2261
_LONGEST_GAP_YEARS = 50
LOWEST_M, HIGHEST_M = -500, 9000


class InvalidPlaces(ValueError):
    """The rows ``labels`` of a table of places have an impossible value in ``column``."""

    labels: pd.Index
    column: str
    cause: str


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
    >>> vc.Network(stations, values)
    Network(2 stations, 3 days from 2024-01-01 to 2024-01-03, 33.3% missing)
    """

    def __init__(self, stations: pd.DataFrame, observations: pd.DataFrame) -> None:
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
        ids, columns = _matched(
            _ids(stations.index, "the table of stations"),
            _ids(observations.columns, "the observations"),
        )
        dates = _dates(observations.index)
        days = calendar(dates, len(ids))
        values = _values(observations.set_axis(columns, axis=1).set_axis(dates))

        self.stations = stations.set_axis(ids).sort_index()
        self.observations = pd.DataFrame(values, dates, columns, copy=False).reindex(
            index=days, columns=self.stations.index
        )
        self.observations.index = days

    def __repr__(self) -> str:
        days, missing = self.observations.index, np.isnan(self.observations.to_numpy())
        reporting, stations = ~missing.all(axis=0), f"{len(self.stations):,} stations"
        if reporting.any() and not reporting.all():
            # A national list may name many stations of which the files hold no value.
            stations += f" of which {reporting.sum():,} report"
            missing = missing[:, reporting]
        return (
            f"Network({stations}, {len(days):,} days "
            f"from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, {missing.mean():.1%} missing)"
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
        wanted = spelled_as(known.tolist(), [_text(name) for name in listed])
        if unknown := [name for name in wanted if name not in known]:
            raise ValueError(f"no station {listing(unknown)}: the ids are {listing(known, 3)}")
        return known.isin(wanted)

    def _subset(self, kept: np.ndarray) -> "Network":
        if not kept.any():
            raise ValueError("that leaves no station")
        return Network(self.stations[kept], self.observations.loc[:, kept])


def checked_places(places: pd.DataFrame, kind: str) -> pd.DataFrame:
    """A copy with float ``lon`` in [-180, 180), ``lat`` and ``elevation`` (NaN if unknown).

    A column ``station`` or ``id`` takes the place of an index of mere row numbers.
    """
    if not places.columns.is_unique:
        repeated = places.columns[places.columns.duplicated()]
        raise ValueError(f"the table of {kind}s has column {listing(repeated)} more than once")
    if absent := [name for name in ("lon", "lat") if name not in places.columns]:
        raise ValueError(
            f"the table of {kind}s has no column {listing(absent)}, only {listing(places.columns)}"
        )
    labels = [name for name in ("station", "id") if name in places.columns]
    if labels and places.index.name is None and places.index.dtype.kind in "iu":
        places = places.set_index(labels[0])

    def refuse(column: str, bad: np.ndarray, cause: str) -> None:
        if bad.any():
            error = InvalidPlaces(f"{kind} {listing(places.index[bad])}: {cause}")
            error.labels, error.column, error.cause = places.index[bad], column, cause
            raise error

    def numbers(name: str) -> Floats:
        if name not in places.columns:
            return np.full(len(places), np.nan)
        values, unreadable = _floats(places[name])
        refuse(name, unreadable, f"{name} is not a number")
        return values

    lon, lat, elevation = numbers("lon"), numbers("lat"), numbers("elevation")
    refuse("lon", np.isnan(lon) | np.isnan(lat), "lon or lat is missing")
    refuse(
        "lon",
        (np.abs(lon) > 1000) | (np.abs(lat) > 1000),
        "lon and lat must be in degrees; if they are projected (metres), read them with "
        'crs="EPSG:...", the code of their system',
    )
    refuse(
        "lat", np.abs(lat) > 90, "lat must be in degrees, from -90 to 90; are lon and lat swapped?"
    )
    refuse("lon", (lon < -180) | (lon > 360), "lon must be in degrees, from -180 to 360")
    refuse(
        "elevation",
        (elevation < LOWEST_M) | (elevation > HIGHEST_M),
        f"elevation must be in metres, from {LOWEST_M} to {HIGHEST_M}, or missing (NaN)",
    )
    return places.assign(lon=np.where(lon < 180, lon, lon - 360), lat=lat, elevation=elevation)


def calendar(dates: pd.DatetimeIndex, stations: int) -> pd.DatetimeIndex:
    """Every day from the first of these distinct dates to the last, unless a year is mistyped."""
    days = np.sort(dates.to_numpy().astype("datetime64[D]"))
    for end in (days[0], days[-1]):
        if not FIRST_YEAR <= end.astype("datetime64[Y]").astype(int) + 1970 <= LAST_YEAR:
            raise ValueError(
                f"the date {end} is outside the years {FIRST_YEAR} to {LAST_YEAR}: a mistyped year?"
            )
    gaps = np.diff(days).astype(int)
    for at in np.flatnonzero(gaps > 300):
        jump = f"the dates jump from {days[at]} to {days[at + 1]}: a mistyped year?"
        if gaps[at] > 365.25 * _LONGEST_GAP_YEARS:
            raise ValueError(jump)
        if at in (0, len(gaps) - 1) and np.median(gaps) == 1:
            warn(jump)
    count = int(gaps.sum()) + 1
    if count * stations > MAX_VALUES:
        raise ValueError(
            f"{count:,} days from {days[0]} to {days[-1]} at {stations:,} stations are more than "
            f"the limit of {MAX_VALUES:,} values"
        )
    return pd.date_range(str(days[0]), periods=count, name="date")


def id_key(name: str) -> str:
    """What is left of an id without its letter case or, if it is a number, its leading zeros."""
    return name.lstrip("0") or "0" if name.isdigit() else name.casefold()


def spelled_as(known: list[str], names: list[str]) -> list[str]:
    """Each name as ``known`` spells it, if exactly one known id has the same key."""
    if set(known).issuperset(names):
        return names
    spellings: dict[str, list[str]] = {}
    for name in known:
        spellings.setdefault(id_key(name), []).append(name)
    found = [spellings.get(id_key(name), []) for name in names]
    return [same[0] if len(same) == 1 else name for name, same in zip(names, found, strict=True)]


def _text(label: object) -> str:
    """An id as text. A column of whole numbers often arrives as floats."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _ids(labels: pd.Index, where: str) -> pd.Index:
    if labels.nlevels > 1:
        raise ValueError(f"the ids in {where} have {labels.nlevels} levels; they need one")
    texts = [_text(label) for label in labels.tolist()]
    if labels.hasnans or "" in texts:
        raise ValueError(f"a station in {where} has no id")
    ids = pd.Index(texts, name="station")
    if not ids.is_unique:
        repeated = ids[ids.duplicated()].unique()
        raise ValueError(f"station {listing(repeated)} stands more than once in {where}")
    return ids


def _matched(ids: pd.Index, columns: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Station ids and observation columns in one spelling: the one that kept its zeros."""
    if ids.equals(columns):
        return ids, columns
    named = _ids(pd.Index(spelled_as(ids.tolist(), columns.tolist())), "the observations")
    if len(unknown := named[~named.isin(ids)]):
        raise ValueError(
            f"the observations have a column {listing(unknown)}, but the table of stations has "
            f"no such id (it has {listing(ids, 3)})"
        )
    longer = {old: new for old, new in zip(named, columns, strict=True) if len(new) > len(old)}
    return ids.map(lambda name: longer.get(name, name)), named.map(lambda n: longer.get(n, n))


def _dates(labels: pd.Index) -> pd.DatetimeIndex:
    """The calendar day of each row, as written: a time zone or a fixed hour is dropped."""
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if isinstance(labels, pd.DatetimeIndex):
        stamps = labels.tz_localize(None)
    else:
        texts = pd.Index([_text(label) for label in labels.tolist()])
        whole_days = texts.str.extract(r"^(\d{4}-?\d\d-?\d\d(?:[T ][\d:.]+)?)(?:[Z+-].*)?$")[0]
        stamps = pd.DatetimeIndex(pd.to_datetime(whole_days, format="ISO8601", errors="coerce"))
    if stamps.hasnans:
        raise ValueError(
            "the observations need dates such as 2010-01-31 as their index or in a column 'date', "
            f"not {listing(labels[stamps.isna()], 3)}"
        )
    dates = stamps.normalize()
    if (stamps - dates).nunique() > 1:
        raise ValueError(
            f"the observations have several times of day ({listing(stamps[stamps != dates], 2)}): "
            "reduce them to one value a day, as with resample('D').mean()"
        )
    if not dates.is_unique:
        repeated = dates[dates.duplicated()].unique().strftime("%Y-%m-%d")
        raise ValueError(f"the observations have more than one row for {listing(repeated)}")
    return dates


def _floats(column: pd.Series) -> tuple[Floats, np.ndarray]:
    """A column as floats, and where it holds something other than a number or a gap."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(float, na_value=np.nan), np.zeros(len(column), bool)
    values = pd.to_numeric(column.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)
    return values, np.isnan(values) & column.notna().to_numpy()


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
        columns = [_floats(column) for _, column in observations.items()]
        refuse(np.column_stack([bad for _, bad in columns]), "is not a number")
        values = np.column_stack([numbers for numbers, _ in columns])
    refuse(np.isinf(values), "is not finite")
    refuse(np.isin(values, MISSING_CODES), "is a code for a missing value; replace it with NaN")
    # One memory layout, so that sums round alike wherever the table came from.
    return np.asfortranarray(values)
