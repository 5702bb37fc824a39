"""Which columns hold the date and the time of day, and the form of the dates."""

import datetime
import re
from contextlib import suppress

import numpy as np

from vinecore._utils.advice import joined, option
from vinecore._utils.messages import warn
from vinecore.data.applying import dates
from vinecore.data.applying.dates import CLOCK, looks_like_date
from vinecore.data.errors import NoTable
from vinecore.data.inferring.draft import Draft
from vinecore.data.inferring.variables import NAME_THE_COLUMNS
from vinecore.data.layout import GUESS, Layout
from vinecore.data.names import PARTS
from vinecore.data.options import column_option
from vinecore.data.table import Cells, Table

_FORMATS = (
    *("%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%Y/%m/%d", "%Y.%m.%d"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"),
)
# Never guessed, but offered if they fit.
_OFFERED = (
    *(f"%{a}{mark}%{b}{mark}%{c}" for mark in "./-" for a, b, c in ("dmy", "mdy", "ymd")),
    *("%d-%b-%y", "%d %b %y", "%m.%d.%Y", "%y%m%d", "%d%m%Y", "%Y%j", "%Y-%j"),
)
_YEAR_MONTH_DAY = re.compile(r"(1[6-9]|2[0-2])\d\d (0?[1-9]|1[0-2]) [0-3]?\d")
_MONTH = re.compile(r"\d{4}[-/.]?(0[1-9]|1[0-2])|\d{4}-\d|\d\d?[-/.]\d{4}")
NAME_THE_DATES = (
    "Name the dates with " + column_option("date") + ', or the "year", "month" and "day" likewise'
)
_MONTHLY = "the values look monthly, and only daily values can be read"
# So many months with one row each are no chance.
_MONTHS_IN_A_ROW = 6


def year_column(row: list[str]) -> int | None:
    """Where a row has a year, a month and a day in three cells, if it has."""
    starts = (at for at, cell in enumerate(row) if len(cell) == 4)
    return next((a for a in starts if _YEAR_MONTH_DAY.fullmatch(" ".join(row[a : a + 3]))), None)


def guess_date_columns(draft: Draft) -> None:
    """The column of dates, or those of their parts."""
    if draft.layout.across == "date":
        return
    header, first = draft.header, draft.table.row(1)
    shaped = [at for at, text in enumerate(first) if looks_like_date(text)]
    column = header.one("date")
    parts = {role: at for role in PARTS if (at := header.one(role)) is not None}
    said = draft.options.columns.keys() & {*PARTS, "day_of_year"}
    needed = [role for role in PARTS if role != draft.layout.across]
    if not parts.keys() >= set(needed) and (said or not shaped):
        parts = date_parts_by_name(draft, needed) or parts
    whole = parts.keys() >= set(needed) or "day_of_year" in parts
    if not whole or column in shaped and not said:
        named = header.best("date", loosely=True)
        # A column called "time" may hold the time of day alone.
        guessed = "date" not in header.options.columns
        if guessed and column is not None and CLOCK.fullmatch(first[column]):
            column, named = None, []
        if column is None and not shaped and (by_content := date_parts_by_content(draft.table)):
            parts = by_content
        else:
            draft.assign("date", _likeliest(draft, shaped, named) if column is None else column)
    for role, at in parts.items():
        draft.assign(role, None if at == draft.layout.roles.get("date") else at)


def date_parts_by_name(draft: Draft, needed: list[str]) -> dict[str, int]:
    """The parts under their names in any language, or else a year and a day of the year."""
    for roles in needed, ["year", "day_of_year"]:
        found = {role: draft.header.best(role, loosely=True) for role in roles}
        if all(found.values()):
            return {role: columns[0] for role, columns in found.items()}
    return {}


def date_parts_by_content(table: Table) -> dict[str, int]:
    """Year, month and day side by side, under any names, if they make a run of days."""
    if (year := year_column(table.row(1))) is not None:
        parts = {role: at for at, role in enumerate(PARTS, year)}
        with suppress(ValueError):
            days = dates.composed(table, Layout(names=[], roles=parts))
            if not np.isnat(days).any() and _usual_step(days) == 1:
                return parts
    return {}


def _likeliest(draft: Draft, shaped: list[int], named: list[int]) -> int:
    name, names = draft.table.name, draft.layout.names
    if not (likely := [at for at in named if at in shaped] or shaped or named):
        by_month = date_parts_by_name(draft, ["year", "month"])
        wide = len(names) > (31 if by_month else 12)
        cause = f", so {_MONTHLY}" if by_month and not wide else ""
        advice = NAME_THE_DATES + ". " + NAME_THE_COLUMNS if wide else NAME_THE_DATES
        raise NoTable(f"{name}: no column holds the dates{cause}. " + advice)
    if len(likely) > 1:
        warn(
            f"{name}: took the dates from {names[likely[0]]!r}; for other ones, "
            "say " + column_option("date", names[likely[1]])
        )
    return likely[0]


def guess_date_form(draft: Draft) -> None:
    """The form of the dates, unless the user gave it."""
    layout, table = draft.layout, draft.table
    if layout.date_format is None and (layout.across == "date" or "date" in layout.roles):
        layout.set(GUESS, date_format=guess_date_format(dates.date_cells(table, layout)))


def guess_date_format(cells: Cells) -> str:
    """The one form that fits all cells. If two do, and differ, the user has to choose."""
    first = dates.split_times(cells.texts[:1])[0][0]
    fitting = [form for form in _FORMATS if _fits(first, form)]
    if len(fitting) == 1:
        return fitting[0]
    texts = list(dict.fromkeys(dates.split_times(cells.texts)[0]))
    readings = _readings(texts, fitting)
    if len({days.tobytes() for days in readings.values()}) == 1:
        return next(iter(readings))
    cause = "has two readings; say " + _either(readings)
    if not readings:
        # The form of most cells, if there is one. Reading under it will name the odd cell.
        misfits = {form: np.isnat(dates.parsed(texts, form)).sum() for form in _FORMATS}
        if min(misfits.values()) < len(texts):
            return min(misfits, key=misfits.__getitem__)
        cause = _unknown_form(texts)
    raise ValueError(cells.complaint([True] * len(cells.texts), cause))


def _unknown_form(texts: list[str]) -> str:
    if all(map(_MONTH.fullmatch, texts)):
        return f"is a month: {_MONTHLY}"
    if all(re.fullmatch(r"\d{5}([.,]\d+)?", text) for text in texts):
        reading = _either(_readings(texts, ["days since 1899-12-30"]))
        return "is not a date; if it is a spreadsheet's day number, say " + reading
    if readings := _readings(texts, [form for form in _OFFERED if _fits(texts[0], form)]):
        # A reading that scatters the rows is not offered beside one that makes them consecutive.
        shortest = min(map(np.ptp, readings.values()))
        close = {form: days for form, days in readings.items() if np.ptp(days) <= 2 * shortest}
        daily = {form: days for form, days in close.items() if _usual_step(days) == 1}
        return "is of a form that is never guessed; say " + _either(daily or readings)
    if all(map(dates.UNIX.fullmatch, texts)):
        seconds = option("date_format", "%s")
        return "is not a date; if it counts seconds since 1970 in UTC, say " + seconds
    advice = option("date_format", "...") + ', as in "%d/%m/%Y" for day, month and year'
    return "is not a date of a known form; give that with " + advice + dates.advice_on_months(texts)


def _fits(text: str, form: str) -> bool:
    # Comparing the punctuation first saves most of the parsing.
    if re.sub(r"[%\w\s]", "", form) != re.sub(r"[\w\s]", "", text):
        return False
    if form == "%Y%m%d" and len(text) != 8:
        return False
    try:
        datetime.datetime.strptime(text, form)
    except ValueError:
        return False
    return True


def _readings(texts: list[str], forms: list[str]) -> dict[str, np.ndarray]:
    """The days under each form that fits all. That in which they lie closest together is first."""
    found = ((form, dates.parsed(texts, form).astype("datetime64[D]")) for form in forms)
    whole = [(form, days) for form, days in found if not np.isnat(days).any()]
    return dict(sorted(whole, key=lambda reading: np.ptp(reading[1])))


def _either(readings: dict[str, np.ndarray]) -> str:
    forms = [
        option("date_format", form) + f" for {days.min()} to {days.max()}"
        for form, days in readings.items()
    ]
    return joined(" or ", forms)


def _usual_step(days: np.ndarray) -> float:
    steps = np.diff(np.unique(days)).astype(int)
    return float(np.median(steps)) if steps.size else np.nan


def guess_time_columns(draft: Draft) -> None:
    """A column like 18:30, or one of hours and perhaps one of minutes, unless dates have times."""
    table, header, layout = draft.table, draft.header, draft.layout
    if layout.across not in (None, "station") or "hour" in layout.roles:
        return
    clocks = [at for at, text in enumerate(table.row(1)) if CLOCK.fullmatch(text)]
    hours = [at for at in header.having("hour") if at not in layout.roles.values()]
    if "hour" in draft.options.columns:
        hours = clocks = [at for at in [header.one("hour")] if at is not None]
    for column in [*sorted(clocks, key=lambda at: at not in hours), *hours]:
        cells = table.cells([column])
        if dates.times_of_day(cells) is None or _dates_have_times(draft):
            continue
        draft.assign("hour", column)
        after = [at for at in header.having("minute") if at == column + 1]
        for at in header.best("minute") if "minute" in draft.options.columns else after:
            numbers = dates.whole_numbers(cells, 24), dates.whole_numbers(table.cells([at]), 59)
            draft.assign("minute", None if any(each is None for each in numbers) else at)
        return


def guess_hours_by_content(draft: Draft) -> None:
    """If most days have several rows, a column of any name that steps evenly round the clock."""
    table, roles = draft.table, draft.layout.roles
    if draft.layout.across or "hour" in roles or "hour" in draft.options.columns:
        return
    days = table.n_groups(list(roles.values()))
    if 2 * days >= table.n_rows or _dates_have_times(draft):
        return
    for column in draft.unused():
        if (numbers := dates.whole_numbers(table.cells([column]), 24)) is not None:
            hours = np.unique(numbers)
            if len(hours) > 3 and (np.diff(hours) * len(hours) == 24).all():
                return draft.assign("hour", column)


def _dates_have_times(draft: Draft) -> bool:
    layout = draft.layout
    if "date" not in layout.roles or not layout.date_format:
        return False
    cells = dates.date_cells(draft.table, layout)
    second = dates.read_dates(cells, layout.date_format, as_written=True, lenient=True).second
    return second is not None and bool(second.any())


def refuse_monthly_values(draft: Draft) -> None:
    """In a table with one row a month, a column of days tells when an extreme occurred."""
    table, roles = draft.table, draft.layout.roles
    if "date" in roles or not roles.keys() >= set(PARTS) or "day" in draft.options.columns:
        return
    station, rows = draft.layout.columns("station", "lon"), table.n_rows
    months = table.n_groups([*station, roles["year"], roles["month"]])
    enough = rows >= _MONTHS_IN_A_ROW * table.n_groups(station)
    if months == rows and enough and len(table.distinct(roles["day"])) > 1:
        table.refuse(
            f"each month has one row, so {_MONTHLY}. If each is the value of a single day, "
            "say " + column_option("day", draft.layout.names[roles["day"]])
        )
