"""How the values are written: their decimal mark and their unit."""

import re

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore._utils.quantity import canonical_unit
from vinecore.data.applying import value_cells
from vinecore.data.applying.numbers import GAPS, TWO_READINGS, Numbers
from vinecore.data.inferring.draft import Draft
from vinecore.data.layout import GUESS, OPTION, STATED
from vinecore.data.names import simplified, temperature_scale
from vinecore.data.table import Cells

_UNIT_LABEL = re.compile(r"(temp\w*|value)?(unit(s|e|ofmeasure\w*)?|uom|einheit|unidad|eenheid)")
_TENTHS = re.compile(r"\b0[.,]1 ?(°|deg|grad|c\b|mm)|tenths|1/10\b", re.I)
_HUNDREDTHS = re.compile(r"\b0[.,]01 ?(°|deg|grad|c\b|mm|in)|hundredths|1/100\b", re.I)


def guess_number_form(draft: Draft) -> None:
    """The decimal mark and the units of the values."""
    layout = draft.layout
    if layout.values:
        layout.set(STATED, units=stated_units(draft))
        note_decimal(draft, layout.values[0], value_cells(draft.table, layout))


def note_decimal(draft: Draft, column: int, cells: Cells, nearby: set[str] | None = None) -> None:
    """Put the decimal mark of a column into the layout."""
    said = draft.options.decimal
    draft.layout.decimals[column] = said or guess_decimal(cells, draft.layout.missing, nearby)
    draft.layout.origins["decimals"] = OPTION if said else GUESS


def guess_decimal(cells: Cells, missing: list[str], nearby: set[str] | None = None) -> str:
    """The decimal mark, which matters for 1.234. ``nearby`` are the marks of the coordinates."""
    text = "\n".join(cells.texts)
    if not TWO_READINGS.search(text):
        return "," if text.count(",") > text.count(".") else "."
    numbers, decimal = Numbers(cells, missing), "."
    for mark, other in ".,", ",.":
        if not (doubtful := numbers.doubtful[mark]):
            decimal = mark if numbers.marks == {mark} else decimal
        elif numbers.marks == {mark}:
            decimal = mark
        # Heights in the thousands are usual; a temperature is more likely to have been pasted in.
        elif (numbers.marks or nearby) == {other} and (numbers.grouped or nearby is not None):
            decimal = other
        elif numbers.marks or numbers.doubtful[","] or cells.table.separator == ";":
            advice = option("decimal", mark) + " for the former, or " + option("decimal", other)
            cells.refuse(
                [at in doubtful[:1] for at in range(len(cells.texts))],
                "may have decimals or thousands; say " + advice + " for the latter",
            )
    return decimal


def stated_units(draft: Draft) -> list[str]:
    """The units of the values, from a column of units, a row of them, or a line "Unit: °F"."""
    table, layout = draft.table, draft.layout
    columns = [
        at
        for at, name in enumerate(layout.names)
        if _UNIT_LABEL.fullmatch(simplified(name)) and at != layout.roles.get("station")
    ]
    found = table.distinct(*columns) if columns else []
    for row in filter(None, [*table.above, table.units, *table.below]):
        texts = [row[at] for at in layout.values if row[at]]
        # A row of names or flags may have a C or an F among them.
        found += texts if all(map(temperature_scale, texts)) else []
    for row in table.preamble:
        label, *rest = re.split("[:=\t]", "\t".join(row), maxsplit=1)
        if _UNIT_LABEL.fullmatch(simplified(label)):
            found += [
                t for t in rest if temperature_scale(t) or canonical_unit(t.strip()) in ("mm", "in")
            ]
    return [text.strip() for text in found if text.lower() not in GAPS]


def cells_beside_the_name(draft: Draft) -> list[str]:
    """What a row above or below the header says of all columns of values alike."""
    table, columns = draft.table, draft.layout.values
    rows = filter(None, [table.units, *table.below, *table.above])
    texts = ({row[at] for at in columns} - {""} for row in rows)
    return [each.pop() for each in texts if len(each) == 1]


def legend_of(draft: Draft) -> str:
    """What the text above the table says of the variable, in a line such as "TX = ..."."""
    name = re.escape(draft.layout.variable or "\0")
    return "".join(re.findall(rf"^[^\w\n]*{name}\s*[=:].*", draft.head, re.M | re.I))


def point_out_tenths(draft: Draft) -> None:
    """Warn if the variable's name or legend speaks of tenths or hundredths."""
    variable = draft.layout.variable
    if not variable or draft.options.scale:
        return
    for parts, scale, pattern in ("tenths", 0.1, _TENTHS), ("hundredths", 0.01, _HUNDREDTHS):
        if pattern.search(f"{variable} {legend_of(draft)}"):
            cause = f"{draft.table.name}: {variable!r} seems to be in {parts}"
            return warn(f"{cause}; if so, say " + option("scale", scale))
