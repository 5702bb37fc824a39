"""``vinecore inspect``."""

import argparse

import vinecore as vc
from vinecore.cli import reading, terminal


def run(given: argparse.Namespace) -> None:
    """Print how the files are understood, with the options written as flags."""
    files, options = reading.arguments(given)
    for line in vc.inspect_files(*files, **options).split("\n"):
        print(terminal.escaped(terminal.as_flags(line)))
