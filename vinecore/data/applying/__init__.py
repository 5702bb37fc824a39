"""Stage 3, apply: from a table and its layout to rows of station, time and value."""

import re
from dataclasses import replace

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.types import Floats
from vinecore.data.applying import dates
from vinecore.data.applying.false_dates import without_false_dates
from vinecore.data.applying.numbers import (
    Numbers,
    as_number,
    far_code,
    said_missing,
    with_gaps,
    without_mark,
)
from vinecore.data.applying.places import ROWS, read_places, station_labels
from vinecore.data.layout import CAMPBELL, OPTION, Layout
from vinecore.data.rows import Arrays, Rows
from vinecore.data.table import Cells, Table


def apply_layout(table: Table | Arrays, layout: Layout) -> Rows:
    """The values of a table, read as its layout says. It has only the rows that are selected."""
    layout.check()
    if isinstance(table, Arrays):
        rows = table.read(layout.variable or "")
        raw = with_gaps(rows.value, layout.missing)
        if code := _unknown_code(raw, layout):
            place = f"{table.name}, variable {layout.variable!r}"
            raise ValueError(f"{place}: {code:g} " + _advice_on_a_code(code))
        rows.value = _converted(raw, layout)
    else:
        rows = _table_rows(table, layout)
    if layout.places:
        rows.places = read_places(*layout.places).assign(**{ROWS: len(rows.value)})
    if layout.shift:
        rows.shift(layout.shift)
    rows.layout = layout
    return rows


def value_cells(table: Table, layout: Layout) -> Cells:
    """The cells of the values, without the marks that are to be dropped from them."""
    cells = table.cells(layout.values)
    for mark, value in layout.replace.items():
        # A mark that is a number stands for whole cells: -1 is no part of -1.5.
        if value == "" and np.isnan(as_number(mark)):
            cells = replace(cells, texts=[without_mark(text, mark) for text in cells.texts])
    return cells


def _table_rows(table: Table, layout: Layout) -> Rows:
    labels, label = station_labels(table, layout)
    when, value = _times(table, layout), _values(table, layout)
    if np.isnat(when.day).any():
        day, value = without_false_dates(table, layout, label, when.day, value)
        when = when._replace(day=day)
    rows = Rows(
        name=table.name,
        labels=labels,
        label=label,
        value=value,
        line=table.lines[1:, None].astype(np.int32),
        line_word="line" if table.separator else "row",
        **when._asdict(),
    )
    if layout.provider == CAMPBELL and rows.second is not None and not rows.second.any():
        rows.warning_if_daily = "took each date as written, but a logger stamps a day with its end"
    for column, passing in layout.flags.items():
        cells = table.cells([column])
        rows.discard(cells.spread([not re.fullmatch(passing, t) for t in cells.texts])[:, None])
    if layout.repeats_places:
        rows.places = read_places(table, layout)
    return rows


def _times(table: Table, layout: Layout) -> dates.Dates:
    """When each value was observed, in arrays that broadcast against the values."""
    roles, across = layout.roles, layout.across
    counted = np.zeros(0, int)
    if across in ("month", "day", "hour"):
        counted = np.array([int(re.findall(r"\d+", layout.names[at])[0]) for at in layout.values])
    if across == "date" or "date" in roles:
        cells, said = dates.date_cells(table, layout), layout.origins["date_format"] == OPTION
        when = dates.read_dates(cells, layout.date_format or "", as_written=said, lenient=True)
        second, offset = (
            None if each is None else each.reshape(cells.codes.shape)
            for each in (when.second, when.offset)
        )
        when = when._replace(day=when.day.reshape(cells.codes.shape), second=second, offset=offset)
        if across == "day":
            when = dates.Dates(dates.days_of(when.day.astype("datetime64[M]"), counted))
    else:
        part = {across: counted} if across in ("month", "day") else {}
        when = dates.Dates(dates.composed(table, layout, **part))
    if across == "hour":
        return when._replace(second=3600 * counted[None, :])
    if "hour" not in roles:
        return when
    second = dates.times_of_day(table.cells([roles["hour"]]))
    minutes = dates.whole_numbers(table.cells([roles["minute"]]), 59) if "minute" in roles else 0
    if second is None or minutes is None:
        table.refuse(f"column {layout.names[roles['hour']]!r} holds no times such as 18:30 or 18")
    return when._replace(second=(second + 60 * minutes)[:, None])


def _values(table: Table, layout: Layout) -> Floats:
    cells = value_cells(table, layout)
    words = {mark.lower(): to for mark, to in layout.replace.items() if np.isnan(as_number(mark))}
    numbers = Numbers(cells, [*layout.missing, *words])
    numbers.refuse_texts(said_missing(layout), layout.replace)
    raw = numbers.values(layout.decimals[layout.values[0]])
    if code := _unknown_code(raw, layout):
        cells.refuse(raw == code, _advice_on_a_code(code))
    values = _converted(raw, layout)
    for mark, value in words.items():
        values[[text.lower() == mark for text in cells.texts]] = np.nan if value == "" else value
    return values[cells.codes]


def _unknown_code(raw: Floats, layout: Layout) -> float | None:
    """A likely code for a gap, unless the user or the provider has named all the codes."""
    return None if "missing" in layout.origins else far_code(with_gaps(raw, layout.replace))


def _advice_on_a_code(code: float) -> str:
    gap, real = option("missing", [f"{code:g}"]), option("missing", [""])
    return "looks like a code for a gap; say " + gap + ", or " + real + " if it is real"


def _converted(raw: Floats, layout: Layout) -> Floats:
    # Division gives the decimal that was meant: 3 / 10 is 0.3, but 3 * 0.1 is not.
    values = raw / (1 / layout.scale)
    for mark, value in layout.replace.items():
        values[raw == as_number(mark)] = np.nan if value == "" else value
    return values
