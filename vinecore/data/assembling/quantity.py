"""One kind and one unit for the rows of all files."""

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore._utils.quantity import (
    MILLIMETRES_IN,
    TEMPERATURE_UNITS,
    canonical_unit,
    unit_contradicts_kind,
)
from vinecore.data.options import Options
from vinecore.data.rows import Rows
from vinecore.network.codes import MOST_CODES

_CONVERTIBLE = TEMPERATURE_UNITS, MILLIMETRES_IN


def kind_and_unit(name: str, pieces: list[Rows], options: Options) -> tuple[str | None, str | None]:
    """What the user says, or else what the files agree on. None leaves it to the values."""
    layouts = [piece.layout for piece in pieces]
    kind = _agreed({layout.kind for layout in layouts})
    unit = _agreed({layout.unit for layout in layouts})
    if len({layout.scale for layout in layouts}) > 1 and not all(each.unit for each in layouts):
        unit = None
    if options.daily == "sum" and (kind == "temperature" or unit in TEMPERATURE_UNITS):
        kind, unit = "other", None
    if kind == "rain" and _are_signed(pieces):
        kind = "other"
    if options.daily == "sum" and unit in ("mm/h", "in/h") and all(map(_is_hourly, pieces)):
        unit = unit.removesuffix("/h")
    if options.kind and options.kind != kind and unit_contradicts_kind(unit, options.kind):
        unit = None
    if options.unit:
        said = canonical_unit(options.unit)
        if said != unit and any({said, unit} <= set(each) for each in _CONVERTIBLE):
            warn(
                f"{name} states the unit {unit}; the values are taken to be in {said} as they "
                "stand, since " + option("unit", options.unit) + " converts nothing"
            )
        unit = said
        if unit_contradicts_kind(unit, kind):
            kind = None
    return options.kind or kind, unit


def _are_signed(pieces: list[Rows]) -> bool:
    """Anomalies and logarithms of rain keep its name, but are more often negative than zero."""
    negative = np.concatenate([piece.value[piece.value < 0] for piece in pieces])
    zeros = sum(np.count_nonzero(piece.value == 0) for piece in pieces)
    return bool(len(negative) > zeros and len(np.unique(negative)) > MOST_CODES)


def _is_hourly(piece: Rows) -> bool:
    return piece.second is not None and len(np.unique(piece.second)) == 24


def _agreed(stated: set[str | None]) -> str | None:
    stated = stated - {None}
    return stated.pop() if len(stated) == 1 else None
