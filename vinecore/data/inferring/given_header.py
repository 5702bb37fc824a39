"""The table under a header that the user gave, whatever stands above or below it."""

import re
from collections.abc import Callable
from itertools import chain, groupby, islice, pairwise, zip_longest

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore.data.applying.dates import looks_like_date
from vinecore.data.applying.numbers import has_number
from vinecore.data.errors import NoTable
from vinecore.data.inferring.body import table_below, without_margin
from vinecore.data.inferring.header_row import HEADER_WITHIN, MOST_UNIT_ROWS, Top
from vinecore.data.names import Header
from vinecore.data.opening.sheets import Lines, Sheet, text_lines
from vinecore.data.options import ANY_NAMES, WITH_PANDAS, Options
from vinecore.data.table import Table, cleaned

_BODY_WITHIN = 2000
# So many regular rows in a run are the table, and not a station's history above it.
_SURE_RUN = 10

RowTest = Callable[[list[str]], bool]


def given_header(options: Options, of_places: bool) -> int | list[str] | None:
    """The header that is meant for this sort of table. That of places has no dates."""
    if len(options.header) > 1:
        return options.header[0 if of_places else 1]
    for header in options.header:
        names = Header([] if isinstance(header, int) else header, options)
        located = names.having("lat", "north") and not names.having("date", "year")
        if bool(located or options.for_targets and not names.names) == of_places:
            return header
    return None


def given_tables(sheets: list[Sheet], options: Options, of_places: bool) -> list[Table]:
    """The table in a text, or in each sheet of a workbook. Nothing if no header is given."""
    if (header := given_header(options, of_places)) is None:
        return []
    found = []
    aligned = [fixed_width(sheet) for sheet in sheets if sheet.text and isinstance(header, list)]
    for sheet in sheets + aligned:
        top = Top.of(sheet, _BODY_WITHIN, header - 1 if isinstance(header, int) else 0)
        on_line = top.rows[0] if top.lines[:1] == [header] else []
        names = on_line if isinstance(header, int) else header
        below = top.rows[1:] if on_line else top.rows
        is_regular = guess_regular_rows(below, names, sheet)
        if count := sum(map(is_regular, below)):
            found.append((count, top, names, is_regular))
    if not found:
        which = f"the {len(header)} names" if isinstance(header, list) else f"line {header}"
        cause = f"{sheets[0].name} has no rows of numbers that fit {which} as their header"
        advice = "Give a name for each column with " + _names_to_try(sheets, header)
        raise NoTable(f"{cause}. " + advice + f". If its columns touch each other, {WITH_PANDAS}")
    if sheets[0].separator:
        found = [max(found, key=lambda each: each[0])]
    return [_table(*each[1:], header if isinstance(header, int) else 0) for each in found]


def _names_to_try(sheets: list[Sheet], header: int | list[str]) -> str:
    """A header with a separator too many fits the data once its empty cells are left out."""
    if isinstance(header, int):
        for sheet in sheets:
            top = Top.of(sheet, HEADER_WITHIN, header - 1)
            names = list(filter(None, top.rows[0])) if top.lines[:1] == [header] else []
            if any(map(guess_regular_rows(top.rows[1:], names, sheet), top.rows[1:])):
                return option("header", names)
    return ANY_NAMES


def fixed_width(sheet: Sheet) -> Sheet:
    """A text cut where its longest run of lines with numbers all have a blank."""
    lines = list(islice(text_lines(sheet.text), _BODY_WITHIN))
    runs = groupby(lines, lambda line: has_number(line.split()))
    body = max((list(run) for numbered, run in runs if numbered), key=len, default=[])
    mask = "".join("x" if "".join(c).strip() else " " for c in zip_longest(*body, fillvalue=""))
    ends = [0, *(word.end() for word in re.finditer("x+(?= +x)", mask)), None]

    def rows(skipped: int, strict: bool) -> Lines:
        for number, line in islice(enumerate(text_lines(sheet.text), 1), skipped, None):
            cells = [line[start:end] for start, end in pairwise(ends)]
            # A value that is wider than those seen must not be cut in two.
            yield number, line.split() if any(c[:1].strip() for c in cells[1:]) else cells

    return sheet._replace(rows=rows)


def guess_regular_rows(rows: list[list[str]], names: list[str], sheet: Sheet) -> RowTest:
    """A test for data: a cell for each name, and a date or a number where most rows have one."""
    named = names[: without_margin(names)]
    width = max((at for at, name in enumerate(named, 1) if name), default=0)

    def fits(row: list[str]) -> bool:
        whole = len(row) >= width or not sheet.separator
        return width > 1 and whole and not any(row[len(names) :])

    sample = [row for row in rows if fits(row) and has_number(row)]
    for test in looks_like_date, lambda text: has_number([text]):
        for key in range(width):
            if 2 * sum(any(map(test, row[key : key + 1])) for row in sample) > len(sample):
                return lambda row: fits(row) and any(map(test, row[key : key + 1]))  # noqa: B023
    return lambda row: False


def _table(top: Top, names: list[str], is_regular: RowTest, line: int) -> Table:
    """The table under these names. ``line`` is the header's, or 0 if the file does not have it."""
    below_header = 1 if line else 0
    sheet, rows = top.sheet, range(below_header, len(top.rows))
    runs = [list(run) for ok, run in groupby(rows, lambda at: is_regular(top.rows[at])) if ok]
    first = (runs[0] if line else max(runs, key=lambda run: min(len(run), _SURE_RUN)))[0]
    start, before = top.lines[first], top.rows[below_header:first]
    # A first row with a fault, such as a cell too many or too few, must not pass for a title.
    fitted = (row[: len(names)] + [""] * (len(names) - len(row)) for row in before)
    if any(map(has_number if line else is_regular, fitted)):
        warn(f"{sheet.name}: skipped all above line {start}, though some of it looks like data")
    units = [(line, row) for row in before[:MOST_UNIT_ROWS] if line and not has_number(row)]
    above = Top.of(sheet, (line or start) - 1).rows
    body = _without_footer(sheet, start, is_regular, above + before)
    if unwanted := [at for at, name in enumerate(names) if not (name or line)]:
        body = ((n, ["" if at in unwanted else c for at, c in enumerate(row)]) for n, row in body)
    table = table_below(sheet, chain([(line, names)], units, body), [])
    table.preamble, table.header_given = above, True
    return table


def _without_footer(sheet: Sheet, start: int, is_regular: RowTest, above: list[list[str]]) -> Lines:
    """The rows down to the last regular one. An irregular row before that is kept as a fault."""
    waiting: list[tuple[int, list[str]]] = []
    for line, raw in sheet.rows(start - 1, False):
        if is_regular(row := cleaned(raw)):
            yield from [*waiting, (line, row)]
            waiting.clear()
        elif any(row) and row not in above:  # Joined files repeat what stands above the first.
            waiting.append((line, row))
    if waiting:
        first = waiting[0][0]
        warn(f"{sheet.name}: skipped line {first} and all below it, which do not fit the header")
