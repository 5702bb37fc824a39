"""The one place that tells a network's kind and unit from its values."""

import pandas as pd

from vinecore._utils.quantity import KINDS, TEMPERATURE_UNITS, Quantity, canonical_unit
from vinecore.stats.rain_means import looks_like_rain


def settled(
    stations: pd.DataFrame, observations: pd.DataFrame, kind: str | None, unit: str | None
) -> Quantity:
    """From what is stated, and otherwise from the values."""
    if kind is not None and kind not in KINDS:
        raise ValueError(f"kind must be 'temperature', 'rain' or 'other', not {kind!r}")
    unit = canonical_unit(unit) if unit else None
    stated = {"kind_stated": kind is not None, "unit_stated": unit is not None}
    if kind is None:
        rain = unit not in TEMPERATURE_UNITS and looks_like_rain(observations.to_numpy())
        kind = "rain" if rain else "temperature"
    return Quantity(kind, unit, **stated)
