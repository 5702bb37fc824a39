"""From the bytes of a text file or a workbook to rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from vinecore.data.opening import files
from vinecore.data.opening.decoding import decoded, glimpse
from vinecore.data.options import Options
from vinecore.data.table import check_cells
from vinecore.network.days import MAX_VALUES

MAX_WORKBOOK_BYTES = 500_000_000
_SEPARATORS = "\t;,| "
_COMMENTS_WITHIN = 20_000
_SHEET_ROWS = 1_048_576
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')

# The number and the cells of each row.
Lines = Iterator[tuple[int, list[str]]]


class Sheet(NamedTuple):
    """One way to see a file as rows of cells: a workbook's sheet, or a text split at a separator.

    ``rows(skipped, strict)`` yields the rows after those skipped. ``text`` is the whole text,
    if blanks separate its cells, since it then matters which cell stands above which.
    """

    name: str
    separator: str | None
    rows: Callable[[int, bool], Lines]
    text: bytes = b""
    title: str = ""


def text_file_sheets(file: files.Source, options: Options) -> list[Sheet]:
    """A text file under each separator that occurs in it."""
    _count_cells(file)
    return text_sheets(decoded(file.read(), file.name, options.encoding), file.name)


def text_sheets(text: str, name: str) -> list[Sheet]:
    """A text under each separator that occurs in it."""
    # Kept as UTF-8, which takes a quarter of the memory of a StringIO.
    content = text.encode()
    found = [
        Sheet(name, mark, partial(_split, content, name, mark), content if mark == " " else b"")
        for mark in [mark for mark in _SEPARATORS if mark in text] or [","]
    ]
    if b"# " in content[:_COMMENTS_WITHIN]:
        # Between blanks, the # before a header would count as a column.
        plain = re.sub(rb"(?m)^# ", b"", content[:_COMMENTS_WITHIN]) + content[_COMMENTS_WITHIN:]
        found.append(Sheet(name, " ", partial(_split, plain, name, " ")))
    return found


def text_lines(content: bytes) -> Iterator[str]:
    """The lines of a sheet's text."""
    return io.TextIOWrapper(io.BytesIO(content), "utf-8")


def _count_cells(file: files.Source) -> None:
    """Refuse a table that is too large before it is read."""
    # A cell takes at least a byte, and gzip shrinks a table at most a thousandfold.
    if file.size * (1000 if file.name.lower().endswith(".gz") else 1) <= MAX_VALUES:
        return
    blocks = file.blocks(files.MAX_FILE_BYTES)
    first = next(blocks)
    sample = list(filter(None, re.sub('"[^"\n]*"', "", glimpse(first)).split("\n", 500)[:500]))
    counts = (int(np.median([line.count(mark) for line in sample] or [0])) for mark in "\t;,|")
    width, lines = 1 + next(filter(None, counts), 0), 0
    for block in chain([first], blocks):
        ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n"))
        # Shorter lines are empty, or remarks.
        lines += int((np.diff(ends, prepend=-1) >= max(width, 5)).sum())
        check_cells(file.name, width * lines)


def _split(content: bytes, name: str, separator: str, skipped: int, strict: bool) -> Lines:
    lines: Iterator[str] = islice(text_lines(content), skipped, None)
    if separator == " ":
        lines = map(str.strip, lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = skipped + 1
    try:
        for row in reader:
            yield line, row
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"{name}, line {line}: a stray quotation mark? ({error})") from None


def workbook_sheets(file: files.Source, options: Options) -> list[Sheet]:
    """The sheets of an xlsx file."""
    # Imported here because it is slow to import, and most tables are text.
    import openpyxl

    content, name = file.read(), file.name
    try:
        with file.archive() as archive:
            refusal = _refusal(archive)
        if not refusal:
            # It warns of styles and extensions that it drops, none of which is data.
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # A damaged workbook raises all sorts.
        raise ValueError(f"{name} is a truncated or damaged workbook ({error})") from error
    if refusal:
        raise ValueError(f"{name} {refusal}")
    names = [f"{name}, sheet {sheet.title!r}" for sheet in book.worksheets]
    return [
        Sheet(label, None, partial(_sheet_rows, sheet, label), title=sheet.title)
        for label, sheet in zip(names, book.worksheets, strict=True)
    ]


def _refusal(archive: zipfile.ZipFile) -> str | None:
    if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
        return f"unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 10**6} MB"
    for member in archive.infolist():
        if member.filename.startswith("xl/worksheets/"):
            with archive.open(member) as sheet:
                xml = sheet.read(member.file_size)
            if b"</f>" in xml and _UNCALCULATED.search(xml):
                return "has formulas without results; open and save it in a spreadsheet program"
    return None


def _sheet_rows(sheet: Any, name: str, skipped: int, strict: bool) -> Lines:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows = islice(enumerate(sheet.iter_rows(values_only=True), 1), skipped, _SHEET_ROWS)
    try:
        for number, row in rows:
            yield number, [cell_text(cell) for cell in row]
    except Exception as error:
        raise ValueError(f"{name} is damaged ({error})") from error


def cell_text(cell: object) -> str:
    """A cell of a sheet or a DataFrame, as a text file would hold it."""
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from looking like thousands.
        return str(int(cell)) if cell.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", str(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return "" if cell is None else str(cell)
