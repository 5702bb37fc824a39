"""The arguments of ``predict``. Nothing here may import a numerical library."""

import argparse
import math
from pathlib import Path

from vinecore.cli import model_flags, reading


def add_predict(command: argparse.ArgumentParser) -> None:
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
    add_seed(command)
    add = command.add_argument_group("maps").add_argument
    add("--members", type=int, metavar="N", help="add draws of the whole field, joint over days")
    add("--layout", choices=("stacked", "flat"),
        help="of NetCDF; flat has a variable for each level, as CDO and GDAL need")  # fmt: skip
    model_flags.add_to(command)


def add_seed(command: argparse.ArgumentParser) -> None:
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for draws (default: 0)")


def _number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        if low < float(text) < high:
            return float(text)
    except ValueError:
        pass
    within = f" strictly between {low:g} and {high:g}" if math.isfinite(low) else ""
    raise argparse.ArgumentTypeError(f"{text!r} is not a number{within}")
