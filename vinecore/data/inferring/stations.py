"""The station of a table's rows: by a column, the text above the header, or the file's name."""

import re
from collections import Counter
from functools import reduce
from itertools import combinations
from operator import and_

from vinecore._utils.messages import listing
from vinecore.data.inferring import places
from vinecore.data.inferring.draft import Draft
from vinecore.data.inferring.preamble import stated
from vinecore.data.inferring.station_list import loose_key
from vinecore.data.layout import GUESS
from vinecore.data.names import simplified, stem, words
from vinecore.data.options import column_option

# 2021-12-01, 01.12.2021 or 2021-12, whose parts are no ids.
_DATE = re.compile(
    r"(?<!\d)((19|20)\d\d([-_.][01]\d[-_.][0-3]\d|-[01]\d)|([0-3]\d[-.]){2}(19|20)\d\d)(?!\d)"
)
# No id has more words than this, and it keeps the search short.
_MOST_WORDS = 6


def guess_stations(draft: Draft) -> None:
    """The column of ids, or the id of all rows. The first guess that finds either one counts."""
    layout = draft.layout
    if draft.stations is None:
        for role, column in places.coordinate_columns(draft.header).items():
            draft.assign(role, column)
    if layout.across == "station" or layout.station or "station" in layout.roles:
        return
    if layout.across == "date":
        return draft.assign("station", draft.header.one("station") or 0)
    for guess in _WITH_A_LIST if draft.stations else _WITHOUT_A_LIST:
        if (found := guess(draft)) is not None:
            origin = f"{GUESS} {guess.__name__.replace('_', ' ')}"
            if isinstance(found, int):
                return draft.assign("station", found, origin)
            return layout.set(origin, station=found)
    if draft.stations:
        heads = [layout.names[at] for at in draft.unused()]
        shared = [name for name in heads if simplified(name) in _listed_names(draft)]
        shared += [layout.names[at] for at in draft.unused() if _known(draft, at) == 1] + ["..."]
        ids = listing(draft.stations.ids, 3) or "in no column of a usual name"
        draft.table.refuse(
            f"the table of stations has no coordinates for {listing(map(repr, heads))}; its ids "
            f"are {ids}. Name the column of ids with "
            + column_option("station", shared[0])
            + ", or put them in the header, or name a file of one station after its id (a "
            "DataFrame by its key in a dictionary)"
        )


def by_a_shared_key(draft: Draft) -> int | None:
    """A column such as src_id that the list has too, if the usual one is just called id."""
    names, listed, usual = draft.layout.names, _listed_names(draft), _known_column(draft)
    if usual is None or simplified(names[usual]) != "id" or "id" in listed:
        return None
    if "station" in draft.options.columns:
        return None
    for at, name in enumerate(names):
        if simplified(name) in listed and words(name)[-1:] == ["id"] and _known(draft, at) >= 0.5:
            return at
    return None


def by_its_name_and_ids(draft: Draft) -> int | None:
    """A column with a usual name and some listed ids, unless it only numbers the rows."""
    column = _known_column(draft)
    return None if column is None or _counts_rows(draft, column) else column


def by_its_ids(draft: Draft) -> int | None:
    """A column of listed ids. Any numbers may fit, so theirs needs the name that the list has."""
    if _known_column(draft) is not None:
        return None
    listed, first = _listed_names(draft), draft.table.row(1)
    for at in draft.unused():
        telling = simplified(draft.layout.names[at]) in listed or any(map(str.isalpha, first[at]))
        if telling and _known(draft, at) >= 0.5:
            return at
    return None


def by_the_word_station(draft: Draft) -> int | None:
    """A column of ids that are all unknown outranks the file's name; a code of weather does not."""
    names = draft.layout.names
    sure = [at for at in _id_columns(draft) if re.search("sta|site", simplified(names[at]))]
    return sure[0] if sure and len(draft.table.distinct(sure[0])) > 1 else None


def from_the_preamble(draft: Draft) -> str | None:
    """A listed station under a key such as "Station:" above the header."""
    facts = stated(draft.table, draft.options)
    return _listed(draft, facts.get("station", "")) or _listed(draft, facts.get("name", ""))


def from_the_file_name(draft: Draft) -> str | None:
    """The listed station in a file's path. What all paths have, such as a version, is no id."""
    if _states_another_id(draft):
        return None
    for pattern in r"[^\W_]+", r"\d+|[^\W\d_]+":
        if named := _named_in(draft.label, pattern, draft):
            few = [*draft.others[:: max(len(draft.others) // 5, 1)], *draft.others[-1:]]
            others = [_named_in(each, pattern, draft) for each in few]
            own = named - reduce(and_, others, named)
            if not own and named.total() == 1 and any(each.total() > 1 for each in others):
                return None
            if len(own := own or named) > 1:
                draft.table.refuse(
                    f"its name fits the stations {listing(sorted(own))}; "
                    "name the file after its station alone"
                )
            return next(iter(own))
    return None


def from_the_title(draft: Draft) -> str | None:
    """The one listed station among the cells above the header, or else the name of the sheet."""
    cells = (cell.rpartition(":")[2] for row in draft.table.preamble for cell in row)
    above = {_listed(draft, cell) for cell in cells if re.search(r"[^\W\d]", cell)} - {None}
    if _states_another_id(draft):
        return None
    return above.pop() if len(above) == 1 else _listed(draft, draft.table.sheet_title)


def by_its_name(draft: Draft) -> int | None:
    """Any column with a usual name, but not one that just tells the rows of a position apart."""
    table, roles, columns = draft.table, draft.layout.roles, _id_columns(draft)
    if draft.stations:
        known = _known_column(draft)
        return next(iter(columns), None) if known is None else known
    rows, positions = table.n_rows, table.n_groups(draft.layout.columns("lon", "lat"))
    if "lon" in roles and 2 * positions <= rows:
        columns = [at for at in columns if len(table.distinct(at)) < rows]
    elif "lon" in roles and positions < rows:
        columns = [at for at in columns if not _counts_rows(draft, at)]
    return next(iter(columns), None)


def as_the_file_calls_itself(draft: Draft) -> str | None:
    """The id above the header, or the file's name, if all rows can be of one station."""
    own, roles = stated(draft.table, draft.options).get("station"), draft.layout.roles
    if draft.stations and not own and len(draft.others) < 2:
        return draft.stations.ids[0] if len(draft.stations.ids) == 1 else None
    if "lon" in roles and draft.table.n_groups([roles["lon"], roles["lat"]]) > 1:
        return None
    return own or stem(draft.label) or draft.table.name


_WITHOUT_A_LIST = (by_its_name, as_the_file_calls_itself)
_WITH_A_LIST = (
    by_a_shared_key,
    by_its_name_and_ids,
    by_its_ids,
    by_the_word_station,
    from_the_preamble,
    from_the_file_name,
    from_the_title,
    *_WITHOUT_A_LIST,
)


def _id_columns(draft: Draft) -> list[int]:
    usual = draft.header.one("station") if draft.stations else None
    columns = [at for at in draft.header.ids() if at not in draft.layout.used()]
    return sorted(columns, key=lambda at: at != usual)


def _known_column(draft: Draft) -> int | None:
    return next((at for at in _id_columns(draft) if _known(draft, at)), None)


def _known(draft: Draft, column: int) -> float:
    """The share of a column's texts that name listed stations."""
    texts = draft.table.distinct(column)
    return sum(map(draft.knows, texts)) / len(texts)


def _listed(draft: Draft, text: str) -> str | None:
    return draft.stations.spellings.get(loose_key(words(text))) if draft.stations else None


def _listed_names(draft: Draft) -> set[str]:
    return set(map(simplified, draft.stations.layout.names if draft.stations else ())) - {""}


def _counts_rows(draft: Draft, column: int) -> bool:
    texts = draft.table.distinct(column)
    numbers = len(texts) == draft.table.n_rows > 1 and all(map(str.isdigit, texts))
    return numbers and simplified(draft.layout.names[column]) == "id"


def _states_another_id(draft: Draft) -> bool:
    """A file that states a number of its own is not of a station that its name seems to hold."""
    ids = draft.stations.ids[:10] if draft.stations else []
    own = stated(draft.table, draft.options).get("station", "")
    return own.isdigit() and bool(ids) and all(map(str.isdigit, ids))


def _named_in(label: str, pattern: str, draft: Draft) -> Counter[str]:
    """The stations among the words of a path, but not those inside the name of another."""
    parts = re.findall(pattern, " ".join(words(_DATE.sub(" ", stem(label)))))
    spans = {
        (start, end): found
        for start, end in combinations(range(len(parts) + 1), 2)
        if end - start <= _MOST_WORDS and (found := _listed(draft, " ".join(parts[start:end])))
    }
    return Counter(
        found
        for (start, end), found in spans.items()
        if not any(a <= start and end <= b and (a, b) != (start, end) for a, b in spans)
    )
