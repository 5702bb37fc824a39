"""Every chapter runs under nbval, solutions and all, and tells what is stored in tests/chapters.

VINECORE_STUDY chooses the study; by default it is the bundled one. On a folder of your own the
chapters only have to run. RECORD=1 stores what they tell.
"""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from book._ext import source
from tests.chapters import told

STORED = Path(__file__).parent
STUDIES = ("eastern-us", "germany")
# If it can, jsonschema imports a parser of web addresses. That takes over a second for each
# chapter, and no notebook is checked with it.
PYTEST = "import sys, pytest; sys.modules['rfc3987_syntax'] = None; sys.exit(pytest.main())"


def run(text, study, folder, stored=None):
    """Run a chapter in a fresh kernel, and return what it tells. That must agree with `stored`."""
    nbformat.write(told.notebook(text), folder / "chapter.ipynb")
    if stored:
        (folder / "stored.md").write_text(stored, "utf-8")
    environment = os.environ | {"TQDM_DISABLE": "1", "VINECORE_STILLS": "1"}
    environment["VINECORE_STUDY"] = study if study in STUDIES else str(Path(study).resolve())
    environment |= {"PYTHONPATH": str(source.ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    if Path(archive := environment["VINECORE_DWD"]).is_dir():
        environment["VINECORE_DWD"] = str(Path(archive).resolve())
    options = ["-p", "nbval.plugin", "-p", "tests.chapters.told", "--nbval", "--nbval-current-env"]
    command = [sys.executable, "-c", PYTEST, *options, "-xq", "--color=no", "chapter.ipynb"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        pytest.fail(done.stdout + done.stderr, pytrace=False)
    return (folder / "told.md").read_text("utf-8")


@pytest.mark.parametrize("chapter", source.chapters(), ids=lambda path: path.stem)
def test_chapter(chapter, tmp_path):
    study, text = os.environ.get("VINECORE_STUDY") or "eastern-us", chapter.read_text("utf-8")
    path = STORED / study / f"{chapter.stem}.md"
    if study not in STUDIES:
        assert run(text, study, tmp_path)
    elif os.environ.get("RECORD"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(run(text, study, tmp_path), "utf-8")
    else:
        assert path.exists(), f"nothing is stored for {study}: run this test with RECORD=1"
        stored = path.read_text("utf-8")
        assert told.agree(run(text, study, tmp_path, stored), stored), "the chapter ends early"
