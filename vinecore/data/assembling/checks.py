"""Whether files belong together, and whether their values look like daily ones."""

import re

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.quantity import MILLIMETRES_IN, canonical_unit
from vinecore.data.names import (
    Header,
    bare,
    brackets,
    is_temperature,
    simplified,
    temperature_scale,
)
from vinecore.data.options import ANY_VARIABLE, SEVERAL_NAMES, Options
from vinecore.data.rows import Rows
from vinecore.network.codes import codes_among

_SCALE_IN_NAME = re.compile(r"(?:°|deg(?:rees?)? ?|[(\[]|temp\w*_)([CFK])\b", re.I)
# No air is as hot as 140 in °C or °F, and none is outside these limits in kelvin.
_HOTTEST, _KELVIN = 140, (180, 335)


def check_units(name: str, pieces: list[Rows]) -> None:
    """Refuse files on different scales of temperature, and warn of other units that differ."""
    scales: dict[str, str] = {}
    units: dict[str, str] = {}
    for piece in pieces:
        if found := _SCALE_IN_NAME.search(piece.layout.variable or ""):
            scales.setdefault(found[1].upper(), f"{piece.layout.variable!r} in {piece.name}")
        for unit in piece.layout.units:
            units.setdefault(temperature_scale(unit) or simplified(canonical_unit(unit)), unit)
            if scale := temperature_scale(unit):
                scales.setdefault(scale, f"{unit!r} in {piece.name}")
        if piece.layout.unit in MILLIMETRES_IN and not piece.layout.units:
            units.setdefault(piece.layout.unit, piece.layout.unit)
    if len(scales) > 1 and len(pieces) > 1:
        which = listing(scales.values())
        raise ValueError(f"{name}: the files differ in their units ({which}); convert some first")
    if len(units) > 1:
        warn(f"{name}: the values have different units ({listing(units.values())}), and keep them")


def check_scales(pieces: list[Rows]) -> None:
    """A provider's file that was saved again may have lost what shows that it is in tenths."""
    scaled = [piece for piece in pieces if piece.layout.scale != 1]
    plain = (piece for piece in pieces if piece.layout.scale == 1)
    if scaled and (others := [piece for piece in plain if np.nansum(np.abs(piece.value))]):
        scale, whole = scaled[0].layout.scale, not any(np.nansum(p.value % 1) for p in others)
        advice = "; if all are in that unit, say " + option("scale", scale) if whole else ""
        warn(
            f"the files were scaled differently: {listing((p.name for p in others), 3)} not at "
            f"all, but {listing((p.name for p in scaled), 1)} by {scale:g}" + advice
        )


def check_one_variable(name: str, pieces: list[Rows], options: Options) -> None:
    """Refuse files whose variables have different names, unless the user named them."""
    names = dict.fromkeys(piece.layout.variable for piece in pieces[::-1] if piece.layout.variable)
    specific = [each for each in names if not Header([each], options).having("value")]
    kinds = {simplified(bare(each)): each for each in specific}
    generic = [each for each in names if each not in specific and "temp" in simplified(each)]
    variables = [*kinds.values(), *generic[:1]]
    if not options.variable and len(variables) > 1:
        offered = listing(map(repr, sorted(variables)), 50)
        raise ValueError(
            f"{name}: this set of files holds the variables {offered}; choose one with "
            + ANY_VARIABLE
            + ", or list the names of one with "
            + SEVERAL_NAMES
        )
    # Brackets may hold a unit, a logger's number, or a height that makes another variable.
    asked = [each for each in options.variable[:1] if not any(n.startswith(each) for n in names)]
    remarks = {brackets(each): each for each in [*names, *asked] if brackets(each)}
    if len(remarks) > 1 and len(options.variable) < 2:
        warn(f"{name}: took {listing(map(repr, remarks.values()), 3)} for one variable")


def check_daily(name: str, observations: pd.DataFrame) -> None:
    """Warn of values that stand a month or more apart."""
    dated = observations.index[observations.notna().any(axis=1)]
    # A year of them is no chance.
    if len(dated) >= 12 and np.median(np.diff(dated) / pd.Timedelta(days=1)) >= 28:
        warn(
            f"{name}: there is one value a month at most, from {dated[0]:%Y-%m-%d} to "
            f"{dated[-1]:%Y-%m-%d}. Are they monthly values, or is date_format wrong? Each was "
            "taken for that of a single day"
        )


def warn_of_tenths(name: str, variable: str | None, observations: pd.DataFrame) -> bool:
    """Warn of temperatures that look like tenths, and say whether they do."""
    if not (variable and is_temperature(variable)):
        return False
    values = observations.to_numpy()
    if not np.nanmax(values) > _HOTTEST or np.nansum(values % 1):
        return False
    values = values[~np.isnan(values) & ~np.isin(values, codes_among(values))]
    kelvin = ((_KELVIN[0] <= values) & (values <= _KELVIN[1])).all()
    if kelvin or values.max() <= _HOTTEST:
        return False
    cause = f"{variable!r} has whole numbers up to {values.max():g}"
    warn(f"{name}: {cause}; are they tenths? If so, say " + option("scale", 0.1))
    return True
