"""Daily observations of the Deutscher Wetterdienst as a ``Network``."""

import datetime
import re
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, partial
from multiprocessing.pool import ThreadPool
from numbers import Integral

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, progress, warn
from vinecore.data.opening import dwd_files
from vinecore.data.opening.dwd_files import Record, StationPeriod
from vinecore.datasets import dwd_archive
from vinecore.datasets.dwd_archive import ArchiveError, Folder, NotFound, Offline, newest_zips
from vinecore.network import Network
from vinecore.network.days import calendar
from vinecore.stats import geometry

CREDIT = "Datenbasis: Deutscher Wetterdienst"
NOTICE = """Quelle: Deutscher Wetterdienst

Daily observations from the DWD's Climate Data Center, selected and rearranged as two tables.
Licence: CC BY 4.0, https://creativecommons.org/licenses/by/4.0/
Terms of use: https://opendata.dwd.de/climate_environment/CDC/Terms_of_use.pdf
"""
# Smaller changes are new surveys of the same site.
_MOVE_KM, _MOVE_M = 1.0, 10.0
_DOWNLOADS_AT_ONCE = 4
# A recent file holds the last 500 days or so.
_RECENT_DAYS = 600
# When more files than this fail, the fault is the archive's and not theirs.
_MOST_LEFT_OUT = 20

Date = str | datetime.date


def read_dwd(
    ids: str | int | Iterable[str | int], start: Date, end: Date, *, variable: str = "TMK"
) -> Network:
    """Daily temperatures or rain from the open archive of the Deutscher Wetterdienst.

    Days after a station's quality-controlled ``historical`` file come from ``recent``. Downloads
    are cached, and the cache serves when the archive cannot be reached. The environment variable
    ``VINECORE_DWD`` names a mirror's ``historical`` address or a local folder of zips, and
    ``VINECORE_CACHE`` the cache folder.

    Each download is tried three times, with the pause that the server asks for, and is cached once
    it has been read without error. Falling back on the cache brings a warning, unless you are
    simply offline and it holds the whole period. The names of the files are looked up in the
    archive's index, so the yearly reissue is picked up. Recent files are sought in the folder
    ``recent`` beside ``historical``, or among the others if your folder has another name.

    A station that moved gets the site at which it reported on most days, with a warning if the
    move exceeds 1 km, or 10 m in height.
    The data are under CC BY 4.0: credit them as "Quelle: Deutscher Wetterdienst".

    Parameters
    ----------
    ids
        DWD station ids, with or without leading zeros, or ``"all"`` for every station with a
        value in the period. ``"all"`` leaves out a station whose file is damaged, with a warning.
        It fetches recent files only if the period ends in the last 600 days, or after all
        historical files.
    start
        The first day, such as ``"2010-01-01"``.
    end
        The last day.
    variable
        The daily mean ``"TMK"``, maximum ``"TXK"`` or minimum ``"TNK"`` in °C, or the total of
        precipitation ``"RSK"`` in mm. The other columns of the daily files can be named too, such
        as the snow depth ``"SHK_TAG"``. The network has the variable's kind and unit.

    Examples
    --------
    >>> import vinecore as vc
    >>> network = vc.read_dwd([183, 1736], "2010-01-01", "2012-12-31")  # doctest: +SKIP
    """
    return Request(start, end, variable).network(ids)


class Request:
    """One period of one variable. With ``cache_first``, a copy that covers it is not renewed."""

    def __init__(self, start: Date, end: Date, variable: str, *, cache_first: bool = False) -> None:
        if variable not in dwd_files.VARIABLES:
            raise ValueError(
                f"variable must be {listing(dwd_files.VARIABLES, 20)}, not {variable!r}"
            )
        self.start, self.end = _date(start, "start"), _date(end, "end")
        if self.end < self.start:
            raise ValueError(f"end ({end}) lies before start ({start})")
        self.first, self.last = (int(f"{day:%Y%m%d}") for day in (self.start, self.end))
        self.period = f"from {self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}"
        self.variable, self.cache_first = variable, cache_first
        self.cancelled = threading.Event()
        self.historical, self.recent = dwd_archive.folders(self.cancelled)
        # What went wrong with an index, with the folder of recent files, and with single files.
        self.unreachable: ArchiveError | None = None
        self.no_recent: NotFound | None = None
        self.stale: dict[str, ArchiveError] = {}

    def network(self, ids: str | int | Iterable[str | int]) -> Network:
        """These stations, or ``"all"``."""
        stations = None if isinstance(ids, str) and ids == "all" else _station_ids(ids)
        files = self._files(stations)
        days = calendar(pd.date_range(self.start, self.end), len(files))
        records = self._records(files, leave_out=stations is None)
        empty = [station for station, record in records.items() if not record.values]
        if len(empty) == len(records):
            raise ValueError(f"no {self.variable} value {self.period} at station {listing(empty)}")
        if stations is None:
            records = {station: record for station, record in records.items() if record.values}
        elif empty:
            warn(f"no {self.variable} value {self.period} at station {listing(empty)}")
        self._warn_of_the_archive(records, everyone=stations is None)
        numbers = days.strftime("%Y%m%d").astype(int).tolist()
        values = {
            station: [record.values.get(day, np.nan) for day in numbers]
            for station, record in records.items()
        }
        _, kind, unit = dwd_files.VARIABLES[self.variable]
        return Network(self._sites(records), pd.DataFrame(values, days), kind=kind, unit=unit)

    def _warn_of_the_archive(self, records: dict[str, Record], *, everyone: bool) -> None:
        short = [station for station, record in records.items() if record.last < self.last]
        early = ", which end before the period does" if short else ""
        if self.unreachable and everyone:
            warn(
                f"{self.unreachable}; using cached files{early}: "
                f'"all" is only the {len(records):,} stations in the cache'
            )
        # Offline, with the whole period in the cache, nothing is amiss.
        elif self.unreachable and (short or not isinstance(self.unreachable, Offline)):
            warn(f"{self.unreachable}; using cached files{early}")
        if self.no_recent and (cut := [station for station in short if records[station].values]):
            warn(f"{self.no_recent}; without recent files, station {listing(cut)} ends early")
        if self.stale:
            stale = sorted(self.stale)
            warn(f"{self.stale[stale[0]]}; using the cached file of station {listing(stale)}")

    def _files(self, stations: list[str] | None) -> dict[str, list[tuple[Folder, str]]]:
        """For each station its historical file, then its recent one if the period needs it."""
        names = newest_zips(self.historical.cached(), "_hist")
        if not (self.cache_first and stations and all(self._covers(names, s) for s in stations)):
            names = self._listed(self.historical, "_hist")
        recent: dict[str, str] = {}
        if not (
            all(self._covers(names, s) for s in stations) if stations else self._is_past(names)
        ):
            recent = self._listed(self.recent, "_akt")
        if stations is None:
            stations = sorted({*recent, *filter(partial(self._overlaps, names), names)})
        absent = [station for station in stations if station not in names and station not in recent]
        if self.unreachable and (absent or not stations):
            raise self.unreachable
        if absent or not stations:
            which = f"station {listing(absent)}" if absent else f"the days {self.period}"
            cause = f" ({self.no_recent})" if self.no_recent else ""
            raise NotFound(f"the DWD archive has no file for {which}{cause}")
        files: dict[str, list[tuple[Folder, str]]] = {station: [] for station in stations}
        for station, sources in files.items():
            if station in names:
                sources.append((self.historical, names[station]))
            if station in recent and not self._covers(names, station):
                sources.append((self.recent, recent[station]))
        return files

    def _covers(self, names: dict[str, str], station: str) -> bool:
        return station in names and int(names[station].split("_")[-2]) >= self.last

    def _is_past(self, names: dict[str, str]) -> bool:
        """Whether the historical files reach the period's end, and the recent ones start later."""
        age = pd.Timestamp.now() - self.end
        return age.days > _RECENT_DAYS and any(self._covers(names, station) for station in names)

    def _overlaps(self, names: dict[str, str], station: str) -> bool:
        first, last = map(int, names[station].split("_")[-3:-1])
        return first <= self.last and last >= self.first

    def _listed(self, folder: Folder, kind: str) -> dict[str, str]:
        """The zips in the folder's index, or those in the cache if the index cannot be had."""
        if self.unreachable is None:
            try:
                return newest_zips(folder.index(), kind)
            except ArchiveError as error:
                if isinstance(error, NotFound) and folder is self.recent:
                    self.no_recent = error
                else:
                    self.unreachable = error
        return newest_zips(folder.cached(), kind)

    def _records(
        self, files: dict[str, list[tuple[Folder, str]]], *, leave_out: bool
    ) -> dict[str, Record]:
        records, failed = {}, {}
        # This pool's threads are daemons, so Ctrl-C does not wait for a stalled download.
        pool = ThreadPool(_DOWNLOADS_AT_ONCE)
        try:
            with progress("Reading DWD stations", len(files), unit="station") as bar:
                results = pool.imap(lambda station: self._record(station, files[station]), files)
                for station in files:
                    try:
                        records[station] = next(results)
                    except ArchiveError as error:
                        failed[station] = error
                        hopeless = isinstance(error, Offline) or len(failed) == len(files)
                        if hopeless or len(failed) > _MOST_LEFT_OUT or not leave_out:
                            raise
                    bar.update()
        except BaseException:
            self.cancelled.set()
            raise
        finally:
            pool.terminate()
        for station, cause in failed.items():
            warn(f"left out station {station}: {cause}")
        return records

    def _record(self, station: str, sources: list[tuple[Folder, str]]) -> Record:
        def parse(content: bytes) -> Record:
            return dwd_files.read_zip(content, station, self.variable, self.first, self.last)

        merged = Record({}, 0, [])
        for folder, name in sources:
            record = self._read(station, folder, name, parse)
            # Where quality control removed a value, the recent file must not bring it back.
            later = {day: value for day, value in record.values.items() if day > merged.last}
            last = max(merged.last, record.last)
            merged = Record(merged.values | later, last, record.sites or merged.sites)
        return merged

    def _read(
        self, station: str, folder: Folder, name: str, parse: Callable[[bytes], Record]
    ) -> Record:
        """A file or, if it cannot be had, an earlier issue of it from the cache."""
        kind = "_akt" if "_akt" in name else "_hist"
        # A recent file changes every day under the same name.
        fresh = kind == "_akt" and not (self.unreachable or self.no_recent)
        try:
            return folder.read(name, parse, fresh=fresh)
        except ArchiveError as error:
            earlier = newest_zips(folder.cached(), kind).get(station)
            if earlier is None or (earlier == name and not fresh):
                raise
            self.stale[station] = error
            return folder.read(earlier, parse)

    def _sites(self, records: dict[str, Record]) -> pd.DataFrame:
        chosen, moved = {}, []
        for station, record in records.items():
            sites = record.sites or [self._listed_site(station)]
            days = np.array(list(record.values), int)
            counts = [((site.first <= days) & (days <= site.last)).sum() for site in sites]
            earlier = [site for site in sites if site.first <= self.last] or sites[:1]
            chosen[station] = sites[int(np.argmax(counts))] if any(counts) else earlier[-1]
            used = [site for site, count in zip(sites, counts, strict=True) if count]
            if len(used) > 1:
                km = geometry.distances(pd.DataFrame(used), pd.DataFrame(used)).max()
                metres = np.ptp([site.elevation for site in used])
                if km > _MOVE_KM or metres > _MOVE_M:
                    moved.append(f"{station} ({km:.1f} km, {metres:.0f} m in height)")
        if moved:
            warn(f"moved {self.period}, and placed at the site of most days: {listing(moved)}")
        table = pd.DataFrame(list(chosen.values()), list(chosen))
        return table[["lon", "lat", "elevation", "name"]]

    def _listed_site(self, station: str) -> StationPeriod:
        if station not in self._station_list:
            raise NotFound(f"neither its zip nor the station list says where {station} stands")
        warn(f"the zip of station {station} has no history of sites: using its present one")
        return self._station_list[station]

    @cached_property
    def _station_list(self) -> dict[str, StationPeriod]:
        with suppress(ArchiveError):
            return self.historical.read(dwd_archive.STATION_LIST, dwd_files.read_station_list)
        return {}


def _date(value: Date, name: str) -> pd.Timestamp:
    text = f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else str(value)
    with suppress(ValueError):
        if 1700 <= (day := datetime.date.fromisoformat(text)).year <= 2200:
            return pd.Timestamp(day)
    raise ValueError(f"{name} must be a date such as 2010-01-31, from 1700 to 2200, not {value!r}")


def _station_ids(ids: str | int | Iterable[str | int]) -> list[str]:
    listed = [ids] if isinstance(ids, str | Integral) or not isinstance(ids, Iterable) else ids
    texts = [str(station).strip() for station in listed]
    wrong = [text for text in texts if not re.fullmatch("[0-9]{1,5}", text)]
    if wrong or not texts:
        raise ValueError(
            f"ids must be DWD station numbers of up to five digits, not {listing(wrong) or 'empty'}"
        )
    return sorted({text.zfill(5) for text in texts})
