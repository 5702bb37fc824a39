"""``vinecore fit``: from stations to a model file."""

import argparse

from vinecore.cli import models, rasters, terminal


def run(given: argparse.Namespace) -> None:
    """Fit a model, keep it in a file, and print its summary."""
    if given.output.suffix.lower() in (*rasters.TABLE_SUFFIXES, *rasters.GRID_SUFFIXES, ".png"):
        raise ValueError(
            f"cannot write {given.output}: fit writes a model, so name it .json; "
            "tables and maps come from vinecore predict"
        )
    model = models.fitted(given)
    model.save(given.output)
    print(terminal.format_table(model.summary()))
