"""The form of a chapter's source, which book/writing-chapters.md describes."""

import os
import re
import sys
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

ROOT = Path(__file__).parents[2]
EVAL = re.compile(r"\{eval\}`([^`]+)`")
CAPTION = re.compile(r"(?P<kind>Figure|Table): (?P<text>.+?)(?:\n\nAlt: (?P<alt>.+))?", re.DOTALL)
SOLUTION = "Solution"
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def parse(text: str, *, tests: bool = False) -> NotebookNode:
    """A chapter as a notebook, in which `book.phrase` typesets each value of the prose."""
    notebook = jupytext.reads(text, fmt="py:percent")
    notebook.metadata = nbformat.from_dict({"kernelspec": _KERNEL})
    notebook.cells = [cell for cell in notebook.cells if tests or "test" not in tags(cell)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = EVAL.sub(
                lambda m: f"{{eval}}`book.phrase({one_line(m[1])})`", cell.source
            )
    return notebook


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def folded(cell: NotebookNode) -> bool:
    return not {"hide-input", "remove-input"}.isdisjoint(tags(cell))


def starts_solution(cell: NotebookNode) -> bool:
    return cell.cell_type == "markdown" and cell.source.split("\n")[0] == f"#### {SOLUTION}"


def caption(cell: NotebookNode) -> re.Match | None:
    return CAPTION.fullmatch(cell.source) if cell.cell_type == "markdown" else None


def one_line(text: str) -> str:
    return re.sub(r"\s*\n\s*", " ", text.strip())


def pages() -> list[Path]:
    """The sources of the book, in its order."""
    names = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
    return [ROOT / (name + (".py" if name.startswith("notebooks/") else ".md")) for name in names]


def chapters() -> list[Path]:
    return sorted((ROOT / "notebooks").glob("[0-9]*.py"))


def decide_study() -> None:
    """Fix the study for every kernel. They start in other folders, so paths become absolute."""
    # Not at the top: the process that runs a chapter's test needs nothing of the package.
    from vinecore.datasets.studies import choose_study

    for name in ("VINECORE_DWD", "VINECORE_CACHE"):
        if (place := os.environ.get(name)) and "://" not in place:
            os.environ[name] = str(Path(place).expanduser().resolve())
    try:
        os.environ["VINECORE_STUDY"] = choose_study()
    except (ValueError, OSError) as error:
        sys.exit(f"vinecore: {error}")
