"""The usual names of columns, and the roles that they suggest."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from vinecore._utils.messages import listing
from vinecore.data.options import Options, column_option

_DEGREES = "(dec(imal)?)?(deg(rees?)?|dd|grad)?{}?(wgs84)?"
_HEIGHTS = "(stations?)?(elev(ation)?|alt(itude)?|height|(see)?hoe?he)(in)?"
_SEA = "(a?m?sl|(ue?(ber)?)?nh?n|abovesealevel)?"
# For each role, patterns of the simplified name, the most telling first.
_NAMES = {
    "station": (
        "(stations?|site|stn|sta|target)(id|code|no|nr|number|nummer)",
        "station|target|stn",
        "id|code|site|location|place|point|ort",
        "wmo(id)?",
        "(stations?|site)?name",
    ),
    "name": ("name", "(stations?|site|place)name"),
    "lon": (
        "lon",
        "(decimal|geo(gr)?)?(long?|lng|longitude?|lae?nge(ngrad)?)" + _DEGREES.format("(e|east)"),
        "x",
    ),
    "lat": (
        "lat",
        "(decimal|geo(gr)?)?(lat|latitude?|breite(ngrad)?)" + _DEGREES.format("(n|north)"),
        "y",
    ),
    "elevation": ("elevation", f"{_HEIGHTS}(m|met(er|re)s?|ft|feet)?{_SEA}m?|masl", "z"),
    "date": ("date", "(mess|obs(ervation)?)?(date|datum)(utc)?", "datetime|time(stamp)?|zeit"),
    "year": ("year|yr|jahr",),
    "month": ("month|mo|monat",),
    "day": ("day|dy|tag",),
    "value": ("value|wert", "temp(erature?)?(deg)?[cf]?"),
    "variable": ("var(iable)?|elem(ent)?|param(eter)?|datatype|quantity|messgroe?(ss|s)e",),
}
_AXIS = "(.* )?({})( .*)?"
_PLACE = "stations?|site|climate|logger|sensor|device|source|poste|estacion|stazione"
# Where those find nothing: patterns of a name's words, without what it has in brackets.
_LOOSE_NAMES = {
    "station": (
        f"(.* )?({_PLACE}) ?(id|identifier|code|no|nr|number|abbr)"
        f"|(num|id|cod[ei]?|codigo) ?({_PLACE})",
        "staid|stid|sid|fmisid|indicativo|klimatnummer|estacion|estacao|stazione|stasjon"
        "|station location|.* station",
    ),
    "name": ("naam|nom|nom usuel|nombre|nome|navn|(stations)?namn|staname",),
    "lon": (_AXIS.format("lon|long|lng|longitude?|longitudine|lengte(graad)?"),),
    "lat": (_AXIS.format("lat|latitude?|latitudine|breedte(graad)?"),),
    "east": ("x", _AXIS.format("easting|east|rechtswert|(utm|coord|point)?x(utm|coord)?"), "e"),
    "north": ("y", _AXIS.format("northing|north|hochwert|(utm|coord|point)?y(utm|coord)?"), "n"),
    "elevation": ("(stations? ?)?(elevation|height|alti|altitude?|altitudine|hojd|hght)",),
    "date": (
        "representativt dygn|fecha|data|dato|(yyyymmdd|aaaammjj)(hh(mm|mn)?)?|valid",
        "(.* )?(date|datum|datetime|timestamp)( time| tid| tijd| zeit)?( (utc|gmt|lst).*)?",
    ),
    "year": ("(local )?year|yyyy|ano|anno|annee|jaar|ar|vuosi|rok",),
    "month": ("(local )?month|mm?|mes|mese|mois|maand|kk",),
    "day": ("(local )?day|dd?|dia|giorno|jour|dag|pv",),
    "day_of_year": ("doy|yday|day of year|julian day",),
    "hour": ("(hour|hr|hh|hhmm|stunde|uur|hora|ora|heure|time|zeit)( utc| lst)?",),
    "minute": ("minute|min|mi|mn",),
    "value": ("(air|luft|lucht)? ?temp(eratu+r[ae]?)?( air)?( 2 ?m)?( ?(deg ?)?[cfk]| celsius)?",),
    "variable": ("(var(iable)?|element|param(eter)?) ?(id|name|code)",),
    "flag": (_AXIS.format("flags?|qual.*|kvalitet|q|q[cn]|qflag|ind|attributes|status|record"),),
}
PARTS = ("year", "month", "day")
PROVENANCE = re.compile("flag|qual|source|version|status|sensor|replic|note|remark|comment|file")
_TEMPERATURE = re.compile(r"t ?(max|min|avg|mean|obs)|t[gxn]|(\w+ )?temp\w*( \w+)?")
# Matched with a simplified text, in which º has become o.
_SCALE = re.compile("(?:o(?!k)|deg(?:rees?)?|grad)?(c|celsius|f|fahrenheit|k|kelvin)", re.I)
# Each name of a wide header is looked at many times.
_MOST_COLUMNS = 50_000
# The rank of the first loose pattern.
_LOOSE = 100
_BRACKETS = re.compile(r"\([^)]*\)|\[[^]]*\]")
# Such a name is not taken for a coordinate unasked, since its sign is open.
_WEST_OR_SOUTH = re.compile(r"w|west|s|south")


@lru_cache(maxsize=_MOST_COLUMNS)
def simplified(name: str) -> str:
    """A column's name in lower case, without accents, blanks and punctuation."""
    return "".join(words(name))


def words(name: str) -> list[str]:
    """The runs of letters and digits in a name, in lower case and without accents."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    return re.findall(r"[^\W_]+", letters)


def brackets(name: str) -> str:
    """What a name has in brackets, simplified."""
    return simplified("".join(_BRACKETS.findall(name)))


def bare(name: str) -> str:
    """The words of a name, without a unit or a remark in brackets."""
    return " ".join(words(_BRACKETS.sub(" ", name)))


@lru_cache(maxsize=_MOST_COLUMNS)
def _ranks(name: str) -> dict[str, int]:
    """The roles that a name can have, each with the place of the first pattern that fits."""
    # Most cells that are asked are data.
    if not any(map(str.isalpha, name)):
        return {}
    ranks: dict[str, int] = {}
    for first, names, text in ((0, _NAMES, simplified(name)), (_LOOSE, _LOOSE_NAMES, bare(name))):
        for role, patterns in names.items():
            for rank, pattern in enumerate(patterns, first):
                if role not in ranks and re.fullmatch(pattern, text):
                    ranks[role] = rank
    if any(map(_WEST_OR_SOUTH.fullmatch, words(name))):
        ranks = {r: rank for r, rank in ranks.items() if rank < _LOOSE or r not in ("lon", "lat")}
    return ranks


class Header(NamedTuple):
    """The names in a row, to be searched for roles. ``source`` is the file, for messages."""

    names: list[str]
    options: Options
    source: str = ""

    def best(self, role: str, loosely: bool = False) -> list[int]:
        """The columns with the name that the user gave for a role, or else its best usual name.

        ``loosely`` also allows names in other languages, and names with further words.
        """
        names, said = self.names, self.options.columns
        if role in said:
            if said[role] in names:
                return [names.index(said[role])]
            same = [at for at, n in enumerate(names) if simplified(n) == simplified(said[role])]
            if same or not said[role] and role != "station":
                return same
        ranks = {at: _ranks(name)[role] for at, name in enumerate(names) if role in _ranks(name)}
        if not ranks:
            return []
        taken = {simplified(name) for key, name in said.items() if key != "name"}
        ranks = {at: rank for at, rank in ranks.items() if simplified(names[at]) not in taken}
        best = min(ranks.values(), default=0)
        return [at for at, rank in ranks.items() if rank == best and (loosely or rank < _LOOSE)]

    def having(self, *roles: str, loosely: bool = True) -> list[int]:
        """Every column whose name could have one of these roles."""
        alone = (Header([name], self.options) for name in self.names)
        return [at for at, each in enumerate(alone) if any(each.best(r, loosely) for r in roles)]

    def ids(self) -> list[int]:
        """The columns that could name the station. Ids come before names."""
        best = self.best("station")
        if "station" in self.options.columns and best:
            return best
        names = self.having("name")
        return sorted(dict.fromkeys(best + self.having("station") + names), key=names.__contains__)

    def one(self, role: str, loosely: bool = False) -> int | None:
        """The one column that has a role, if any has."""
        found, said = self.best(role, loosely), self.options.columns.get(role)
        names = [self.names[at] for at in found]
        if len(found) > 1:
            raise ValueError(
                f"{self.source}: {listing(map(repr, names))} could each be the {role}; "
                "choose with " + column_option(role, names[0])
            )
        # The two tables may name their station column differently.
        binding = said and role != "station" and not self.options.for_targets
        if binding and simplified(said) not in map(simplified, names):
            raise ValueError(
                f"{self.source}: there is no column {said!r}, only {listing(self.names, 12)}"
            )
        return found[0] if found else None


def is_temperature(name: str) -> bool:
    """Whether a variable has one of the usual names of a temperature."""
    return bool(_TEMPERATURE.fullmatch(bare(name))) and not PROVENANCE.search(simplified(name))


def temperature_scale(unit: str) -> str | None:
    """C, F or K, however it is spelled."""
    found = _SCALE.fullmatch(simplified(unit))
    return found[1][0].upper() if found else None


def is_unnamed(name: str) -> bool:
    """Whether a column's name is blank, or what pandas and R make of a blank."""
    return bool(re.fullmatch(r"|Unnamed: \d+|\.\.\.\d+", name))


def plain_id(text: str) -> str:
    """An id that a spreadsheet took for a number and saved as 120.0 or 1.20E+02, as it was."""
    if number := re.fullmatch(r"(\d+)\.0|([1-9])\.(\d+)E\+(\d\d)", text):
        if number[1]:
            return number[1]
        if len(number[3]) == int(number[4]):
            return number[2] + number[3]
    return text


def stem(label: str) -> str:
    """A file's own path without its suffixes."""
    return re.sub(r"(?i)(\.(csv|tsv|txt|dat|xlsx|parquet|nc|gz|zip))+(?=/|$)", "", label)
