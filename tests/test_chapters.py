"""Every chapter runs under nbval, and its key results are those stored in tests/chapters.

VINECORE_STUDY chooses the study; by default it is the bundled one. RECORD=1 stores the results.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest

CHAPTERS = sorted((Path(__file__).parents[1] / "notebooks").glob("[0-9]*.py"))
STORED = Path(__file__).with_name("chapters")
# Room for optimisers that stop at slightly different points on different processors.
TOLERANCE = {"rel": 5e-3, "abs": 1e-4}


def run(source, study, folder):
    """Run a chapter in a fresh kernel, and return what it recorded."""
    notebook, results = jupytext.reads(source, fmt="py:percent"), folder / "results.json"
    notebook.cells.append(
        nbformat.v4.new_code_cell(
            "import json, pathlib, vinecore.book\n"
            f"pathlib.Path({str(results)!r}).write_text(json.dumps(vinecore.book.recorded));"
        )
    )
    nbformat.write(notebook, folder / "chapter.ipynb")
    options = ["--nbval", "--nbval-current-env", "-x", "-q", "--color=no", "chapter.ipynb"]
    environment = os.environ | {"VINECORE_STUDY": study, "TQDM_DISABLE": "1"}
    if Path(archive := environment["VINECORE_DWD"]).is_dir():
        environment["VINECORE_DWD"] = str(Path(archive).resolve())
    command = [sys.executable, "-m", "pytest", *options]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(results.read_text())


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_chapter(chapter, tmp_path):
    study = os.environ.get("VINECORE_STUDY") or "bundled"
    if study not in ("bundled", "germany"):
        pytest.skip("results are stored for the studies bundled and germany only")
    results = run(chapter.read_text(encoding="utf-8"), study, tmp_path)
    assert results, "the chapter names no key result with book.record"
    path = STORED / f"{chapter.stem}.json"
    stored = json.loads(path.read_text()) if path.exists() else {}
    if os.environ.get("RECORD"):
        stored[study] = {name: float(f"{value:.6g}") for name, value in results.items()}
        path.write_text(json.dumps(stored, indent=2, sort_keys=True) + "\n")
    assert study in stored, f"no results are stored for {study}: run this test with RECORD=1"
    assert results == pytest.approx(stored[study], **TOLERANCE)
