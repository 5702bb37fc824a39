"""The Sphinx extension for the chapters: one study, tidy cells, and notebooks to download.

``python -m book._ext.chapters ARGUMENTS`` runs Python with the study decided as for the book.
"""

import ast
import base64
import os
import re
import sys
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from docutils import nodes
from jupyter_client import KernelManager
from pybtex.database import parse_file
from sphinx.application import Sphinx

from vinecore.data.studies import choose_study

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _start)
    app.connect("doctree-read", _tidy_cells, priority=100)
    app.connect("doctree-read", _store_figures, priority=100)
    app.connect("html-page-context", _offer_notebook, priority=100)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}


def read(text: str) -> nbformat.NotebookNode:
    """A chapter as a notebook, in which cells that only write prose are folded."""
    notebook = jupytext.reads(text, fmt="py:percent")
    notebook.metadata = nbformat.from_dict({"kernelspec": _KERNEL})
    for cell in notebook.cells:
        if cell.cell_type == "code" and not shown(cell.source):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return notebook


def shown(source: str) -> str:
    """A cell as the book prints it: without its checks, its prose and its captions."""
    lines = source.splitlines()

    def strip(statements: list[ast.stmt]) -> bool:
        """Edit ``lines`` from the end, and say whether any of these statements is left."""
        left = False
        for statement in reversed(statements):
            span = slice(statement.lineno - 1, statement.end_lineno)
            match statement:
                case ast.Assert():
                    lines[span] = []
                case ast.Expr(ast.Call(ast.Attribute(ast.Name("book"), "figure" | "table"), args)):
                    lines[span] = _argument(source, args[0], statement)
                    left |= not isinstance(args[0], ast.Name)
                case ast.Expr(ast.Call(ast.Attribute(ast.Name("book")))):
                    lines[span] = []
                case ast.If(orelse=[]) | ast.For(orelse=[]) if not strip(statement.body):
                    del lines[span.start : statement.body[0].lineno - 1]
                case _:
                    left = True
        return left

    strip(ast.parse(source).body)
    return re.sub(r"\n{4,}", "\n\n", "\n".join(lines)).strip()


def _argument(source: str, argument: ast.expr, call: ast.stmt) -> list[str]:
    """The lines of an argument in the place of its call. A bare name is not worth showing."""
    if isinstance(argument, ast.Name):
        return []
    code = ast.get_source_segment(source, argument) or ""
    nested = argument.lineno > call.lineno
    return [" " * call.col_offset + (code.replace("\n    ", "\n") if nested else code)]


def decide_study() -> None:
    """Fix the study for every kernel. They start in other folders, so paths become absolute."""
    for name in ("VINECORE_DWD", "VINECORE_CACHE"):
        if (place := os.environ.get(name)) and "://" not in place:
            os.environ[name] = str(Path(place).expanduser().resolve())
    try:
        os.environ["VINECORE_STUDY"] = choose_study()
    except (ValueError, OSError) as error:
        sys.exit(f"vinecore: {error}")


def _start(app: Sphinx) -> None:
    decide_study()
    os.environ["TQDM_DISABLE"] = "1"
    # Else every kernel warns that its traffic is in plain text.
    if encryption := getattr(KernelManager, "transport_encryption", None):
        encryption.default_value = "auto"


def _store_figures(app: Sphinx, tree: nodes.document) -> None:
    """Figures become files. As text, they would flood the pages and the build's log."""
    folder = Path(app.outdir).parent / "figures"
    folder.mkdir(exist_ok=True)
    for number, image in enumerate(tree.findall(nodes.image), 1):
        if image["uri"].startswith("data:image/png"):
            path = folder / f"{Path(app.env.docname).name}-{number}.png"
            path.write_bytes(base64.b64decode(image["uri"].partition(",")[2]))
            image["uri"] = "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()


def _tidy_cells(app: Sphinx, tree: nodes.document) -> None:
    for part in list(tree.findall(nodes.container)):
        if "cell_output" in part["classes"]:
            # Outputs are the page's own prose and figures, and are not styled as a console's.
            part["classes"].remove("cell_output")
        elif "cell_input" in part["classes"]:
            block = next(part.findall(nodes.literal_block))
            if code := shown(block.astext()):
                block.rawsource = code
                block[:] = [nodes.Text(code)]
            else:
                part.parent.remove(part)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    """Jupyter Book adds the scripts for live cells twice, which is an error in every browser."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}"
    ]


def _offer_notebook(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    if context.get("page_source_suffix") != ".py":
        return
    executed = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
    notebook = nbformat.read(executed, as_version=4)
    works = parse_file(Path(app.srcdir) / app.config.bibtex_bibfiles[0]).entries
    numbers = {
        label: number
        for labels in app.env.toc_fignumbers.values()
        for label, number in labels.get("displaymath", {}).items()
    }

    def cited(match: re.Match) -> str:
        parts = [(_authors(works[k]), works[k].fields["year"]) for k in re.split(", ?", match[2])]
        if match[1] == "p":
            return "(" + "; ".join(f"{who} {year}" for who, year in parts) + ")"
        return " and ".join(f"{who} ({year})" for who, year in parts)

    def number(label: str) -> str:
        return ".".join(map(str, numbers[nodes.make_id(f"equation-{label}")]))

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            # Jupyter knows Markdown, but not MyST's citations and labels.
            text = re.sub(r"\{cite(?::(\w+))?\}`(.+?)`", cited, cell.source)
            text = re.sub(r"\$\$ \((\S+)\)", lambda m: rf"\tag{{{number(m[1])}}}$$", text)
            text = re.sub(r"\{eq\}`(.+?)`", lambda m: f"({number(m[1])})", text)
            cell.source = re.sub(r"(\]\(\w+)\.py(?=[)#])", r"\1.ipynb", text)
    target = Path(app.outdir) / "_sources" / f"{page}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)
    context["ipynb_source"] = f"{page}.ipynb"


def _authors(work: Any) -> str:
    people = work.persons.get("author") or work.persons["editor"]
    names = [" ".join(map(str, person.rich_last_names)) for person in people]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


if __name__ == "__main__":
    decide_study()
    os.execv(sys.executable, [sys.executable, *sys.argv[1:]])
