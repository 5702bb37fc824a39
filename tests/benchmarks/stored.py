"""Results that stand in the README and the book, between ``<!-- name -->`` and ``<!-- end -->``."""

import csv
import re
import sys
from collections import defaultdict

from tests.benchmarks.tables import markdown
from tests.paths import ROOT
from vinecore import plots
from vinecore.plots.images import png

_NUMBER = re.compile(r"(−?\d[\d,]*(?:\.\d+)?)")


def agree(stored, fresh):
    """Whether the words are equal, and the numbers within 0.1% or one unit of the last decimal."""
    stored, fresh = _NUMBER.split(stored), _NUMBER.split(fresh)
    if stored[::2] != fresh[::2]:
        return False
    for pair in zip(stored[1::2], fresh[1::2], strict=True):
        old, new = (float(number.replace(",", "").replace("−", "-")) for number in pair)
        last_decimal = 10.0 ** -len(pair[0].partition(".")[2]) * ("." in pair[0])
        if abs(old - new) > 1.001 * max(last_decimal, 1e-3 * abs(old)):
            return False
    return True


def _first_cell(line):
    return line.split("|")[1].strip() if line.startswith("|") else None


def _cells(table):
    """The rows of a Markdown table, with plain minus signs and no commas inside numbers."""
    head, _, *rows = re.sub(r"(?<=\d),(?=\d{3})", "", table.replace("−", "-")).splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in [head, *rows]]


def _table(cells):
    return markdown(cells[0], cells[1:])


class Pages:
    """Writes results into pages or, if ``checking``, compares them.

    A row belongs to the network that its first cell names. Stored rows of the networks in
    ``skipped`` stay as they are, and fresh rows of those in ``unstored`` are only printed.
    """

    def __init__(self, *, checking, skipped=(), unstored=()):
        self.checking, self.skipped, self.unstored = checking, set(skipped), set(unstored)
        self.faults = []
        plots.use_style()

    def text(self, name, fresh, *pages):
        print(fresh + "\n", flush=True)
        for page in pages:
            before, start, rest = (ROOT / page).read_text("utf-8").partition(f"<!-- {name} -->")
            stored, end, after = rest.partition("<!-- end -->")
            whole = self._completed(fresh, stored.strip())
            if not end:
                self.faults.append(f"{page} has no place for {name}")
            elif whole is None:
                self.faults.append(f"{name} in {page} has other columns: it needs all its networks")
            elif not self.checking:
                (ROOT / page).write_text(f"{before}{start}\n\n{whole}\n\n{end}{after}", "utf-8")
            elif not agree(stored.strip(), whole):
                self.faults.append(f"{name} in {page} differs from this run")

    def csv(self, name, fresh):
        """Like ``text``, for a Markdown table that is kept as book/scores/<name>.csv."""
        print(fresh + "\n", flush=True)
        path, stored = ROOT / "book" / "scores" / f"{name}.csv", ""
        if path.exists():
            stored = _table(list(csv.reader(path.read_text("utf-8").splitlines())))
        whole = self._completed(_table(_cells(fresh)), stored)
        if whole is None:
            self.faults.append(f"{path.name} has other columns: it needs all its networks")
        elif not self.checking:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(_cells(whole))
        elif not agree(stored, whole):
            self.faults.append(f"{path.name} differs from this run")

    def _completed(self, fresh, stored):
        """The fresh table with the stored rows of skipped networks, or None if they do not fit."""
        fresh = [line for line in fresh.splitlines() if _first_cell(line) not in self.unstored]
        stored = stored.splitlines()
        if not any(_first_cell(line) in self.skipped for line in stored):
            return "\n".join(fresh)
        if fresh[:1] != stored[:1]:
            return None
        waiting = defaultdict(list)
        for line in fresh:
            waiting[_first_cell(line)].append(line)
        lines = []
        for line in stored:
            if _first_cell(line) in self.skipped:
                lines.append(line)
            elif waiting[_first_cell(line)]:
                lines.append(waiting[_first_cell(line)].pop(0))
        return "\n".join(lines + [line for rest in waiting.values() for line in rest])

    def figure(self, name, drawn):
        """Store a figure, if this run has just the networks that the pages show."""
        if not (self.checking or self.skipped or self.unstored):
            (ROOT / "book" / "figures" / f"{name}.png").write_bytes(png(drawn))

    def finish(self):
        sys.exit("\n".join(self.faults) or None)
