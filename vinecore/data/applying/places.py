"""The stations of a table's rows, and what the table says of their places."""

import re

import numpy as np
import pandas as pd

from vinecore._utils.lengths import METRES_PER_FOOT, metres_per
from vinecore._utils.messages import warn
from vinecore._utils.types import Floats
from vinecore.data.applying.dates import read_dates
from vinecore.data.applying.numbers import Numbers, said_missing
from vinecore.data.layout import Layout
from vinecore.data.names import plain_id, words
from vinecore.data.projections import to_degrees
from vinecore.data.table import Table

# Columns for the last stage. They are in capitals, as no column that is kept from a file is.
LINE, ROWS, START, END = "LINE", "ROWS", "START", "END"
_FEET = re.compile(r"(\b|\d|elev(ation)?|alt(itude)?|height|in)(ft|feet)(\b|a?m?sl)")
_WEST_OR_SOUTH = re.compile(r"(lon|lng|lat)\w*( deg\w*| dd)? (w|west|s|south)")
SIDES = {"lon": "EW", "lat": "NS"}


def station_labels(table: Table, layout: Layout) -> tuple[list[str], np.ndarray]:
    """The file's names for its stations, and the position of each row's or column's among them."""
    if layout.station is not None:
        return [layout.station], np.zeros((1, 1), np.int32)
    if layout.across == "station":
        names = [plain_id(layout.names[at]) for at in layout.values]
        if "" in names:
            table.refuse(f"column {layout.values[names.index('')] + 1} has values but no id")
        return names, np.arange(len(names), dtype=np.int32)[None, :]
    if "station" in layout.roles:
        cells = table.cells([layout.roles["station"]])
        cells.refuse([not text for text in cells.texts], "stands where an id belongs")
        return list(map(plain_id, cells.texts)), cells.codes
    # Stations without ids go by their position.
    columns = [layout.roles["lat"], layout.roles["lon"]]
    label, first = table.groups(columns)
    return [" ".join(table.row(row)[at] for at in columns) for row in first], label[:, None]


def read_places(table: Table, layout: Layout) -> pd.DataFrame:
    """``lon``, ``lat``, then ``elevation``, ``name`` and further columns if the table has them.

    The index holds the ids, or else counts from 1. If places repeat, each position of a station
    stands once, and ``ROWS`` counts its rows. Otherwise ``LINE`` says where each row stands.
    """
    roles = layout.roles
    if layout.repeats_places:
        labels, label = station_labels(table, layout)
        site, first = table.groups(layout.columns("station", "lon", "lat"))
        ids = [labels[at] for at in np.broadcast_to(label[:, 0], site.shape)[first - 1]]
        places = _described(table.part(first), layout).set_axis(ids)
        return places.assign(**{ROWS: np.bincount(site)})
    places = _described(table, layout).set_axis(pd.RangeIndex(1, len(table.codes)))
    places[LINE] = [table.line(row) for row in places.index]
    for role, name in ("start", START), ("end", END):
        if role in roles and layout.date_format:
            dated = table.cells([roles[role]])
            rows = dated.rows[dated.spread([bool(re.search(r"\d", text)) for text in dated.texts])]
            if len(rows):
                dates = read_dates(table.cells([roles[role]], rows), layout.date_format, True)
                places[name] = pd.Series(dates.day, rows)
    if "station" in roles:
        return places.set_axis(list(map(plain_id, table.cells([roles["station"]]).strings())))
    return places


def length_unit(name: str) -> float | None:
    """The metres in the unit that a name ends with. Feet may stand anywhere, but not in "Luft"."""
    parts = words(name)
    return METRES_PER_FOOT if _FEET.search(" ".join(parts)) else metres_per("".join(parts[1:][-1:]))


def side_of(name: str) -> str:
    """W or S if a name says that its degrees count that way, as "Longitude (W)" does."""
    found = _WEST_OR_SOUTH.fullmatch(" ".join(words(name)))
    return found[3][0].upper() if found else ""


def _described(table: Table, layout: Layout) -> pd.DataFrame:
    roles = layout.roles

    def column(at: int) -> Floats | list[str | None]:
        cells = table.cells([at])
        if at not in layout.decimals:
            return [text or None for text in cells.strings()]
        numbers = Numbers(cells, layout.missing)
        numbers.refuse_texts(said_missing(layout), None)
        return cells.spread(numbers.values(layout.decimals[at]))

    lon, lat = (
        np.asarray(column(at)) if at in layout.decimals else _degrees(table, layout, axis)
        for axis, at in zip(SIDES, layout.columns(*SIDES), strict=True)
    )
    if layout.crs is not None:
        metres = length_unit(layout.names[roles["lon"]])
        # Systems in feet have several feet, so theirs is taken to be the one that is meant.
        metres = None if metres == METRES_PER_FOOT else metres
        lon, lat = to_degrees(lon, lat, layout.crs, table.name, metres)
    columns: dict[str, object] = {"lon": lon, "lat": lat}
    if (at := roles.get("elevation")) is not None:
        columns["elevation"] = (length_unit(layout.names[at]) or 1.0) * np.asarray(column(at))
    if "name" in roles:
        columns["name"] = column(roles["name"])
    return pd.DataFrame(columns | {name: column(at) for name, at in sorted(layout.further.items())})


def _degrees(table: Table, layout: Layout, axis: str) -> Floats:
    """Degrees east or north, with the minutes, seconds and side that have columns of their own."""
    roles, sides, name = layout.roles, SIDES[axis], layout.names[layout.roles[axis]]
    degrees = Numbers(table.cells([roles[axis]]), layout.missing).degrees(sides)
    size = np.abs(degrees)
    for part, in_a_degree in ("minutes", 60), ("seconds", 3600):
        if (at := roles.get(f"{axis} {part}")) is not None:
            numbers = Numbers(table.cells([at]), layout.missing).degrees(sides)
            size = size + np.abs(np.nan_to_num(numbers)) / in_a_degree
    degrees = np.copysign(size, degrees)
    if (at := roles.get(f"{axis} side")) is not None:
        negative = [text.upper() == sides[1] for text in table.cells([at]).strings()]
        degrees = np.where(negative, -size, degrees)
    # Under a name such as "Longitude (W)", values with a minus sign are degrees east already.
    if side_of(name) and (degrees > 0).any():
        if not (degrees < 0).any():
            return -degrees
        warn(f"{table.name}: {name!r} has both signs; took east and north to be positive")
    return degrees
