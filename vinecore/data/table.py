"""A table of cells, each a text."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vinecore.network.days import MAX_VALUES

_PADDING = " \t\r\n\x00\x1a\xa0\u200b\u202f\u3000\ufeff"
# The apostrophe that keeps a spreadsheet from running a text as a formula.
_GUARDED = re.compile(r"'+[=+\-@]")


@dataclass
class Cells:
    """A block of a table. Each cell is a position in ``texts``, so each text is parsed once."""

    table: "Table"
    rows: np.ndarray
    columns: np.ndarray
    texts: list[str]
    codes: np.ndarray

    def strings(self) -> list[str]:
        """The text of every cell, row by row."""
        return [self.texts[code] for code in self.codes.ravel().tolist()]

    def spread(self, each: Sequence[object] | np.ndarray) -> np.ndarray:
        """From something for each distinct text to that for every cell, row by row."""
        return np.asarray(each)[self.codes.ravel()]

    def complaint(self, bad: Sequence[bool] | np.ndarray, cause: str) -> str | None:
        """A message about the first cell, if any, whose text is marked in ``bad``."""
        if not np.any(bad):
            return None
        found = np.asarray(bad)[self.codes]
        row, column = np.unravel_index(found.argmax(), found.shape)
        text = self.texts[self.codes[row, column]]
        shown = repr(text[:40]) if text else "an empty cell"
        more = f" ({found.sum():,} such cells)" if found.sum() > 1 else ""
        place = self.table.place(int(self.rows[row]), int(self.columns[column]))
        return f"{place}: {shown} " + cause + more

    def refuse(self, bad: Sequence[bool] | np.ndarray, cause: str) -> None:
        """Raise for the first cell, if any, whose text is marked in ``bad``."""
        if message := self.complaint(bad, cause):
            raise ValueError(message)


@dataclass
class Table:
    """The header (row 0) and the data rows of a file, with the line that each stood on.

    ``preamble`` is all rows above the header. ``above`` and ``below`` are those next to it that
    may be part of it, and ``units`` is a row of nothing but units. ``in_degrees`` says that the
    coordinates were converted from the file's own system already. ``provider`` is set if this is
    a provider's list of all its stations.
    """

    name: str
    separator: str | None
    texts: list[str]
    codes: np.ndarray
    lines: np.ndarray
    preamble: list[list[str]] = field(default_factory=list)
    above: list[list[str]] = field(default_factory=list)
    below: list[list[str]] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    in_degrees: bool = False
    provider: str = ""
    sheet_title: str = ""
    header_given: bool = False

    def __post_init__(self) -> None:
        self.header, self.n_rows = self.row(0), len(self.codes) - 1

    def row(self, row: int) -> list[str]:
        """The texts of one row."""
        return [self.texts[code] for code in self.codes[row].tolist()]

    def cells(self, columns: Sequence[int], rows: ArrayLike | None = None) -> Cells:
        """These columns of the data rows, or of the rows given."""
        down = np.arange(1, len(self.codes)) if rows is None else np.asarray(rows, int)
        across = np.asarray(columns, int)
        block = self.codes[np.ix_(down, across)]
        used = np.zeros(len(self.texts), bool)
        used[block] = True
        texts = [self.texts[code] for code in np.flatnonzero(used).tolist()]
        return Cells(self, down, across, texts, (used.cumsum(dtype=np.int32) - 1)[block])

    def distinct(self, *columns: int) -> list[str]:
        """The different texts in these columns."""
        return self.cells(columns).texts

    def part(self, rows: Sequence[int] | np.ndarray) -> "Table":
        """The table of these data rows."""
        down = np.concatenate([[0], rows]).astype(int)
        return replace(self, codes=self.codes[down], lines=self.lines[down])

    def groups(self, columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """A number that data rows share if they agree in these columns, and each group's first."""
        group = np.zeros(self.n_rows, np.int64)
        for column in columns:
            group = pd.factorize(group * len(self.texts) + self.codes[1:, column])[0]
        return group, 1 + np.flatnonzero(~pd.Index(group).duplicated())

    def n_groups(self, columns: Sequence[int]) -> int:
        """How many different rows these columns have."""
        return len(self.groups(columns)[1])

    def line(self, row: int) -> str:
        """Where a row stands in the file."""
        return f"{'line' if self.separator else 'row'} {self.lines[row]}"

    def place(self, row: int, column: int) -> str:
        """Where a cell stands, for a message."""
        name = repr(self.header[column]) if row and self.header[column] else column + 1
        return f"{self.name}, {self.line(row)}, column {name}"

    def refuse(self, cause: str) -> NoReturn:
        """Raise for the table as a whole."""
        raise ValueError(f"{self.name}: " + cause)


def check_cells(name: str, count: int) -> None:
    """Refuse a table of so many cells, if they are too many."""
    if count > MAX_VALUES:
        raise ValueError(f"{name} has more than the limit of {MAX_VALUES:,} cells")


def cleaned(texts: Sequence[str]) -> list[str]:
    """Texts without padding, and in one form of Unicode."""
    stripped = [text.strip(_PADDING) for text in texts]
    joined = "".join(stripped)
    if joined.isascii() and "'" not in joined:
        return stripped
    normal = (unicodedata.normalize("NFC", text.replace("\xa0", " ")) for text in stripped)
    return [text[1:] if text[:1] == "'" and _GUARDED.match(text) else text for text in normal]


def table_of(
    name: str, separator: str | None, texts: list[str], codes: np.ndarray, lines: np.ndarray
) -> Table:
    """A table in which cells that read alike have one code."""
    texts = cleaned(texts)
    if len(set(texts)) < len(texts):
        distinct: defaultdict[str, int] = defaultdict(count().__next__)
        codes = np.array([distinct[text] for text in texts], np.int32)[codes]
        texts = list(distinct)
    return Table(name, separator, texts, codes, lines)
