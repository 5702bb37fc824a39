"""From the rows of any number of files to one table of days by stations."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats
from vinecore.data.assembling.daily import ENOUGH, daily_values, since_midnight
from vinecore.data.inferring.quantities import RAIN_RATES
from vinecore.data.names import bare
from vinecore.data.options import ANY_ROWS, ANY_VARIABLE, Options, column_option
from vinecore.data.rows import ALIKE, DAY, Rows
from vinecore.network.days import calendar

# Local time has one hour twice a year. More such moments than this need a decision.
_REPEATED_MOMENTS = 0.05
# A few values may have been corrected by any amount.
_CLASHES_BY_CHANCE = 10
_EXTREME = re.compile(r"\b((t|te?mp|airtc?)? ?(max|min)(im\w+)?( ?te?mp\w*|tp)?|t[xn])\b")


@dataclass
class Assembly:
    """The rows of all files, and the column of each label; -1 leaves one out.

    ``moved`` are the stations that have more than one position.
    """

    name: str
    pieces: list[Rows]
    column_of: dict[str, int]
    ids: list[str]
    moved: list[str]
    options: Options

    def observations(self) -> pd.DataFrame:
        """Days x stations."""
        dated = [np.unique(piece.day) for piece in self.pieces]
        if not any(map(len, dated)):
            self._refuse("it holds no value at all")
        try:
            days = calendar(pd.DatetimeIndex(pd.unique(np.concatenate(dated))), len(self.ids))
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None
        self.start = days[0].to_datetime64().astype("datetime64[D]")
        grid = np.full((len(days), len(self.ids)), np.nan)
        readings = self._with_readings()
        self._enter_days(grid.reshape(-1), sorted(set(range(len(self.pieces))) - readings))
        if readings:
            self._enter_readings(grid, sorted(readings))
        if np.isnan(grid).all():
            if readings:
                self._refuse("no day has enough readings" + self._advice_on_stamps())
            self._refuse("it holds no value at all")
        return pd.DataFrame(grid, days, self.ids, copy=False)

    def has_row(self, shape: tuple[int, ...]) -> np.ndarray:
        """Days x stations: whether a file has a row, even one without a value."""
        found = np.zeros(shape, bool)
        for piece in self.pieces:
            column = np.array([self.column_of[label] for label in piece.labels])[piece.label]
            day, column = np.broadcast_arrays((piece.day - self.start).astype(np.int64), column)
            found[day[column >= 0], column[column >= 0]] = True
        return found

    def _advice_on_stamps(self) -> str:
        """A total that is stamped with midnight may belong to the day before."""
        seconds = [piece.second for piece in self.pieces if piece.second is not None]
        if self.options.daily != "sum" or self.options.shift or all(map(np.all, seconds)):
            return ""
        return ". If each total is stamped with the end of its period, say " + option(
            "shift", "-1min"
        )

    def _refuse(self, cause: str) -> NoReturn:
        raise ValueError(f"{self.name}: " + cause)

    def _rows(self, at: int, timed: bool = False) -> dict[str, np.ndarray]:
        """A piece's values that are present. Each has a ``slot``: its day and its station."""
        piece = self.pieces[at]
        column = np.array([self.column_of[label] for label in piece.labels])[piece.label]
        present = ~np.isnan(piece.value) & (column >= 0)
        slot = (piece.day - self.start).astype(np.int64) * len(self.ids) + column
        rows = {"slot": slot, "value": piece.value, "line": piece.line}
        if timed:
            rows["second"] = np.zeros(1, np.int32) if piece.second is None else piece.second
            if piece.offset is not None:
                rows["offset"] = piece.offset
        return {key: np.broadcast_to(each, present.shape)[present] for key, each in rows.items()}

    def _with_readings(self) -> set[int]:
        """The pieces whose values are readings within the day, and not daily ones."""
        if self.options.duplicates in ("first", "last") and not self.options.daily:
            return set()
        timed = {at: p.second for at, p in enumerate(self.pieces) if p.second is not None}
        found = set()
        for at in (at for at, second in timed.items() if second.size and np.ptp(second)):
            rows = self._rows(at, timed=True)
            slots = pd.Series(pd.unique(rows["slot"] * DAY + rows["second"]) // DAY)
            if slots.duplicated(keep=False).mean() > 0.5:
                found.add(at)
        # A file may hold one moment: a logger's last reading, or one hour of all stations.
        brief = {at for at, p in enumerate(self.pieces) if p.day.size and not np.ptp(p.day)}
        moments = {(self.pieces[at].day.flat[0], timed[at].flat[0]) for at in brief & timed.keys()}
        if len(moments) > len({day for day, _ in moments}):
            slots = np.concatenate([self._rows(at)["slot"] for at in brief])
            if pd.Index(slots).has_duplicates:
                return found | brief
        return found | brief & timed.keys() if found else found

    def _enter_days(self, grid: Floats, pieces: list[int]) -> None:
        for piece in (self.pieces[at] for at in pieces):
            if piece.error_if_daily:
                raise ValueError(piece.error_if_daily)
        if timed := [self.pieces[at] for at in pieces if self.pieces[at].warning_if_daily]:
            warn(f"{listing((piece.name for piece in timed), 2)}: {timed[0].warning_if_daily}")
        clashes, overlap = [], 0
        for at in pieces:
            rows = self._rows(at)
            slot, value = rows["slot"], rows["value"]
            before = grid[slot]
            grid[slot] = value
            overlap += int(np.count_nonzero(~np.isnan(before)))
            clashes.append(slot[(grid[slot] != value) | (before != value) & ~np.isnan(before)])
        if any(map(len, clashes)):
            clashing = np.zeros(len(grid), bool)
            clashing[np.concatenate(clashes)] = True
            found = (pd.DataFrame(self._rows(at)).assign(piece=at) for at in pieces)
            pool = pd.concat([rows[clashing[rows["slot"]]] for rows in found], ignore_index=True)
            pool["moment"] = pool["slot"]
            self._check_clashes(pool, overlap, ', "first" or "last"')
            settled = pool.groupby("slot")["value"].agg(self.options.duplicates)
            grid[settled.index] = settled

    def _enter_readings(self, grid: Floats, pieces: list[int]) -> None:
        options, variable = self.options, self.pieces[pieces[0]].layout.variable
        said = options.daily or options.duplicates
        if not said and variable and _EXTREME.search(bare(variable)):
            self._refuse(
                f"{variable!r} is read within the day; say which value of the day you want, with "
                + option("daily", "...")
                + " (mean, min, max or sum)"
            )
        short = 0
        for column, rows in self._by_station(pieces):
            gained = None
            if "offset" in rows and rows["offset"].nunique() > 1:
                rows["second"], gained = since_midnight(rows)
                gained.index //= len(self.ids)
            distinct = self._distinct(rows)
            day, second = np.divmod(distinct.index.to_numpy(), DAY)
            days, values = daily_values(
                day // len(self.ids), second, distinct.to_numpy(), options.daily or "mean", gained
            )
            if (~np.isnan(grid[days, column]) & ~np.isnan(values)).any():
                self._refuse(
                    f"station {self.ids[column]} has both daily values and readings within the "
                    "same days; pass the files of one kind"
                )
            grid[days, column] = np.fmax(grid[days, column], values)
            short += int(np.isnan(values).sum())
        if not said:
            extremes = option("daily", "min") + " or " + option("daily", "max")
            advice = (
                "for an extreme, say " + extremes + ", and for a total " + option("daily", "sum")
            )
            layout = self.pieces[pieces[0]].layout
            if (options.kind or layout.kind) == "rain" and layout.unit not in RAIN_RATES:
                advice = "rain needs their total, so say " + option("daily", "sum")
            warn(f"{self.name}: took the mean of each day's readings; " + advice)
        if short and not np.isnan(grid).all():
            days_are = "1 day is a gap" if short == 1 else f"{short:,} days are gaps"
            share = "not all" if options.daily == "sum" else f"under {ENOUGH:.0%}"
            warn(
                f"{self.name}: {days_are}, with {share} of the usual readings"
                + self._advice_on_stamps()
            )

    def _by_station(self, pieces: list[int]) -> Iterator[tuple[int, pd.DataFrame]]:
        """Each station's readings. A piece is unfolded when its first station needs it."""
        needs: defaultdict[int, list[int]] = defaultdict(list)
        for at in pieces:
            for column in {self.column_of[label] for label in self.pieces[at].labels} - {-1}:
                needs[column].append(at)
        unfolded: dict[int, dict[int, pd.DataFrame]] = {}
        for column, own in needs.items():
            for at in set(own) - unfolded.keys():
                rows = pd.DataFrame(self._rows(at, timed=True)).assign(piece=at)
                unfolded[at] = dict(list(rows.groupby(rows["slot"] % len(self.ids))))
            if parts := [unfolded[at].pop(column) for at in own if column in unfolded[at]]:
                yield column, pd.concat(parts, ignore_index=True)

    def _distinct(self, rows: pd.DataFrame) -> pd.Series:
        """One value for each moment, in order."""
        rows["moment"] = rows["slot"] * DAY + rows["second"]
        if rows["moment"].is_unique:
            return rows.set_index("moment")["value"].sort_index()
        moments = rows.groupby("moment")["value"]
        pool = rows[moments.transform("min") != moments.transform("max")]
        if len(pool) > 2 + _REPEATED_MOMENTS * len(rows):
            self._check_clashes(pool, int(rows["moment"].duplicated().sum()))
        settled = moments.agg(self.options.duplicates or "mean")
        if self.options.daily == "sum" and not self.options.duplicates:
            settled[pool["moment"].unique()] = np.nan
        return settled

    def _check_clashes(self, pool: pd.DataFrame, overlap: int, other_remedies: str = "") -> None:
        """Refuse different values for one moment, unless ``duplicates`` can soundly settle them."""
        moved = [self.ids.index(station) for station in self.moved]
        if len(shared := pool[(pool["slot"] % len(self.ids)).isin(moved)]):
            self._refuse(
                f"{self._clash(shared)}, and more than one position; if two stations share the "
                "id, name a column that tells them apart with " + column_option("station")
            )
        moments = pool.groupby("moment")
        spread = moments["value"].max() - moments["value"].min()
        apart = (moments["piece"].nunique() > 1) & (spread > ALIKE)
        days = apart.index[apart] // len(self.ids)
        if days.nunique() > 1 and 2 * apart.sum() > overlap:
            self._refuse(
                f"{self._clash(pool[pool['moment'].isin(apart.index[apart])])}, as on most days: "
                "these files hold different variables or units. Pass those of one, or choose "
                "them by a word of their names with " + ANY_VARIABLE
            )
        if self.options.duplicates is not None:
            return
        advice = "if they are one variable, say " + option("duplicates", "mean") + other_remedies
        if len(spread) > _CLASHES_BY_CHANCE and spread.median() > ALIKE:
            advice = (
                "so many differ so much that they are hardly one value. Select the rows with "
                + ANY_ROWS
                + ", or name the column of times with "
                + column_option("hour")
            )
        elif differ_in := self.pieces[pool["piece"].iloc[0]].differ_in:
            advice += ". To keep some rows only, say " + option("where", dict([differ_in]))
        self._refuse(f"{self._clash(pool)}; " + advice)

    def _clash(self, pool: pd.DataFrame) -> str:
        same = pool[pool["moment"] == pool["moment"].iloc[0]]
        day, column = divmod(int(same["slot"].iloc[0]), len(self.ids))
        found = []
        for value, at, line in zip(same["value"], same["piece"], same["line"], strict=True):
            piece = self.pieces[at]
            place = []
            if len(self.pieces) > 1 or not line:
                place.append(piece.name)
            if line:
                place.append(f"{piece.line_word} {line}")
            found.append(f"{value:g} in {', '.join(place)}")
        station = self.ids[column]
        date = self.start + np.timedelta64(int(day), "D")
        return f"station {station} has different values for {date} ({listing(found, 3)})"
