"""The rules of single providers. Each is a function that fills in a layout."""

import re
from dataclasses import replace

import numpy as np

from vinecore.data.applying.numbers import GAP_CODES, Numbers
from vinecore.data.inferring import values, variables
from vinecore.data.inferring.draft import Draft
from vinecore.data.layout import CAMPBELL, ECAD, GHCN, KNMI, Layout
from vinecore.data.names import simplified
from vinecore.data.opening.fixed_forms import GHCN_ID, warn_of_presumed_zeros
from vinecore.data.rows import Arrays

# KNMI's daily file has 41. A wider header is no provider's, and need not be searched.
_MOST_COLUMNS = 60
# In the files by station under "access", five characters hold each value in the archive's unit.
_GHCN_PADDED = re.compile(rf'^"{GHCN_ID}".*,"(?= )[ \d-]{{4}}\d",', re.M)
_GHCN_TENTHS = re.compile(
    "T(MAX|MIN|AVG|AXN|OBS)|ADPT|AWBT|AS[LT]P|MD(TN|TX|EV|PR)|M[NX]PN|S[NX][0-9]{2}|"
    "PRCP|EVAP|THIC|WES[DF]|AWND|WSF."
)
# The second of the flags in an attribute is that of quality.
_GHCN_PASSED = r"[^,]*(, *(,.*)?)?"
# As KNMI's legend has them, for files whose legend was cut. In some, -1 is a trace.
_KNMI_TENTHS = re.compile("T(G|N|X|10N|D)?|F(HVEC|G|HX|HN|XX)|SQ|DR|RHX?|RD|P[GXN]|EV24")
_KNMI_TRACES = ("SQ", "RH", "RHX")
_ECAD_TENTHS = ("TG", "TX", "TN", "RR", "PP", "SS", "FG", "FX")
# The other flags mark totals of 6 to 18 hours, and zeros that stand for no report.
_GSOD_WHOLE_DAY = "[DFG]?"
# The Bureau of Meteorology counts the days since the gauge or the thermometer was last read.
_BOM_PERIOD = re.compile("periodoverwhich.*|daysofaccumulation.*")
_NO_WHOLE_DAY = "since the provider marks no measurement of exactly one day"
_GSOD_GAPS = {"PRCP": "99.99"} | dict.fromkeys(["VISIB", "WDSP", "MXSPD", "GUST", "SNDP"], "999.9")


def is_known_header(row: list[str]) -> bool:
    """Whether a row is the header of ECA&D or KNMI, whose legends could pass for one."""
    return bool(_ecad_elements(row)) or _is_knmi(row)


def columns_by_rule(draft: Draft) -> None:
    """The columns that a provider's rule settles, before any is guessed."""
    if elements := _ecad_elements(draft.layout.names):
        ecad_columns(draft, elements)
    elif _is_knmi(draft.layout.names):
        knmi_columns(draft)
    elif _is_ghcn(draft):
        ghcn_columns(draft)


def values_by_rule(draft: Draft) -> None:
    """The scale, the gaps and the flags of a provider, once the variable is known."""
    layout, rules = draft.layout, {ECAD: ecad_values, KNMI: knmi_values, GHCN: ghcn_values}
    if not layout.decimals:
        return
    if layout.provider not in ("", GHCN):
        layout.any_stations = False
    if layout.provider:
        rules[layout.provider](draft)
    elif "TEMP_ATTRIBUTES" in layout.names:
        gsod_values(layout)
    else:
        bom_values(layout)
        values.point_out_tenths(draft)
        layout.provider = CAMPBELL if draft.head.startswith('"TOA5"') else ""


def arrays_by_rule(arrays: Arrays, layout: Layout) -> None:
    """A .dly file has one code for a gap, so -999 is -99.9 °C there."""
    if arrays.format == GHCN:
        in_tenths = _GHCN_TENTHS.fullmatch(layout.variable or "")
        layout.provider = GHCN
        layout.set(GHCN, missing=[], scale=0.1 if in_tenths else 1)


def _ecad_elements(row: list[str]) -> list[str]:
    names = [name.upper() for name in row[:_MOST_COLUMNS]]
    if "DATE" not in names or not {"SOUID", "STAID"} & set(names):
        return []
    return [name for name in names if f"Q_{name}" in names]


def ecad_columns(draft: Draft, elements: list[str]) -> None:
    """The header is SOUID, DATE, TG, Q_TG. The station has a column, or is named above."""
    layout, names = draft.layout, [name.upper() for name in draft.layout.names]
    layout.provider = ECAD
    if "STAID" in names:
        draft.assign("station", names.index("STAID"), layout.provider)
    elif stated := re.search(r"STAID:? *0*(\d+)", f"{draft.head} {draft.label}"):
        layout.set(layout.provider, station=stated[1])
    element = variables.choose(draft.table.name, elements, draft.options, layout)
    # The quality code 1 means "suspect".
    flags = {names.index(f"Q_{element}"): r"(0|0\.0)?"}
    layout.set(layout.provider, values=[names.index(element)], flags=flags, missing=GAP_CODES)


def ecad_values(draft: Draft) -> None:
    """The description states the unit. Most elements are in tenths even if it was cut."""
    element = draft.layout.variable
    stated = rf"^[^\w\n]*\d+- ?\d+\W+{element}\b.*\bin\W+0[.,](0*1)\b"
    if unit := re.search(stated, draft.head, re.M | re.I):
        _scale_whole_numbers(draft, float(f"0.{unit[1]}"))
    elif element in _ECAD_TENTHS:
        _scale_whole_numbers(draft, 0.1)


def _is_knmi(row: list[str]) -> bool:
    return 2 < len(row) <= _MOST_COLUMNS and {"stn", "yyyymmdd"} <= set(map(simplified, row))


def knmi_columns(draft: Draft) -> None:
    """The header is # STN,YYYYMMDD, then the hour if there is one, then the elements."""
    layout, names = draft.layout, list(map(simplified, draft.layout.names))
    layout.provider = KNMI
    roles = {"stn": "station", "hh": "hour", "h": "hour"}
    for name in roles.keys() & set(names):
        draft.assign(roles[name], names.index(name), layout.provider)
    offered = [n for n in layout.names if simplified(n) not in (*roles, "yyyymmdd", "")]
    element = variables.choose(draft.table.name, offered, draft.options, layout)
    layout.set(layout.provider, values=[layout.names.index(element)], missing=GAP_CODES)


def knmi_values(draft: Draft) -> None:
    """Tenths become whole units, and where -1 stands for a trace, it becomes 0."""
    layout, legend = draft.layout, values.legend_of(draft)
    known = (layout.variable or "").upper()
    if re.search(r"-1 (for|voor) <", legend) or known in _KNMI_TRACES:
        layout.replace = {"-1": 0.0} | layout.replace
        layout.origins.setdefault("replace", layout.provider)
    if re.search(r"(\(|in )0[.,]1 ", legend) or _KNMI_TENTHS.fullmatch(known):
        _scale_whole_numbers(draft, 0.1)


def _is_ghcn(draft: Draft) -> bool:
    names = set(map(simplified, draft.layout.names))
    flagged = {"qflag", "element"} <= names or any(name.endswith("attributes") for name in names)
    return flagged and any(re.fullmatch(f"(GHCND:)?{GHCN_ID}", t) for t in draft.table.row(1))


def ghcn_columns(draft: Draft) -> None:
    """In rows of elements, the values may be in DATA_VALUE, and the user may name an element."""
    names, options = list(map(simplified, draft.layout.names)), draft.options
    said, draft.layout.provider = options.columns.get("value"), GHCN
    if "datavalue" in names and not said:
        draft.layout.names[names.index("datavalue")] = "value"
    elif said and "element" in names and not options.variable and simplified(said) not in names:
        others = {role: name for role, name in options.columns.items() if role != "value"}
        draft.options = replace(options, variable=said, columns=others)


def ghcn_values(draft: Draft) -> None:
    """Any quality flag makes a gap. The web services convert, so only the archive is in tenths."""
    layout, names = draft.layout, list(map(simplified, draft.layout.names))
    element = simplified(layout.variable or "")
    passing = {"qflag": "", "attributes": _GHCN_PASSED, f"{element}attributes": _GHCN_PASSED}
    layout.set(GHCN, flags={names.index(n): passing[n] for n in passing if n in names})
    if "qflag" in names:
        layout.any_stations = False
    for name in {"mflag", "attributes", f"{element}attributes"} & set(names):
        cells = draft.table.cells([names.index(name)])
        presumed = cells.spread([text.partition(",")[0] == "P" for text in cells.texts])
        warn_of_presumed_zeros(draft.table.name, int(presumed.sum()))
    if "qflag" in names or _GHCN_PADDED.search(draft.head):
        layout.set(GHCN, missing=GAP_CODES)
        if _GHCN_TENTHS.fullmatch(element.upper()):
            _scale_whole_numbers(draft, 0.1)


def gsod_values(layout: Layout) -> None:
    """Each variable of NOAA's Global Summary of the Day has its own code for a gap."""
    layout.missing = [*layout.missing, _GSOD_GAPS.get(layout.variable or "", "9999.9")]
    layout.origins.setdefault("missing", "GSOD")
    if layout.variable == "PRCP" and "PRCP_ATTRIBUTES" in layout.names:
        flags = {layout.names.index("PRCP_ATTRIBUTES"): _GSOD_WHOLE_DAY}
        layout.set("GSOD", flags=flags, flagged_for=_NO_WHOLE_DAY)


def bom_values(layout: Layout) -> None:
    """A total or an extreme of several days is not that of the last of them."""
    for at, name in enumerate(layout.names[:_MOST_COLUMNS]):
        if _BOM_PERIOD.fullmatch(simplified(name)) and at not in layout.values:
            layout.set("BoM", flags={at: r"([01](\.0)?|NA)?"}, flagged_for=_NO_WHOLE_DAY)


def _scale_whole_numbers(draft: Draft, scale: float) -> None:
    """Values with decimals were converted already."""
    layout = draft.layout
    numbers = Numbers(draft.table.cells(layout.values), layout.missing)
    if not np.nansum(numbers.values(layout.decimals[layout.values[0]]) % 1):
        layout.set(layout.provider, scale=scale)
