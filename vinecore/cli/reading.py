"""The arguments that name a network or targets, and the flags of the readers."""

from __future__ import annotations

import argparse
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import vinecore as vc

if TYPE_CHECKING:
    import pandas as pd

    from vinecore.data.tables import options

_ROLES = ("station", "name", "lon", "lat", "elevation", "date", "hour", "value", "variable")
# Messages name the options of the Python readers; these turn them into flags.
_AS_FLAGS = {
    r'columns=\{"(\w+)": "(.*?)"\}': r'--column "\1=\2"',
    r'missing=\[(".*?")\]': r"--missing \1",
    r'date_format=(")': r"--date-format \1",
    r'\b(variable|daily|crs|decimal|duplicates|encoding)=(")': r"--\1 \2",
    r"skip_unlocated=True": "--skip-unlocated",
}


class Parser(argparse.ArgumentParser):
    """A parser that allows flags between the files, although their number is open."""

    _mixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Intermixed parsing calls this method in turn, and cannot handle subcommands.
        if self._mixing or self._subparsers:
            return super().parse_known_args(args, namespace)
        self._mixing = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._mixing = False


def add_network(command: argparse.ArgumentParser, flag: str | None = None) -> None:
    """Add the files of a network, as positional arguments or after ``flag``, and the flags."""
    files: dict[str, Any] = {
        "nargs": "+",
        "type": Path,
        "metavar": "DATA",
        "help": "a table of stations, then the observations (files, a folder or a pattern); "
        "or only these, if they hold the coordinates",
    }
    if flag:
        command.add_argument(flag, dest="data", **files)
    else:
        command.add_argument("data", **files)
    add = command.add_argument_group("reading, if an error asks for it").add_argument
    add("--variable", metavar="NAME", help="which of several variables, such as TMAX")
    add("--daily", choices=("mean", "min", "max"), help="what to make of readings within the day")
    add("--crs", metavar="CRS", help="the system of projected coordinates, such as EPSG:32632")
    add("--column", dest="columns", action="append", type=_role, metavar="ROLE=NAME",
        help=f"the file's name for one of {', '.join(_ROLES)}")  # fmt: skip
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--missing", nargs="+", action="extend", metavar="CODE", help="further marks of a gap")
    add("--duplicates", choices=("mean", "first", "last"), help="for several values of one day")
    add("--skip-unlocated", action="store_true", help="leave out rows without coordinates")
    add("--encoding", metavar="NAME", help="the code page, such as cp1250")


def network(given: argparse.Namespace, stations: pd.DataFrame | None = None) -> vc.Network:
    """The network in ``given.data``. ``stations`` serve if the files have no coordinates."""
    from vinecore.data.tables import options
    from vinecore.data.tables.identity import Unlocated

    said, (first, *rest) = _options(given, vc.read_network), given.data
    if rest and not _holds_values(first, rest[0], options.Options(**said)):
        return vc.read_network(first, rest[0] if len(rest) == 1 else rest, **said)
    files = given.data if rest else first
    try:
        return vc.read_network(files, **said)
    except Unlocated:
        if stations is None:
            raise
        # A model has no use for stations that it was not fitted to.
        said["skip_unlocated"] = True
        return vc.read_network(stations, files, **said)


def targets(given: argparse.Namespace, path: Path) -> pd.DataFrame:
    """The targets in a table or a file of points."""
    return vc.read_targets(path, **_options(given, vc.read_targets))


def as_flags(message: str) -> str:
    """A reader's message, with the options that it names written as flags."""
    for pattern, flag in _AS_FLAGS.items():
        message = re.sub(pattern, flag, message)
    return message


def _holds_values(first: Path, second: Path, said: options.Options) -> bool:
    """Whether the first of several paths has observations, as when a shell expands a pattern."""
    from vinecore.data import opening
    from vinecore.data.tables.files import one_input

    if not first.is_file():
        return first.is_dir()
    file = one_input(first, "")
    if second.is_file() and first.samefile(second) or opening.lists_stations(file, said):
        return False
    return opening.has_dates(file, said)


def _role(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if role not in _ROLES or not equals:
        raise argparse.ArgumentTypeError(f"expected ROLE=NAME, with one of {', '.join(_ROLES)}")
    return role, name


def _options(given: argparse.Namespace, reader: Callable[..., object]) -> dict[str, Any]:
    said = vars(given) | {"columns": dict(given.columns or ())}
    parameters = inspect.signature(reader).parameters.values()
    return {each.name: said[each.name] for each in parameters if each.kind is each.KEYWORD_ONLY}
