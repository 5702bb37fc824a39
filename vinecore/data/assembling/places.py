"""One row for each place, from a table in which a place may stand twice or lack coordinates."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from vinecore._utils.advice import message_of, option
from vinecore._utils.messages import listing, warn
from vinecore.data.applying.places import END, LINE, ROWS, START
from vinecore.data.options import ANY_ROWS, Options, column_option
from vinecore.network.places import checked_places
from vinecore.stats import geometry

# Coordinates that differ by less were rounded or surveyed anew.
MOVE_KM = 1.0
# The days on which a station has values. Targets have none.
DaysOf = Callable[[str], np.ndarray] | None


def settle_places(
    places: pd.DataFrame, name: str, kind: str, options: Options, days_of: DaysOf = None
) -> tuple[pd.DataFrame, list[str]]:
    """The checked places from ``read_places``, and those that have moved."""
    moved: list[str] = []
    if ROWS in places:
        places, moved = _where_most_rows_are(places.dropna(subset=["lon", "lat"]))
    else:
        places = _located(places, name, kind, options)
        if not places.index.is_unique:
            places, moved = _once_each(places, name, kind, days_of)
    if places.empty:
        raise ValueError(f"{name}: no {kind} has coordinates")
    if moved:
        warn(
            f"{name}: station {listing(moved)} moved by more than {MOVE_KM:g} km; "
            "each stands where it has most of its values"
        )
    places = places.drop(columns=[LINE, ROWS, START, END], errors="ignore").rename_axis(kind)
    try:
        return checked_places(places, kind)[places.columns], moved
    except ValueError as error:
        raise ValueError(f"{name}: " + message_of(error)) from None


def _where_most_rows_are(sites: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    position = [sites.index, sites["lon"].to_numpy(), sites["lat"].to_numpy()]
    weights = sites[ROWS].groupby(position).transform("sum").to_numpy()
    sites = sites.iloc[np.argsort(-weights, kind="stable")]
    places = sites[~sites.index.duplicated()]
    shift = geometry.cartesian(sites) - geometry.cartesian(places.loc[sites.index])
    return places, sites.index[np.linalg.norm(shift, axis=1) > MOVE_KM].unique().tolist()


def _located(places: pd.DataFrame, name: str, kind: str, options: Options) -> pd.DataFrame:
    lost = places["lon"].isna() | places["lat"].isna()
    if lost.any():
        which = listing(f"{label} ({line})" for label, line in places[LINE][lost].items())
        if lost.all() or not options.skip_unlocated:
            advice = "" if lost.all() else ", or say " + option("skip_unlocated", True)
            raise ValueError(f"{name}: no coordinates for {kind} {which}; add them" + advice)
        warn(f"{name}: left out {kind} {which}, without coordinates")
        places = places[~lost]
    if "" in places.index:
        line = places[LINE][places.index == ""].iloc[0]
        raise ValueError(f"{name}, {line}: an empty cell stands where an id belongs")
    return places


def _once_each(
    places: pd.DataFrame, name: str, kind: str, days_of: DaysOf
) -> tuple[pd.DataFrame, list[str]]:
    """A place that is repeated counts once. If its rows differ, their periods decide."""
    own = places.drop(columns=[LINE, START, END], errors="ignore")
    differ = own.groupby(level=0, sort=False).nunique(dropna=False) > 1
    binding = [column for column in own if column == "name" or own[column].dtype.kind == "f"]
    changed = differ.index[differ[binding].any(axis=1)]
    if len(changed) and (days_of is None or START not in places):
        lines = listing(places[LINE].loc[changed[0]])
        advice = "select some with " + ANY_ROWS if days_of else "keep one"
        raise ValueError(
            f"{name}: {kind} {changed[0]} has rows that differ ({lines}); "
            + advice
            + ", or name the ids with "
            + column_option("station")
        )
    places = places.assign(**{ROWS: 1})
    for station in changed:
        assert days_of is not None
        places.loc[station, ROWS] = _days_in_force(places.loc[station], days_of(station))
    if len(texts := differ.columns[differ.drop(changed).any()]):
        which = listing(map(repr, texts))
        warn(f"{name}: left out column {which}, in which the rows of one {kind} differ")
    chosen, moved = _where_most_rows_are(places.drop(columns=texts)[places[ROWS] > 0])
    return chosen.loc[differ.index], moved


def _days_in_force(history: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """For each row of a station's history, how many of the days have it as the nearest period."""
    start = history[START].fillna(pd.Timestamp.min).to_numpy("datetime64[D]")
    end = history.get(END, pd.Series(pd.NaT, history.index)).to_numpy("datetime64[D]")
    days = (days if len(days) else start.max(keepdims=True))[:, None]
    outside = np.fmax(np.fmax(start - days, days - end), np.timedelta64(0, "D"))
    # Of periods that all cover a day, the one that began last holds.
    order = np.argsort(start, kind="stable")[::-1]
    return np.bincount(order[outside[:, order].argmin(axis=1)], minlength=len(history))
