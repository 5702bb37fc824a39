"""The Sphinx extension for the chapters: captions, folded solutions, and notebooks to download.

With ``VINECORE_CHAPTER=03,04``, only those chapters run, and the others are prose alone.
``VINECORE_BOOK_URL`` says where the book will be published, for the links in the downloads.
"""

import ast
import base64
import os
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from jupyter_client import KernelManager
from myst_nb.ext.eval import EvalRoleAny
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from book._ext import api_links, download, parallel, source


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _start)
    app.connect("env-before-read-docs", parallel.start)
    app.connect("env-updated", parallel.stop)
    app.add_role("eval", _RememberedEval(), override=True)
    app.add_transform(_Captions)
    app.add_transform(_Solutions)
    app.connect("doctree-read", _tidy_cells, priority=100)
    app.connect("doctree-read", _store_figures, priority=100)
    app.connect("doctree-resolved", api_links.add)
    app.connect("html-page-context", _offer_notebook, priority=100)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}


def read(text: str) -> nbformat.NotebookNode:
    """A chapter as the notebook that the book runs."""
    notebook = source.parse(text)
    only = tuple(os.environ.get("VINECORE_CHAPTER", "").split(","))
    wanted = [path for path in source.chapters() if path.name.startswith(only)]
    if any(only) and text not in [path.read_text(encoding="utf-8") for path in wanted]:
        prose = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        notebook.cells = [nbformat.v4.new_markdown_cell(source.EVAL.sub("…", prose))]
        notebook.metadata["mystnb"] = {"execution_mode": "off"}
    for cell in notebook.cells:
        if caption := source.caption(cell):
            alt = re.sub(r"([^\w\s])", r"\\\1", caption["alt"] or "")
            cell.metadata["caption"] = cell.source
            cell.source = (
                f":::{{div}} caption-of-{caption['kind']}\n{caption['text']}\n\n{alt}\n:::"
            )
        elif cell.cell_type == "code" and not ast.parse(cell.source).body:
            # The empty cell of an exercise is of use only in Jupyter.
            cell.metadata["tags"] = ["remove-cell"]
    return notebook


def _start(app: Sphinx) -> None:
    source.decide_study()
    os.environ.update(TQDM_DISABLE="1", VINECORE_STILLS="1")
    # Else every kernel warns that its traffic is in plain text.
    if encryption := getattr(KernelManager, "transport_encryption", None):
        encryption.default_value = "auto"


class _RememberedEval(EvalRoleAny):
    """The role {eval}, as plain text, whose values are kept for the notebook to download."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        shown, messages = super().run()
        value = "".join(node.astext() for node in shown)
        env = self.document.settings.env
        env.metadata[env.docname].setdefault("values", []).append(value)
        return [nodes.Text(value)], messages


class _Captions(SphinxTransform):
    """Join each caption to the last figure or table of the cell above it."""

    default_priority = 200  # Before Sphinx gives out the ids that it numbers them by.

    def apply(self, **_: Any) -> None:
        for part in list(self.document.findall(nodes.container)):
            kinds = {"caption-of-figure": nodes.image, "caption-of-table": nodes.table}
            if not (kind := next(filter(None, map(kinds.get, part["classes"])), None)):
                continue
            results = list(part.previous_sibling().findall(kind))
            part.parent.remove(part)
            if not results:  # Some studies have nothing to show here.
                continue
            result, words = results[-1], part[0].children
            if kind is nodes.table:
                result.insert(0, nodes.title("", "", *words))
            else:
                result["alt"] = source.one_line(part[-1].astext())
                figure = nodes.figure("", result.deepcopy(), nodes.caption("", "", *words))
                result.parent.replace(result, figure)


class _Solutions(SphinxTransform):
    """Fold each section that is a solution."""

    default_priority = 205

    def apply(self, **_: Any) -> None:
        for section in list(self.document.findall(nodes.section)):
            if section[0].astext() == source.SOLUTION:
                opening = f'<details class="solution"><summary>{source.SOLUTION}</summary>'
                ends = [nodes.raw("", tag, format="html") for tag in (opening, "</details>")]
                section.parent.replace(section, [ends[0], *section[1:], ends[1]])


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
    for cell in notebook.cells:
        cell.source = cell.metadata.pop("caption", cell.source)
    values = app.env.metadata[page].get("values", [])
    address = os.environ.get("VINECORE_BOOK_URL", "")
    target = Path(app.outdir) / "_sources" / f"{page}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(download.notebook(notebook, source.ROOT / f"{page}.py", values, address), target)
    context["ipynb_source"] = f"{page}.ipynb"
