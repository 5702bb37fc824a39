"""``vinecore inspect``."""

import argparse

from vinecore.cli import reading, terminal
from vinecore.data.inspecting import described


def run(given: argparse.Namespace) -> None:
    """Print how the files are understood, with the options written as flags."""
    files, options = reading.arguments(given)
    observations = files[1] if len(files) > 1 else None
    for line in described(files[0], observations, options, terminal.flag_of).split("\n"):
        print(terminal.escaped(line))
