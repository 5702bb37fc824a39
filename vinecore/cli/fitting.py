"""``vinecore fit``: from stations to a model file."""

import argparse

from vinecore.cli import model_flags, models, rasters, reading, terminal


def run(given: argparse.Namespace) -> None:
    """Fit a model, keep it in a file, and print its summary."""
    if given.output.suffix.lower() in (*rasters.TABLE_SUFFIXES, *rasters.GRID_SUFFIXES, ".png"):
        raise ValueError(
            f"cannot write {given.output}: fit writes a model, so name it .json; "
            "tables and maps come from vinecore predict"
        )
    (model,) = models.unfitted([given.model or model_flags.DEFAULT], given)
    model.fit(reading.network(given)).save(given.output)
    print(terminal.format_table(model.summary()))
