"""Chapters and pages for JupyterLab, which knows MyST but sees one file at a time.

So whatever refers to another file is written out: citations, equation numbers and links.
"""

import inspect
import pkgutil
import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from pybtex.database import parse_file
from pybtex.style.formatting.plain import Style

from book._ext import source

_CITATION = re.compile(r"\{cite(?::(\w+))?\}\}?`([^`]+)`")
_EQUATION = re.compile(r"^\$\$\n((?:(?!\$\$).)+)\$\$ \((\S+)\)", re.DOTALL | re.MULTILINE)
_STORED_FIGURE = re.compile(
    r"```\{figure\} (?P<file>\S+)\n:alt: (?P<alt>[^\n]+)\n\n(?P<text>(?s:.+))\n```"
)
_HINT = (
    "*Choose Run → Run All Cells to fill in the text's numbers, and again after changing a cell "
    "([more](../book/running.md#working-in-jupyterlab)).*"
)


def notebook(chapter: NotebookNode, path: Path, *, hint: str = _HINT) -> NotebookNode:
    """Make a parsed chapter fit for JupyterLab, with a ``hint`` below its title."""
    cited = _keys("\n".join(cell.source for cell in chapter.cells))
    counts = Counter[str]()
    title, _, opening = chapter.cells[0].source.partition("\n")
    if chapter.cells[0].cell_type == "markdown":
        chapter.cells[0].source = f"# {_number(path)}. {title.lstrip('# ')}\n\n{hint}\n{opening}"
    chapter.cells = [part for cell in chapter.cells for part in _sections(cell)]
    for cell in chapter.cells:
        if cell.cell_type == "code":
            if says(cell):
                # In an f-string, a role has its braces doubled.
                cell.source = text(re.sub(r"\{(\{[a-z:]+\})\}(?=`)", r"\1", cell.source), path)
                for data in markdown_outputs(cell):
                    data["text/markdown"] = text(data["text/markdown"], path)
            if source.folded(cell):
                cell.metadata["jupyter"] = {"source_hidden": True}
                # JupyterLab shows the first line of a folded cell.
                if not cell.source.startswith("#"):
                    cell.source = f"# Presentation\n{cell.source}"
            continue
        if stored := _STORED_FIGURE.fullmatch(cell.source):
            counts["Figure"] += 1
            title = f"**Figure {_number(path)}.{counts['Figure']}.**"
            cell.source = f"![{stored['alt']}]({stored['file']})\n\n{title} {stored['text']}"
        elif caption := source.caption(cell):
            counts[kind := caption["kind"]] += 1
            cell.source = f"**{kind} {_number(path)}.{counts[kind]}.** {caption['text']}"
        if source.starts_solution(cell):
            cell.metadata["jp-MarkdownHeadingCollapsed"] = True
        cell.source = text(cell.source, path)
        if expressions := source.EVAL.findall(cell.source):
            cell.metadata["user_expressions"] = [_not_yet_run(each) for each in expressions]
    # "Run all" opens the section of the last cell, which must therefore not be a solution.
    chapter.cells.append(new_markdown_cell(_closing(path, cited)))
    return chapter


def says(cell: NotebookNode) -> bool:
    """Whether a cell of code holds prose, which may link and cite."""
    return "book.say(" in cell.source


def markdown_outputs(cell: NotebookNode) -> list[NotebookNode]:
    return [out.data for out in cell.outputs if "text/markdown" in out.get("data", {})]


def text(myst: str, path: Path) -> str:
    """MyST from the file ``path``, without its references to other files."""

    def reference(match: re.Match) -> str:
        home, number = _equations()[match[1]]
        return f"({number})" if home == path else f"[({number})]({_link(home)})"

    def equation(match: re.Match) -> str:
        return f"```{{math}}\n:enumerator: {_equations()[match[2]][1]}\n{match[1]}```"

    myst = _EQUATION.sub(equation, _CITATION.sub(_citation, myst))
    myst = re.sub(r"\{eq\}`([^`]+)`", reference, myst)
    myst = re.sub(r"(```|:::)\{bibliography\}.*?\1", lambda _: _list(_works()), myst, flags=re.S)
    return re.sub(r"(\]\((?:\.\./notebooks/)?\d\w+)\.py(?=[)#])", r"\1.ipynb", myst)


def page(myst: str, path: Path) -> str:
    """A page of the manual, without what only Sphinx can make."""
    myst = re.sub(r"^```\{code-cell\}\n.*?^```\n", "", myst, flags=re.DOTALL | re.MULTILINE)
    myst = re.sub(
        r"^```\{eval-rst\}\n(.*?)^```\n", _reference, myst, flags=re.DOTALL | re.MULTILINE
    )
    myst = re.sub(r":link: (\S+)\n:link-type: doc", _card_link, myst)
    return text(myst, path)


def _card_link(match: re.Match) -> str:
    return f":link: {match[1]}{'.ipynb' if 'notebooks/' in match[1] else '.md'}"


def _reference(block: re.Match) -> str:
    """The help of each object that a block of autodoc names."""
    entries = []
    for name in re.findall(r"^\.\. auto\w+:: (?:vinecore\.)?([\w.]+)", block[1], re.MULTILINE):
        documented = pkgutil.resolve_name(f"vinecore.{name}")
        parts = {name: documented}
        if inspect.ismodule(documented):
            parts |= {f"{name}.{key}": getattr(documented, key) for key in documented.__all__}
        elif inspect.isclass(documented):
            members = vars(documented).items()
            parts |= {f"{name}.{key}": part for key, part in members if not key.startswith("_")}
        for title, part in parts.items():
            if callable(part) or isinstance(part, property | classmethod):
                entries.append(f"**`{title}`**\n\n```text\n{inspect.getdoc(part) or ''}\n```\n")
    return "\n".join(entries)


def _sections(cell: NotebookNode) -> list[NotebookNode]:
    """JupyterLab folds whole cells, so each heading has to start one."""
    if cell.cell_type != "markdown":
        return [cell]
    parts = re.split(rf"\n+(?=#{{2,4}} )|(?<=#### {source.SOLUTION})\n+", cell.source)
    return [new_markdown_cell(part) for part in parts if part]


def _not_yet_run(expression: str) -> dict[str, Any]:
    result = {"status": "ok", "data": {"text/plain": "'…'"}, "metadata": {}}
    return {"expression": expression, "result": result}


def _closing(path: Path, cited: list[str]) -> str:
    contents = "[The front page](../book/index.md)"
    if following := [chapter for chapter in source.chapters() if chapter.name > path.name]:
        contents += f" · [The next chapter]({_link(following[0])})"
    return f"## Further reading\n\n{_list(cited)}\n\n{contents}"


def _link(path: Path) -> str:
    return f"../{path.parent.name}/{path.name.replace('.py', '.ipynb')}"


def _number(chapter: Path) -> str:
    return chapter.name.partition("_")[0].lstrip("0")


@cache
def _equations() -> dict[str, tuple[Path, str]]:
    """For each label, its file and the number that the book gives it."""
    found = {}
    for path in {*source.pages(), *source.chapters()}:
        labels = re.findall(r"\$\$ \((\S+)\)$", path.read_text(encoding="utf-8"), re.MULTILINE)
        prefix = f"{_number(path)}." if path.suffix == ".py" else ""
        found |= {label: (path, f"{prefix}{k}") for k, label in enumerate(labels, 1)}
    return found


@cache
def _works() -> Any:
    return parse_file(source.ROOT / "book" / "references.bib", encoding="utf-8").entries


def _keys(myst: str) -> list[str]:
    return [key for match in _CITATION.finditer(myst) for key in re.split(r",\s*", match[2])]


def _citation(match: re.Match) -> str:
    works = [(_authors(_works()[key]), _works()[key].fields["year"]) for key in _keys(match[0])]
    if match[1] == "t":
        return " and ".join(f"{who} ({year})" for who, year in works)
    return "(" + "; ".join(f"{who} {year}" for who, year in works) + ")"


def _authors(work: Any) -> str:
    people = work.persons.get("author") or work.persons["editor"]
    names = [" ".join(map(str, person.rich_last_names)) for person in people]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _list(keys: Any) -> str:
    entries = Style().format_entries([_works()[key] for key in set(keys)])
    return "\n".join(f"- {source.one_line(entry.text.render_as('markdown'))}" for entry in entries)
