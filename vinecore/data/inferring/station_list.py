"""Matching the names in observations with the rows of a table of stations."""

import re
from collections.abc import Collection
from functools import cached_property

from vinecore._utils.messages import listing
from vinecore.data.layout import Layout
from vinecore.data.names import Header, is_unnamed, plain_id, words
from vinecore.data.options import Options, column_option
from vinecore.data.table import Table
from vinecore.network.ids import id_key, spelled_as

# For each text in a column, the first row that has it.
Naming = dict[str, int]


class StationList:
    """A table of stations, of which only those that are asked for need to be sound.

    Observations may name stations by id, by name or by a second id. Failing those, any column
    that tells the stations apart may be the one.
    """

    def __init__(self, table: Table, layout: Layout, options: Options) -> None:
        layout.check()
        self.table, self.layout, self.header = table, layout, Header(layout.names, options)
        self.column = layout.roles.get("station")
        self.ids = [] if self.column is None else self.texts(self.column)
        self.numbered = self._is_index(self.column)
        self.namings = {} if self.column is None else {self.column: _first_rows(self.ids)}
        self.namings |= self._distinguishing(self.header.having("station", loosely=False))
        self.doubtful = self.numbered or self.column in (None, layout.roles.get("name"))

    @cached_property
    def guesses(self) -> dict[int, Naming]:
        """The columns without a telling header that could hold ids."""
        placed = self.layout.columns("lon", "lat", "elevation")
        return self._distinguishing(set(range(len(self.table.header))) - set(placed))

    @cached_property
    def named(self) -> set[str]:
        """The keys of the ids and names."""
        return {id_key(text) for naming in self.namings.values() for text in naming}

    @cached_property
    def known(self) -> set[str]:
        """The key of everything that may name a station in a header or a column."""
        return self.named.union(*(map(id_key, naming) for naming in self._further_namings))

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The label of each station by the ``loose_key`` of anything that names it."""
        namings = [*self.namings.values(), *self._further_namings]
        labelled = self.ids and not self.numbered
        return {
            loose_key(words(text)): self.ids[row] if labelled else text
            for naming in namings[::-1]
            for text, row in naming.items()
            if words(text)
        }

    @cached_property
    def _further_namings(self) -> list[Naming]:
        """Any guess if the ids are in doubt, and otherwise second ids such as "Climate ID"."""
        if self.doubtful:
            return list(self.guesses.values())
        second = self.header.having("station")
        return list(self._distinguishing([at for at in second if at not in self.namings]).values())

    def match(self, labels: list[str]) -> tuple[int, list[str | None], bool]:
        """The column of ids that fits best, each label's id, and whether a header led to it."""
        rows = {at: _rows(naming, labels) for at, naming in self.namings.items()}
        best = min(rows.values(), key=lambda found: found.count(None), default=[None] * len(labels))
        column, by_header = self.column, True
        if self.doubtful or 2 * best.count(None) > len(labels):
            guessed = {at: _rows(naming, labels) for at, naming in self.guesses.items()}
            fewest = min([found.count(None) for found in guessed.values()], default=len(labels))
            tied = {at: found for at, found in guessed.items() if found.count(None) == fewest}
            # Row numbers fit any ids from 1 up, so they only serve if nothing else does.
            own = [at for at in tied if not self._is_index(at)]
            outdone = fewest < best.count(None) and 2 * fewest <= len(labels)
            rivalled = fewest == best.count(None) < len(labels) and self.numbered
            if own and (outdone or rivalled):
                self._check_agreement(tied, own[0])
                if outdone:
                    column, best, by_header = own[0], tied[own[0]], False
        if column is None:
            self.table.refuse("no column holds the ids; name it with " + column_option("station"))
        ids = self.texts(column)
        return column, [None if row is None else ids[row] for row in best], by_header

    def texts(self, column: int) -> list[str]:
        """The id of each row, if this column holds the ids."""
        return list(map(plain_id, self.table.cells([column]).strings()))

    def _is_index(self, column: int | None) -> bool:
        """Whether a column is what R and pandas write before the others."""
        unnamed = column == 0 and is_unnamed(self.table.header[0])
        if not unnamed or "station" in self.header.options.columns:
            return False
        return all(re.fullmatch(r"0|[1-9]\d*", text) for text in self.texts(0))

    def _distinguishing(self, columns: Collection[int]) -> dict[int, Naming]:
        """Those of the columns in which no text stands for two stations."""
        namings = {}
        for at in set(columns) - {self.column}:
            texts = self.texts(at)
            pairs = {
                pair for pair in zip(texts, self.ids or range(len(texts)), strict=True) if pair[0]
            }
            if len(pairs) == len(naming := _first_rows(texts)):
                namings[at] = naming
        index = {0: self.namings[0]} if self.numbered and 0 in columns else {}
        return index | dict(sorted(namings.items()))

    def _check_agreement(self, tied: dict[int, list[int | None]], likeliest: int) -> None:
        if any(found != tied[likeliest] for found in tied.values()):
            names = [self.table.header[at] for at in tied]
            shown = [repr(name) if name else 'the first column (its name is "")' for name in names]
            self.table.refuse(
                f"{listing(shown)} could each hold the ids, and they differ; say which, as in "
                + column_option("station", self.table.header[likeliest])
            )


def loose_key(parts: list[str]) -> str:
    """What an id has in common with its form in a file's name: Bella Vista and bella_vista."""
    return "-".join(map(id_key, parts)) if all(map(str.isdigit, parts)) else "".join(parts)


def _first_rows(texts: list[str]) -> Naming:
    return {text: row for row, text in reversed(list(enumerate(texts))) if text}


def _rows(naming: Naming, labels: list[str]) -> list[int | None]:
    rows = [naming.get(name) for name in spelled_as(list(naming), labels)]
    # Web services put the data set before an id, or the sensor after it: GHCND:USW1, SN18700:0.
    short = [re.sub(r"^[A-Z_]+:|:\d$", "", label) for label in labels]
    return _rows(naming, short) if short != labels and rows.count(None) == len(rows) else rows
