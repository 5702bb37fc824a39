"""What a network holds: the kind of its values, their unit, and what is possible for them."""

import math
from typing import NamedTuple

KINDS = ("temperature", "rain", "other")

# A value in the unit is ``factor * value + zero``, for a value in degrees Celsius.
TEMPERATURE_UNITS = {"degC": (1.0, 0.0), "degF": (1.8, 32.0), "K": (1.0, 273.15)}
MILLIMETRES_IN = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
# Beyond the world's records, which are -89.2 and 56.7 °C in the air, and 1,825 mm in a day.
_COLDEST_C, _HOTTEST_C, _WETTEST_MM = -95.0, 65.0, 1900.0

_SPELLINGS = {
    "degC": "°c ºc ℃ c degc degreec degreesc celsius degcelsius degreecelsius degreescelsius",
    "degF": "°f ºf ℉ f degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit",
    "K": "k °k degk kelvin kelvins",
    "mm": "mm mm/d mm/day mmd-1 mmday-1 millimetre millimetres millimeter millimeters",
    "cm": "cm centimetre centimetres centimeter centimeters",
    "m": "m metre metres meter meters",
    "in": "in inch inches in/day",
}
_UNIT_OF = {each: unit for unit, listed in _SPELLINGS.items() for each in listed.split()}
_SYMBOLS = {"degC": "°C", "degF": "°F"}


class Quantity(NamedTuple):
    """The ``kind`` and ``unit`` of a network, and how firm they are.

    Attributes
    ----------
    kind_stated, unit_stated
        Whether the user or a file has said so. Otherwise they come from the values.
    unsure
        Whether the values would fit another kind too. ``kind`` is then the likeliest.
    codes_are_real
        Whether the user has said that numbers such as 999 were measured.
    """

    kind: str
    unit: str | None = None
    kind_stated: bool = False
    unit_stated: bool = False
    unsure: bool = False
    codes_are_real: bool = False

    def __str__(self) -> str:
        text = "another variable" if self.kind == "other" else self.kind
        if self.unsure:
            text = f"perhaps {text}"
        unit = "inches" if self.unit == "in" else self.unit
        return f"{text} in {unit}" if unit else text

    @property
    def possible(self) -> tuple[float, float]:
        """The least and the most that a day can have. An unsure kind rules out nothing."""
        if self.unsure:
            return -math.inf, math.inf
        if self.kind == "rain":
            # Without a unit, the values may be tenths of a millimetre.
            return 0.0, _WETTEST_MM / MILLIMETRES_IN.get(self.unit or "", 0.1)
        if self.kind == "temperature" and self.unit is None:
            return Quantity(self.kind, "degF").possible[0], Quantity(self.kind, "K").possible[1]
        if self.kind == "temperature" and self.unit in TEMPERATURE_UNITS:
            factor, zero = TEMPERATURE_UNITS[self.unit]
            return factor * _COLDEST_C + zero, factor * _HOTTEST_C + zero
        return -math.inf, math.inf


def canonical_unit(unit: str) -> str:
    """The one spelling of a unit of temperature or of rain. Any other unit stays as it is."""
    key = unit.casefold().replace(" ", "").replace("_", "").replace(".", "")
    return _UNIT_OF.get(key, unit.strip())


def unit_contradicts_kind(unit: str | None, kind: str | None) -> bool:
    """Whether rain is given in a unit of temperature, or temperature in a unit of rain."""
    if kind == "rain":
        return unit in TEMPERATURE_UNITS
    return kind == "temperature" and unit in MILLIMETRES_IN


def unit_symbol(unit: str | None) -> str | None:
    """A unit as a figure shows it."""
    return _SYMBOLS.get(unit or "", unit)
