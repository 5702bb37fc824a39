"""What the reader understands of files, in words."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import A_NUMBER, Option, joined, message_of, option
from vinecore._utils.messages import VinecoreWarning, listing
from vinecore.data import pipeline, reading
from vinecore.data.applying import apply_layout
from vinecore.data.applying.places import length_unit, station_labels
from vinecore.data.inferring import find_tables, infer_layout
from vinecore.data.inferring.draft import Context
from vinecore.data.inferring.inputs import context_of, draft_places, lists_stations, sort_inputs
from vinecore.data.inferring.station_list import StationList
from vinecore.data.layout import GUESS, OPTION, STATED, Layout
from vinecore.data.opening import open_input
from vinecore.data.opening.decoding import glimpse
from vinecore.data.opening.files import Inputs, Source
from vinecore.data.options import ANY_NAMES, ANY_VARIABLE, ROLES, Options, column_option
from vinecore.data.rows import Arrays
from vinecore.data.table import Table
from vinecore.network import Network

# So many files are looked at, spread over all, and so many of their layouts are shown.
_FILES, _LAYOUTS, _ROWS = 30, 3, 3
_WIDTH = 90

# What a line is about, what was understood, and on what grounds.
Line = tuple[str, str, str]
Spelling = Callable[[Option], str]


class Inspection(str):
    """A text that a notebook shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


def inspect_files(stations: Inputs, observations: Inputs | None = None, **options: Any) -> str:
    """Describe how ``read_network`` understands these files, even if it cannot read them yet.

    The arguments are those of ``read_network``. The text has the role of each column, the form of
    the dates, the kind and unit, the variables, the stations and the first rows. Each guess is
    marked, beside the option that overrides it. Files that are laid out alike are shown once, and
    only 30 files are examined for this. The last lines cover all files. They give the network, or
    the error that ``read_network`` raises.
    """
    return Inspection(described(stations, observations, options, Option.in_python))


def described(
    stations: Inputs, observations: Inputs | None, options: dict[str, Any], spell: Spelling
) -> str:
    """The text of ``inspect_files``, with each option that it names as ``spell`` writes it."""
    said, parts = Options(**options), []
    with warnings.catch_warnings(record=True, action="always", category=VinecoreWarning) as caught:
        try:
            network = reading.read_network(stations, observations, **options)
            verdict = _result_lines(network)
        except ValueError as error:
            verdict = ["Cannot be read yet: " + message_of(error)]
    with warnings.catch_warnings(action="ignore"), suppress(ValueError):
        listed, inputs = sort_inputs(stations, observations, said)
        if listed is None and len(inputs) == 1 and lists_stations(inputs[0], said):
            listed, inputs = inputs[0], []
        context = Context(said, others=[each.label for each in inputs])
        if listed:
            lines = _list_lines(listed, context)
            parts.append(_block(f"Stations: {listed.name}", lines, verdict[0]))
        parts += _observation_blocks(inputs, context, verdict[0])
    notes = ["Warning: " + message_of(each.message) for each in caught or []]
    ending = "\n".join(_wrapped(each, spell) for each in [*notes, *verdict])
    return joined("\n\n", [*parts, ending]).spelled(spell)


def _result_lines(network: Network) -> list[str]:
    lines = [f"Result: {network}", f"  The stations are {listing(network.stations.index)}"]
    quantity = network._quantity
    if not quantity.kind_stated:
        lines.append("  The kind is a guess from the values; override: " + option("kind", "..."))
    if not quantity.unit_stated:
        source = "a guess from the values; override: " if quantity.unit else "not known; say "
        lines.append(f"  The unit is {source}" + option("unit", "..."))
    return lines


def _wrapped(message: str, spell: Spelling) -> str:
    """A long message in lines, broken only between its clauses so that options stay whole."""
    lines = [""]
    # The blanks within an option are hidden, so that no line ends there.
    message = message_of(message).spelled(lambda each: spell(each).replace(" ", "\0"))
    for clause in re.split(r"(?<=[;.:] )(?<!^Result: )(?=[A-Za-z'])", message):
        if lines[-1] and len(lines[-1] + clause) > _WIDTH:
            lines.append("  ")
        lines[-1] += clause
    return "\n".join(map(str.rstrip, lines)).replace("\0", " ")


def _list_lines(listed: Source, context: Context) -> Iterator[Line]:
    """Describe the list of stations, and put it into the context."""
    try:
        draft = draft_places(listed, context.options)
    except ValueError as error:
        yield from _unopened(listed, context, error)
        return
    yield from _column_lines(draft.table, draft.layout)
    try:
        context.stations = StationList(draft.table, draft.layout, context.options)
        if context.stations.ids:
            yield "stations", listing(dict.fromkeys(context.stations.ids)), ""
        draft.table = draft.table.part(range(1, min(_ROWS + 1, len(draft.table.codes))))
        yield from _place_lines(pipeline.places_of(draft), "first rows")
    except ValueError as error:
        yield "problem", message_of(error), ""


def _observation_blocks(inputs: list[Source], context: Context, result: str) -> Iterator[str]:
    """One block for each layout among a sample of the inputs."""
    sample = inputs[:: max(-(-len(inputs) // _FILES), 1)]
    alike: dict[object, list[tuple[str, Iterator[Line]]]] = {}
    for given in sample:
        try:
            own = context_of(given, context)
            for found in find_tables(open_input(given, context.options), own):
                table, layout = infer_layout(found, own)
                names = () if layout.across else tuple(layout.names)
                key = names, layout.variable, layout.scale, layout.date_format, len(layout.problems)
                lines = _table_lines(table, layout, context.options)
                alike.setdefault(key, []).append((table.name, lines))
        except ValueError as error:
            alike.setdefault(None, []).append((given.name, _unopened(given, context, error)))
    for (name, lines), *others in sorted(alike.values(), key=len, reverse=True)[:_LAYOUTS]:
        more = f", and {len(others)} like it" if others else ""
        yield _block(f"Observations: {name}{more}", lines, result)
    if len(alike) > _LAYOUTS or len(sample) < len(inputs):
        shown = f"{min(len(alike), _LAYOUTS)} of their {len(alike)} layouts"
        yield f"Looked at {len(sample)} of the {len(inputs):,} files, and showed {shown}."


def _table_lines(table: Table | Arrays, layout: Layout, options: Options) -> Iterator[Line]:
    def field(name: str, value: object, override: str) -> Line:
        return name.replace("_", " "), str(value), _grounds(layout.origins.get(name, ""), override)

    if isinstance(table, Table):
        yield from _column_lines(table, layout)
    for column, texts in layout.where.items():
        yield "rows", f"where {layout.names[column]!r} is {listing(map(repr, texts))}", ""
    if layout.date_format:
        yield field("date_format", layout.date_format, option("date_format", "..."))
    if layout.shift:
        yield field("shift", f"{layout.shift / 3600:+.4g} h", "")
    if layout.values and (mark := layout.decimals.get(layout.values[0])):
        yield "decimal mark", mark, _grounds(layout.origins["decimals"], option("decimal", "..."))
    yield field(
        "missing", listing(["blank", "NA", *layout.missing], 12), option("missing", ["..."])
    )
    if layout.replace:
        yield field("replace", layout.replace, option("replace", {"...": 0}))
    yield field("scale", f"{layout.scale:g}", option("scale", A_NUMBER))
    for name in "kind", "unit":
        if said := getattr(options, name):
            yield name, said, _grounds(OPTION, "")
        elif stated := getattr(layout, name):
            yield field(name, stated, "")
        else:
            yield name, "not stated", ""
    yield "variables", listing(map(repr, layout.variables), 50) or "not named", ""
    if layout.variable and layout.variable not in layout.names:
        yield field("variable", repr(layout.variable), ANY_VARIABLE)
    if layout.station:
        yield field("station", layout.station, "name the file after its id")
    elif isinstance(table, Table) and (layout.across == "station" or "station" in layout.roles):
        with suppress(ValueError):
            yield "stations", listing(station_labels(table, layout)[0]), ""
    try:
        rows = apply_layout(table, layout)
    except ValueError as error:
        yield from (("problem", message_of(each), "") for each in layout.problems or [error])
        if isinstance(table, Table):
            cells = [table.row(row)[:12] for row in range(1, min(_ROWS + 1, len(table.codes)))]
            yield from _frame_lines(pd.DataFrame(cells, columns=table.header[:12]), "first cells")
        return
    time = rows.day if rows.second is None else rows.day + rows.second.astype("timedelta64[s]")
    label, time, value = (a.flat[:_ROWS] for a in np.broadcast_arrays(rows.label, time, rows.value))
    first = {"station": np.array(rows.labels)[label], "time": time.astype(str), "value": value}
    yield from _frame_lines(pd.DataFrame(first))
    if rows.places is not None and "lon" in rows.places and rows.places["lon"].notna().any():
        yield from _place_lines(rows.places, "its places")


def _place_lines(places: pd.DataFrame, what: str) -> Iterator[Line]:
    shown = places.filter(["name", "lon", "lat", "elevation"]).head(_ROWS).round(4)
    return _frame_lines(shown.reset_index(names="station"), what)


def _column_lines(table: Table, layout: Layout) -> Iterator[Line]:
    """The header, and the role of each column. Columns of one kind share a line."""
    if table.separator:
        place = f"line {table.lines[0]}" if table.lines[0] else "not in the file"
        origin = OPTION if table.header_given else GUESS
        grounds = _grounds(origin, option("header", A_NUMBER))
        yield "header", f"{place}, split at {table.separator!r}", grounds
    for role, at in sorted(layout.roles.items(), key=lambda each: each[1]):
        in_feet = role == "elevation" and (length_unit(layout.names[at]) or 1) != 1
        override = column_option(role) if role in ROLES else ANY_NAMES
        name = repr(layout.names[at])
        if in_feet:
            name += ", converted to metres"
        yield f"{role} column", name, _grounds(layout.origins[f"{role} column"], override)
    groups = {
        f"values by {layout.across}" if layout.across else "value column": layout.values,
        "quality flags": list(layout.flags),
        "other columns": sorted(
            set(range(len(layout.names))) - {*layout.roles.values(), *layout.values, *layout.flags}
        ),
    }
    for what, columns in groups.items():
        override = ANY_NAMES if layout.across else ANY_VARIABLE
        origin = layout.origins.get("values", "") if columns is layout.values else ""
        if columns:
            names = listing((repr(layout.names[at] or table.header[at]) for at in columns), 12)
            yield what, names, _grounds(origin, override)


def _unopened(given: Source, context: Context, error: ValueError) -> Iterator[Line]:
    """A file whose table was not found is shown as it is, so that the user can point at it."""
    yield "problem", message_of(error), ""
    with suppress(ValueError):
        if given.kind == "text":
            lines = glimpse(given.head(), context.options.encoding).splitlines()[: 4 * _ROWS]
            yield from ((f"line {at}", line[:100], "") for at, line in enumerate(lines, 1))


def _grounds(origin: str, override: str) -> str:
    if origin.startswith(GUESS):
        return f"{origin}; override: " + override
    return {OPTION: "as you said", STATED: STATED, "": ""}.get(origin, f"a rule of {origin}")


def _frame_lines(frame: pd.DataFrame, what: str = "first rows") -> Iterator[Line]:
    for at, line in enumerate(frame.to_string(index=False).splitlines()):
        yield what if at == 0 else "", line, ""


def _block(title: str, lines: Iterator[Line], result: str) -> str:
    """The lines in columns. A problem that stands in the result is not said twice."""
    shown = [title]
    for what, text, why in lines:
        if why:
            shown.append(f"  {what:<16} {text:<18}  (" + why + ")")
        elif what != "problem" or text not in result:
            shown.append(f"  {what:<16} " + text)
    return joined("\n", shown)
