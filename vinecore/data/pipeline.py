"""The way of each file through the four stages: open, infer, apply and assemble."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from vinecore._messages import VinecoreWarning, listing, progress, warn
from vinecore.data.applying import apply_layout
from vinecore.data.applying.places import read_places
from vinecore.data.assembling import Listed, assemble, labels_of
from vinecore.data.errors import Absent, NoTable
from vinecore.data.inferring import find_tables, infer_layout, places
from vinecore.data.inferring.draft import Context, Draft
from vinecore.data.inferring.inputs import (
    context_of,
    continues,
    draft_places,
    lists_stations,
    sort_inputs,
)
from vinecore.data.inferring.mixtures import refuse_mixture
from vinecore.data.inferring.station_list import StationList
from vinecore.data.opening import open_input
from vinecore.data.opening.files import File, Frame, Inputs
from vinecore.data.options import Options
from vinecore.data.rows import Arrays, Rows
from vinecore.data.table import Table, check_cells
from vinecore.network import Network


def network_of(stations: Inputs, observations: Inputs | None, options: Options) -> Network:
    """The network in the arguments of ``read_network``."""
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
    taken: list[Rows] = []
    for table in tables:
        try:
            rows = _read_table(table, context)
            if taken and not continues(rows, taken, context.options):
                raise NoTable(
                    f"{table.name} does not continue the sheets before it; "
                    'to read it instead, give its name as variable="..."'
                )
        except ValueError as error:
            # Once a sheet is read, a later one with a fault may well be something else.
            if not (taken or isinstance(error, Absent | NoTable)):
                raise
            yield error
        else:
            taken.append(rows)
            yield rows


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
