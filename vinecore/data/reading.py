"""Reading stations, observations and targets. Each file is opened, inferred, applied, assembled."""

import os
import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
import pandas as pd

from vinecore._messages import VinecoreWarning, listing, progress, warn
from vinecore.data.applying import apply_layout
from vinecore.data.applying.places import read_places
from vinecore.data.assembling import Listed, assemble, labels_of
from vinecore.data.assembling.places import settle_places
from vinecore.data.errors import Absent, NoTable
from vinecore.data.inferring import find_tables, infer_layout, places
from vinecore.data.inferring.draft import Context, Draft
from vinecore.data.inferring.inputs import context_of, draft_places, lists_stations, sort_inputs
from vinecore.data.inferring.mixtures import refuse_mixture
from vinecore.data.inferring.station_list import StationList
from vinecore.data.opening import open_input
from vinecore.data.opening.files import File, Frame, Input, Inputs, one_input
from vinecore.data.options import Options
from vinecore.data.rows import Arrays, Rows
from vinecore.data.table import Table, check_cells
from vinecore.network import Network


def read_network(
    stations: Inputs,
    observations: Inputs | None = None,
    *,
    variable: str | Sequence[str] | None = None,
    daily: Literal["mean", "min", "max", "sum"] | None = None,
    crs: Any = None,
    header: int | Sequence[Any] | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    date_format: str | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Collection[str | float] | None = None,
    replace: Mapping[Any, float | str] | None = None,
    scale: float | None = None,
    duplicates: Literal["mean", "first", "last"] | None = None,
    skip_unlocated: bool = False,
    encoding: str | None = None,
) -> Network:
    """Read stations and their observations, from files as people and providers write them.

    The format, the layout, and the form of numbers and dates are found from the content. The
    options are for what a file leaves open, and the error message names the one that is needed.
    ``inspect_files`` shows what was found.

    Parameters
    ----------
    stations
        A file or DataFrame with one row a station: id, longitude, latitude, optionally
        elevation, and any other columns. Passed alone, it is like ``observations``, and holds
        the coordinates as well.
    observations
        A file, folder, zip, pattern such as ``"data/*.csv"`` or DataFrame; or a list of these;
        or a dictionary of files or DataFrames by station id.
    variable
        Which of several variables: the name of a column, or a label in one, such as ``"TMAX"``.
        A list gives the names that one variable has in different files.
    daily
        What to make of readings within the day. By default their mean, with a warning.
    crs
        The system of projected coordinates, such as ``"EPSG:32632"``.
    header
        The names of the columns, for a file without a header or in its place; or the number of
        the header's line. Whatever stands above or below the table is then skipped.
    columns
        The file's own name for any of ``station``, ``name``, ``lon``, ``lat``, ``elevation``,
        ``value``, ``variable``, ``date``, ``year``, ``month``, ``day``, ``day_of_year``, ``hour``
        and ``minute``, as in ``{"value": "TMK"}``; and for the ``start`` and ``end`` of the
        periods in a station's history.
    where
        Read only the rows with this text in this column, as in ``{"sensor": "A"}``.
    date_format
        The form of the dates, as in ``"%d/%m/%Y"``.
    decimal
        The decimal mark, where 1.234 or 1,234 could also be thousands.
    missing
        Texts or numbers that mark a gap, beside blank, NA, -999 and -9999.
    replace
        Marks that stand for a value, as in ``{"trace": 0}``. With ``{"*": ""}``, a mark is
        dropped from the numbers that have it.
    scale
        The factor for all values, such as 0.1 for tenths, in place of a provider's own.
    duplicates
        What to keep when a station has different values for one day.
    skip_unlocated
        Leave out stations without coordinates, with a warning, instead of refusing them.
    encoding
        The code page of a file that is neither Unicode nor Windows-1252.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import vinecore as vc
    >>> with tempfile.TemporaryDirectory() as name:
    ...     stations, values = pathlib.Path(name, "s.csv"), pathlib.Path(name, "v.csv")
    ...     _ = stations.write_text("ID;Latitude;Longitude\\n00183;54,6792;13,4343")
    ...     _ = values.write_text("Datum;183\\n30.01.2010;-2,5\\n31.01.2010;-999")
    ...     network = vc.read_network(stations, values)
    >>> network.observations["00183"].tolist()
    [-2.5, nan]
    """
    # All arguments but the files are options.
    said = {name: value for name, value in locals().items() if name in Options.__annotations__}
    options = Options(**said)
    listed, inputs = sort_inputs(stations, observations, options)
    given = stations if observations is None else observations
    name = str(given) if isinstance(given, str | os.PathLike) else "the observations"
    try:
        draft = draft_places(listed, options) if listed else None
    except NoTable as error:
        if lists_stations(inputs[0], options):
            raise ValueError(f"{inputs[0].name} lists the stations, so pass it first") from error
        raise
    context = Context(options, station_list(draft), others=sample_of_labels(inputs))
    try:
        pieces = _read_all(inputs, context)
    except NoTable as error:
        if not listed and len(inputs) == 1 and lists_stations(inputs[0], options):
            raise ValueError(
                f"{error}. If it lists stations, pass the observations after it"
            ) from None
        raise
    name = pieces[0].name if len(pieces) == 1 == len(inputs) else name
    everyone = len(inputs) == 1 and pieces[0].any_stations
    matched = None
    if draft and context.stations:
        matched = _matched(name, labels_of(pieces), draft, context.stations, everyone)
    return assemble(name, pieces, matched, options)


def read_targets(
    path: Input,
    *,
    crs: Any = None,
    header: int | Sequence[Any] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Collection[str | float] | None = None,
    skip_unlocated: bool = False,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read the places to predict at, from an input like the stations of ``read_network``.

    The options are those of ``read_network``. Rows keep their order. They are labelled by the
    file's ids or names, and otherwise numbered from 1.
    """
    said = {name: value for name, value in locals().items() if name in Options.__annotations__}
    options = Options(**said, for_targets=True)
    draft = draft_places(one_input(path, "the table of targets"), options)
    return settle_places(places_of(draft), draft.table.name, "target", options)[0]


def station_list(draft: Draft | None) -> StationList | None:
    """The list of stations, if there is one, in the form in which ids are looked up."""
    if draft and draft.layout.problems:
        raise draft.layout.problems[0]
    return StationList(draft.table, draft.layout, draft.options) if draft else None


def places_of(draft: Draft) -> pd.DataFrame:
    """The places in a table whose roles are known."""
    if draft.layout.problems:
        raise draft.layout.problems[0]
    places.guess_place_forms(draft)
    places.guess_periods(draft)
    return read_places(draft.table, draft.layout)


def sample_of_labels(inputs: list[File | Frame]) -> tuple[str, ...]:
    """The paths of a few inputs, which show what their names have in common."""
    sample = inputs[:: max(len(inputs) // 5, 1)] + inputs[-1:]
    return tuple(each.label for each in sample) if len(inputs) > 1 else ()


def _read_table(found: Table | Arrays, context: Context) -> Rows:
    table, layout = infer_layout(found, context)
    rows = apply_layout(table, layout)
    if isinstance(table, Table):
        refuse_mixture(table, layout, rows, context.options)
    return rows


def _read_all(inputs: list[File | Frame], context: Context) -> list[Rows]:
    """The rows of each file and sheet. Among several, those without any are passed over."""
    pieces: list[Rows] = []
    passed: dict[type[ValueError], list[ValueError]] = {Absent: [], NoTable: []}
    count = 0
    with _like_warnings_as_one(), progress("Reading", len(inputs), unit="file") as bar:
        for given in inputs:
            for outcome in _outcomes(given, context):
                if isinstance(outcome, Rows):
                    pieces.append(outcome)
                    count += outcome.value.size
                    check_cells(f"{given.name}, with the files before it,", count)
                else:
                    # A fresh error, since the traceback of the old one holds the whole table.
                    kind: type[ValueError] = Absent if isinstance(outcome, Absent) else NoTable
                    passed[kind].append(kind(str(outcome)))
            bar.update()
    for kind, errors in passed.items():
        if errors and not pieces:
            raise errors[0]
        if errors:
            more = f" (and {len(errors) - 1:,} more like it)" if len(errors) > 1 else ""
            advice = '. If a variable has several names, list them with variable=["...", "..."]'
            advice *= kind is Absent and len(context.options.variable) == 1
            warn(f"passed over a table, since {errors[0]}{more}{advice}")
    return pieces


def _outcomes(given: File | Frame, context: Context) -> Iterator[Rows | ValueError]:
    """The rows of each table in an input, or the reason to pass it over."""
    try:
        context = context_of(given, context)
        tables = find_tables(open_input(given, context.options), context)
    except (Absent, NoTable) as error:
        yield error
        return
    taken: list[tuple[Table | Arrays, Rows]] = []
    for table in tables:
        try:
            rows = _read_table(table, context)
            if taken and not is_continuation(table, rows, taken):
                raise NoTable(
                    f"{table.name} repeats the days of an earlier sheet, or has other columns; "
                    'to read it instead, give its name as variable="..."'
                )
        except ValueError as error:
            # A fault in a later sheet matters only if that is laid out like the first.
            like_first = not taken or _header_of(table) == _header_of(taken[0][0])
            if like_first and not isinstance(error, Absent | NoTable):
                raise
            yield error
        else:
            taken.append((table, rows))
            yield rows


def _header_of(table: Table | Arrays) -> list[str]:
    return table.header if isinstance(table, Table) else []


def is_continuation(
    table: Table | Arrays, rows: Rows, taken: list[tuple[Table | Arrays, Rows]]
) -> bool:
    """Whether a sheet holds other stations or days of the variable in the sheets before it."""
    first_table, first = taken[0]
    same_variable = rows.variable == first.variable is not None
    if not (same_variable or _header_of(table) == _header_of(first_table)):
        return False
    sharing = (other for _, other in taken if set(other.labels) & set(rows.labels))
    return not any(np.isin(rows.day, other.day).any() for other in sharing)


@contextmanager
def _like_warnings_as_one() -> Iterator[None]:
    """A thousand files of one provider would each bring the same warning."""
    with warnings.catch_warnings(record=True, action="always", category=VinecoreWarning) as caught:
        yield
    alike: dict[str, list[warnings.WarningMessage]] = {}
    for each in caught or []:
        # A warning starts with its file, and ends with its kind or its remedy.
        alike.setdefault(re.sub(r"\d", "", str(each.message))[-25:], []).append(each)
    for first, *rest in alike.values():
        if issubclass(first.category, VinecoreWarning):
            warn(f"{first.message}" + (f" (and {len(rest):,} more like it)" if rest else ""))
        else:
            warnings.warn_explicit(first.message, first.category, first.filename, first.lineno)


def _matched(
    name: str, labels: list[str], draft: Draft, stations: StationList, everyone: bool
) -> Listed:
    """The listed stations that have these labels, or ``everyone``. Only they need to be sound."""
    column, ids, by_header = stations.match(labels)
    if not any(ids):
        raise ValueError(
            f"{name}: the table of stations has no coordinates for {listing(map(repr, labels))}; "
            f"its ids are {listing(stations.ids, 3)}. If another of its columns holds the ids, "
            'name it with columns={"station": "..."}'
        )
    draft.assign("station", column)
    if draft.table.provider or not (everyone and by_header):
        wanted = set(ids)
        rows = [at for at, each in enumerate(stations.texts(column), 1) if each in wanted]
        draft.table = draft.table.part(rows)
    return Listed(draft.table.name, places_of(draft), dict(zip(labels, ids, strict=True)))
