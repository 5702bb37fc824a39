"""The kind and the unit of each provider's variables, and of any other by what its file states."""

import re

from vinecore.data.inferring import values
from vinecore.data.inferring.draft import Draft
from vinecore.data.inferring.quantities import Meaning, kind_of_name, note_meaning, stated_meaning
from vinecore.data.layout import ECAD, GHCN, KNMI, Layout
from vinecore.data.opening import dwd_files
from vinecore.data.rows import Arrays

# The names of a provider's temperatures, and of its rain. Its other variables are neither.
_TEMPERATURES_AND_RAIN = {
    GHCN: ("T(MAX|MIN|AVG|AXN|OBS)|ADPT|AWBT", "PRCP"),
    ECAD: ("T[GXN]", "RR"),
    KNMI: ("T(G|N|X|10N|D)?", "R[HD]"),
    "GSOD": ("TEMP|DEWP|MAX|MIN", "PRCP"),
}
# Copies that were converted to °C have lost the blanks within NOAA's quotation marks.
_GSOD_AS_SERVED = re.compile(r'," +-?\d+\.\d",')


def note_kind_and_unit(draft: Draft) -> None:
    """By a provider's rule, or else from the variable's name and the units in the file."""
    layout = draft.layout
    if not layout.values:
        return
    # A table with a column for each station may be named after its variable.
    name = layout.variable or "".join(draft.options.variable[:1])
    if meaning := _of_the_dwd(name, layout):
        note_meaning(layout, meaning, "DWD")
    elif "TEMP_ATTRIBUTES" in layout.names:
        kind = _kind_at("GSOD", name)
        units = {"temperature": "degF", "rain": "in"} if _GSOD_AS_SERVED.search(draft.head) else {}
        note_meaning(layout, Meaning(kind, units.get(kind)), "GSOD")
    elif layout.provider in _TEMPERATURES_AND_RAIN and re.fullmatch(r"[A-Z\d]+", name.upper()):
        note_meaning(layout, _in_tenths(layout.provider, name, layout), layout.provider)
    else:
        beside = values.cells_beside_the_name(draft)
        note_meaning(layout, stated_meaning(name, layout.units, beside))


def note_kind_and_unit_of_arrays(arrays: Arrays, layout: Layout) -> None:
    """In NetCDF, the standard name says more than the variable's own."""
    name = layout.variable or ""
    if arrays.format == GHCN:
        return note_meaning(layout, _in_tenths(GHCN, name, layout), GHCN)
    standard_name = arrays.standard_names.get(name, "")
    meaning = stated_meaning(
        standard_name if kind_of_name(standard_name) else name, layout.units, []
    )
    note_meaning(layout, meaning)


def _kind_at(provider: str, name: str) -> str:
    temperatures, rain = _TEMPERATURES_AND_RAIN[provider]
    if re.fullmatch(temperatures, name.upper()):
        return "temperature"
    return "rain" if re.fullmatch(rain, name.upper()) else "other"


def _in_tenths(provider: str, name: str, layout: Layout) -> Meaning:
    """Tenths are those of the archive, which is metric. Other numbers may have been converted."""
    kind = _kind_at(provider, name)
    units = {"temperature": "degC", "rain": "mm"} if layout.scale == 0.1 else {}
    return Meaning(kind, units.get(kind), 0.1)


def _of_the_dwd(name: str, layout: Layout) -> Meaning | None:
    if "MESS_DATUM" in map(str.upper, layout.names):
        # The rain gauges have files of their own, with other names for rain and snow depth.
        name = {"RS": "RSK", "RSF": "RSKF", "SH_TAG": "SHK_TAG", "NSH_TAG": "SHK_TAG"}.get(
            name, name
        )
        for present_name, variable in dwd_files.VARIABLES.items():
            if name.upper() in (present_name, variable.former_name):
                return Meaning(variable.kind, variable.unit)
    return None
