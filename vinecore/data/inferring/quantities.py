"""What a file states of the kind and the unit of its values. Where it is silent, so are we."""

import math
import re
from typing import NamedTuple

from vinecore._utils.quantity import MILLIMETRES_IN, TEMPERATURE_UNITS, canonical_unit
from vinecore.data.layout import OPTION, STATED, Layout
from vinecore.data.names import words
from vinecore.data.rows import SECONDS_A_DAY

# The names of kinds are sought among the words of a variable's name, and the first kind counts.
# So "precipitation duration" and "temperature range" are neither rain nor temperature. The
# codes such as rre150d0 are those of MeteoSwiss.
_NAMES = {
    "other": (
        r"snow(fall|depth|pack|cover)?(?!.*(rain|precip))|(schnee|sneeuw)\w*|neige|nieve|snwd|"
        r"shk tag|sun|sdk|(sunshine|sonnenschein)\w*|wind(speed|run|(dir|geschw|spitze)\w*)?|wspd|"
        r"gusts?|(cloud|humid|evap|radia|anomal|differen|durat)\w*|rhum|pres|pm ?(10|2 ?5)|ozone|"
        r"\w*(pressure|druck|feuchte|feuchtigkeit|dauer)|discharge|runoff|[hcg]dd\d*|degree ?days?|"
        r"range|dtr|std|stdev|departure|index|probability|count|type|form|flags?|"
        r"(ure200|[sg]re000|(fkl|fu3|dkl)010|hto\w{3}|presta)[dhsz]\w"
    ),
    "rain": (
        r"rain(fall)?|prec|prcp|(precip|niederschlag|neerslag|nederb[oø]r|pluvio)\w*|rr|rsk|"
        r"chuva|lluvia|pluie|pioggia|r(re|ka)150[dhz]0"
    ),
    "temperature": (
        r"\w*temperat\w*|(air|max|min|avg|mean)?temp(max|min|avg|mean|[cfk])?|"
        r"t ?(max|min|avg|mean|med|obs|air|2m)|(max|min)tp?|tas(min|max)?|t[mxng]k|t[gxn]|"
        r"tre200[dhs][0nx]"
    ),
}
# Rain with the water of melted snow is still rain.
_WITH_SNOW = re.compile(r"((rain|precip)\w*) (and |incl\w* |plus )?(melted )?snow\w*")
_DEGREES = re.compile(r"[°º] ?[CFK]\b|[℃℉]|(?<![a-z])deg(rees?)?[ _.]?[CFK]\b", re.I)
_BRACKETED = re.compile(r"[(\[]([^)\]]+)[)\]]")
_FRACTION = re.compile(r"(0[.,]0?1|1/100?|tenths|hundredths)(?: of)?(?: an?\b)? ?(\D.*)", re.I)
_OTHER_UNITS = re.compile(r"%|[hk]?Pa|mbar|m/s|km/h|mph|knots|h|hours|[WJ]/c?m[2²]|[µμu]g/m[3³]")
# A kilogram or a litre of water on a square metre stands a millimetre high.
_AS_MILLIMETRES = re.compile(r"(kg|l)(m-2|/m[2²])(d(ay)?-1|/d(ay)?)?", re.I)
_PER_SECOND = re.compile(r"(kg(m-2|/m[2²])|mm)(s-1|/s)", re.I)
_PER_HOUR = re.compile(r"(mm|in)(/h(r|our)?|hr?-1)", re.I)
# The millimetres in a day of rain at each rate.
RAIN_RATES = {"kg m-2 s-1": SECONDS_A_DAY, "mm/h": 24, "in/h": 609.6}


class Meaning(NamedTuple):
    """What the numbers in a file are. A ``step`` of 0.1 says that they count tenths of the unit."""

    kind: str | None = None
    unit: str | None = None
    step: float = 1.0


def note_meaning(layout: Layout, meaning: Meaning, origin: str = STATED) -> None:
    """Put the kind into the layout, and the unit that the values have once they are scaled."""
    if meaning.kind:
        layout.set(origin, kind=meaning.kind)
    if unit := _after_scaling(meaning, layout):
        layout.set(origin, unit=unit)


def stated_meaning(name: str, units: list[str], beside: list[str]) -> Meaning:
    """From a variable's name, the ``units`` that are stated as such, and the cells ``beside`` it.

    Brackets, neighbouring cells and the last word of a name may hold anything, so only a
    well-known unit is taken from them.
    """
    kind = kind_of_name(name)
    stated = list(dict.fromkeys(map(_unit_in, units)))
    if len(stated) > 1:
        return Meaning(kind)
    texts = [*_BRACKETED.findall(name), *beside, *(found[0] for found in _DEGREES.finditer(name))]
    if kind in ("temperature", "rain") and not _BRACKETED.search(name):
        # As in temp_f, precip_mm and "rain in 0.1 mm". But the m of "rain 2 m" is a height.
        if fraction := _FRACTION.search(name):
            texts.insert(0, fraction[0])
        else:
            texts += [word for word in words(name)[1:][-1:] if word != "m"]
    known = [each for each in map(_unit_in, texts) if _is_known(each.unit)]
    for found in stated + known:
        if kind is None and _OTHER_UNITS.fullmatch(found.unit or ""):
            return found._replace(kind="other")
        if suits(found.unit, kind):
            return found._replace(kind=kind)
    return Meaning(kind)


def kind_of_name(name: str) -> str | None:
    """The kind of a variable, if its name leaves no doubt."""
    text = _WITH_SNOW.sub(r"\1", " ".join(words(name)))
    for kind, pattern in _NAMES.items():
        if re.search(rf"\b({pattern})\b", text):
            return kind
    return None


def suits(unit: str | None, kind: str | None) -> bool:
    """Whether values of a kind can have a unit."""
    if kind == "temperature":
        return unit in TEMPERATURE_UNITS
    if kind == "rain":
        return unit in MILLIMETRES_IN or unit in RAIN_RATES
    return True


def _is_known(unit: str | None) -> bool:
    return (
        suits(unit, "temperature")
        or suits(unit, "rain")
        or bool(_OTHER_UNITS.fullmatch(unit or ""))
    )


def _unit_in(text: str) -> Meaning:
    text, step = text.strip(" ()[]"), 1.0
    if fraction := _FRACTION.fullmatch(text):
        text, step = fraction[2], 0.01 if re.search("01|100|hundred", fraction[1], re.I) else 0.1
    packed = re.sub(r"[\s*^.]", "", text)
    if _AS_MILLIMETRES.fullmatch(packed):
        text = "mm"
    elif _PER_SECOND.fullmatch(packed):
        text = "kg m-2 s-1"
    elif hourly := _PER_HOUR.fullmatch(packed):
        text = f"{hourly[1].lower()}/h"
    return Meaning(None, canonical_unit(text), step)


def _after_scaling(meaning: Meaning, layout: Layout) -> str | None:
    """A scale that we cannot account for leaves the unit unknown."""
    unit, factor = meaning.unit, layout.scale / meaning.step
    if unit is None or math.isclose(factor, 1):
        return unit
    millimetres = (MILLIMETRES_IN | RAIN_RATES).get(unit)
    if millimetres and math.isclose(factor, millimetres):
        return "mm"
    if layout.scale == 1 and layout.origins.get("scale") != OPTION:
        return f"{meaning.step:g} {unit}"
    return None
