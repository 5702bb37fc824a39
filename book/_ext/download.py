"""A chapter as a single file, which works in any folder and with JupyterLab's default settings.

With those settings, JupyterLab fills in no ``{eval}`` of a cell that it has not drawn yet. So the
paragraphs that quote the run become folded cells of code, whose output is the text.
"""

import base64
import posixpath
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from book._ext import portable, source
from vinecore.book import output

_HINT = (
    "*These results are from the book's own run. Choose Run → Run All Cells to compute them "
    "yourself, and again after changing a cell. The folded cells put the numbers into the text.*"
)
_IMAGE = re.compile(r"(?<=\]\()\.\./book/figures/([\w.-]+\.png)(?=\))")
_LINK = re.compile(r"(?<!!)\[([^\[\]]+)\]\(([\w./-]+\.(?:md|ipynb|csv|png|svg))(#[^)]*)?\)")
_HEADING = re.compile(r"#{1,4} ")


def notebook(executed: NotebookNode, path: Path, values: list[str], address: str) -> NotebookNode:
    """``values`` are those of the prose, and ``address`` is the published book's, or empty."""
    chapter, remaining = portable.notebook(executed, path, hint=_HINT), iter(values)
    if not address:  # The last line holds only links to other pages.
        chapter.cells[-1].source = chapter.cells[-1].source.rpartition("\n\n")[0]
    cells = []
    for cell in chapter.cells:
        if cell.cell_type == "code":
            if portable.says(cell):
                cell.source = _relinked(cell.source, address)
                for data in portable.markdown_outputs(cell):
                    data["text/markdown"] = _relinked(data["text/markdown"], address)
            cells.append(cell)
            continue
        cell.metadata.pop("user_expressions", None)
        cell.source = _relinked(cell.source, address)
        cells += _split(cell, remaining) if source.EVAL.search(cell.source) else [cell]
    if next(remaining, None) is not None:
        raise ValueError(f"{path.name} has more values than its prose has places for")
    for cell in cells:
        if cell.cell_type == "markdown":
            _attach_images(cell)
    chapter.cells = cells
    return chapter


def _relinked(text: str, address: str) -> str:
    """Each link leads to the published book. Where that has no such page, only its words remain."""

    def published(link: re.Match) -> str:
        words, file, anchor = link.groups("")
        page, suffix = posixpath.splitext(posixpath.normpath(f"notebooks/{file}"))
        if not address or suffix not in (".md", ".ipynb"):
            return words
        return f"[{words}]({address.rstrip('/')}/{page}.html{anchor})"

    return _LINK.sub(published, text)


def _split(cell: NotebookNode, values: Iterator[str]) -> list[NotebookNode]:
    """The cell's heading, which JupyterLab lists and folds by, and then its text as code."""
    paragraphs = cell.source.split("\n\n")
    parts = []
    for is_heading, group in groupby(paragraphs, lambda text: bool(_HEADING.match(text))):
        text = "\n\n".join(group)
        parts.append(new_markdown_cell(text) if is_heading else _as_code(text, values))
    return parts


def _as_code(text: str, values: Iterator[str]) -> NotebookNode:
    calls = source.EVAL.findall(text)
    template = source.EVAL.sub(output.PLACEHOLDER, text)
    fits_raw = '"""' not in template
    arguments = [f'r"""\n{template}\n"""' if fits_raw else repr(template), *calls]
    cell = new_code_cell("# Text\nbook.prose(\n" + "".join(f"    {a},\n" for a in arguments) + ")")
    cell.metadata["jupyter"] = {"source_hidden": True}
    shown = output.filled(template, [next(values) for _ in calls])
    cell.outputs = [new_output("display_data", {"text/markdown": shown})]
    return cell


def _attach_images(cell: NotebookNode) -> None:
    for name in _IMAGE.findall(cell.source):
        image = base64.b64encode((source.ROOT / "book/figures" / name).read_bytes()).decode()
        cell.setdefault("attachments", {})[name] = {"image/png": image}
    cell.source = _IMAGE.sub(r"attachment:\1", cell.source)
