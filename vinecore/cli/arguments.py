"""The commands, their arguments and their help. Nothing here may import a numerical library."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import vinecore as vc
from vinecore.cli import model_flags, reading
from vinecore.cli.predict_flags import add_predict, add_seed, add_weather
from vinecore.cli.record_flags import add_check, add_fill


class UsageError(Exception):
    """The arguments cannot be understood."""


class _Parser(reading.Parser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _add_fit(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    command.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL",
        help="the model file, such as model.json")  # fmt: skip
    model_flags.add_to(command)


def _add_validate(command: argparse.ArgumentParser) -> None:
    reading.add_network(command)
    add = command.add_argument
    add("--folds", type=int, default=5, metavar="N", help="fits of each model (default: 5)")
    add("--by", choices=("station", "block"), default="station",
        help="leave out scattered stations (default) or whole regions")  # fmt: skip
    add("--per-station", action="store_true", help="also score each station, the worst first")
    add("-o", "--output", type=Path, metavar="OUT", help="write the scores as CSV")
    add_seed(command)
    model_flags.add_to(command, several=True)


def _add_data(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("name", choices=("eastern-us", "germany", "dwd", "bundled"), metavar="NAME",
        help="eastern-us (NOAA), germany (the paper's study) or dwd (your selection)")  # fmt: skip
    add("folder", type=Path, metavar="FOLDER", help="made if it does not exist")
    add("--stations", dest="ids", nargs="+", metavar="ID", help="DWD station ids, or all")
    add("--start", metavar="DATE", help="the first day, such as 2010-01-01")
    add("--end", metavar="DATE", help="the last day")
    add("--variable", metavar="NAME", help="the DWD's: TMK (default), TXK, TNK, RSK for rain, ...")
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
    command("predict", add_predict, "predicting:run", "Predict at places without a station.")
    command("weather", add_weather, "weather:run", "Predict several variables into one file.")
    command("fit", _add_fit, "fitting:run", "Fit a model and keep it in a file.")
    command("validate", _add_validate, "validating:run", "Score models by leaving stations out.")
    command("check", add_check, "records:run_check", "Find suspect values and lasting faults.")
    command("fill", add_fill, "records:run_fill", "Fill the gaps in the stations' own records.")
    command("data", _add_data, "datasets:run", "Write a study or DWD stations as two CSV files.")
    return top
