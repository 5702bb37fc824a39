"""The ids of stations, which files spell in several ways."""

import pandas as pd

from vinecore._utils.messages import listing


def id_key(name: str) -> str:
    """What is left of an id without its letter case or, if it is a number, its leading zeros."""
    return name.lstrip("0") or "0" if name.isdigit() else name.casefold()


def spelled_as(known: list[str], names: list[str]) -> list[str]:
    """Each name as ``known`` spells it, if exactly one known id has the same key."""
    if set(known).issuperset(names):
        return names
    spellings: dict[str, list[str]] = {}
    for name in known:
        spellings.setdefault(id_key(name), []).append(name)
    found = [spellings.get(id_key(name), []) for name in names]
    return [same[0] if len(same) == 1 else name for name, same in zip(names, found, strict=True)]


def id_text(label: object) -> str:
    """An id as text. A column of whole numbers often arrives as floats."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def checked_ids(labels: pd.Index, where: str) -> pd.Index:
    if labels.nlevels > 1:
        raise ValueError(f"the ids in {where} have {labels.nlevels} levels; they need one")
    texts = [id_text(label) for label in labels.tolist()]
    if labels.hasnans or "" in texts:
        raise ValueError(f"a station in {where} has no id")
    ids = pd.Index(texts, name="station")
    if not ids.is_unique:
        repeated = ids[ids.duplicated()].unique()
        raise ValueError(f"station {listing(repeated)} stands more than once in {where}")
    return ids


def matched_ids(ids: pd.Index, columns: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Station ids and observation columns in one spelling: the one that kept its zeros."""
    if ids.equals(columns):
        return ids, columns
    named = checked_ids(pd.Index(spelled_as(ids.tolist(), columns.tolist())), "the observations")
    if len(unknown := named[~named.isin(ids)]):
        raise ValueError(
            f"the observations have a column {listing(unknown)}, but the table of stations has "
            f"no such id (it has {listing(ids, 3)})"
        )
    longer = {old: new for old, new in zip(named, columns, strict=True) if len(new) > len(old)}
    return ids.map(lambda name: longer.get(name, name)), named.map(lambda n: longer.get(n, n))
