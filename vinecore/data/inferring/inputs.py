"""Which input lists the stations, and which hold the observations."""

import re
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from vinecore._utils.messages import listing, progress, warn
from vinecore.data.applying.dates import looks_like_date
from vinecore.data.errors import NoTable, Unlocated
from vinecore.data.inferring import find_tables, infer_layout, places, times
from vinecore.data.inferring.draft import Context, Draft
from vinecore.data.inferring.given_header import given_tables
from vinecore.data.inferring.header_row import Top, confirmed, guess_header_rows
from vinecore.data.inferring.variables import select_said_rows
from vinecore.data.layout import ECAD, Layout
from vinecore.data.names import Header, bare
from vinecore.data.opening import Opened, fixed_forms, open_input
from vinecore.data.opening.decoding import glimpse
from vinecore.data.opening.files import Inputs, Source, all_inputs, one_input, unpacked
from vinecore.data.opening.sheets import text_sheets
from vinecore.data.options import Options
from vinecore.data.rows import Arrays, Rows
from vinecore.data.table import Table

# A file whose start has none of these has no coordinates, which saves parsing it.
_NORTH = re.compile(r"lat|breite|breedte|north|hochwert|(\b|_)[yn](\b|_)", re.I)
# The header of ECA&D's stations.txt, for a copy that was saved in another form.
_ECAD_NAMES = {"STAID": "station", "STANAME": "name", "HGHT": "elevation", "HGTH": "elevation"}


def sort_inputs(
    stations: Inputs, observations: Inputs | None, options: Options
) -> tuple[Source | None, list[Source]]:
    """The list of stations, if there is one, and the inputs with observations."""
    if observations is None:
        inputs = all_inputs(stations, "the observations")
        listed = guess_list(inputs, options)
    else:
        listed = one_input(stations, "the table of stations")
        inputs = all_inputs(observations, "the observations")
        twice = len(inputs) == 1 and _same(listed, inputs[0])
        if twice and listed.kind != "workbook" and not lists_stations(listed, options):
            listed = None
    return listed, [each for each in inputs if not _same(listed, each)] or inputs


def guess_list(inputs: list[Source], options: Options) -> Source | None:
    """The input that lists stations and has no observations, or a workbook that has both."""
    if len(inputs) == 1:
        both = inputs[0].kind == "workbook" and lists_stations(inputs[0], options)
        return inputs[0] if both and not _is_located(inputs[0], options) else None
    with progress("Looking for stations", len(inputs), iterable=inputs, unit="file") as bar:
        found = [each for each in bar if lists_stations(each, options)]
    called = [each for each in inputs if re.search("sta[ct]i[oe]n[^/]*$", each.label, re.I)]
    found = [each for each in called if any(each is other for other in found)] or found
    if len(found) > 1:
        raise ValueError(
            f"{listing((each.name for each in found), 3)} could each be the table of stations; "
            "pass one before the observations. Or are they observations? " + times.NAME_THE_DATES
        )
    if found or len(called) != 1 or has_observations(called[0], options):
        return found[0] if found else None
    # A file that is called after stations has a fault, which its own reading will name.
    others = [each for each in inputs if each is not called[0]]
    return None if any(_is_located(each, options) for each in others[-3:]) else called[0]


def lists_stations(given: Source, options: Options) -> bool:
    """Whether an input has a table with coordinates and without observations.

    Only the start of a text file is looked at. A fault is left for the reading to name.
    """
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        if given.kind != "text":
            opened = open_input(given, options, for_places=True)
        elif fixed_forms.is_station_list(text := glimpse(head := given.head(), options.encoding)):
            return True
        elif _NORTH.search(text) or "lat" in options.columns:
            opened = text_sheets(text.rpartition("\n")[0] if given.size > len(head) else text, "")
        else:
            return False
        if isinstance(opened, list):
            found = confirmed(list(map(Top.of, opened)), places.coordinate_tests(options))
            return bool(found) and not is_series(found[0][0].table(found[0][1]), options)
        return isinstance(opened, Table) and not is_series(opened, options)
    return False


def is_series(table: Table, options: Options) -> bool:
    """Whether a table is no mere list of places. Those have dates too, but under other names."""
    header = Header(table.header, options)
    position = list(places.coordinate_columns(header).values())
    if not position or sum(map(looks_like_date, table.header)) > 1 or header.best("date"):
        return True
    dated = header.having("date", "year") or any(map(looks_like_date, table.row(1)))
    named = header.best("value", loosely=True) or set(options.variable) & set(table.header)
    return bool(dated and (named or 2 * table.n_groups(position) <= table.n_rows))


def has_observations(given: Source, options: Options) -> bool:
    """Whether an input has dated values, even if it takes an option or stations to read them."""
    if (probed := _probe(given, options)) is None or lists_stations(given, options):
        return False
    table, layout = probed
    if isinstance(table, Arrays):
        return bool(table.units)
    if not (layout.across or layout.roles.keys() & {"date", "year"}):
        return False
    # Stations may have a date and a number too, but just one of each.
    station = layout.columns("station", "lon")
    repeated = layout.across or table.n_groups(station) < table.n_rows
    one_day = "lon" not in layout.roles and layout.station and table.n_rows == 1
    return bool(repeated or one_day)


def continues(sheet: Rows, before: list[Rows], options: Options) -> bool:
    """Whether a sheet holds other stations or other days of the variable in those before it."""
    sharing = [each for each in before if set(each.labels) & set(sheet.labels)]
    if any(np.isin(sheet.day, each.day).any() for each in sharing):
        return False
    variable, first = sheet.layout.variable, before[0].layout.variable
    if variable is None:
        # Two wide sheets of other stations may just as well hold two variables.
        return first is None and (bool(sharing) or len(sheet.labels) == 1)
    return bool(options.variable) or bare(variable) == bare(first or "")


def _probe(given: Source, options: Options) -> tuple[Table | Arrays, Layout] | None:
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        context = context_of(given, Context(options))
        return infer_layout(find_tables(open_input(given, options), context)[0], context)
    return None


def _is_located(given: Source, options: Options) -> bool:
    probed = _probe(given, options)
    return bool(probed and not any(isinstance(e, Unlocated | NoTable) for e in probed[1].problems))


def context_of(given: Source, context: Context) -> Context:
    """The context, with the name and the first lines of an input."""
    head = glimpse(given.head()) if given.kind == "text" else ""
    return replace(context, label=given.label, head=head)


def draft_places(given: Source, options: Options) -> Draft:
    """The table of places in an input, and the roles of its columns."""
    if given.kind == "zip":
        members = unpacked(given)
        given = members[0] if len(members) == 1 else guess_list(members, options) or given
    table = _table_of_places(open_input(given, options, for_places=True), options)
    draft = Draft.of(table, Context(options))
    if {"STAID", "STANAME"} <= {name.upper() for name in table.header} and not options.columns:
        draft.layout.names = [_ECAD_NAMES.get(name.upper(), name) for name in table.header]
        table.provider = ECAD
    try:
        select_said_rows(draft, optional=True)
        places.guess_place_columns(draft)
    except ValueError as problem:
        draft.layout.problems.append(problem)
    return draft


def _table_of_places(opened: Opened, options: Options) -> Table:
    if not isinstance(opened, list):
        # Only NetCDF is opened as arrays for its places, and it always has some.
        return cast(Table, opened.places) if isinstance(opened, Arrays) else opened
    if given := given_tables(opened, options, of_places=True):
        return given[0]
    tests = places.coordinate_tests(options)
    (top, at), *others = guess_header_rows(opened, tests, places.NEEDS_COORDINATES)
    if others:
        warn(f"more than one sheet holds such a table: read only {top.sheet.name}")
    return top.table(at)


def _same(first: Source | None, second: Source) -> bool:
    if first and first.path and second.path:
        return first.path.samefile(second.path)
    return first is second or bool(first and first.kind == "frame" and first.frame is second.frame)
