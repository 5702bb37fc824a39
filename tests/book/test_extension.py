"""The parts of book/_ext that need neither Sphinx's run nor a browser."""

import base64

import pytest
from sphinx.util.parallel import make_chunks

from book._ext import api_links, download, parallel, source
from vinecore import book
from vinecore.book import output

CHAPTER = '''\
# %% [markdown]
# # Title
#
# See [grids](../book/grids.md#memory), [chapter 1](01_data.py) and [all](../book/scores/a.csv).
#
# ## A section
#
# With $x_{1}$ it is {eval}`level`, or """{eval}`name`""".

# %% tags=["remove-input"]
book.say(f"As {{cite:t}}`erhardt2015` and [chapter 1](01_data.py) say, it is {level}.")

# %% [markdown]
# ```{figure} ../book/figures/arkona.png
# :alt: Three lines.
#
# The errors of `SpatialVine`.
# ```
'''


def downloaded(address=""):
    return download.notebook(source.parse(CHAPTER), source.chapters()[1], ["1.00", "a"], address)


def test_the_text_of_a_download_follows_the_run(monkeypatch):
    shown = []
    monkeypatch.setattr(
        output, "display", lambda bundle, raw: shown.append(bundle["text/markdown"])
    )
    _, heading, prose, said, *_ = downloaded().cells
    assert heading.source == "## A section"
    assert prose.outputs[0].data["text/markdown"] == r'With $x_{1}$ it is 1\.00, or """a""".'
    for cell in prose, said:
        exec(cell.source, {"book": book, "level": -2.5, "name": "*b*"})
    assert shown == [
        r'With $x_{1}$ it is −2\.50, or """\*b\*""".',
        "As Erhardt et al. (2015) and chapter 1 say, it is −2.5.",
    ]


def test_a_download_holds_its_stored_figures():
    figure = downloaded().cells[-2]
    assert figure.source.startswith("![Three lines.](attachment:arkona.png)")
    image = base64.b64decode(figure.attachments["arkona.png"]["image/png"])
    assert image == (source.ROOT / "book/figures/arkona.png").read_bytes()


def test_a_download_links_to_the_published_book_or_not_at_all():
    assert downloaded().cells[0].source.endswith("See grids, chapter 1 and all.")
    assert (
        downloaded("https://example.org/b/")
        .cells[0]
        .source.endswith(
            "See [grids](https://example.org/b/book/grids.html#memory), "
            "[chapter 1](https://example.org/b/notebooks/01_data.html) and all."
        )
    )


@pytest.mark.parametrize(
    ("mention", "name"),
    [
        ("vc.Kriging()", "Kriging"),
        ("predict_grid", "models.base.Model.predict_grid"),
        ("model.daily_margins()", "LocalVine.daily_margins"),
        ("prediction.mean()", "Prediction.mean"),
        ("mean", None),
        ("errors.mean()", None),
        ("network.mean()", None),
        ("vinecore check", None),
    ],
)
def test_only_a_sure_name_is_linked(mention, name):
    methods = ["models.base.Model.predict_grid", "Kriging.predict_grid", "Prediction.mean"]
    kinds = {f"vinecore.{each}": "method" for each in [*methods, "LocalVine.daily_margins"]}
    kinds |= {"vinecore.Kriging": "class", "vinecore.check": "function"}
    assert api_links.documented(mention, kinds) == (name and f"vinecore.{name}")


@pytest.mark.parametrize("processes", [1, 2, 3, 4])
def test_each_process_gets_its_share_of_chapters(processes):
    pages = [f"book/{k}" for k in range(22)] + [f"notebooks/{k}" for k in range(17)]
    order = parallel.dealt(pages, processes)
    assert sorted(order) == sorted(pages)
    chunks = make_chunks(order, processes)[:processes]
    counts = [sum(page.startswith("notebooks/") for page in chunk) for chunk in chunks]
    assert sum(counts) == 17 and max(counts) - min(counts) <= 1
    assert parallel.dealt([], processes) == []
