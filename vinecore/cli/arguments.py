"""The commands' arguments and their help."""

import argparse
import math
from pathlib import Path
from typing import Any, NoReturn

import vinecore as vc
from vinecore.cli import commands, models, predicting, reading, records
from vinecore.data.providers import dwd_files
from vinecore.grid.writing import LAYOUTS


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
    models.add_flags(command)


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
    add("--dates", nargs="+", metavar="DATE", help="such as 2025-01-31 (default: every day)")
    add("--extrapolated", action="store_true",
        help="add a column that flags targets beyond the stations, as maps have")  # fmt: skip
    _add_seed(command)
    add = command.add_argument_group("maps").add_argument
    add("--unit", help="the unit of the data, such as degC")
    add("--members", type=int, metavar="N", help="add draws of the whole field, joint over days")
    add("--layout", choices=LAYOUTS,
        help="of NetCDF; flat has a variable for each level, as CDO and GDAL need")  # fmt: skip
    models.add_flags(command)


def _add_validate(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    add = command.add_argument
    add("--folds", type=int, default=5, metavar="N", help="fits of each model (default: 5)")
    add("--by", choices=("station", "block"), default="station",
        help="leave out scattered stations (default) or whole regions")  # fmt: skip
    add("--per-station", action="store_true", help="also score each station, the worst first")
    add("-o", "--output", type=Path, metavar="OUT", help="write the scores as CSV")
    _add_seed(command)
    models.add_flags(command, several=True)


def _add_data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("name", choices=("eastern-us", "germany", "dwd", "bundled"), metavar="NAME",
        help="eastern-us (NOAA), germany (the paper's study) or dwd (your selection)")  # fmt: skip
    add("folder", type=Path, metavar="FOLDER", help="made if it does not exist")
    add("--stations", dest="ids", nargs="+", metavar="ID", help="DWD station ids, or all")
    add("--start", metavar="DATE", help="the first day, such as 2010-01-01")
    add("--end", metavar="DATE", help="the last day")
    add("--variable", choices=list(dwd_files.VARIABLES), help="mean (default), maximum or minimum")
    add("--force", action="store_true", help="replace other tables of the same name")


def parser() -> argparse.ArgumentParser:
    """The parser. Its result has the command's function as ``run``."""
    top = _Parser(prog="vinecore", description=vc.__doc__)
    top.add_argument("--version", action="version", version=f"vinecore {vc.__version__}")
    subcommands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, run: Any, purpose: str) -> argparse.ArgumentParser:
        added = subcommands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    _add_predict(command("predict", predicting.predict, "Predict at places without a station."))
    _add_fit(command("fit", commands.fit, "Fit a model and keep it in a file."))
    _add_validate(
        command("validate", commands.validate, "Score the models by leaving stations out.")
    )
    records.add_check(
        command("check", records.run_check, "Find suspect values and lasting faults.")
    )
    records.add_fill(
        command("fill", records.run_fill, "Fill the gaps in the stations' own records.")
    )
    _add_data(
        command("data", commands.data, "Write a network as stations.csv and observations.csv.")
    )
    return top
