"""Numbers and angles as people write them."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from vinecore._utils.advice import A_NUMBER, option
from vinecore._utils.types import Floats
from vinecore.data.layout import OPTION, Layout
from vinecore.data.options import WITH_PANDAS, more_missing
from vinecore.data.table import Cells
from vinecore.network.network import MISSING_CODES

GAPS = {"", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "null", "none", ".", "-", "--", "–"}
GAP_CODES = [f"{code:g}" for code in (*MISSING_CODES, -999.9, -9999.9)]
# Other archives' codes for a gap, which can also be real values.
_SUSPECTS = (
    *(-99999, -32768, -9999.99, -8888, -7999, -6999, -999.99, -888.88, -99.99, -99.9, -99),
    *(99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 8888, 9999, 9999.9, 9999.99, 32767, 99999, 1e20),
)
# However little the other values vary, one within so many degrees of them may be real.
_NEAREST_CODE = 30
# A column with more different words than this holds no measurements.
_MOST_MARKS = 8
# A mark is a text that stands in place of a number. Marks have no digits, except for the errors
# that spreadsheets write, such as #DIV/0! and Err:502.
_MARK = re.compile(r"\D*|#.*!|Err:\d+")
_DASHES = "-−–—‐‑"
# A dash that touches a number. Accounts put it behind, but two dashes there are an empty flag.
_SIGN = re.compile(rf"[{_DASHES}] ?[.,]?\d|\d[{_DASHES}]$")
# Accounts put a negative number in brackets, and airports' reports put an M before it.
_MAY_BE_A_MINUS = re.compile(rf"\(|M|minus|neg|.*[{_DASHES}]", re.I)
_START = re.compile(r"[+\-−]?[.,]?\d")
_PLAIN = re.compile(r"[+-]?(?:\d+|(?:\d+([.,])\d*|([.,])\d+))(?:[eE][+-]?\d+)?", re.A)
TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.A)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([., '’\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.A
)
# 46:15:00, 46°15'00"N, N 46 15.5 or 461500N.
_ANGLE = re.compile(
    r"(?P<side>[NSEW+-]?) ?(?P<degrees>\d{1,3}(?:[.,]\d+)?)(?:(?: ?[°º˚:d] ?| )"
    r"(?:(?P<minutes>\d\d?(?:[.,]\d+)?)(?:(?: ?['′’´:m] ?| )"
    r"(?:(?P<seconds>\d\d?(?:[.,]\d+)?) ?(?:[\"″”]|''|′′|’’)?)?)?)?)? ?(?P<end>[NSEW]?)"
)
_PACKED_ANGLE = re.compile(r"(\d{2,3})(\d\d)(\d\d)([NSEW])")
_ANGLE_WORDS = {" ?deg[a-z]*": "°", " ?min[a-z]*": "'", " ?sec[a-z]*": '"'} | {
    side: side[0] for side in ("North", "South", "East", "West")
}


class Numbers:
    """The numbers in a block of cells, of which each distinct text is parsed once.

    Attributes
    ----------
    as_decimals
        Each text as a number, if 1.234 and 1,234 have decimals.
    readable, unreadable
        For each text, whether it is a number, and whether it is neither that nor a gap.
    marks, grouped
        The decimal marks that the block shows beyond doubt, and whether a mark groups thousands.
    doubtful
        For each mark, the texts such as 1.234 in which it could do either.
    """

    def __init__(self, cells: Cells, missing: Collection[str] = ()) -> None:
        self.cells, self.missing = cells, missing
        gaps = GAPS | {code.lower() for code in missing if code not in GAP_CODES}
        self.unreadable = np.zeros(len(cells.texts), bool)
        self.marks: set[str] = set()
        self.grouped = False
        self.doubtful: dict[str, list[int]] = {".": [], ",": []}
        found = (
            np.nan if text.lower() in gaps else self._number(at, text)
            for at, text in enumerate(cells.texts)
        )
        self.as_decimals = np.fromiter(found, float, len(cells.texts))
        self.readable = np.isfinite(self.as_decimals)
        self.unreadable |= np.isinf(self.as_decimals)

    def _number(self, at: int, text: str) -> float:
        text = text.replace("−", "-").replace("–", "-").removesuffix("°")
        if plain := _PLAIN.fullmatch(text):
            if mark := plain[1] or plain[2]:
                if text[-4:-3] == mark and TWO_READINGS.fullmatch(text):
                    self.doubtful[mark].append(at)
                else:
                    self.marks.add(mark)
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            whole, separator, mark, fraction = grouped.groups("")
            if mark:
                self.marks.add(mark)
            if separator in ".,":
                self.grouped = True
            return float(f"{whole.replace(separator, '')}.{fraction}")
        self.unreadable[at] = True
        return np.nan

    def degrees(self, sides: str) -> Floats:
        """The block as degrees, in which no mark groups thousands. ``sides`` is EW or NS."""
        values = self.as_decimals.copy()
        for at in np.flatnonzero(self.unreadable):
            values[at] = _angle(self.cells.texts[at], sides)
        self.cells.refuse(
            self.unreadable & np.isnan(values),
            f"is neither decimal degrees nor degrees and minutes, as in 8°14'30\"{sides[0]}",
        )
        return self.cells.spread(with_gaps(values, self.missing))

    def values(self, decimal: str) -> Floats:
        """Each distinct text as a float. Those that are no number are NaN."""
        values = self.as_decimals.copy()
        thousands = self.doubtful["," if decimal == "." else "."]
        values[thousands] = np.round(1000 * values[thousands])
        return with_gaps(values, self.missing)

    def refuse_texts(self, missing: list[str], replace: dict[str, Any] | None) -> None:
        """Refuse what is no number, and offer only the options that would lose none.

        The advice adds to the options so far. ``replace`` is None where it would not apply.
        """
        texts = [text for text, bad in zip(self.cells.texts, self.unreadable, strict=True) if bad]
        if not texts:
            return
        # In the order of the file, so that the advice is about the cell that is named.
        first = self.cells.strings()[self.cells.spread(self.unreadable).argmax()]
        marks = list(dict.fromkeys(text for text in [first, *texts] if _MARK.fullmatch(text)))
        advice = "; is this the right column?"
        if first in marks and len(marks) <= _MOST_MARKS:
            advice = "; if it marks a gap, say " + more_missing(missing, marks)
            if replace is not None:
                trace = option("replace", replace | {first: 0})
                advice += ". If it stands for a value, as a trace does, say " + trace
        elif first not in marks and replace is not None:
            advice = _advice_on_marks_beside(first, replace) or advice
        self.cells.refuse(self.unreadable, "is not a number" + advice)


def _advice_on_marks_beside(text: str, replace: dict[str, Any]) -> str | None:
    """What to do with a number that has marks before or after it, if the text is one."""
    beside = re.fullmatch(r"([^\d+\-−]*)[+\-−]?[.,]?\d+(?:[.,]\d+)?(\D*)", text)
    if not beside:
        return None
    before, after = (mark.strip() for mark in beside.groups())
    its_value = option("replace", replace | {text: A_NUMBER})
    if text[0] in "<>≤≥":
        return "; give the value that it stands for, as in " + its_value
    if text[-1] in _DASHES:
        return "; a minus sign has to stand before its number"
    if _MAY_BE_A_MINUS.fullmatch(before):
        cause = f"; {before!r} may stand for a minus sign, so give its value with "
        return cause + its_value + f". If there are many, {WITH_PANDAS}"
    dropped = {mark: "" for mark in (before, after) if mark}
    return "; to read the number in it, say " + option("replace", replace | dropped)


def without_mark(text: str, mark: str) -> str:
    """A cell without a mark, unless its number would lose a sign with it."""
    rest = text.replace(mark, "").strip()
    return rest if len(_SIGN.findall(rest)) >= len(_SIGN.findall(text)) else text


def said_missing(layout: Layout) -> list[str]:
    """The marks for a gap that the user has given."""
    return layout.missing[len(GAP_CODES) :] if layout.origins.get("missing") == OPTION else []


def has_number(texts: list[str]) -> bool:
    """Whether any text starts like a number or a date."""
    return any(map(_START.match, texts))


def as_number(mark: str) -> float:
    """The number that a mark is, or NaN."""
    return float(mark.replace(",", ".")) if _PLAIN.fullmatch(mark) else np.nan


def with_gaps(values: Floats, missing: Collection[str]) -> Floats:
    """NaN in place of the codes for a gap."""
    return np.where(np.isin(values, list(map(as_number, missing))), np.nan, values)


def far_code(values: Floats) -> float | None:
    """A usual code for a gap among the values, if it lies far from all others."""
    suspect = np.isin(values, _SUSPECTS)
    if not suspect.any() or np.isnan(others := values[~suspect]).all():
        return None
    low, high, codes = np.nanmin(others), np.nanmax(others), values[suspect]
    far = codes[np.abs(codes - (low + high) / 2) > max(high - low, _NEAREST_CODE)]
    return float(far[0]) if far.size else None


def _angle(text: str, sides: str) -> float:
    """degrees + minutes / 60 + seconds / 3600, negative to the west and south; or else NaN."""
    for word, sign in _ANGLE_WORDS.items():
        text = re.sub(word, sign, text, flags=re.I)
    if packed := _PACKED_ANGLE.fullmatch(text):
        text = " ".join(packed.groups())
    if not (angle := _ANGLE.fullmatch(text.replace("−", "-"))):
        return np.nan
    written = [part for name in ("degrees", "minutes", "seconds") if (part := angle[name])]
    parts = [float(part.replace(",", ".")) for part in written]
    side = angle["side"] + angle["end"]
    # Only the last part can have decimals. Some archives round seconds up to 60.
    sound = all(map(str.isdigit, written[:-1])) and all(part <= 60 for part in parts[1:])
    if not sound or side not in ("", "+", "-", *sides):
        return np.nan
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if side in ("-", "W", "S") else size
