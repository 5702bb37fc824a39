"""The built book, page by page, and a chapter in JupyterLab, in headless Chromium."""

import os
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

from book._ext.source import ROOT
from tests.chapters import browsers
from tests.chapters.test_form import RAW_KEY

SITE = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
# What must match nothing in a page's article.
FAULTS = {
    "mathematics that is not typeset": ".math:not(:has(mjx-container))",
    "an error in a formula": "mjx-merror, mjx-mtext[style*='red']",
    "a figure without a caption": "figure:not(:has(figcaption)), .cell img:not(figure img)",
    "an image without alt text": "img:not([alt*=' '])",
    "raw output": ".output:is(.stderr, .stream, .text_plain, .traceback)",
    "markup that was not understood": ".problematic, .system-message",
}
LEFTOVERS = re.compile(
    r"/(?:home|root|tmp|Users|var/folders)/|site-packages|\dit/s|object at 0x|Warning: |np\.float"
)
UNFILLED = re.compile(r"\bnan\b|\{\w+(?::\w+)?\}`|\$\$")
NEEDS_THE_CHECKOUT = re.compile(r"\{eval\}|\{value\}|\]\((?!https?:|attachment:|data:|#)[^)]*\)")
PROSE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, .math").forEach(node => node.remove());
    return copy.textContent;
}"""

# Scroll through the open notebook as a reader would, for its visible text and its images' widths.
READ_EVERY_CELL = """async () => {
    const notebook = jupyterapp.shell.currentWidget.content, seen = {text: "", widths: []};
    await jupyterapp.commands.execute("notebook:expand-all-headings");
    for (const cell of notebook.widgets) {
        await notebook.scrollToCell(cell);
        await cell.ready;
        const {outputs = [], attachments = {}} = cell.model.toJSON();
        const images = outputs.filter(out => out.data?.["image/png"]).length
            + Object.keys(attachments).length;
        const drawn = () => cell.node.innerText
            && [...cell.node.querySelectorAll(".myst")].every(part => part.innerText)
            && cell.node.querySelectorAll("img[src]").length >= images;
        for (let tries = 0; tries < 600 && !drawn(); tries++) {
            await new Promise(resolve => setTimeout(resolve, 50));
        }
        if (!drawn()) throw Error(`never drawn: ${cell.model.sharedModel.getSource()}`);
        for (const image of cell.node.querySelectorAll("img[src]")) {
            await image.decode().catch(() => {});
            seen.widths.push(image.naturalWidth);
        }
        seen.text += cell.node.innerText + "\\n";
    }
    return seen;
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def lacking(reason):
    (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    if not (path := browsers.chromium()):
        lacking("needs a browser: install Chromium, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=browsers.OFFLINE)


@pytest.fixture(scope="module")
def address():
    if not (SITE / "index.html").exists():
        lacking("needs the built book: run make book first")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@cache
def anchors(path):
    return set(re.findall(r' id="([^"]+)"', path.read_text(encoding="utf-8")))


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def resolves(link):
    parts = urlsplit(link)
    path = SITE / unquote(parts.path).lstrip("/")
    return path.is_file() and (not parts.fragment or unquote(parts.fragment) in anchors(path))


@pytest.mark.parametrize("name", PAGES)
def test_page(name, browser, address):
    faults = []

    def guard(route):
        if route.request.url.startswith(address):
            return route.continue_()
        faults.append(f"an outside request: {route.request.url}")
        return route.abort()

    with browser.new_page(viewport={"width": 1280, "height": 900}) as page:
        page.route("**/*", guard)
        page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        page.goto(f"{address}{name}.html")
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        article = page.locator("article.bd-article")
        for fault, selector in FAULTS.items():
            faults += [f"{fault}: {t[:80]}" for t in article.locator(selector).all_text_contents()]
        faults += page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.src)")
        links = set(page.evaluate("[...document.links].map(link => link.href)"))
        inner = [link for link in links if link.startswith(address)]
        faults += [f"a broken link: {link}" for link in inner if not resolves(link)]
        faults += LEFTOVERS.findall(article.inner_text())
        faults += UNFILLED.findall(article.evaluate(PROSE))
        page.set_viewport_size({"width": 390, "height": 800})
        if page.evaluate("document.documentElement.scrollWidth") > 390:
            faults.append("wider than a phone")
    assert inner
    assert faults == []

    if name.startswith("notebooks/"):
        assert f"{address}_sources/{name}.ipynb" in links
        notebook = nbformat.read(SITE / "_sources" / f"{name}.ipynb", as_version=4)
        nbformat.validate(notebook)
        assert notebook.metadata.kernelspec.name == "python3"
        assert any(cell.get("outputs") for cell in notebook.cells)
        told = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        told += [out.get("data", {}).get("text/markdown", "") for out in outputs(notebook)]
        assert NEEDS_THE_CHECKOUT.findall("\n".join(told)) == []


def test_search(browser, address):
    with browser.new_page() as page:
        page.goto(f"{address}search.html?q=terrain")
        page.wait_for_selector("#search-results a[href*='11_maps']")


def test_a_chapter_links_to_the_reference(address):
    (page,) = (SITE / "notebooks").glob("*_maps.html")
    assert "../book/api.html#vinecore.LocalVine" in page.read_text("utf-8")


def test_a_downloaded_chapter(browser, address, tmp_path):
    """Alone in a folder, in JupyterLab as it is installed, run before anything has been drawn."""
    chapter = nbformat.read(SITE / "_sources/notebooks/06_prediction.ipynb", as_version=4)
    texts = [out.data for out in outputs(chapter) if "text/markdown" in out.get("data", {})]
    for data in texts:  # Mark whatever is left of the book's run.
        data["text/markdown"] += " STALE"
    saved = tmp_path / "lab" / "chapter.ipynb"
    saved.parent.mkdir()
    nbformat.write(chapter, saved)

    with browsers.jupyterlab(tmp_path, plain=True) as lab, browser.new_page() as page:
        page.set_default_timeout(1000 * browsers.PATIENCE)
        page.goto(lab.format(saved.name))
        page.locator("#jp-main-statusbar").get_by_text("| Idle").wait_for()
        browsers.command(page, "notebook:run-all-cells")
        browsers.command(page, "docmanager:save")
        seen = page.evaluate(READ_EVERY_CELL)

    after = nbformat.read(saved, as_version=4)
    assert "STALE" not in seen["text"] + nbformat.writes(after)
    assert not re.search(r"book\.phrase|\{value\}|\{eval\}", seen["text"])
    assert [out for out in outputs(after) if out.output_type == "error"] == []
    prose = [cell for cell in after.cells if cell.source.startswith("# Text\n")]
    assert len(prose) > 5 and all(cell.execution_count and cell.outputs for cell in prose)
    for cell in prose:
        assert (
            max(re.findall("[a-z]+", cell.outputs[0].data["text/markdown"]), key=len)
            in seen["text"]
        )
    stored = sum(len(cell.get("attachments", ())) for cell in after.cells)
    drawn = sum("image/png" in out.get("data", {}) for out in outputs(after))
    assert stored and len(seen["widths"]) >= stored + drawn and all(seen["widths"])


def test_a_reader_in_jupyterlab(browser, tmp_path):
    recipe = re.search(r"^lab:.*\n((?:\t.*\n)+)", (ROOT / "Makefile").read_text(), re.MULTILINE)[1]
    assert recipe.split() == ["$(RUN)", browsers.LAB, "$(ARGS)"]
    with browsers.jupyterlab(tmp_path) as address, browser.new_page() as page:
        patiently = {"timeout": 100_000}
        page.goto(address.format("notebooks/02_vine_copulas.ipynb"))
        browsers.run_all(page)
        notebook = page.locator(".jp-Notebook")
        prose = " ".join(notebook.locator(".jp-MarkdownCell .myst").all_inner_texts())
        assert RAW_KEY.findall(prose) == []
        assert "(Sklar 1959)" in prose and "As in (2.5)" in prose and "with τ = 0.6." in prose
        expect(notebook.locator("[data-mime-type$='stderr'], .katex-error")).to_have_count(0)
        solution = notebook.locator("p", has_text="Families differ mostly")
        assert solution.count() == 1 and solution.is_hidden()

        picture = notebook.locator("img.widget-image")
        for slider in notebook.locator(".noUi-handle").all():
            before = picture.get_attribute("src")
            slider.press("ArrowRight")
            expect(picture).not_to_have_attribute("src", before, **patiently)
        expect(notebook.locator(".widget-readout")).to_have_text(["gumbel", "-0.45"])
        expect(picture).not_to_have_js_property("naturalWidth", 0)

        notebook.locator(".cm-line", has_text="tau = 0.6").click()
        page.keyboard.press("End")
        page.keyboard.type("5")
        browsers.run_all(page)
        expect(notebook).to_contain_text("with τ = 0.65.", **patiently)

        # A new kernel knows nothing of the sliders, and then the saved still takes their place.
        still = notebook.locator("img[class^='still-']")
        expect(still).to_be_hidden()
        browsers.command(page, "docmanager:save")
        page.evaluate("async () => { await jupyterapp.serviceManager.sessions.shutdownAll(); }")
        page.goto(address.format("notebooks/02_vine_copulas.ipynb"))
        expect(still).to_be_visible(**patiently)
        expect(notebook).not_to_contain_text("VBox(")

        notebook.get_by_role("link", name="In JupyterLab").click()
        manual = page.locator(".jp-MarkdownViewer")
        expect(manual.locator("h2", has_text="Working in JupyterLab")).to_be_visible(**patiently)
