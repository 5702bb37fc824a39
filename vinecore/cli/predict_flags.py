"""The arguments of ``predict`` and ``weather``. Nothing here may import a numerical library."""

import argparse
import math
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from vinecore.cli import model_flags, reading

WEATHER = {
    "tasmin": "the daily minimum temperature",
    "tasmax": "the daily maximum temperature",
    "tas": "the daily mean temperature",
    "pr": "the daily precipitation",
}


def add_predict(command: argparse.ArgumentParser) -> None:
    command.usage = "%(prog)s [MODEL] DATA... TARGETS -o OUT [options]"
    command.epilog = (
        "MODEL is a file that vinecore fit wrote. It predicts the days of DATA, or without DATA "
        "the days that it was fitted to."
    )
    reading.add_network(command)
    add = command.add_argument
    _add_targets(command)
    add("-o", "--output", type=Path, required=True, metavar="OUT",
        help=".csv for places and polygons; .tif, .nc or .png for a raster")  # fmt: skip
    add("--quantiles", nargs="*", type=lambda text: _number(text, 0, 1), metavar="LEVEL",
        default=[0.025, 0.5, 0.975], help="(default: 0.025 0.5 0.975)")  # fmt: skip
    add("--thresholds", nargs="+", type=_number, default=[], metavar="VALUE",
        help="add the probability of a value of at most this")  # fmt: skip
    _add_dates(command)
    add("--aggregate", choices=("sum", "mean", "min", "max"),
        help="predict this statistic of each period, and not the days")  # fmt: skip
    add("--by", choices=("month", "season", "year", "all"), help="the periods (default: all)")
    add("--extrapolated", action="store_true",
        help="add a column that flags targets beyond the stations, as maps have")  # fmt: skip
    add_seed(command)
    add = command.add_argument_group("maps").add_argument
    add("--members", type=int, metavar="N", help="add draws of the whole field, joint over days")
    add("--layout", choices=("stacked", "flat"),
        help="of NetCDF; flat has a variable for each level, as CDO and GDAL need")  # fmt: skip
    _add_polygons(command, "--terrain gives their elevations, and is then no option of the model")
    model_flags.add_to(command)


def add_weather(command: argparse.ArgumentParser) -> None:
    command.usage = "%(prog)s TARGETS -o OUT --tasmin FILE... --tasmax FILE... [options]"
    _add_targets(command)
    add = command.add_argument
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="a NetCDF file (.nc)")
    add("--members", type=int, metavar="N", help="write this many draws in place of the means")
    _add_dates(command)
    add_seed(command)
    add("--crs", metavar="CRS", help="for targets that name no projection, such as EPSG:32632")
    add("--grid-crs", metavar="CRS", help="for a raster that names no projection (default: --crs)")
    variables = command.add_argument_group(
        "the variables", "Each takes [MODEL] DATA... as predict does, or a MODEL alone."
    )
    for name, meaning in WEATHER.items():
        variables.add_argument(f"--{name}", nargs="+", type=Path, metavar="FILE", help=meaning)
    _add_polygons(command).add_argument("--terrain", metavar="FILE", help="their elevations")


def _add_targets(command: argparse.ArgumentParser) -> None:
    command.add_argument("targets", type=Path, metavar="TARGETS",
        help="a table of places, a GIS file of polygons, or a raster of elevations")  # fmt: skip


def _add_dates(command: argparse.ArgumentParser) -> None:
    command.add_argument("--dates", nargs="+", action=_Dates, metavar="DATE",
        help="such as 2023-01-31, or 2023-01-01..2023-03-31 (default: every day)")  # fmt: skip


class _Dates(argparse.Action):
    """Keeps single dates as they are, and spells out each span FIRST..LAST."""

    def __call__(self, parser: Any, namespace: Any, texts: Any, flag: str | None = None) -> None:
        namespace.dates = []
        for text in texts:
            namespace.dates += self._span(text) if ".." in text else [text]

    def _span(self, text: str) -> list[str]:
        try:
            first, last = map(date.fromisoformat, text.split(".."))
            if first <= last:
                return [str(first + timedelta(day)) for day in range((last - first).days + 1)]
        except ValueError:
            pass
        raise argparse.ArgumentError(self, f"{text!r} is no span such as 2023-01-01..2023-03-31")


def _add_polygons(command: argparse.ArgumentParser, note: str | None = None) -> Any:
    group = command.add_argument_group("polygons", note)
    group.add_argument("--bands", type=_number, metavar="METRES",
        help="cut each into elevation bands of this height")  # fmt: skip
    group.add_argument("--names", metavar="COLUMN", help="the column that names them")
    return group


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
