"""What the user says about the files. The command line imports this, so it must stay light."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isfinite
from numbers import Real
from typing import Any

from vinecore._utils.advice import Message, option
from vinecore._utils.quantity import KINDS

ROLES = (
    *("station", "name", "lon", "lat", "elevation", "start", "end", "value", "variable"),
    *("date", "year", "month", "day", "day_of_year", "hour", "minute"),
)
DUPLICATES = ("mean", "first", "last")
DAILY = ("mean", "min", "max", "sum")
# Options as messages suggest them, where the user has to fill in the value.
ANY_NAMES = option("header", ["...", "..."])
ANY_VARIABLE = option("variable", "...")
SEVERAL_NAMES = option("variable", ["...", "..."])
ANY_ROWS = option("where", {"...": "..."})
WITH_PANDAS = (
    "read it with pandas.read_csv or pandas.read_fwf, as the page on input formats shows under "
    '"When no option fits"'
)
_SECONDS_IN = {"d": 86_400, "h": 3600, "min": 60, "s": 1}
_PART_OF_A_DURATION = r"(\d{1,5}(?:\.\d+)?)([Dd]|[Hh]|min|s)"


@dataclass(kw_only=True)
class Options:
    """The options of ``read_network``, checked. Each has one form, whichever was passed."""

    kind: str | None = None
    unit: str | None = None
    variable: Any = None
    daily: str | None = None
    crs: Any = None
    header: Any = None
    columns: Any = None
    where: Any = None
    date_format: str | None = None
    decimal: str | None = None
    missing: Any = None
    replace: Any = None
    scale: float | None = None
    absent: float | None = None
    shift: Any = None
    duplicates: str | None = None
    skip_unlocated: bool = False
    encoding: str | None = None
    # The command line reads the targets with the names given for the stations, which may not fit.
    for_targets: bool = False

    def __post_init__(self) -> None:
        choices = {"kind": KINDS, "decimal": ".,", "duplicates": DUPLICATES, "daily": DAILY}
        for name, allowed in choices.items():
            if (given := getattr(self, name)) not in (None, *allowed):
                raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, not {given!r}")
        for name in "columns", "where", "replace":
            if not isinstance(getattr(self, name) or {}, Mapping):
                raise ValueError(f"{name} must be a dictionary, not {getattr(self, name)!r}")
        if not isinstance(self.unit, str | None):
            raise ValueError(f"unit must be a text, such as 'degC' or 'mm', not {self.unit!r}")
        if set(self.columns or ()) - set(ROLES):
            raise ValueError(f"columns must map some of {', '.join(ROLES)} to names in the file")
        if not (self.scale is None or isinstance(self.scale, Real) and 0 < self.scale < inf):
            raise ValueError(f"scale must be a positive number, such as 0.1, not {self.scale!r}")
        if not (self.absent is None or isinstance(self.absent, Real) and isfinite(self.absent)):
            raise ValueError(f"absent must be a number, such as 0, not {self.absent!r}")
        self.shift = _duration(self.shift)
        self.variable = list(filter(None, _texts(self.variable)))
        self.missing = None if self.missing is None else _texts(self.missing)
        self.columns = {role: str(name).strip() for role, name in (self.columns or {}).items()}
        self.where = {str(name): _texts(texts) for name, texts in (self.where or {}).items()}
        self.replace = {str(mark).strip(): _value(to) for mark, to in (self.replace or {}).items()}
        self.header = _headers(self.header)
        # Where a file's variables have names, that of the column of values chooses too.
        self.wanted = self.variable or list(filter(None, [self.columns.get("value")]))


def column_option(role: str, name: str = "...") -> Message:
    """The advice to name the column that has a role."""
    return option("columns", {role: name})


def more_missing(said: list[str] | None, marks: list[str]) -> Message:
    """The advice to declare gaps. It repeats those ``said`` so far, so that it can be pasted."""
    return option("missing", list(dict.fromkeys([*(said or []), *marks])))


def _texts(given: Any) -> list[str]:
    several = hasattr(given, "__iter__") and not isinstance(given, str)
    return [str(each).strip() for each in (given if several else [given]) if each is not None]


def _value(given: Any) -> float | str:
    try:
        return given if given == "" or type(given) is int else float(given)
    except (TypeError, ValueError):
        raise ValueError(f'replace must map each mark to a number or "", not {given!r}') from None


def _duration(given: Any) -> datetime.timedelta:
    """A sign stands for the whole, so -8h30min is eight and a half hours back."""
    if given is None or isinstance(given, datetime.timedelta):
        return given or datetime.timedelta()
    text = str(given).replace(" ", "").replace("−", "-")
    if not re.fullmatch(f"[+-]?({_PART_OF_A_DURATION})+", text):
        raise ValueError(f'shift must be a time such as "-1min", "-9h" or "1D", not {given!r}')
    parts = re.findall(_PART_OF_A_DURATION, text)
    seconds = sum(float(count) * _SECONDS_IN[unit.lower()] for count, unit in parts)
    return datetime.timedelta(seconds=-seconds if text.startswith("-") else seconds)


def _headers(given: Any) -> list[int | list[str]]:
    """The header's line or its names; or one of these for each of the two tables."""
    if given is None or isinstance(given, list) and not given:
        return []
    parts = list(given) if hasattr(given, "__iter__") else [given]
    lines = all(isinstance(part, int) and part > 0 for part in parts) and 0 < len(parts) <= 2
    if lines or any(isinstance(part, list | tuple) for part in parts):
        return [part if isinstance(part, int) else _texts(part) for part in parts]
    if isinstance(given, str) or len(parts) < 2:
        raise ValueError(f"header must list the names of the columns, or be a line, not {given!r}")
    return [_texts(parts)]
