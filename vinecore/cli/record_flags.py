"""The arguments of ``check`` and ``fill``. Nothing here may import a numerical library."""

import argparse
from pathlib import Path

from vinecore.cli import reading

# More findings than this go to the file alone, and more figures would take minutes.
FINDINGS_SHOWN = 20
# The exit status. 1 is for a failure, and 2 for arguments that cannot be understood.
FOUND = 3


def add_check(command: argparse.ArgumentParser) -> None:
    command.epilog = "With a model file before DATA, the model's record is the history of DATA."
    reading.add_network(command)
    add = command.add_argument
    add("-o", "--output", type=Path, metavar="OUT", help="write all findings as CSV")
    add("--cleaned", type=Path, metavar="OUT",
        help="write the observations as CSV, without the suspect values")  # fmt: skip
    add("--figure", type=Path, metavar="OUT",
        help=f"draw the first {FINDINGS_SHOWN} findings, one on each page of a PDF")  # fmt: skip
    add("--exit-code", action="store_true",
        help=f"end with the status {FOUND} if there is a finding")  # fmt: skip


def add_fill(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    add = command.add_argument
    add("-o", "--output", type=Path, required=True, metavar="OUT",
        help="CSV of date, station, value, filled (0 or 1) and a 95%% interval")  # fmt: skip
    add("--check", action="store_true", help="also replace the values that check finds suspect")
    add("--all-stations", action="store_true", help="also fill the stations that never reported")
