"""Units of length, as files name them, and their size in metres."""

import re

METRES_PER_FOOT = 0.3048
_METRES_PER_SURVEY_FOOT = 1200 / 3937

# Each name is in lower case, without spaces or punctuation.
_NAMES = {
    1.0: ("m", "meter", "meters", "metre", "metres"),
    0.1: ("dm", "decimeter", "decimeters", "decimetre", "decimetres"),
    0.01: ("cm", "centimeter", "centimeters", "centimetre", "centimetres"),
    1000.0: ("km", "kilometer", "kilometers", "kilometre", "kilometres"),
    METRES_PER_FOOT: ("ft", "foot", "feet", "internationalfoot", "internationalfeet"),
    _METRES_PER_SURVEY_FOOT: ("usft", "ftus", "footus", "ussurveyfoot", "ussurveyfeet"),
}
_METRES = {name: metres for metres, names in _NAMES.items() for name in names}


def metres_per(unit: object) -> float | None:
    """The metres in one ``unit``, or None if that is not the name of a unit of length.

    Case, spaces and punctuation do not matter.

    >>> metres_per("km"), metres_per("Feet"), metres_per("degrees_east")
    (1000.0, 0.3048, None)
    """
    return _METRES.get(re.sub(r"[\W_]", "", str(unit)).lower())
