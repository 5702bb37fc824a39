"""Finding the line on which a table starts, below whatever title or description a file has."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from vinecore._utils.advice import A_NUMBER, option
from vinecore._utils.messages import listing
from vinecore.data.applying.dates import looks_like_date
from vinecore.data.applying.numbers import GAPS, has_number
from vinecore.data.errors import NoTable
from vinecore.data.inferring.body import is_footer, is_remark, is_units, table_below, without_margin
from vinecore.data.inferring.times import year_column
from vinecore.data.opening.sheets import Sheet, text_lines
from vinecore.data.options import ANY_NAMES
from vinecore.data.table import Table, cleaned

HEADER_WITHIN = 200
# Loggers put units, and how each value was made, between the header and the data.
MOST_UNIT_ROWS = 3

HeaderTest = Callable[[list[str]], bool]


class Top(NamedTuple):
    """The first rows of a sheet that are not empty, and their lines."""

    sheet: Sheet
    lines: list[int]
    rows: list[list[str]]

    @classmethod
    def of(cls, sheet: Sheet, count: int = HEADER_WITHIN, skipped: int = 0) -> "Top":
        """The top of a sheet."""
        rows = [(at, cleaned(row)) for at, row in islice(sheet.rows(skipped, False), count)]
        rows = [(at, row) for at, row in rows if any(row)]
        return cls(sheet, [at for at, _ in rows], [row for _, row in rows])

    def table(self, header: int) -> Table:
        """The table below one of these rows."""
        rows = self.sheet.rows(self.lines[header] - 1, True)
        table = table_below(self.sheet, rows, _upper_rows(self, header))
        table.preamble = self.rows[:header]
        return table


def guess_header_rows(
    sheets: list[Sheet], tests: Sequence[HeaderTest], needs: str, dated: bool = False
) -> list[tuple[Top, int]]:
    """The first row that passes a test, in each sheet that has one. Earlier tests go first.

    Prose can pass a test too, so a row with data below it is preferred. If ``dated``, the next
    best is a row of any words above a run of dates. The table below any other row has a fault,
    which its reading will name.
    """
    tops = list(map(Top.of, sheets))
    found = confirmed(tops, tests)
    if not found and dated:
        found = [(each, at) for each in tops if (at := _above_dates(each.rows)) is not None]
    found = found or next(_passing(tops, tests, lambda *_: True), [])
    if found:
        return found[:1] if sheets[0].separator else found
    # Blanks come last among the separators, and would also split the names.
    firsts = [each.rows[0] for each in tops if each.rows] or [[]]
    first = next((row for row in firsts if len(row) > 1), firsts[0])
    advice = f"If it has none, name its {len(first)} columns with " + ANY_NAMES
    if not has_number(first) or len(first) < 2:
        line = option("header", A_NUMBER)
        advice = "Give the line of its header with " + line + ", or names with " + ANY_NAMES
    shown = listing(repr(cell[:30]) for cell in first)
    raise NoTable(
        f"{sheets[0].name}: found no header with " + needs + f"; it starts with {shown}. " + advice
    )


def confirmed(tops: list[Top], tests: Sequence[HeaderTest]) -> list[tuple[Top, int]]:
    """For the first test that finds any: each sheet's row that passes it and heads data."""
    return next(_passing(tops, tests, _heads_data), [])


def _upper_rows(top: Top, header: int) -> list[list[str]]:
    """The rows right above the header that have texts above two or more of its columns."""
    sheet, lines = top.sheet, top.lines
    found: list[list[str]] = []
    for at in range(header)[::-1][:MOST_UNIT_ROWS]:
        row = top.rows[at]
        if sheet.separator == " ":
            row = _aligned(sheet.text, lines[at], lines[header])
        fits = sum(map(bool, row[1:])) > 1 and not any(row[len(top.rows[header]) :])
        if not fits or lines[at] + 1 < lines[at + 1] or any(cell.endswith(":") for cell in row):
            break
        found.insert(0, row)
    return found


def _aligned(content: bytes, line: int, header_line: int) -> list[str]:
    """The words of a line as cells, by the word of a later line that each stands above."""
    if not content:
        return []
    lines = list(islice(text_lines(content), line - 1, header_line))
    # A sentence has single blanks.
    if "  " not in lines[0].strip():
        return []
    ends = [word.end() for word in re.finditer(r"\S+", lines[-1])]
    cells: list[list[str]] = [[] for _ in ends]
    for word in re.finditer(r"\S+", lines[0]):
        cells[bisect_right(ends[:-1], word.start())].append(word[0])
    return list(map(" ".join, cells))


def _passing(
    tops: list[Top],
    tests: Sequence[HeaderTest],
    accept: Callable[[list[list[str]], int, Sequence[HeaderTest]], bool],
) -> Iterator[list[tuple[Top, int]]]:
    candidates = [_possible_headers(each.rows) for each in tops]
    for test in tests:
        found = []
        for each, possible in zip(tops, candidates, strict=True):
            ends = _ends(each.rows, possible, test)
            accepted = (at for at in ends if accept(each.rows, at, tests))
            if (at := next(accepted, None)) is not None:
                found.append((each, at))
                if each.sheet.separator:
                    break
        if found:
            yield found


def _ends(rows: list[list[str]], possible: set[int], test: HeaderTest) -> Iterator[int]:
    """The last row of each run that passes: a title may list the columns too."""
    runs = groupby(range(len(rows)), lambda at: at in possible and test(rows[at]))
    return (list(run)[-1] for passes, run in runs if passes)


def _possible_headers(rows: list[list[str]]) -> set[int]:
    """The numbers of the rows that are worth testing as a header.

    A header has several cells. A row that starts with a date, right below another such row, is
    data. Passing over those rows saves much of the time when there are many small files.
    """
    dated = [looks_like_date(row[0]) for row in rows]
    continues = [False, *map(all, pairwise(dated))]
    return {at for at, row in enumerate(rows) if len(row) > 1 and not continues[at]}


def _heads_data(rows: list[list[str]], at: int, tests: Sequence[HeaderTest] = ()) -> bool:
    """Whether the next rows fit below this one and hold numbers, after any rows of units."""
    width = without_margin(rows[at])
    header = rows[at][:width]
    named = max((column for column, name in enumerate(header, 1) if name), default=0)
    below = [row[:width] for row in rows[at + 1 :] if not is_remark(row) and row != rows[at]]
    while below and is_footer(below[-1]):
        below.pop()
    numbered = list(map(_is_data, below[: MOST_UNIT_ROWS + 3]))
    if True not in numbered[: MOST_UNIT_ROWS + 1]:
        return False
    first = numbered.index(True)
    if any(test(row) for row in below[:first] if not is_units(row) for test in tests):
        return False
    fit = all(len(row) >= named and not any(row[len(header) :]) for row in below[: first + 3])
    return fit and all(numbered[first : first + 3])


def _is_data(row: list[str]) -> bool:
    """A station may have nothing but gaps."""
    return has_number(row) or len(row) > 1 and all(cell.lower() in GAPS for cell in row[1:])


def _is_dated(row: list[str]) -> bool:
    return any(map(looks_like_date, row)) or year_column(row) is not None


def _above_dates(rows: list[list[str]]) -> int | None:
    """The last row that heads a run of dated rows. A station's history may come before it."""
    runs = groupby(range(len(rows)), lambda at: _is_dated(rows[at]))
    above = [next(run) - 1 for dated, run in runs if dated]
    above = [at - 1 if is_units(rows[at]) else at for at in above]
    fit = (at for at in above[::-1] if at >= 0 and len(rows[at]) > 1 and _heads_data(rows, at))
    # A row without a date, amid the data, is a fault and no header.
    return next((at for at in fit if any(c and not has_number([c]) for c in rows[at][1:])), None)
