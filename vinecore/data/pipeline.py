"""The way of each file through the four stages: open, infer, apply and assemble."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from vinecore._utils.advice import message_of
from vinecore._utils.messages import like_warnings_as_one, listing, progress, warn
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
from vinecore.data.opening.files import Inputs, Source
from vinecore.data.options import ANY_VARIABLE, SEVERAL_NAMES, Options, column_option
from vinecore.data.rows import Rows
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
    known = StationList(draft.table, draft.layout, options) if draft else None
    try:
        pieces = _read_all(inputs, Context(options, known, others=[each.label for each in inputs]))
    except NoTable as error:
        if not listed and len(inputs) == 1 and lists_stations(inputs[0], options):
            advice = "If it lists stations, pass the observations after it"
            raise ValueError(message_of(error) + f". {advice}") from None
        raise
    name = pieces[0].name if len(pieces) == 1 == len(inputs) else name
    everyone = len(inputs) == 1 and pieces[0].layout.any_stations
    matched = _matched(name, labels_of(pieces), draft, known, everyone) if draft and known else None
    return assemble(name, pieces, matched, options)


def places_of(draft: Draft) -> pd.DataFrame:
    """The places in a table whose roles are known."""
    draft.layout.check()
    places.guess_place_forms(draft)
    places.guess_periods(draft)
    return read_places(draft.table, draft.layout)


def _read_all(inputs: list[Source], context: Context) -> list[Rows]:
    """The rows of each file and sheet. Among several, those without any are passed over."""
    pieces: list[Rows] = []
    reasons: dict[type, ValueError] = {}
    count = 0
    with like_warnings_as_one(), progress("Reading", len(inputs), unit="file") as bar:
        for given in inputs:
            with _passing_over(reasons, context.options):
                pieces += (own := _read_one(given, context_of(given, context), reasons))
                count += sum(rows.value.size for rows in own)
            check_cells(f"{given.name}, with the files before it,", count)
            bar.update()
        if not pieces:
            raise reasons.get(Absent) or reasons[NoTable]
    return pieces


def _read_one(given: Source, context: Context, reasons: dict[type, ValueError]) -> list[Rows]:
    """The first three stages, for the table in a file or for each in a workbook."""
    options = context.options
    taken: list[Rows] = []
    for found in find_tables(open_input(given, options), context):
        # Once a sheet is read, a later one with a fault may well be something else.
        with _passing_over(reasons, options, ValueError if taken else NoTable):
            table, layout = infer_layout(found, context)
            rows = apply_layout(table, layout)
            if isinstance(table, Table):
                refuse_mixture(table, layout, rows, options)
            if taken and not continues(rows, taken, options):
                raise NoTable(
                    f"{table.name} does not continue the sheets before it; "
                    "to read it instead, give its name as " + ANY_VARIABLE
                )
            taken.append(rows)
    return taken


@contextmanager
def _passing_over(
    reasons: dict[type, ValueError], options: Options, harmless: type[ValueError] = NoTable
) -> Iterator[None]:
    """Warn of a table that is of no use, and keep the first reason of each kind."""
    try:
        yield
    except Absent as error:
        reasons.setdefault(Absent, error)
        advice = ""
        if len(options.variable) == 1:
            advice = ". If a variable has several names, list them with " + SEVERAL_NAMES
        warn("passed over a table, since " + message_of(error) + advice)
    except harmless as error:
        reasons.setdefault(NoTable, error)
        warn("passed over a table, since " + message_of(error))


def _matched(
    name: str, labels: list[str], draft: Draft, stations: StationList, everyone: bool
) -> Listed:
    """The listed stations that have these labels, or ``everyone``. Only they need to be sound."""
    column, ids, by_header = stations.match(labels)
    if not any(ids):
        raise ValueError(
            f"{name}: the table of stations has no coordinates for {listing(map(repr, labels))}; "
            f"its ids are {listing(stations.ids, 3)}. If another of its columns holds the ids, "
            "name it with " + column_option("station")
        )
    draft.assign("station", column)
    if draft.table.provider or not (everyone and by_header):
        wanted = set(ids)
        rows = [at for at, each in enumerate(stations.texts(column), 1) if each in wanted]
        draft.table = draft.table.part(rows)
    return Listed(draft.table.name, places_of(draft), dict(zip(labels, ids, strict=True)))
