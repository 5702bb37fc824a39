"""Cells on dates that do not exist, such as those of 31 April in a row of 31 days."""

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore._utils.types import Booleans, Floats
from vinecore.data.applying.numbers import said_missing
from vinecore.data.layout import Layout
from vinecore.data.options import more_missing
from vinecore.data.table import Table
from vinecore.network.codes import codes_among


def without_false_dates(
    table: Table, layout: Layout, label: np.ndarray, day: np.ndarray, value: Floats
) -> tuple[np.ndarray, Floats]:
    """The days and the values, in which each cell without a day is a gap on another day.

    Only a gap or a zero can be dropped. Any other number may show that its row is out of line.
    """
    false = np.broadcast_to(np.isnat(day), value.shape)
    wrong = false & (np.nan_to_num(value) != 0)
    false_rows = np.asarray(false.all(axis=1, keepdims=True))
    # Where so many rows have no date, the day and the month are rather swapped.
    if 2 * false_rows.sum() >= len(false_rows):
        wrong |= false_rows
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        text = table.row(row + 1)[layout.values[column]]
        advice = f"correct it, or empty the cell that holds {text!r}"
        if _is_filler(value[row, column], value, false):
            advice = f"if {text} marks such days, say " + more_missing(said_missing(layout), [text])
        raise ValueError(f"{_complaint(table, layout, row, column)}; " + advice)

    dropped = false & ((value == 0) | false_rows)
    if dropped.any():
        row, column = np.argwhere(dropped)[0]
        more = f", and {dropped.sum() - 1:,} such cells" if dropped.sum() > 1 else ""
        cell = f"the cell under {layout.names[layout.values[column]]!r}"
        warn(f"{_complaint(table, layout, row, column)}, so {cell} is dropped{more}")
    return _on_days_with_a_row(label, day), np.where(false, np.nan, value)


def _complaint(table: Table, layout: Layout, row: int, column: int) -> str:
    if layout.across == "date":
        at = 0, layout.values[column]
    elif layout.across != "day" and "date" in layout.roles:
        at = row + 1, layout.roles["date"]
    else:
        return f"{table.name}, {table.line(row + 1)}: there is no such date"
    return f"{table.place(*at)}: {table.row(at[0])[at[1]]!r} is not a date"


def _is_filler(number: float, value: Floats, false: Booleans) -> bool:
    """Whether a number can be declared a gap. An ordinary one would be lost on real days too."""
    if number in codes_among(np.append(value, [number, number])):
        return True
    others = value[~false & (value != number) & ~np.isnan(value)]
    apart = bool((others > number).all() or (others < number).all())
    return apart and false.sum() > 1 and bool((value[false] == number).all())


def _on_days_with_a_row(label: np.ndarray, day: np.ndarray) -> np.ndarray:
    """In place of NaT, a day for which the same station has a cell anyway."""
    of_row = pd.Series(np.fmax.reduce(day, axis=1))
    station = np.broadcast_to(label[:, 0], len(of_row)) if len(day) > 1 else np.zeros(1)
    of_row = of_row.fillna(of_row.groupby(station).transform("max")).fillna(of_row.max())
    return np.where(np.isnat(day), of_row.to_numpy("datetime64[D]")[:, None], day)
