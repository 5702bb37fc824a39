"""Every chapter has the form that book/writing-chapters.md describes. No chapter runs here."""

import ast
import re

import pytest

from book._ext import download, portable, source

PRESENTATION = re.compile(
    r"\b(book|plots|pyplot|plt|warnings|testing)\.|\b(assert|print|display)\b"
    r"|\.(rename|rename_axis|style|plot)\b"
)
RAW_KEY = re.compile(r"\{(?!eval\}|math\})[a-z:]+\}`|\beq-\w|\b[a-z]{3,}(?:19|20)\d\d\b(?![/.]\w)")

every_chapter = pytest.mark.parametrize("path", source.chapters(), ids=lambda path: path.stem)


def cells(path):
    return source.parse(path.read_text("utf-8")).cells


def visible(cells):
    """The code that is open in JupyterLab: neither folded nor in a solution."""
    in_solution = False
    for cell in cells:
        if cell.cell_type == "markdown":
            in_solution |= source.starts_solution(cell)
            in_solution &= not re.search(r"^#{1,3} ", cell.source, re.MULTILINE)
        elif not in_solution and not source.folded(cell):
            yield cell.source


def presentation(code):
    """The lines of code, and those in a statement that presents or checks."""
    lines = {k: line for k, line in enumerate(code.splitlines(), 1) if line.strip()[:1] not in "#"}
    marked = set()
    for node in ast.walk(ast.parse(code)):
        simple = isinstance(node, ast.stmt) and not hasattr(node, "body")
        if simple and PRESENTATION.search(ast.unparse(node)):
            marked |= set(range(node.lineno, node.end_lineno + 1))
    return list(lines.values()), [line for k, line in lines.items() if k in marked]


def names(code, context):
    """The global names that code reads (ast.Load) or binds (ast.Store)."""
    tree = ast.parse(code)
    local = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.comprehension):
            local |= set(ast.walk(node.target))
        elif isinstance(node, ast.FunctionDef) and context is ast.Store:
            local |= set(ast.walk(node))
    found = [n for n in ast.walk(tree) if isinstance(n, ast.Name) and n not in local]
    inner = {n.id for n in local if isinstance(n, ast.Name)} if context is ast.Load else set()
    return {n.id for n in found if isinstance(n.ctx, context)} - inner


def test_a_whole_statement_counts_as_presentation():
    lines, marked = presentation("x = 1\n# Why\n\nif x:\n    plots.curves(\n        x\n    )")
    assert (len(lines), len(marked)) == (5, 3)


@every_chapter
def test_at_most_a_tenth_of_the_visible_code_presents_or_checks(path):
    lines, marked = (sum(part, []) for part in zip(*map(presentation, visible(cells(path)))))  # noqa: B905
    assert len(marked) <= len(lines) / 10, f"of {len(lines)} lines:\n" + "\n".join(marked)


@every_chapter
def test_no_edit_can_end_in_an_assert(path):
    for cell in cells(path):
        if cell.cell_type == "code":
            assert not re.search(r"^\s*assert |\btesting\.", cell.source, re.MULTILINE)


@every_chapter
def test_the_prose_is_the_same_after_the_last_cell(path):
    """With "Run All Cells", JupyterLab fills in the prose only once all the code has run."""
    quoted = set()
    for cell in cells(path):
        if cell.cell_type == "code":
            assert not quoted & names(cell.source, ast.Store), "the prose above quotes this name"
        else:
            for expression in source.EVAL.findall(cell.source):
                quoted |= names(expression, ast.Load)


@every_chapter
def test_each_exercise_has_a_cell_to_work_in_and_a_solution(path):
    exercises = path.read_text("utf-8").partition("\n# ## Exercises\n")[2].split("\n# ### ")[1:]
    assert exercises
    for exercise in exercises:
        task, _, solution = exercise.partition("\n# %% [markdown]\n# #### Solution\n")
        assert "\n# %%\n" in task and "\n# %%\n" in solution, exercise


@every_chapter
def test_captions_stand_alone_below_their_cells(path):
    chapter = cells(path)
    for above, cell in zip(chapter, chapter[1:], strict=False):
        if cell.cell_type == "markdown" and re.search("^(Figure|Table): ", cell.source, re.M):
            caption = source.caption(cell)
            assert caption and above.cell_type == "code", cell.source
            assert bool(caption["alt"]) == (caption["kind"] == "Figure"), cell.source
            assert "\n\n" not in caption["text"] + (caption["alt"] or ""), cell.source


@pytest.mark.parametrize(
    "path", sorted({*source.pages(), *source.chapters()}), ids=lambda path: path.stem
)
def test_jupyterlab_gets_no_raw_key_and_no_dead_link(path):
    text = path.read_text("utf-8")
    if path.suffix == ".py":
        chapter = portable.notebook(source.parse(text), path).cells
        told = [cell for cell in chapter if cell.cell_type == "markdown" or portable.says(cell)]
        prose = "\n".join(cell.source for cell in told)
    else:
        prose = portable.page(text, path)
    prose = re.sub(
        r"^(`{3,})(?:python|text|sh)\n.*?^\1$|``.+?``(?!`)", "", prose, flags=re.S | re.M
    )
    assert RAW_KEY.findall(re.sub(r"https?:\S+", "", prose)) == []
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert link.endswith((".md", ".ipynb", ".png", ".svg", ".csv")), link
        assert (path.parent / link.replace(".ipynb", ".py")).exists(), link


@every_chapter
def test_a_download_needs_no_other_file(path):
    chapter = source.parse(path.read_text("utf-8"))
    prose = "\n".join(cell.source for cell in chapter.cells if cell.cell_type == "markdown")
    for cell in download.notebook(chapter, path, source.EVAL.findall(prose), "").cells:
        if cell.cell_type == "code":
            ast.parse(cell.source)
        assert not re.findall(r"\{eval\}|\]\([\w./-]+\.(?:md|py|ipynb|csv|png)\b", cell.source)


@every_chapter
def test_a_chapter_imports_only_the_package_and_its_public_modules(path):
    imports = re.findall(r"^ *(?:from|import) vinecore.*", path.read_text("utf-8"), re.M)
    public = r"import vinecore as vc|from vinecore import ((book|examples|plots)(, )?)+"
    assert imports and [line for line in imports if not re.fullmatch(public, line)] == []
