"""A plugin with which nbval compares what a chapter tells its reader with what is stored.

A cell tells one passage: its tables, its printed text and a summary of its figures, or the
values in a cell of prose.
"""

import difflib
import re
from functools import partial
from pathlib import Path

import nbformat

from book._ext import source

SEPARATOR = "\n\n---\n\n"
# Dates, years and ids are words. A number has its thousands set apart, and no leading zero.
NUMBER = re.compile(r"(?<![\w.,-])([−+-]?(?:0|[1-9]\d{0,2}(?:,\d{3})*)(?:\.\d+)?)(?![\w-]|[.,]\d)")
# Optimisers stop at slightly different points on different processors. That shows in a
# log-likelihood, which has more digits than any other result.
OPTIMISER_ROOM = 1e-4


def notebook(text):
    """A chapter for nbval, in which a cell of code prints the values of each cell of prose."""
    chapter = source.parse(text, tests=True)
    for k, cell in enumerate(chapter.cells):
        if cell.cell_type == "markdown" and (expressions := source.EVAL.findall(cell.source)):
            labels = [e.removeprefix("book.phrase(")[:-1] for e in expressions]
            lines = map("print({!r}, '→', {})".format, labels, expressions)
            chapter.cells[k] = nbformat.v4.new_code_cell("\n".join(lines))
    watch = "import tests.chapters.figures; tests.chapters.figures.watch(); del tests"
    chapter.cells.insert(0, nbformat.v4.new_code_cell(watch))
    for cell in chapter.cells:
        if cell.cell_type == "code":
            cell.execution_count = 1  # nbval does not compare a cell that has never run.
    return chapter


def agree(told, stored):
    """The same words, and the same numbers but for the rounding of their last digit."""
    ours, theirs = NUMBER.split(told), NUMBER.split(stored)
    return ours[::2] == theirs[::2] and all(map(_close, ours[1::2], theirs[1::2]))


def _close(*numbers):
    first, second = (float(n.replace(",", "").replace("−", "-")) for n in numbers)
    decimals = max(len(n.partition(".")[2]) for n in numbers)
    if decimals == 0 and max(abs(first), abs(second)) < 10:  # A count, as in "3 of the 7".
        return first == second
    return abs(first - second) <= max(1.001 * 10**-decimals, OPTIMISER_ROOM * abs(second))


def passage(outputs):
    parts = []
    for output in outputs:
        data = output.get("data", {})
        parts.append(output.get("text") or data.get("text/markdown") or data.get("text/plain", ""))
        if output.output_type != "stream" and parts[-1]:
            parts[-1] = re.sub(r"data:image/png;base64,\S+", "", parts[-1]) + "\n\n"
    return "".join(parts).strip()


def pytest_collection_modifyitems(items):
    """The passages go to told.md. If there is a stored.md, they must agree with it."""
    stored = Path("stored.md")
    expected = iter(stored.read_text("utf-8").strip().split(SEPARATOR)) if stored.exists() else None
    told = []

    def compare(cell, outputs, _):
        cell.comparison_traceback = [out.text for out in outputs if out.get("name") == "stderr"]
        if text := passage(outputs):
            told.append(text)
            Path("told.md").write_text(SEPARATOR.join(told) + "\n", "utf-8")
            if expected and not agree(text, old := next(expected, "")):
                lines = old.splitlines(), text.splitlines()
                cell.comparison_traceback += difflib.unified_diff(*lines, "stored", "now", n=0)
        return not cell.comparison_traceback

    for item in items:
        item.compare_outputs = partial(compare, item)
