"""``make lab``: write the chapters as notebooks to work in, and open them in JupyterLab.

Other arguments than ``--folder`` go to JupyterLab.
"""

import argparse
import hashlib
import os
import shutil
from pathlib import Path

import nbformat
from jupyterlab.labapp import LabApp

from book._ext import portable, source


def write(folder: Path) -> None:
    """Bring the notebooks and the manual up to date, but keep what the reader has changed."""
    (folder / "notebooks").mkdir(parents=True, exist_ok=True)
    for path in source.chapters():
        notebook = portable.notebook(source.parse(path.read_text(encoding="utf-8")), path)
        notebook.metadata["written"] = _fingerprint(notebook)
        target = folder / "notebooks" / f"{path.stem}.ipynb"
        if target.exists():
            kept = nbformat.read(target, as_version=4)
            if kept.metadata.get("written") == notebook.metadata["written"]:
                continue
            if kept.metadata.get("written") != _fingerprint(kept):
                print(f"Keeping your changes in {target}. Delete it for the newer chapter.")
                continue
        nbformat.write(notebook, target)
    for name in "book/figures", "book/scores":
        if (source.ROOT / name).is_dir():
            shutil.copytree(source.ROOT / name, folder / name, dirs_exist_ok=True)
    for path in (source.ROOT / "book").glob("*.md"):
        page = portable.page(path.read_text(encoding="utf-8"), path)
        (folder / "book" / path.name).write_text(page, encoding="utf-8")


def _fingerprint(notebook: nbformat.NotebookNode) -> str:
    return hashlib.sha256("\0".join(cell.source for cell in notebook.cells).encode()).hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--folder", type=Path, default=source.ROOT / "_lab")
    options, others = parser.parse_known_args()
    source.decide_study()
    if os.environ["VINECORE_STUDY"] in ("eastern-us", "germany", "bundled"):
        # These fits are quick, and a progress bar leaves a red stripe that looks like an error.
        os.environ.setdefault("TQDM_DISABLE", "1")
    write(options.folder)
    settings = [
        f"--ServerApp.root_dir={options.folder.resolve()}",
        f"--LabApp.app_settings_dir={Path(__file__).with_name('settings').resolve()}",
        f"--LabApp.default_url=/lab/tree/notebooks/{source.chapters()[0].stem}.ipynb",
    ]
    LabApp.launch_instance([*settings, *others])


if __name__ == "__main__":
    main()
