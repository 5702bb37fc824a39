"""The contents of the DWD's daily climate files: station zips and the station list."""

import io
import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from typing import NamedTuple


class Variable(NamedTuple):
    """A column of the daily files. It had its former name until about 2017."""

    former_name: str
    kind: str
    unit: str | None


VARIABLES = {
    "TMK": Variable("LUFTTEMPERATUR", "temperature", "degC"),
    "TXK": Variable("LUFTTEMPERATUR_MAXIMUM", "temperature", "degC"),
    "TNK": Variable("LUFTTEMPERATUR_MINIMUM", "temperature", "degC"),
    "TGK": Variable("LUFTTEMP_AM_ERDB_MINIMUM", "temperature", "degC"),
    "RSK": Variable("NIEDERSCHLAGSHOEHE", "rain", "mm"),
    "RSKF": Variable("NIEDERSCHLAGSHOEHE_IND", "other", None),
    "SHK_TAG": Variable("SCHNEEHOEHE", "other", "cm"),
    "SDK": Variable("SONNENSCHEINDAUER", "other", "h"),
    "FM": Variable("WINDGESCHWINDIGKEIT", "other", "m/s"),
    "FX": Variable("WINDSPITZE_MAXIMUM", "other", "m/s"),
    "NM": Variable("BEDECKUNGSGRAD", "other", "okta"),
    "UPM": Variable("REL_FEUCHTE", "other", "%"),
    "VPM": Variable("DAMPFDRUCK", "other", "hPa"),
    "PM": Variable("LUFTDRUCK_STATIONSHOEHE", "other", "hPa"),
}
# The longest record, of 240 years, unpacks to 12 MB.
MAX_BYTES = 200_000_000
_MISSING = -999.0
_LISTED = re.compile(
    r"^ *(\d{1,5}) +(\d{8}) +(\d{8}) +(-?[\d.]+) +(-?[\d.]+) +(-?[\d.]+) +(\S+(?: \S+)*)", re.M
)


class StationPeriod(NamedTuple):
    """Where a station stood from one day to another. Days are numbers such as 20100131."""

    name: str
    lon: float
    lat: float
    elevation: float
    first: int
    last: int


class Record(NamedTuple):
    """What one zip holds: the values of the period asked for, its last day, and all sites."""

    values: dict[int, float]
    last: int
    sites: list[StationPeriod]


def read_zip(content: bytes, station: str, variable: str, first: int, last: int) -> Record:
    """Parse a station's zip, or raise ``ValueError`` with what is wrong with it."""
    if not content:
        raise ValueError("the file is empty")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            product = _member(archive, r"produkt_klima_.*\.txt")
            geography = _member(archive, r"(Metadaten_Geographie|Stationsmetadaten)_.*\.txt")
        if len(product) < 2:
            raise ValueError("it has no table produkt_klima_*.txt with rows")
        values = _values(product, station, variable, first, last)
        return Record(values, _day(product[-1]), _sites(geography))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"the zip is truncated or damaged ({error})") from error
    except (IndexError, KeyError) as error:
        raise ValueError("one of its tables lacks a column") from error


def read_station_list(content: bytes) -> dict[str, StationPeriod]:
    """The present site of each listed station. Column widths change, so go by content."""
    rows = _LISTED.findall(content.decode("latin-1"))
    if not rows:
        raise ValueError("it lists no station")
    return {
        station.zfill(5): StationPeriod(
            name, float(lon), float(lat), float(height), int(first), int(last)
        )
        for station, first, last, height, lat, lon, name in rows
    }


def _member(archive: zipfile.ZipFile, pattern: str) -> list[str]:
    for member in archive.infolist():
        if re.fullmatch(pattern, member.filename.rpartition("/")[2], re.I):
            if member.file_size > MAX_BYTES:
                raise ValueError(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
            with archive.open(member) as packed:
                content = packed.read(member.file_size + 1)
            # Old files end with the DOS end-of-file mark.
            return content.decode("latin-1").rstrip("\x1a \r\n").split("\n")
    return []


def _fields(line: str) -> list[str]:
    return [field.strip() for field in line.split(";")]


def _day(line: str) -> int:
    return int(line.split(";", 2)[1])


def _values(
    lines: list[str], station: str, variable: str, first: int, last: int
) -> dict[int, float]:
    names = [name.upper() for name in _fields(lines[0])]
    present = [name for name in (variable, VARIABLES[variable].former_name) if name in names]
    if not present:
        raise ValueError(f"its table has no column {variable}")
    if int(found := _fields(lines[1])[0]) != int(station):
        raise ValueError(f"it holds station {found}, not {station}")
    column = names.index(present[0])
    # Rows are in date order; parsing only the period makes a study load many times faster.
    period = lines[bisect_left(lines, first, 1, key=_day) : bisect_right(lines, last, 1, key=_day)]
    values, previous = {}, 0
    for line in period:
        fields = line.split(";")
        if len(fields) < len(names) - 1 or int(fields[1]) <= previous:
            raise ValueError(f"the row of {fields[1].strip()} is cut short or out of order")
        previous = int(fields[1])
        if (value := float(fields[column])) != _MISSING:
            values[previous] = value
    return values


def _sites(lines: list[str]) -> list[StationPeriod]:
    sites = []
    for line in lines[1:]:
        row = dict(zip(_fields(lines[0].lower()), _fields(line), strict=False))
        if row.get("geogr.breite") and row.get("geogr.laenge"):
            sites.append(
                StationPeriod(
                    row["stationsname"],
                    float(row["geogr.laenge"]),
                    float(row["geogr.breite"]),
                    float(row["stationshoehe"] or "nan"),
                    int(row["von_datum"]),
                    int(row["bis_datum"] or 99991231),
                )
            )
    return sites
