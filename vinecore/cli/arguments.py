"""The commands, their arguments and their help. Nothing here may import a numerical library."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import vinecore as vc
from vinecore.cli import model_flags, reading
from vinecore.data.opening import dwd_files

# More findings than this go to the file alone, and more figures would take minutes.
FINDINGS_SHOWN = 20


class UsageError(Exception):
    """The arguments cannot be understood."""


class _Parser(reading.Parser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        if low < float(text) < high:
            return float(text)
    except ValueError:
        pass
    within = f" strictly between {low:g} and {high:g}" if math.isfinite(low) else ""
    raise argparse.ArgumentTypeError(f"{text!r} is not a number{within}")


def _add_seed(command: argparse.ArgumentParser) -> None:
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for draws (default: 0)")


def _add_fit(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    command.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL",
        help="the model file, such as model.json")  # fmt: skip
    model_flags.add_to(command)


def _add_predict(command: argparse.ArgumentParser) -> None:
    command.usage = "%(prog)s [MODEL] DATA... TARGETS -o OUT [options]"
    command.epilog = (
        "MODEL is a file that vinecore fit wrote. It predicts the days of DATA, or without DATA "
        "the days that it was fitted to."
    )
    reading.add_network(command)
    add = command.add_argument
    add("targets", type=Path, metavar="TARGETS", help="table of places, or a raster of elevations")
    add("-o", "--output", type=Path, required=True, metavar="OUT",
        help=".csv for places; .tif, .nc or .png for a raster")  # fmt: skip
    add("--quantiles", nargs="*", type=lambda text: _number(text, 0, 1), metavar="LEVEL",
        default=[0.025, 0.5, 0.975], help="(default: 0.025 0.5 0.975)")  # fmt: skip
    add("--thresholds", nargs="+", type=_number, default=[], metavar="VALUE",
        help="add the probability of a value of at most this")  # fmt: skip
    add("--dates", nargs="+", metavar="DATE", help="such as 2023-01-31 (default: every day)")
    add("--extrapolated", action="store_true",
        help="add a column that flags targets beyond the stations, as maps have")  # fmt: skip
    _add_seed(command)
    add = command.add_argument_group("maps").add_argument
    add("--unit", help="the unit of the data, such as degC")
    add("--members", type=int, metavar="N", help="add draws of the whole field, joint over days")
    add("--layout", choices=("stacked", "flat"),
        help="of NetCDF; flat has a variable for each level, as CDO and GDAL need")  # fmt: skip
    model_flags.add_to(command)


def _add_validate(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    add = command.add_argument
    add("--folds", type=int, default=5, metavar="N", help="fits of each model (default: 5)")
    add("--by", choices=("station", "block"), default="station",
        help="leave out scattered stations (default) or whole regions")  # fmt: skip
    add("--per-station", action="store_true", help="also score each station, the worst first")
    add("-o", "--output", type=Path, metavar="OUT", help="write the scores as CSV")
    _add_seed(command)
    model_flags.add_to(command, several=True)


def _add_check(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    add = command.add_argument
    add("-o", "--output", type=Path, metavar="OUT", help="write all findings as CSV")
    add("--cleaned", type=Path, metavar="OUT",
        help="write the observations as CSV, without the suspect values")  # fmt: skip
    add("--figure", type=Path, metavar="OUT",
        help=f"draw the first {FINDINGS_SHOWN} findings, one on each page of a PDF")  # fmt: skip


def _add_fill(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    add = command.add_argument
    add("-o", "--output", type=Path, required=True, metavar="OUT",
        help="CSV of date, station, value, filled (0 or 1) and a 95%% interval")  # fmt: skip
    add("--check", action="store_true", help="also replace the values that check finds suspect")
    add("--all-stations", action="store_true", help="also fill the stations that never reported")


def _add_data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("name", choices=("eastern-us", "germany", "dwd", "bundled"), metavar="NAME",
        help="eastern-us (NOAA), germany (the paper's study) or dwd (your selection)")  # fmt: skip
    add("folder", type=Path, metavar="FOLDER", help="made if it does not exist")
    add("--stations", dest="ids", nargs="+", metavar="ID", help="DWD station ids, or all")
    add("--start", metavar="DATE", help="the first day, such as 2010-01-01")
    add("--end", metavar="DATE", help="the last day")
    add("--variable", choices=list(dwd_files.VARIABLES), help="mean (default), max, min or rain")
    add("--force", action="store_true", help="replace other tables of the same name")


def parser() -> argparse.ArgumentParser:
    """The parser. Its result names the command's function in ``run``, as "module:function"."""
    top = _Parser(prog="vinecore", description=vc.__doc__)
    top.add_argument("--version", action="version", version=f"vinecore {vc.__version__}")
    subcommands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, add_arguments: Callable[..., None], run: str, purpose: str) -> None:
        added = subcommands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(run=run)
        add_arguments(added)

    command("inspect", reading.add_network, "inspecting:run", "Show how files are understood.")
    command("predict", _add_predict, "predicting:run", "Predict at places without a station.")
    command("fit", _add_fit, "fitting:run", "Fit a model and keep it in a file.")
    command("validate", _add_validate, "validating:run", "Score models by leaving stations out.")
    command("check", _add_check, "records:run_check", "Find suspect values and lasting faults.")
    command("fill", _add_fill, "records:run_fill", "Fill the gaps in the stations' own records.")
    command("data", _add_data, "datasets:run", "Write a study or DWD stations as two CSV files.")
    return top
