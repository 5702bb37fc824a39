"""Dates and times of day, in a known form."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from vinecore._utils.advice import A_NUMBER, option
from vinecore.data.applying.numbers import as_number
from vinecore.data.layout import Layout
from vinecore.data.names import PARTS
from vinecore.data.table import Cells, Table
from vinecore.network.days import FIRST_YEAR, LAST_YEAR

_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?(?: ?(?P<half>[AP])M?)?"
    r" ?(?:Z|UTC|GMT|(?P<offset>[+-]\d\d)(?::?(?P<offset_minutes>\d\d))?)?$"
)
CLOCK = re.compile(_CLOCK, re.I)
_TIME = re.compile(r"(?:T|,? +)" + _CLOCK, re.I)
# 2010013118, 201001311830 or 20100131T1830.
_PACKED = re.compile(r"((?:1[6-9]|2[0-2])\d{6})[T: ]?([0-2]\d)(?::?([0-5]\d)(?:[0-5]\d)?)?Z?")
# Seconds since 1970, perhaps with their thousandths.
UNIX = re.compile(r"(\d{9,10}?)(\d{3})?(\.\d+)?")
_SHAPE = re.compile(r"(1[6-9]|2[0-2])\d\d[01]\d[0-3]\d|\d{1,4}([-/. ])\w{1,9}\2\d{1,4}")
# Long enough for the name of a month, and too long for the T and Z of a time.
_WORD = re.compile(r"[^\W\d]{3,}\.?")
_MONTHS = {
    name.lower()[:length]: str(number)
    for number, name in enumerate(pd.date_range("2000", periods=12, freq="MS").month_name(), 1)
    for length in (3, None)
}
_WHOLE = re.compile(r"(\d{1,4})(\.0| ?UTC)?")


class Dates(NamedTuple):
    """Calendar days as written, and what else ``Rows`` holds about the time."""

    day: np.ndarray
    second: np.ndarray | None = None
    error_if_daily: str | None = None
    warning_if_daily: str | None = None
    offset: np.ndarray | None = None


def looks_like_date(text: str) -> bool:
    """Whether a text has the shape of a date, valid or not."""
    return len(text) > 4 and bool(_SHAPE.fullmatch(_TIME.sub("", _unpacked(text))))


def date_cells(table: Table, layout: Layout, role: str = "date") -> Cells:
    """The cells of the dates or of one part, with numbers for the months that ``replace`` names."""
    across = layout.across == "date"
    cells = table.cells(layout.values, [0]) if across else table.cells([layout.roles[role]])
    for word, month in layout.replace.items():
        if _WORD.fullmatch(word) and month in range(1, 13):
            name = re.compile(rf"(?<![^\W\d]){re.escape(word)}(?![^\W\d])", re.I)
            cells.texts = [name.sub(f"{month:g}", text) for text in cells.texts]
    return cells


def advice_on_months(texts: list[str]) -> str:
    """What to say if the first of these texts has a word, which may be a month's name."""
    word = "".join(_WORD.findall(texts[0])[:1]) if texts else ""
    if not word:
        return ""
    return f". If {word!r} is a month, give its number with " + option("replace", {word: A_NUMBER})


def read_dates(cells: Cells, form: str, as_written: bool, *, lenient: bool = False) -> Dates:
    """The date in each cell of a row or column.

    ``as_written`` silences doubts about the zone. If ``lenient``, a day such as 31 April is NaT.
    """
    texts, times = split_times(cells.texts)
    if re.search("%[HIs]|^days since", form):
        stamps = parsed(cells.texts, form)
        days = stamps.astype("datetime64[D]")
        seconds = np.where(np.isnat(days), 0, (stamps - days).astype(np.int32))
    else:
        # Many readings share a day.
        codes, distinct = pd.factorize(np.array(texts, object)) if times else (slice(None), texts)
        days = parsed(list(distinct), form).astype("datetime64[D]")[codes]
        seconds = np.array([seconds_of(time) for time in times], np.int32)
    like = f"of the form {form}" if as_written else f"like the others ({form})"
    bad = np.isnat(days)
    if lenient and 0 < bad.sum() < len(bad) / 2:
        bad[bad] = _refused_even_on_the_28th([cells.texts[at] for at in np.flatnonzero(bad)], form)
    if bad.any():
        cells.refuse(bad, f"is not a date {like}" + _advice(cells, bad))
    years = days.astype("datetime64[Y]").astype(int) + 1970
    _check_years(cells, np.where(np.isnat(days), FIRST_YEAR, years))
    if not (any(times) or seconds.any()):
        return Dates(cells.spread(days))
    error = cells.complaint(
        [] if as_written else list(map(_other_day_in_utc, times)),
        "is another day in UTC; say "
        + option("date_format", form)
        + " to take each date as written",
    )
    example = next((time[0].strip() for time in times if time and seconds_of(time)), None)
    warning = example and f"took each date as written, without its time ({example})"
    offset = _offsets(times)
    offset = None if offset is None else cells.spread(offset)
    return Dates(cells.spread(days), cells.spread(seconds), error, warning, offset)


def _refused_even_on_the_28th(texts: list[str], form: str) -> list[bool]:
    """For each text that is no date, whether more is wrong than that its month is too short."""
    if not re.search("%[HIs]", form):
        texts = split_times(texts)[0]
    refused = dict.fromkeys(texts, True)
    for text in refused:
        starts = [found.start() for found in re.finditer("(?=29|30|31)", text)]
        earlier = [f"{text[:at]}28{text[at + 2 :]}" for at in starts]
        refused[text] = not earlier or bool(np.isnat(parsed(earlier, form)).all())
        if refused[text]:
            break
    return [refused[text] for text in texts]


def _offsets(times: list[re.Match[str] | None]) -> np.ndarray | None:
    """The seconds by which each time is ahead of UTC, if all say so."""
    offsets = []
    for time in times:
        if not time or not time["offset"]:
            return None
        size = 3600 * int(time["offset"][1:]) + 60 * int(time["offset_minutes"] or 0)
        offsets.append(-size if time["offset"][0] == "-" else size)
    return np.array(offsets, np.int32) if offsets else None


def _advice(cells: Cells, bad: np.ndarray) -> str:
    """Rows without a date at either end of a table are skipped if its header is given."""
    table, wrong = cells.table, cells.spread(bad)
    texts = [text for text, each in zip(cells.strings(), wrong, strict=True) if each]
    at_an_end = np.count_nonzero(np.diff(wrong)) == 1 and not any(map(looks_like_date, texts))
    if at_an_end and len(cells.columns) == 1 and table.lines[0] and not table.header_given:
        return ". If its row is no part of the table, say " + option("header", int(table.lines[0]))
    return advice_on_months(texts) if looks_like_date(texts[0]) else ""


def times_of_day(cells: Cells) -> np.ndarray | None:
    """The seconds of each cell, if all are like 18:30, or all like 18, or all like 1830."""
    if all(times := list(map(CLOCK.fullmatch, cells.texts))):
        return cells.spread(list(map(seconds_of, times))).astype(np.int32)
    numbers = whole_numbers(cells, 2400)
    if numbers is None or numbers.max() <= 24:
        return None if numbers is None else 3600 * numbers
    packed = numbers.max() >= 100 and (numbers % 100 < 60).all()
    return 3600 * (numbers // 100) + 60 * (numbers % 100) if packed else None


def whole_numbers(cells: Cells, highest: int) -> np.ndarray | None:
    """The number in each cell, if all are whole and at most ``highest``."""
    numbers = [int(found[1]) for found in map(_WHOLE.fullmatch, cells.texts) if found]
    if len(numbers) < len(cells.texts) or max(numbers) > highest:
        return None
    return cells.spread(numbers).astype(np.int32)


def seconds_of(time: re.Match[str] | None) -> int:
    """The seconds from midnight to a match of ``CLOCK``."""
    if time is None:
        return 0
    hour = int(time["hour"])
    if time["half"]:
        hour %= 12
        if time["half"].upper() == "P":
            hour += 12
    return 3600 * hour + 60 * int(time["minute"]) + int(time["second"] or 0)


def _unpacked(text: str) -> str:
    packed = _PACKED.fullmatch(text)
    return f"{packed[1]} {packed[2]}:{packed[3] or '00'}" if packed else text


def split_times(texts: list[str]) -> tuple[list[str], list[re.Match[str] | None]]:
    """Each text without its time of day, and that time. There are no times if none has one."""
    if _PACKED.fullmatch(texts[0]):
        texts = list(map(_unpacked, texts))
    if ":" not in "".join(texts):
        return [text.removesuffix(".0") for text in texts], []
    times = list(map(_TIME.search, texts))
    cut = (text[: time.start()] if time else text for text, time in zip(texts, times, strict=True))
    return [text.removesuffix(".0") for text in cut], times


def composed(table: Table, layout: Layout, **across: np.ndarray) -> np.ndarray:
    """The days of a table with a column for each part of the date; NaT where there is none.

    A part may instead be given ``across`` the columns. Without a month, the day counts through
    the year.
    """
    roles = [role for role in (*PARTS, "day_of_year") if role in layout.roles]
    parts = {role.removesuffix("_of_year"): _part(table, layout, role)[:, None] for role in roles}
    parts |= across
    period = (parts["year"] - 1970).astype("datetime64[Y]")
    if (month := parts.get("month")) is not None:
        period = period + (month - 1).astype("timedelta64[M]")
        period = np.where((month < 1) | (month > 12), np.datetime64("NaT", "M"), period)
    return days_of(period, parts["day"])


def days_of(period: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The days that count from 1 in these months or years; NaT beyond their ends."""
    days = period.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    return np.where(days.astype(period.dtype) == period, days, np.datetime64("NaT", "D"))


def _part(table: Table, layout: Layout, role: str) -> np.ndarray:
    cells = date_cells(table, layout, role)
    texts = [_MONTHS.get(t.lower(), t) for t in cells.texts] if role == "month" else cells.texts
    if any(bad := [not re.fullmatch(r"[0-9]{1,5}(\.0)?", text) for text in texts]):
        advice = advice_on_months(texts[bad.index(True) :]) if role == "month" else ""
        cells.refuse(bad, f"is no {role.removesuffix('_of_year')}" + advice)
    numbers = np.array(texts, float).astype(int)
    if role == "year" and numbers.max() < 100:
        # As strptime has it: 69 is 1969, and 68 is 2068.
        numbers = 1969 + (numbers - 69) % 100
        advice = option("date_format", "%y") + f" for the years {numbers.min()} to {numbers.max()}"
        cells.refuse([layout.date_format != "%y"] * len(texts), "has no century; say " + advice)
    if role == "year":
        _check_years(cells, numbers)
    return cells.spread(numbers)


def _other_day_in_utc(time: re.Match[str] | None) -> bool:
    """Local midnight stands for its own day. Another hour may be midnight in UTC, converted."""
    if not time or not time["offset"] or not seconds_of(time):
        return False
    return not 0 <= int(time["hour"]) - int(time["offset"]) < 24


def _check_years(cells: Cells, years: np.ndarray) -> None:
    cells.refuse(
        (years < FIRST_YEAR) | (years > LAST_YEAR),
        f"is outside the years {FIRST_YEAR} to {LAST_YEAR}: a mistyped year?",
    )


def parsed(texts: list[str], form: str) -> np.ndarray:
    """The time that each text is under a form, or NaT."""
    if form == "%s":
        counts = (UNIX.fullmatch(text) for text in texts)
        return np.array([np.datetime64(int(c[1]) if c else "NaT", "s") for c in counts])
    if form.startswith("days since"):
        days = np.array(list(map(as_number, texts)))
        start = parsed([form.removeprefix("days since").strip()], "%Y-%m-%d")
        return start + np.round(86400 * days).astype("timedelta64[s]")
    # pandas reads "today" under any format, and 2010111 as a day of January or November.
    plausible = re.compile(r"^\d{8}$" if form == "%Y%m%d" else r"\d").search
    kept = np.array([text if plausible(text) else "" for text in texts], object)
    try:
        stamps = pd.DatetimeIndex(pd.to_datetime(kept, format=form, errors="coerce", cache=False))
    except (ValueError, re.error) as error:
        raise ValueError(f"date_format {form!r} cannot be used: {error}") from None
    return stamps.tz_localize(None).to_numpy().astype("datetime64[s]")
