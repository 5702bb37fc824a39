"""The arguments that name a network or targets, and the flags of the readers."""

from __future__ import annotations

import argparse
import inspect
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import vinecore as vc
from vinecore._utils.quantity import KINDS
from vinecore.data.options import DAILY, DUPLICATES, ROLES, Options

if TYPE_CHECKING:
    import pandas as pd


class Parser(argparse.ArgumentParser):
    """A parser that allows flags between the files, although their number is open."""

    _mixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Intermixed parsing calls this method in turn, and cannot handle subcommands.
        if self._mixing or self._subparsers:
            return super().parse_known_args(args, namespace)
        args = _with_dashed_values(sys.argv[1:] if args is None else args)
        self._mixing = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._mixing = False


def _with_dashed_values(words: Sequence[str]) -> list[str]:
    """Join ``--replace -1=0`` into one word, since argparse would take -1=0 for a flag."""
    joined: list[str] = []
    for word in words:
        dashed = word.startswith("-") and not word.lstrip("-")[:1].isalpha()
        if dashed and joined and joined[-1] in ("--replace", "--shift"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def add_network(command: argparse.ArgumentParser) -> None:
    """Add the files of a network, and the flags for reading them."""
    command.add_argument("data", nargs="+", type=Path, metavar="DATA",
        help="a table of stations, then the observations (files, a folder or a pattern); "
        "or only these, if they hold the coordinates")  # fmt: skip
    add = command.add_argument_group("what the values are, if the files do not say").add_argument
    add("--kind", choices=KINDS, help="by default, the values decide")
    add("--unit", help="such as degC, degF or mm; it converts nothing")
    add = command.add_argument_group("reading, if an error asks for it").add_argument
    add("--variable", action="append", metavar="NAME",
        help="which variable, such as TMAX; repeat it for its other names")  # fmt: skip
    add("--daily", choices=DAILY, help="what to make of readings within the day")
    add("--crs", metavar="CRS", help="the system of projected coordinates, such as EPSG:32632")
    add("--header", nargs="+", action="append", metavar="NAME",
        help="the names of the columns, or the number of the header's line")  # fmt: skip
    add("--column", dest="columns", action="append", type=_role, metavar="ROLE=NAME",
        help=f"the file's name for one of {', '.join(ROLES)}")  # fmt: skip
    add("--where", action="append", type=_pair, metavar="COLUMN=TEXT", help="read only these rows")
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--missing", nargs="+", action="extend", metavar="CODE", help="further marks of a gap")
    add("--replace", action="append", type=_pair, metavar="MARK=VALUE",
        help="a mark that stands for a value, such as trace=0")  # fmt: skip
    add("--scale", type=float, metavar="FACTOR", help="for all values, such as 0.1 for tenths")
    add("--absent", type=float, metavar="VALUE", help="of a day without a row, such as 0 for rain")
    add("--shift", metavar="TIME", help="added to every time, such as -1min, -9h or 1D")
    add("--duplicates", choices=DUPLICATES, help="for several values of one day")
    add("--skip-unlocated", action="store_true", help="leave out rows without coordinates")
    add("--encoding", metavar="NAME", help="the code page, such as cp1250")


def network(given: argparse.Namespace, stations: pd.DataFrame | None = None) -> vc.Network:
    """The network in ``given.data``. ``stations`` serve if the files have no coordinates."""
    from vinecore.data.errors import Unlocated

    files, options = arguments(given)
    try:
        return vc.read_network(*files, **options)
    except Unlocated:
        if stations is None or len(files) > 1:
            raise
        # A model has no use for stations that it was not fitted to.
        options["skip_unlocated"] = True
        return vc.read_network(stations, *files, **options)


def arguments(given: argparse.Namespace) -> tuple[list[Any], dict[str, Any]]:
    """The one or two arguments of ``read_network``, and its options."""
    options, (first, *rest) = _options(given, vc.read_network), given.data
    if rest and not _holds_values(first, rest[0], Options(**options)):
        return [first, rest[0] if len(rest) == 1 else rest], options
    return [given.data if rest else first], options


def targets(given: argparse.Namespace, path: Path) -> pd.DataFrame:
    """The targets in a table or a file of points. ``--header`` is for the network's files."""
    options = _options(given, vc.read_targets)
    del options["header"]
    return vc.read_targets(path, **options)


def _holds_values(first: Path, second: Path, options: Options) -> bool:
    """Whether the first of several paths has observations, as when a shell expands a pattern."""
    from vinecore.data.inferring.inputs import has_observations
    from vinecore.data.opening.files import one_input

    if not first.is_file():
        return first.is_dir()
    twice = second.is_file() and first.samefile(second)
    return not twice and has_observations(one_input(first, ""), options)


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected two texts with = between them, not {text!r}")
    return name, value


def _role(text: str) -> tuple[str, str]:
    if "=" not in text or text.partition("=")[0] not in ROLES:
        raise argparse.ArgumentTypeError(f"expected ROLE=NAME, with one of {', '.join(ROLES)}")
    return _pair(text)


def _header(words: list[str]) -> int | list[str]:
    """A line, or names with blanks or commas between them."""
    if len(words) > 1:
        return words
    return int(words[0]) if words[0].isdecimal() else words[0].split(",")


def _options(given: argparse.Namespace, reader: Callable[..., object]) -> dict[str, Any]:
    where: dict[str, list[str]] = {}
    for column, text in given.where or ():
        where.setdefault(column, []).append(text)
    headers = list(map(_header, given.header or ()))
    options = vars(given) | {
        "columns": dict(given.columns or ()),
        "replace": dict(given.replace or ()),
        "where": where,
        "header": headers[0] if len(headers) == 1 else headers or None,
    }
    parameters = inspect.signature(reader).parameters.values()
    return {each.name: options[each.name] for each in parameters if each.kind is each.KEYWORD_ONLY}
