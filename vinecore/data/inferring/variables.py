"""Which rows and columns of a table hold the variable that is wanted."""

import re
from collections.abc import Iterable
from typing import NoReturn

import pandas as pd

from vinecore._utils.advice import joined, option
from vinecore._utils.messages import listing, warn
from vinecore.data.applying.numbers import Numbers
from vinecore.data.errors import Absent
from vinecore.data.inferring.draft import Draft
from vinecore.data.layout import GUESS, OPTION, STATED, Layout
from vinecore.data.names import (
    PARTS,
    Header,
    bare,
    brackets,
    is_temperature,
    is_unnamed,
    simplified,
    words,
)
from vinecore.data.options import ANY_NAMES, ANY_VARIABLE, Options, column_option

MOST_VARIABLES = 200
NAME_THE_COLUMNS = (
    'If the columns stand for months, days or hours, call them "month1", "month2" etc., '
    'or "day1" or "hour1", in ' + ANY_NAMES
)


def named(names: list[str], wanted: list[str]) -> list[int]:
    """Where a variable stands among names. Letter case and a unit in brackets need not match."""
    found: set[int] = set()
    for each in wanted:
        matches = (
            [at for at, name in enumerate(names) if form(name) == form(each) != ""]
            for form in (str, simplified, bare)
        )
        found.update(next(filter(None, matches), []))
    return sorted(found)


def shown(variables: Iterable[str]) -> str:
    """Names of variables, for a message."""
    return listing(map(repr, variables), 50)


def describing(header: Header) -> set[int]:
    """The columns about the place or the date."""
    roles = ("station", "name", "lon", "lat", "elevation", "date", *PARTS)
    return {at for role in roles for at in header.best(role)}


def choose(name: str, offered: list[str], options: Options, layout: Layout) -> str:
    """Note the one of a file's variables that was asked for, or the only one."""
    layout.variables = offered
    wanted = options.wanted
    found = [offered[at] for each in wanted for at in named(offered, [each])[:1]]
    if wanted and not found:
        _lacks(name, wanted, offered)
    if len(choices := list(dict.fromkeys(found or offered))) > 1:
        raise ValueError(
            f"{name}: it holds the variables {shown(choices)}; choose one with " + ANY_VARIABLE
        )
    layout.set(OPTION if wanted else STATED, variable=choices[0])
    return choices[0]


def _lacks(name: str, wanted: list[str], offered: Iterable[str]) -> NoReturn:
    others = f"only {names}" if (names := shown(offered)) else "nor any other by name"
    raise Absent(f"{name}: there is no variable {' or '.join(map(repr, wanted))}, {others}")


def select_said_rows(draft: Draft, optional: bool = False) -> None:
    """The rows that ``where`` asks for. Its columns may be in the list of stations instead."""
    name, names = draft.table.name, draft.layout.names
    for column, wanted in draft.options.where.items():
        if found := named(names, [column]):
            texts = draft.table.distinct(found[0])
            kept = [t for t in texts if any(_is_same(t, each) for each in wanted)]
            if not kept:
                raise Absent(
                    f"{name}: column {column!r} has no {shown(wanted)}, only {shown(texts)}"
                )
            draft.select(found[0], kept)
        elif not (optional or draft.stations and named(draft.stations.layout.names, [column])):
            raise Absent(f"{name}: there is no column {column!r}, only {listing(names, 12)}")


def _is_same(text: str, wanted: str) -> bool:
    numbers = all(re.fullmatch(r"-?\d+(\.\d*)?", each) for each in (text, wanted))
    return float(text) == float(wanted) if numbers else text.casefold() == wanted.casefold()


def select_labelled_rows(draft: Draft) -> None:
    """The rows of the variable, if a column labels each row with its own."""
    table, layout, options, header = draft.table, draft.layout, draft.options, draft.header
    if layout.variable or options.columns.get("variable") == "":
        return
    if "variable" in options.columns:
        header.one("variable")
    columns = [at for at, name in enumerate(layout.names) if not draft.knows(name)]
    labelled = [at for at in header.best("variable", loosely=True) if at in columns]
    wanted = [] if named(layout.names, options.variable) else options.variable
    # Beside one element, another column may tell its statistics or heights apart.
    searched = list(labelled) if wanted else []
    if wanted and len(table.distinct(*labelled)) < 2:
        searched += _likeliest_first(draft, columns)
    for column in searched:
        labels = table.distinct(column)
        if len(labels) <= MOST_VARIABLES and (found := _matching(labels, wanted)):
            layout.set(OPTION, variable=found[0], variables=labels)
            draft.assign("variable", column)
            return draft.select(column, found)
    if labels := guess_labels(draft, labelled[:1]):
        layout.variables = labels
        draft.assign("variable", labelled[0])
        if wanted:
            _lacks(table.name, wanted, labels)
        if len(set(map(str.casefold, labels))) > 1:
            refuse_labels(draft.table.name, layout.names[labelled[0]], labels, options)
        layout.set(STATED, variable=labels[0])


def guess_labels(draft: Draft, column: list[int]) -> list[str]:
    """The labels in a column such as "element", unless it holds the values themselves."""
    labels = [text for text in draft.table.distinct(*column) if text]
    if not all(text.isdigit() or any(map(str.isalpha, text)) for text in labels):
        return []
    return [] if all(map(str.isdigit, labels)) and not draft.header.best("value") else labels


def refuse_labels(
    name: str, column: str, labels: list[str], options: Options, *more: str
) -> NoReturn:
    """Refuse rows of several variables. ``variable`` is offered only if it is still free."""
    advice = option("where", {column: labels[0]})
    if not options.variable:
        advice = option("variable", labels[0]) + " or " + advice
    cause = f"column {column!r} holds the variables {shown(labels)}; choose one, as with "
    raise ValueError(joined(". ", [f"{name}: {cause}" + advice, *more]))


def _matching(labels: list[str], wanted: list[str]) -> list[str]:
    """The labels of a variable, however each was typed. But 15 is not 1.5."""
    keys = []
    for each in wanted:
        # Brackets may hold what matters: mean(air_temperature) is not mean(wind_speed).
        found = named(labels, [each]) if any(map(str.isalpha, each)) and not brackets(each) else []
        keys.append(words(labels[found[0]] if found else each))
    return [label for label in labels if words(label) in keys and words(label)]


def _likeliest_first(draft: Draft, columns: list[int]) -> list[int]:
    """A column of labels has few distinct texts, and is not about the place or the time."""
    counts = {at: len(pd.unique(draft.table.codes[1:, at])) for at in columns}
    others = draft.header.having("station", *PARTS, "hour", "flag")
    return sorted(columns, key=lambda at: (at in others, counts[at] == 1, counts[at]))


def guess_value_columns(draft: Draft) -> None:
    """The columns of values, and the name of their variable."""
    layout, options, header = draft.layout, draft.options, draft.header
    if layout.across == "date":
        layout.values = [at for at in layout.values if at not in layout.roles.values()]
    unused = [at for at in draft.unused() if at or not is_unnamed(layout.names[0])]
    if layout.across == "station":
        # A column of numbers is a station, even if the list lacks it.
        layout.values = sorted(layout.values + [at for at in unused if _has_numbers(draft, at)])
        if remarks := [layout.names[at] for at in unused if at not in layout.values]:
            warn(f"{draft.table.name}: ignored column {shown(remarks)}, which is no station")
    elif not layout.values:
        rest = sorted(set(unused) - describing(header) - set(layout.where))
        placed = header.having("station", "name", "elevation", "date")
        rest = [at for at in rest if at not in placed] or rest
        labelled = "variable" in layout.roles
        by_name = not labelled and (not is_named_after(draft) or len(rest) > 1)
        if not labelled:
            layout.variables = [layout.names[at] for at in _measured(draft, rest)]
        said = (by_name and options.variable) or "value" in options.columns
        layout.set(OPTION if said else GUESS, values=[guess_value_column(draft, rest, by_name)])
        if by_name:
            layout.set(layout.origins["values"], variable=layout.names[layout.values[0]])
        elif not labelled:
            layout.set(OPTION, variable=options.variable[0])
    if options.variable and not (layout.variable or is_named_after(draft)):
        _lacks(draft.table.name, options.variable, [])
    usual = layout.roles.get("station") in header.best("station")
    layout.any_stations = layout.across in ("station", "date") or usual and not layout.across


def is_named_after(draft: Draft) -> bool:
    """Whether the file or the sheet is named after the variable, as 183_tmax.csv is."""
    name = " ".join(words(f"{draft.label} {draft.table.sheet_title}"))
    return any(f" {' '.join(words(each))} " in f" {name} " for each in draft.options.variable)


def guess_value_column(draft: Draft, rest: list[int], by_name: bool) -> int:
    """The column of values among ``rest``. ``by_name`` says that ``variable`` must name it."""
    names, wanted = draft.layout.names, draft.options.variable
    if by_name and wanted:
        if not (rest := named(names, wanted)):
            _lacks(draft.table.name, wanted, draft.layout.variables)
    elif (column := draft.header.one("value")) is not None:
        return column
    elif len(rest) > 1:
        # Rain is not the value just because the thermometer's column is empty.
        temperatures = [at for at in rest if is_temperature(names[at])]
        rest = _measured(draft, rest)
        rest = rest if set(rest) & set(temperatures) else sorted(rest + temperatures)
        usual = [at for at in draft.header.best("value", loosely=True) if at in rest]
        rest = usual if len(usual) == 1 else rest
    if len(rest) != 1:
        advice = ANY_VARIABLE if by_name else column_option("value")
        offered = shown(names[at] for at in rest) or "no column"
        # Of the twelve initials of the months, M, M and D can pass for parts of the date.
        if len(rest) >= 9 and not wanted:
            advice += ". " + (_advice_on_numbered_columns(draft.table.header) or NAME_THE_COLUMNS)
        draft.table.refuse(f"{offered} could hold the values; choose one with " + advice)
    return rest[0]


def _advice_on_numbered_columns(names: list[str]) -> str | None:
    """The whole header, if it has names such as Rain01 to Rain31. It would be long to type."""
    alike: dict[str, dict[int, int]] = {}
    for at, name in enumerate(names):
        if len(numbers := re.findall(r"\d+", name)) == 1:
            alike.setdefault(re.sub(r"\d+", "#", name), {})[at] = int(numbers[0])
    for columns in alike.values():
        part = {12: "month", 24: "hour", 31: "day"}.get(len(columns))
        if part and list(columns.values()) == list(range(1, len(columns) + 1)):
            renamed = [f"{part}{columns[at]}" if at in columns else n for at, n in enumerate(names)]
            first, last = names[min(columns)], names[max(columns)]
            return f"If {first!r} to {last!r} stand for {part}s, say " + option("header", renamed)
    return None


def _has_numbers(draft: Draft, column: int) -> bool:
    # Nearly always, the first row shows it.
    blocks = (draft.table.cells([column], rows) for rows in ([1], None))
    return any(Numbers(cells, draft.options.missing or ()).readable.any() for cells in blocks)


def _measured(draft: Draft, rest: list[int]) -> list[int]:
    """The columns with numbers, without flags and counters if others remain."""
    numeric = [at for at in rest if _has_numbers(draft, at)]
    flags = draft.header.having("flag")
    return [at for at in numeric if at not in flags and draft.layout.names[at] != "#"] or numeric
