"""The stored figure of the chapter on catchments, from the chapter's own code."""

import contextlib
import io
import os
import runpy
import warnings
from unittest import mock

from tests.paths import ROOT, SHARED_DATA
from vinecore import plots


def chapter_on_germany():
    """The names that the chapter defines."""
    (path,), settings = ROOT.glob("notebooks/*_catchments.py"), {"VINECORE_STUDY": "germany"}
    if (mirror := SHARED_DATA / "dwd" / "historical").is_dir():
        settings["VINECORE_DWD"] = os.environ.get("VINECORE_DWD", str(mirror))
    with (
        mock.patch.dict(os.environ, settings),
        warnings.catch_warnings(),  # The chapter shows warnings in its own way.
        contextlib.redirect_stdout(io.StringIO()),
    ):
        return runpy.run_path(str(path))


def main(pages, cases):
    if "Germany, validation" in cases and not pages.checking:
        chapter = chapter_on_germany()
        pages.figure("snow", plots.snow_bands(chapter["snow"], chapter["melt"]))
