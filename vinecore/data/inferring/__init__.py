"""Stage 2, infer: from cells and options to a ``Layout``. Only this stage guesses."""

from dataclasses import replace

from vinecore.data.errors import NoTable
from vinecore.data.inferring import (
    arrangement,
    places,
    provider_meanings,
    provider_rules,
    stations,
    times,
    values,
    variables,
)
from vinecore.data.inferring.draft import Context, Draft, stated_layout
from vinecore.data.inferring.given_header import given_header, given_tables
from vinecore.data.inferring.header_row import guess_header_rows
from vinecore.data.layout import GHCN, Layout
from vinecore.data.opening import Opened
from vinecore.data.rows import Arrays
from vinecore.data.table import Table

# Each step fills in some fields of the layout, and may use those before it.
_STEPS = (
    arrangement.set_aside_lower_rows,
    variables.select_said_rows,
    provider_rules.columns_by_rule,
    arrangement.guess_arrangement,
    variables.select_labelled_rows,
    times.guess_date_columns,
    times.guess_date_form,
    times.guess_time_columns,
    stations.guess_stations,
    times.refuse_monthly_values,
    places.guess_places_apart,
    variables.guess_value_columns,
    times.guess_hours_by_content,
    values.guess_number_form,
    provider_rules.values_by_rule,
    provider_meanings.note_kind_and_unit,
    places.guess_places_beside,
)


def find_tables(opened: Opened, context: Context) -> list[Table | Arrays]:
    """The tables of observations in an input: one, unless it is a workbook."""
    if not isinstance(opened, list):
        if given_header(context.options, of_places=False):
            raise ValueError(f"{opened.name} is no text or workbook, so header cannot be used")
        return [opened]
    if given := given_tables(opened, context.options, of_places=False):
        return [*given]
    needs = "a date column and values"
    if context.stations and context.stations.ids:
        ids = ", ".join(context.stations.ids[:3])
        needs = f"a date column and either a station column or ids such as {ids}"
    tests = [provider_rules.is_known_header, *arrangement.header_tests(context)]
    (top, at), *others = guess_header_rows(opened, tests, needs, dated=True)
    return [top.table(at), *(each.table(row) for each, row in others)]


def infer_layout(table: Table | Arrays, context: Context) -> tuple[Table | Arrays, Layout]:
    """The body of a table, and how to read it.

    A step that fails adds to the layout's ``problems``, and the others go on. So as much as
    possible can be shown of a file that cannot be read yet.
    """
    if isinstance(table, Arrays):
        return table, _layout_of_arrays(table, context)
    if not table.separator:
        # A workbook's description is not in its first bytes.
        context = replace(context, head="\n".join(map(" ".join, table.preamble)))
    draft = Draft.of(table, context)
    for step in _STEPS:
        try:
            step(draft)
        except ValueError as problem:
            draft.layout.problems.append(problem)
    return draft.table, draft.layout


def _layout_of_arrays(arrays: Arrays, context: Context) -> Layout:
    layout = stated_layout([], context.options)
    try:
        if not arrays.units:
            raise NoTable(f"{arrays.name} has no variable along its stations and times alone")
        if context.options.where:
            raise ValueError(f"{arrays.name} has no columns, so where cannot select its rows")
        if context.options.absent is not None and arrays.format == GHCN:
            raise ValueError(f"{arrays.name} has a cell for every day, so absent cannot be used")
        variable = variables.choose(arrays.name, list(arrays.units), context.options, layout)
        layout.units = [arrays.units[variable]] if arrays.units[variable] else []
        provider_rules.arrays_by_rule(arrays, layout)
        provider_meanings.note_kind_and_unit_of_arrays(arrays, layout)
        places.take_places(arrays.places, layout, context, arrays.name, arrays.format)
    except ValueError as problem:
        layout.problems.append(problem)
    return layout
