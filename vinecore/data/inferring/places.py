"""Which columns describe a place, and the system and the units of its coordinates."""

import re
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore.data.applying.dates import looks_like_date
from vinecore.data.applying.numbers import Numbers
from vinecore.data.applying.places import SIDES, length_unit, read_places
from vinecore.data.errors import Unlocated
from vinecore.data.inferring.draft import Context, Draft
from vinecore.data.inferring.header_row import HeaderTest
from vinecore.data.inferring.preamble import stated
from vinecore.data.inferring.times import guess_date_format
from vinecore.data.inferring.values import note_decimal
from vinecore.data.layout import ECAD, GHCN, GUESS, OPTION, STATED, Layout
from vinecore.data.names import Header, is_unnamed, simplified, words
from vinecore.data.opening.fixed_forms import knmi_stations
from vinecore.data.opening.frames import frame_table
from vinecore.data.options import Options, column_option
from vinecore.data.projections import system
from vinecore.data.table import Table
from vinecore.network.places import checked_places

_ANY_COORDINATES = column_option("lon") + " and " + column_option("lat")
NEEDS_COORDINATES = "longitude and latitude (name them with " + _ANY_COORDINATES + ")"
_AXES = (("lon", "lat", False), ("lon", "lat", True), ("east", "north", True))
_PROVIDERS_LISTS = {GHCN: "ghcnd-stations.txt", ECAD: "ECA&D's stations.txt"}


def coordinate_tests(options: Options) -> list[HeaderTest]:
    """Tests for a header with two coordinates, the surest first."""

    def test(x: str, y: str, loosely: bool) -> HeaderTest:
        def passes(row: list[str]) -> bool:
            first, second = (Header(row, options).best(role, loosely) for role in (x, y))
            return bool(first and second) and first != second

        return passes

    return [test(*axes) for axes in _AXES]


def coordinate_columns(header: Header) -> dict[str, int]:
    """The columns for ``lon`` and ``lat``, or nothing if the table has no coordinates."""
    for test, (x, y, loosely) in zip(coordinate_tests(header.options), _AXES, strict=True):
        if test(header.names):
            return {"lon": header.one(x, loosely) or 0, "lat": header.one(y, loosely) or 0}
    return {}


def guess_place_columns(draft: Draft) -> None:
    """The roles in a table of stations or targets."""
    table, layout, header = draft.table, draft.layout, draft.header
    if not (coordinates := coordinate_columns(header)):
        table.refuse("it has no " + NEEDS_COORDINATES + f", only {listing(layout.names, 12)}")
    for role, column in coordinates.items():
        draft.assign(role, column)
    draft.assign("station", header.one("station"))
    if dated := header.best("date") if "station" in layout.roles else []:
        station = layout.roles["station"]
        if table.n_groups([station, dated[0]]) > table.n_groups([station]):
            layout.skipped = dated
            return guess_steady_columns(draft)
    for role in "elevation", "name":
        draft.assign(role, header.one(role))
    if layout.roles.get("station") == layout.roles.get("name") and starts_with_ids(draft):
        draft.assign("station", 0)


def starts_with_ids(draft: Draft) -> bool:
    """Whether a first column without a name holds ids. Names are better than row numbers."""
    if not is_unnamed(draft.layout.names[0]):
        return False
    first = draft.table.cells([0]).strings()
    numbered = any(first == list(map(str, range(start, start + len(first)))) for start in (0, 1))
    return not (numbered and "name" in draft.layout.roles)


def guess_steady_columns(draft: Draft) -> None:
    """Where places stand beside each value, the columns that no station changes describe them."""
    table, layout, data = draft.table, draft.layout, draft.table.codes
    layout.repeats_places = True
    site, first = table.groups(layout.columns("station", *SIDES))
    steady = [at for at in range(data.shape[1]) if (data[1:, at] == data[first[site], at]).all()]
    for role in "elevation", "name":
        # "alti" is a station's altitude in France, and the altimeter's reading at airports.
        loose = [at for at in draft.header.best(role, loosely=True) if at in steady]
        column = draft.header.one(role)
        draft.assign(role, next(iter(loose), None) if column is None else column)
    filled = (at for at in draft.unused() if at in steady and data[first, at].any())
    names = {layout.names[at].lower(): at for at in filled}
    layout.further = {name: at for name, at in names.items() if name and name not in layout.roles}


def guess_place_forms(draft: Draft) -> None:
    """How the places are written. This looks at the rows, so only those that are needed."""
    table, layout = draft.table, draft.layout
    x, y = (Numbers(table.cells([layout.roles[axis]]), layout.missing) for axis in SIDES)
    if not layout.repeats_places:
        layout.further = further_columns(draft)
    for axis, numbers in zip(SIDES, (x, y), strict=True):
        guess_parts_of_degrees(draft, axis, numbers)
    guess_system(draft, x, y)
    if (column := layout.roles.get("elevation")) is not None:
        note_decimal(draft, column, table.cells([column]), x.marks | y.marks)
    elif "elevation" not in draft.options.columns:
        further = (layout.names[at] for at in layout.further.values())
        if name := next(filter(could_be_elevation, further), None):
            advice = f"if {name!r} is that, in metres, say " + column_option("elevation", name)
            warn(f"{table.name} has no elevation; " + advice)
    # Further columns are numbers if all cells are, and none is a code with leading zeros.
    for column in layout.further.values():
        cells = table.cells([column])
        coded = any(re.match(r"0\d", text) for text in cells.texts)
        if not (coded or Numbers(cells, layout.missing).unreadable.any()):
            with suppress(ValueError):
                note_decimal(draft, column, cells)


def could_be_elevation(name: str) -> bool:
    """Whether a name is like that of an elevation, though too unlike it to be taken unasked."""
    starts = any(word.startswith("alt") for word in words(name))
    return starts or bool(re.search("elev|height|hoe?he", simplified(name)))


def guess_parts_of_degrees(draft: Draft, axis: str, degrees: Numbers) -> None:
    """The columns of minutes, seconds and the side, such as lat_min and NS."""
    names, sides = list(map(simplified, draft.layout.names)), SIDES[axis].lower()
    own = f"({'lon|lng' if axis == 'lon' else 'lat'})(g|g?itude?)?"

    def column(pattern: str) -> int | None:
        return next((at for at, name in enumerate(names) if re.fullmatch(pattern, name)), None)

    # Beside lat_max, lat_min is no minutes.
    if column(own + "max") is None and not np.nansum(degrees.degrees(SIDES[axis]) % 1):
        draft.assign(f"{axis} minutes", column(own + "min(utes?)?"))
        draft.assign(f"{axis} seconds", column(own + "sec(onds?)?"))
    side = column(f"{sides}|{own}(hem(isphere)?|dir(ection)?|{sides})")
    if side is not None and set(map(str.lower, draft.table.distinct(side))) <= {*sides, ""}:
        draft.assign(f"{axis} side", side)


def guess_system(draft: Draft, x: Numbers, y: Numbers) -> None:
    """Whether ``crs`` is meant for this table. Targets are often in degrees if stations are not."""
    layout, crs = draft.layout, draft.options.crs
    name = layout.names[layout.roles["lon"]]
    planar = bool(Header([name], draft.options).having("east"))
    if "lon" in draft.options.columns or re.search("lon|lng", simplified(name)):
        planar = False
    small = not any((np.abs(axis.as_decimals) > 360).any() for axis in (x, y))
    if crs is None or draft.table.in_degrees:
        if planar and small:
            warn(f"{draft.table.name}: took x and y as longitude and latitude in degrees")
    elif planar or length_unit(name) or not small or system(crs).is_geographic:
        layout.set(OPTION, crs=crs)
        if not small:
            for axis, numbers in zip(SIDES, (x, y), strict=True):
                note_decimal(draft, layout.roles[axis], numbers.cells, x.marks | y.marks)


def further_columns(draft: Draft) -> dict[str, int]:
    """The columns of a list that have no role, by their names in lower case."""
    further: dict[str, int] = {}
    for at in draft.unused():
        name = draft.layout.names[at]
        if at == 0 and is_unnamed(name):
            continue
        if not name:
            draft.table.refuse(f"column {at + 1} has values but no name; is a row out of line?")
        if name.lower() in further:
            draft.table.refuse(f"there are two columns {name!r}")
        # The user may have given this name's role to another column.
        key = name.lower()
        if key != "station" and key in draft.layout.roles:
            key += "_"
        further[key] = at
    return further


def guess_periods(draft: Draft) -> None:
    """In a list with several rows for a station, the dates between which each row holds."""
    table, layout = draft.table, draft.layout
    station = layout.roles.get("station")
    if station is None or layout.repeats_places or table.n_groups([station]) == table.n_rows:
        return
    texts = {at: set(table.distinct(at)) - {"", "-", "NA"} for at in layout.further.values()}
    dated = sorted(at for at, own in texts.items() if own and all(map(looks_like_date, own)))
    said = [draft.header.one(role) for role in ("start", "end") if role in draft.options.columns]
    columns = [at for at in said or dated[:2] if at is not None]
    # The option is meant for the observations, so it only serves if no form can be guessed.
    layout.origins.pop("date_format", None)
    if columns:
        with suppress(ValueError):
            layout.set(GUESS, date_format=guess_date_format(table.cells(columns[:1])))
    for role, column in zip(("start", "end"), columns, strict=False):
        draft.assign(role, column)


def guess_places_beside(draft: Draft) -> None:
    """What else a table of observations says of its stations, if it has their coordinates."""
    if "lon" in draft.layout.roles and not draft.layout.problems:
        guess_steady_columns(draft)
        guess_place_forms(draft)


def guess_places_apart(draft: Draft) -> None:
    """The places above a table of observations. With a list, they serve if it has no elevations."""
    table, layout, stations = draft.table, draft.layout, draft.stations
    settled = stations and "elevation" in {*stations.layout.roles, *draft.options.columns}
    if settled or "lon" in layout.roles:
        return
    own = knmi_stations(table.name, draft.head)
    facts, column = stated(table, draft.options), layout.roles.get("station")
    ids = [layout.station] if column is None else table.distinct(column)
    if stations:
        beside = draft.header.best("elevation") if draft.header.having("lat") else []
        height = {layout.names[at]: table.row(1)[at] for at in beside[:1]}
        facts = {"lon": "", "lat": ""} | (height or {"elevation": facts.get("elevation", "")})
    stating = {"lon", "lat"} <= facts.keys() and any(facts.values())
    if own is None and stating and len(ids) == 1 and ids[0]:
        frame = pd.DataFrame([facts | {"station": ids[0]}])
        own = frame_table(frame, f"{table.name}, above the header")
    take_places(own, layout, draft, table.name, layout.provider)


def take_places(
    own: Table | None, layout: Layout, context: Context, name: str, provider: str
) -> None:
    """Note a table of the file's own stations. With a list, it may be absent or faulty."""
    if own is not None and "lon" in own.header:
        # The names are ours, and not those that the user gave for the file's columns.
        draft = Draft.of(own, Context(replace(context.options, columns=None)))
        with suppress(ValueError) if context.stations else nullcontext():
            guess_place_columns(draft)
            guess_place_forms(draft)
            if context.stations:
                checked_places(read_places(own, draft.layout).assign(lon=0, lat=0), "station")
            layout.set(STATED, places=(own, draft.layout))
    elif context.stations is None:
        advice = _PROVIDERS_LISTS.get(provider) or "a table of stations (id, lon, lat)"
        raise Unlocated(
            f"{name} has no coordinates; pass {advice} before it, or name its own with "
            + _ANY_COORDINATES
        )
