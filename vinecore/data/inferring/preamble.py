"""What the text above a table's header says of its station."""

import re

from vinecore.data.applying.numbers import has_number
from vinecore.data.applying.places import length_unit, side_of
from vinecore.data.names import Header
from vinecore.data.options import Options
from vinecore.data.table import Table

_ROLES = ("station", "name", "lon", "lat", "elevation")
_KEY_AND_VALUE = re.compile(r"([^\W\d][^:=,;\t|]*?) *[:=][ ,;\t|]*([^;\t|]*?)(?=[;\t|]|,(?!\d)|$)")
_SIDE = r"\ ?(?:north|south|east|west|[NSEW])\b"
# Lat 53.4, or Longitude: 105° 06' West, within a line of other words.
_BARE_COORDINATE = re.compile(
    rf"""\b(lat|lon)[a-z]*\W*?(
        [+\-−]?\d[\d:.,°º'′’"″]*(?:\ ?deg\w*)?
        # Minutes and seconds need their mark, or a side after them.
        (?:(?<![.,])\ [\d.]+(?:['′’"″]+|\ ?(?:min|sec)\w*|(?=(?:\ [\d.]+)?{_SIDE}))){{0,2}}
        (?:{_SIDE})?
    )""",
    re.I | re.X,
)
_HEIGHT = re.compile(r"([+-]?\d[\d.,]*) *(m|met(?:er|re)s?|ft|feet)?\b", re.I)


def stated(table: Table, options: Options) -> dict[str, str]:
    """What the preamble says of the station, by role.

    It may say "Latitude: 53.4", or have the two in neighbouring cells, or have a row of names
    above rows of values, of which the last is the current one.
    """
    pairs: list[tuple[str, str]] = []
    for at, row in enumerate(table.preamble):
        line = (table.separator or ";").join(row)
        pairs += _KEY_AND_VALUE.findall(line)
        cells = [cell for cell in row if cell]
        if len(cells) == 2 and not Header(cells[1:], options).having(*_ROLES):
            pairs.append((cells[0], cells[1]))
        elif len(cells) > 1 and not has_number(row) and Header(row, options).having(*_ROLES):
            below = table.preamble[at + 1 :]
            end = next((n for n, each in enumerate(below) if not has_number(each)), len(below))
            pairs += zip(row, below[end - 1], strict=False) if end else []
    pairs = [pair for pair in pairs if not any(map(_BARE_COORDINATE.search, pair))]
    bare = {
        found[1].lower(): found[2].rstrip(".,")
        for row in table.preamble[::-1]
        for found in _BARE_COORDINATE.finditer(" ".join(row))
    }
    # X and Y beside a longitude and a latitude are projected.
    pairs = [pair for pair in pairs if not (bare and pair[0].lower() in ("x", "y"))]
    keys, facts = [key for key, _ in pairs], bare
    for role in _ROLES:
        found = Header(keys, options).best(role, loosely=True)
        if role == "station":
            found = Header(keys, options).ids() or found
        if found and (value := pairs[found[0]][1].strip()):
            key = keys[found[0]]
            if role == "elevation":
                value = _in_metres(key, value)
            elif value[0].isdigit() and not value[-1].isalpha():
                value += side_of(key)
            facts[role] = value
    return facts


def _in_metres(key: str, value: str) -> str:
    if not (height := _HEIGHT.match(value)):
        return ""
    if (metres := length_unit(f"{key} {height[2] or ''}") or 1) != 1:
        return f"{metres * float(height[1].replace(',', '')):.1f}"
    return height[1]
