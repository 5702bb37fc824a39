"""Links from the chapters to the API.

The text's first mention of a public name becomes a link. A line before the exercises links to what
the code calls.
"""

import re
from collections.abc import Mapping

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

# A name, perhaps with its owners and its arguments, as in `model.predict(targets)`.
_MENTION = re.compile(r"(?:vc\.)?(?P<name>[\w.]+)(?P<call>\(.*\))?")
_CALL = re.compile(r"\b((?:vc|model|prediction)\.[\w.]+)\(")
_SHARED_BY_MODELS = "vinecore.models.base.Model"


def documented(mention: str, kinds: Mapping[str, str]) -> str | None:
    """The name that is surely meant. ``kinds`` is like ``{"vinecore.check": "function"}``."""
    if not (match := _MENTION.fullmatch(mention)):
        return None
    if (whole := f"vinecore.{match['name']}") in kinds:
        return whole
    owner, _, last = match["name"].rpartition(".")
    if owner not in ("model", "prediction", "network", "report", ""):
        return None
    # A bare word such as `mean` is as likely a column or a variable of the chapter.
    if not owner and "_" not in last and not match["call"]:
        return None
    methods = [name for name in kinds if name.endswith(f".{last}") and kinds[name] == "method"]
    if owner not in ("model", ""):
        methods = [name for name in methods if name.endswith(f".{owner.title()}.{last}")]
    elif f"{_SHARED_BY_MODELS}.{last}" in methods:
        return f"{_SHARED_BY_MODELS}.{last}"
    return methods[0] if len(methods) == 1 else None


def add(app: Sphinx, tree: nodes.document, page: str) -> None:
    if not page.startswith("notebooks/"):
        return
    entries = app.env.get_domain("py").objects
    kinds = {name: entry.objtype for name, entry in entries.items() if not entry.aliased}

    def link(name: str, words: nodes.Node) -> nodes.reference:
        return make_refnode(app.builder, page, entries[name].docname, entries[name].node_id, words)

    linked = set()
    for literal in list(tree.findall(nodes.literal)):
        name = documented(literal.astext(), kinds)
        if name and name not in linked and isinstance(literal.parent, nodes.paragraph):
            linked.add(name)
            literal.replace_self(link(name, literal.deepcopy()))

    code = "\n".join(block.astext() for block in tree.findall(nodes.literal_block))
    called = {call: documented(call, kinds) for call in _CALL.findall(code)}
    line = nodes.paragraph(text="In the API reference:")
    for call, name in called.items():
        if name:
            separator = ", " if len(line) > 1 else " "
            line += [nodes.Text(separator), link(name, nodes.literal(text=call))]
    for section in tree.findall(nodes.section):
        if section[0].astext() == "Exercises" and len(line) > 1:
            line += nodes.Text(".")
            section.previous_sibling().append(line)
