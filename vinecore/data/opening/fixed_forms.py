"""Providers' text files that are no tables with a header, after the providers' descriptions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore.data.errors import Absent, NoTable
from vinecore.data.layout import ECAD, GHCN, KNMI
from vinecore.data.opening import dwd_files, files
from vinecore.data.opening.decoding import decoded, glimpse
from vinecore.data.opening.files import Source
from vinecore.data.opening.frames import frame_table
from vinecore.data.opening.sheets import Lines, Sheet, text_sheets
from vinecore.data.options import Options
from vinecore.data.rows import Arrays, Rows
from vinecore.data.table import Table

GHCN_ID = "[A-Z]{2}[0-9A-Za-z_-]{9}"
_GHCN_LISTED = re.compile(
    rf"({GHCN_ID})[ ,]+(-?\d+\.\d+)[ ,]+(-?\d+\.\d+)[ ,]+(-?\d+\.\d)(?:[ ,]..[ ,](.{{1,30}}))?"
)
_GHCN_INVENTORY = re.compile(rf"{GHCN_ID} +-?\d+\.\d+ +-?\d+\.\d+ [A-Z]")
# Id, day, element and value, and then three flags.
_GHCN_CSV = re.compile(
    rf'^[ "]*{GHCN_ID}[ "]*([,;\t|])[ "]*\d{{8}}[ "]*\1[ "]*[A-Z][0-9A-Z]{{3}}[ "]*(\1.*){{4}}',
    re.M,
)
_GHCN_HEADER = ["station", "date", "element", "value", "mflag", "qflag", "sflag", "observed"]
_TITLE_WITHIN = 2000
_DLY = re.compile(rf"{GHCN_ID}\d{{6}}[A-Z][0-9A-Z]{{3}}[ \d-]{{4}}\d")
# A line of a .dly file: id, year, month and element, then for each day a value and three flags.
_DLY_DAY = [("value", "S5"), ("measured", "S1"), ("quality", "S1"), ("source", "S1")]
_DLY_MONTH = np.dtype(
    [("id", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", _DLY_DAY, 31)]
)
_DWD_LIST = re.compile(r"\s*Stations_id +von_datum +bis_datum +Stationshoehe +geoBreite.*\s+-{5}")
_ECAD_LISTS = re.compile(r"^ *(STAID *, *)?(STANAME|SOUID *, *SOUNAME|ELEID *, *DESC)", re.M)
_ECAD_HEADER = re.compile(r"^ *STAID *, *STANAME *, *CN *, *LAT *, *LON *, *HG[HT]+", re.M)
# A name may hold commas.
_ECAD_LISTED = re.compile(r" *(\d+),(.*), *(\w\w) *, *([+\-\d:]+), *([+\-\d:]+), *(-?\d+) *")
_KNMI_LISTED = re.compile(
    r"^[^\w\n]*(\d{3}):?\s+(-?\d+\.\d+)\s+(\d+\.\d+)\s+(-?\d+\.\d+)\s+(.*?)[\s,;]*$", re.M
)


def is_station_list(head: str) -> bool:
    """Whether a file starts like the list of GHCN-Daily, the DWD or ECA&D."""
    ecad = _ECAD_LISTS.search(head) and "STANAME" in head
    return bool(_GHCN_LISTED.match(head.lstrip()) or _DWD_LIST.match(head) or ecad)


def station_list(file: Source, options: Options) -> Table | None:
    """The table in a provider's list of stations. Nothing for any other file."""
    head = glimpse(file.head())
    if _GHCN_LISTED.match(head.lstrip()):
        rows = {at: _GHCN_LISTED.match(line) for at, line in _lines(file, options).items()}
        if bad := [at for at, row in rows.items() if not row]:
            raise ValueError(f"{file.name}, line {bad[0]}: this is no row of {GHCN}'s stations")
        listed = [row.groups("") for row in rows.values() if row]
        return _listed(file.name, GHCN, listed, "station lat lon elevation name")
    if _DWD_LIST.match(head):
        sites = dwd_files.read_station_list(file.read()).items()
        present = [(station, *site[:4]) for station, site in sites]
        return _listed(file.name, "DWD", present, "station name lon lat elevation")
    if _ECAD_HEADER.search(head):
        below = _ECAD_HEADER.split("\n".join(_lines(file, options).values()), 1)[1]
        found = [_ECAD_LISTED.fullmatch(line) for line in below.splitlines() if line.strip()]
        listed = [row.groups() for row in found if row] if all(found) else []
        return _listed(file.name, ECAD, listed, "station name cn lat lon elevation")
    return knmi_stations(file.name, head)


def knmi_stations(name: str, head: str) -> Table | None:
    """The stations that KNMI's web service lists above its legend."""
    listed = _KNMI_LISTED.findall(head) if "LON(east)" in head else []
    return _listed(name, KNMI, listed, "station lon lat elevation name")


def observations(file: Source, options: Options) -> Arrays | list[Sheet] | None:
    """A .dly file, or GHCN-Daily's CSV without a header. Nothing for any other file."""
    head = glimpse(file.head())
    start = head.lstrip()
    if _GHCN_LISTED.match(start) or _GHCN_INVENTORY.match(start) or _ECAD_LISTS.search(head):
        raise NoTable(f"{file.name} is one of its provider's lists, and holds no observations")
    if _DLY.match(start):
        lines = _lines(file, options)
        elements = dict.fromkeys((line[17:21] for line in lines.values()), "")
        return Arrays(file.name, GHCN, elements, partial(_dly_rows, file.name, lines))
    if not (first := _GHCN_CSV.search(head[:_TITLE_WITHIN])):
        return None
    # Below a header of the user's own, the values may be in any unit.
    above = head[: first.start()].rstrip().rpartition("\n")[2]
    named = len([cell for cell in above.split(first[1]) if cell.strip()]) > 3
    if named and not re.search("DATA_VALUE.*Q_FLAG", above):
        return None
    return [_ghcn_sheet(file, head, first, options)]


def _listed(name: str, provider: str, rows: Sequence[object], header: str) -> Table | None:
    if not rows:
        return None
    table = frame_table(pd.DataFrame(rows, columns=header.split()), name, in_degrees=True)
    return replace(table, provider=provider)


def _lines(file: Source, options: Options) -> dict[int, str]:
    text = decoded(file.read(), file.name, options.encoding).replace("\xa0", " ")
    return {at: line for at, line in enumerate(text.splitlines(), 1) if line.strip()}


def _ghcn_sheet(file: Source, head: str, first: re.Match[str], options: Options) -> Sheet:
    """The rows below a header of ours. A year has a gigabyte, so other elements are left out."""
    elements = dict.fromkeys(re.findall(r'\d{8}[ "]*[,;\t|][ "]*([A-Z][0-9A-Z]{3})\b', head))
    wanted = options.wanted
    if not wanted and len(elements) > 1 and not options.where:
        # The first lines are enough to show that a choice is needed.
        text = head.rpartition("\n")[0] if len(file.head()) == files.HEAD_BYTES else head
    elif not wanted or b"\0" in file.head() or b"\n" not in file.head():
        text = decoded(file.read(), file.name, options.encoding)
    else:
        is_wanted = re.compile("|".join(map(re.escape, wanted)).upper().encode()).search
        content = bytearray()
        for block in file.blocks(files.MAX_UNPACKED_BYTES):
            lines = block.removeprefix(b"\xef\xbb\xbf").split(b"\n")
            content += b"\n".join([line if is_wanted(line.upper()) else b"" for line in lines])
            file.check_size(len(content), files.MAX_FILE_BYTES)
        if not content.strip():
            others = ", ".join(map(repr, elements))
            raise Absent(f"{file.name}: there is no variable {wanted[0]!r}, only {others}")
        text = decoded(bytes(content), file.name, options.encoding)
    separator, title_lines = first[1], head.count("\n", 0, first.start())
    sheet = next(each for each in text_sheets(text, file.name) if each.separator == separator)

    def rows(skipped: int, strict: bool) -> Lines:
        yield 0, _GHCN_HEADER[: first[0].count(separator) + 1]
        yield from (row for row in sheet.rows(title_lines, strict) if row[1])

    return sheet._replace(rows=rows)


def _dly_rows(name: str, lines: dict[int, str], element: str) -> Rows:
    width = _DLY_MONTH.itemsize
    for at, line in lines.items():
        # An editor may have trimmed the last day's three flags, but no more.
        if not (width - 3 <= len(line.rstrip()) <= width and _DLY.match(line)):
            raise ValueError(f"{name}, line {at}: this is no whole month of a .dly file")
    lines = {at: line for at, line in lines.items() if line[17:21] == element}
    text = "".join(line.rstrip().ljust(width) for line in lines.values())
    months = np.frombuffer(text.encode("ascii", "replace"), _DLY_MONTH)
    try:
        numbers = months["days"]["value"].astype(int)
        month = np.array([f"{line[11:15]}-{line[15:17]}" for line in lines.values()], "M8[M]")
    except ValueError as error:
        raise ValueError(f"{name} is a damaged .dly file ({error})") from None
    day = month.astype("datetime64[D]")[:, None] + np.arange(31).astype("timedelta64[D]")
    present = (numbers != -9999) & (day.astype("datetime64[M]") == month[:, None])
    row = np.nonzero(present)[0]
    label, labels = pd.factorize(months["id"].astype(str))
    rows = Rows(
        name=name,
        labels=labels.tolist(),
        label=label.astype(np.int32)[row if len(labels) > 1 else [0]],
        day=day[present],
        value=numbers[present].astype(float),
        line=np.array(list(lines), np.int32)[row],
    )
    rows.discard(months["days"]["quality"][present] != b" ")
    warn_of_presumed_zeros(name, int((months["days"]["measured"][present] == b"P").sum()))
    return rows


def warn_of_presumed_zeros(name: str, count: int) -> None:
    """Most such days were dry, so gaps in their place would make the record too wet."""
    if count:
        days = "1 day" if count == 1 else f"{count:,} days"
        warn(f"{name}: on {days} nothing was reported, and {GHCN} presumes a zero (flag P)")
