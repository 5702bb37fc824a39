"""Pictures of some chapters: ``python -m tests.chapters.preview 03 04 [--lab]``."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from book._ext import source
from tests.chapters import browsers

FOLDER = source.ROOT / "_build" / "preview"
WIDTH, HEIGHT = 1280, 2000


def render(chapters):
    for chapter in chapters:
        chapter.touch()  # Sphinx reads again only what has changed.
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "-q", source.ROOT]
    environment = os.environ | {"VINECORE_CHAPTER": ",".join(path.stem for path in chapters)}
    subprocess.run([*command, "--path-output", FOLDER], env=environment, check=True)


def in_book(page, chapter):
    page.goto((FOLDER / "_build/html/notebooks" / f"{chapter.stem}.html").as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate("document.querySelectorAll('.solution').forEach(part => part.open = true)")
    shoot(page, page.locator("article.bd-article"), f"{chapter.stem}-book")


def in_lab(page, chapter):
    with tempfile.TemporaryDirectory() as folder, browsers.jupyterlab(Path(folder)) as address:
        page.goto(address.format(f"notebooks/{chapter.stem}.ipynb"))
        browsers.run_all(page)
        page.evaluate("jupyterapp.commands.execute('notebook:expand-all-headings').then(() => {})")
        page.wait_for_timeout(2000)  # For the solutions to unfold.
        cells = page.locator(".jp-Notebook .jp-WindowedPanel-viewport")
        shoot(page, cells, f"{chapter.stem}-lab")


def shoot(page, part, name):
    for old in FOLDER.glob(f"{name}-*.png"):
        old.unlink()
    page.set_viewport_size({"width": WIDTH, "height": int(part.bounding_box()["height"]) + 400})
    page.evaluate("document.querySelector('.jp-WindowedPanel-outer')?.scrollTo(0, 0)")
    page.wait_for_timeout(2000)  # For the layout to settle.
    box = part.bounding_box()
    for k, top in enumerate(range(0, int(box["height"]), HEIGHT), 1):
        clip = box | {"y": box["y"] + top, "height": min(HEIGHT, box["height"] - top)}
        page.screenshot(path=FOLDER / f"{name}-{k}.png", clip=clip)
        print(FOLDER / f"{name}-{k}.png")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    numbered = {path.name.partition("_")[0]: path for path in source.chapters()}
    parser.add_argument("chapters", nargs="+", choices=list(numbered))
    parser.add_argument("--lab", action="store_true", help="in JupyterLab, and not in the book")
    options = parser.parse_args()
    chapters = [numbered[number] for number in options.chapters]
    if not options.lab:
        render(chapters)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=browsers.chromium(), args=browsers.OFFLINE
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        for chapter in chapters:
            (in_lab if options.lab else in_book)(page, chapter)


if __name__ == "__main__":
    main()
