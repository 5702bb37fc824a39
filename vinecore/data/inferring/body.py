"""The body of a table: the rows below its header that hold data."""

import re
from array import array
from collections import defaultdict
from dataclasses import replace
from itertools import chain, count

import numpy as np

from vinecore._utils.advice import joined, option
from vinecore._utils.messages import warn
from vinecore.data.errors import NoTable
from vinecore.data.opening.sheets import Lines, Sheet
from vinecore.data.options import ANY_NAMES, WITH_PANDAS
from vinecore.data.table import Table, check_cells, cleaned, table_of

_UNIT = re.compile(r"[(\[]?(-?|m|k|(°|deg(rees?)?)[ _]?[cfne]?|celsius|yyyy-?mm-?dd)[)\]]?", re.I)
_TOTAL = re.compile(r"(total|sum|summe|gesamt|mean|average|mittel(wert)?):?", re.I)
_REMARK = re.compile("#|```|[-=_]{5,}$")


def is_remark(row: list[str]) -> bool:
    """Whether a row is a comment among the data, or a rule."""
    return len(row) == 1 and bool(_REMARK.match(row[0]))


def is_footer(row: list[str]) -> bool:
    """Whether a last row is a sentence, such as a licence, and no data that were cut short."""
    sentence = len(re.findall(r"[^\W\d]{2,}", row[0])) >= (2 if len(row) == 1 else 5)
    return sentence and not row[0][0].isdigit() and not any(row[1:])


def is_units(row: list[str]) -> bool:
    """Whether a row holds nothing but units."""
    return all(map(_UNIT.fullmatch, row))


def without_margin(header: list[str]) -> int | None:
    """How many columns stand left of notes in the margin: an empty column, then "Notes:"."""
    noted = len(header) > 3 and header[-1].endswith(":") and not header[-2]
    return len(header) - 2 if noted else None


def table_below(sheet: Sheet, rows: Lines, above: list[list[str]]) -> Table:
    """The table whose header is the first of these rows. The rows ``above`` may belong to it."""
    known: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lines, widths, widest = array("i"), array("i"), array("i"), 0
    header = next(rows)
    margin = without_margin(cleaned(header[1]))
    for line, row in chain([header], rows):
        row = row[:margin] if margin else row
        if any(row) and (len(row) > 1 or not is_remark(row)):
            flat.extend(map(known.__getitem__, row))
            lines.append(line)
            widths.append(len(row))
            if len(row) > widest or len(widths) % 1024 == 0:
                widest = max(widest, len(row))
                check_cells(sheet.name, widest * len(widths))
    codes = np.zeros((len(widths), widest), np.int32)
    codes[np.arange(widest) < np.array(widths)[:, None]] = flat
    whole = table_of(sheet.name, sheet.separator, list(known), codes, np.array(lines))
    filled, kept = whole.codes != 0, _data_rows(whole, np.array(widths))
    if sheet.separator:
        _check_widths(whole, kept, np.array(widths), filled)
    columns = np.flatnonzero(filled[0] | filled[kept].any(axis=0))
    table = whole.part(kept)
    units, *upper = (
        [row[at] if at < len(row) else "" for at in columns] for row in [whole.units, *above]
    )
    return replace(
        table, codes=table.codes[:, columns], units=units, above=upper, sheet_title=sheet.title
    )


def _data_rows(table: Table, widths: np.ndarray) -> np.ndarray:
    """The rows without a repeated header, a row of units, closing sentences and totals."""
    rows = np.flatnonzero(table.codes.any(axis=1) & (table.codes != table.codes[0]).any(axis=1))
    if len(rows) and is_units(table.row(rows[0])):
        table.units, rows = table.row(rows[0]), rows[1:]
    while len(rows) > 1:
        last = table.row(rows[-1])[: widths[rows[-1]]]
        label = next(filter(None, last))
        if not (is_footer(last) or _TOTAL.fullmatch(label)):
            break
        warn(f"{table.name}, {table.line(rows[-1])}: skipped the row {label[:40]!r}")
        rows = rows[:-1]
    if not len(rows):
        raise NoTable(f"{table.name}: there are no rows below the header")
    return rows


def _check_widths(table: Table, rows: np.ndarray, widths: np.ndarray, filled: np.ndarray) -> None:
    """A row with a field too many or too few would put values under the wrong names."""
    named = np.flatnonzero(filled[0])[-1] + 1
    short = widths[rows] < named
    # Empty fields beyond the header do no harm if every row has them.
    long = filled[rows, widths[0] :].any(axis=1)
    if np.ptp(widths[rows]):
        long |= widths[rows] > widths[0]
    if (short | long).any():
        row = rows[(short | long).argmax()]
        hint = "is it cut short?" if widths[row] < named else "is a separator inside a value?"
        hints: list[str] = []
        if table.lines[0] and row > rows[0] and (short | long)[rows >= row].all():
            hints.append("If the table ends above it, say " + option("header", int(table.lines[0])))
        elif table.separator == " " and table.lines[0]:
            hints.append("If the columns have fixed widths, name them with " + ANY_NAMES)
        if short.sum() > max(len(rows) / 2, 1) or table.header_given:
            hints.append(f"If the columns touch each other, {WITH_PANDAS}")
        raise ValueError(
            f"{table.name}, {table.line(row)}: {widths[row]} fields, but the header has "
            f"{widths[0]}; {hint}" + (" " + joined(". ", hints) if hints else "")
        )
