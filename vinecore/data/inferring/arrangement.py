"""What the columns of values stand for, and their names where the header has several rows."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from vinecore._utils.messages import listing, warn
from vinecore.data.applying.dates import looks_like_date
from vinecore.data.applying.numbers import has_number
from vinecore.data.inferring import variables
from vinecore.data.inferring.body import is_units
from vinecore.data.inferring.draft import Context, Draft
from vinecore.data.inferring.header_row import MOST_UNIT_ROWS, HeaderTest
from vinecore.data.inferring.times import year_column
from vinecore.data.layout import GUESS, OPTION
from vinecore.data.names import Header, is_unnamed, plain_id, simplified, words
from vinecore.data.options import ANY_VARIABLE
from vinecore.network.ids import id_key

_DAY_OF_MONTH = re.compile(r"[^\W\d]{0,5}[ _.]?([0-3]?\d)\.?")
_COUNTED = re.compile(r"(month|day|hour)[ _]?(\d\d?)", re.I)
# Enough to show that a column is empty, without copying a large table.
_ROWS_SEEN = 100


def header_tests(context: Context) -> list[HeaderTest]:
    """Tests for the header of a table of observations, the surest first."""
    stations = context.stations

    def has(row: list[str], *roles: str) -> bool:
        return any(map(Header(row, context.options).best, roles))

    def dated(row: list[str]) -> bool:
        return has(row, "date", "day")

    def keyed(row: list[str]) -> bool:
        return has(row, "station") and len(row) > 2

    def names_stations(row: list[str]) -> bool:
        if stations is None:
            return False
        cells = [plain_id(cell) for cell in row if cell]
        # Values can look like a column that is only guessed to hold ids.
        known = stations.known if dated(row) or is_unnamed(row[0]) else stations.named
        others = [cell for cell in cells if id_key(cell) not in known]
        enough = len(others) < len(cells) and (dated(row) or 2 * len(others) <= len(cells))
        # A month and a day can look like ids, too.
        year = year_column(row)
        is_data = any(map(looks_like_date, others)) or year is not None and row[year] in others
        # Split at its decimal comma, a row of data ends in digits that can look like an id.
        if not dated(row) and any(re.search(r"\d[;\t|]|[;\t|]-?\d", cell) for cell in others):
            is_data = True
        return enough and not is_data

    return [
        lambda row: dated(row) and (keyed(row) or names_stations(row)),
        lambda row: names_stations(row) or bool(dates_across(row, context)),
        dated,
        keyed,
        lambda row: len(row) > 2 and bool(Header(row, context.options).having("year")),
    ]


def set_aside_lower_rows(draft: Draft) -> None:
    """Move the rows between the header and the data, such as a logger's units, to ``below``."""
    table = draft.table

    def is_data(row: int) -> bool:
        # A row may state the station once, in columns that are empty from then on.
        later = table.codes[row + 1 : row + _ROWS_SEEN, table.codes[row] != 0]
        return has_number(table.row(row)) and (bool(later.any()) or not len(later))

    first = next(filter(is_data, range(1, min(MOST_UNIT_ROWS + 2, len(table.codes)))), 1)
    if first > 1 and not any(map(looks_like_date, table.header)):
        below = [table.row(row) for row in range(1, first)]
        draft.table = replace(table.part(np.arange(first, len(table.codes))), below=below)


def guess_arrangement(draft: Draft) -> None:
    """Whether the values have one column, or one for each date, part of a date or station."""
    layout = draft.layout
    if layout.values:
        return
    counted = [_COUNTED.fullmatch(name) for name in layout.names if draft.table.header_given]
    if len(parts := {found[1].lower() for found in counted if found}) == 1:
        layout.set(OPTION, across=parts.pop(), values=[at for at, n in enumerate(counted) if n])
    elif dates := dates_across(layout.names, draft):
        layout.set(GUESS, across="date", values=dates)
    elif days := days_across(draft):
        layout.set(GUESS, across="day", values=days)
    elif stations := stations_above_variables(draft) or stations_across(draft):
        layout.set(GUESS, across="station", values=stations)
    else:
        layout.names = whole_names(draft)


def dates_across(row: list[str], context: Context) -> list[int]:
    """The columns from the first date on, if most of a row's cells are dates."""
    days = [at for at, cell in enumerate(row) if looks_like_date(cell) and not context.knows(cell)]
    header = Header(row, context.options)
    if len(days) < 2 or 2 * len(days) <= len(row) or header.best("date") or header.best("day"):
        return []
    described = variables.describing(header)
    return [at for at in range(days[0], len(row)) if at not in described]


def days_across(draft: Draft) -> list[int]:
    """The columns d1 to d31, or the like, if each row is a month."""
    header = draft.header
    if len(header.names) < 33 or header.best("day", loosely=True):
        return []
    found = map(_DAY_OF_MONTH.fullmatch, header.names)
    days = {at: int(day[1]) for at, day in enumerate(found) if day}
    monthly = all(header.best(role, loosely=True) for role in ("year", "month"))
    if not monthly or any(map(looks_like_date, draft.table.row(1))):
        return []
    return list(days) if list(days.values()) == list(range(1, 32)) else []


def stations_across(draft: Draft) -> list[int]:
    """The columns that are called after listed stations, unless a column names the stations."""
    names = draft.layout.names
    ids = [at for at, name in enumerate(names) if draft.knows(name)]
    return ids if 2 * len(ids) >= len(names) or not draft.header.best("station") else []


def stations_above_variables(draft: Draft) -> list[int]:
    """The columns of one variable, if each station has several.

    One row of the header names the stations, and the others tell their columns apart.
    """
    table, layout, options = draft.table, draft.layout, draft.options
    levels = [*map(_merged, table.above), table.header, *table.below]
    row = _row_of_stations(draft)
    if row is None or len(levels) == 1 or options.columns.get("variable") == "":
        return []
    stations = _merged(levels.pop(row))
    first = next(at for at, name in enumerate(stations) if draft.knows(name))
    columns = range(first, len(stations))
    # A row of names or heights says the same of all a station's columns.
    count = len(set(stations[first:]))
    telling = [each for each in levels if len({(stations[at], each[at]) for at in columns}) > count]
    labels = [_joined(level[at] for level in telling) for at in columns]
    if not all(labels):
        common = [level for level in levels if len(set(level[first:])) == 1 or level in telling]
        labels = [_joined(level[at] for level in common) for at in columns]
    if not (telling or variables.named(labels, options.variable) or row < len(table.above)):
        return []
    layout.names[first:] = [f"{stations[at]}: {labels[at - first]}" for at in columns]
    variable = variables.choose(table.name, list(dict.fromkeys(labels)), options, layout)
    kept = [at for at in columns if words(labels[at - first]) == words(variable)]
    if others := set(filter(draft.knows, stations)) - {stations[at] for at in kept}:
        warn(f"{table.name}: station {listing(sorted(others))} has no column {variable!r}")
    for at in columns:
        layout.names[at] = stations[at] if at in kept else ""
    layout.skipped = [at for at in columns if at not in kept]
    return kept


def whole_names(draft: Draft) -> list[str]:
    """The names in which each variable has all of its own, and no two have the same.

    "Temp" below "In" becomes "In Temp". The rows below the header mostly hold units, so they
    only serve to tell equal names apart. Names that are still equal are numbered.
    """
    table, options = draft.table, draft.options
    own = _merged(draft.layout.names) if table.below else draft.layout.names
    header, counts = Header(own, options), Counter(own)
    above = list(filter(_holds_parts_of_names, table.above))
    fixed = {*variables.describing(header), *header.best("hour"), *header.best("variable")}
    said = simplified(options.columns.get("value", ""))
    asked = variables.named(own, options.wanted)
    names = {}
    for at, name in enumerate(own):
        if at in fixed or [at] == asked:
            continue
        if counts[name] == 1:
            names[at] = _joined([*(row[at] for row in above), name])
        else:
            upper, lower = (_merged(row)[at] for row in above), (row[at] for row in table.below)
            names[at] = _joined([*upper, name, *lower])
    # In a table of any stations, the usual name marks the values whatever stands above it.
    usual = header.best("value") if header.best("station") else []
    if len(usual) == 1 and not asked and not options.variable:
        whole = names.pop(usual[0], own[usual[0]])
        if whole != own[usual[0]]:
            warn(f"{table.name}: took the values from {whole!r}; choose with " + ANY_VARIABLE)
    counts, seen = Counter(names.values()), Counter[str]()
    for at, name in names.items():
        # Of several columns with the name that the user gave, the first is meant.
        if name and counts[name] > 1 and simplified(name) != said:
            seen[name] += 1
            names[at] = f"{name} ({seen[name]})"
    return [names.get(at, name) for at, name in enumerate(draft.layout.names)]


def _row_of_stations(draft: Draft) -> int | None:
    """The place, among the rows above and the header, of the one that names stations."""
    table = draft.table
    if any(map(draft.knows, table.header)):
        return None if Header(table.header[1:], draft.options).best("station") else len(table.above)
    for at, row in enumerate(table.above):
        ids = list(filter(draft.knows, row))
        # Ids or variables that recur show that the row does not just number the columns.
        recur = len(set(ids)) < len(ids) or len(set(table.header)) < len(table.header)
        if recur and len(set(ids)) > 1:
            return at
    return None


def _holds_parts_of_names(row: list[str]) -> bool:
    """A title starts at the margin or has one text. Units are no part of a name."""
    cells = set(row) - {""}
    return not row[0] and len(cells) > 1 and not any(is_units([cell]) for cell in cells)


def _merged(row: list[str]) -> list[str]:
    """A spreadsheet saves a merged cell in its first column, and leaves the others empty."""
    filled: list[str] = []
    for cell in row:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _joined(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))
