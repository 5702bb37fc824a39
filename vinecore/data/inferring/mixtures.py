"""Noticing, once a table is read, that its rows hold more than one variable."""

import re

import numpy as np
import pandas as pd

from vinecore.data.inferring.variables import MOST_VARIABLES, refuse_labels
from vinecore.data.layout import Layout
from vinecore.data.names import PROVENANCE, Header, simplified
from vinecore.data.options import Options, column_option
from vinecore.data.rows import ALIKE, DAY, Rows
from vinecore.data.table import Table

_STATISTIC = re.compile("avg|average|mean|max(imum)?|min(imum)?", re.I)


def refuse_mixture(table: Table, layout: Layout, rows: Rows, options: Options) -> None:
    """Refuse a table if one of its columns labels the rows with variables.

    Whatever it is called, such a column tells apart the rows of one moment, or accounts for the
    differences within a day. One that tells sensors or versions apart is noted in ``rows``.
    """
    columns = [at for at in range(len(layout.names)) if at not in layout.used()]
    if "variable" in layout.roles and len(options.variable) > 1:
        columns.append(layout.roles["variable"])
    if options.columns.get("variable") == "" or not columns:
        return
    fullest = np.isnan(rows.value).sum(axis=0).argmin()
    seconds = 0 if rows.second is None else rows.second
    arrays = np.broadcast_arrays(rows.label, rows.day.astype(np.int64), seconds, rows.value)
    label, day, second, value = (each[:, fullest] for each in arrays)
    if "lon" in layout.roles:
        # Rows that differ in their position are of two stations, and not of two variables.
        label = table.groups(layout.columns("station", "lon", "lat"))[0]
    slots = pd.Index(2**20 * label.astype(np.int64) + day)
    if slots.is_unique:
        return
    found = pd.DataFrame({"day": slots, "moment": slots * DAY + second, "value": value}).dropna()
    moments = found.groupby("moment")["value"]
    spread = moments.transform("max") - moments.transform("min")
    clashing, usual = found[spread > 0], (spread > 0).mean() > 0.5
    for column in columns:
        cells, name = table.cells([column]), layout.names[column]
        if not 1 < len(cells.texts) <= MOST_VARIABLES or "" in cells.texts:
            continue
        labels, worded = cells.codes[:, 0], all(any(map(str.isalpha, t)) for t in cells.texts)
        if len(clashing) and (worded or usual):
            mixed = tells_apart(clashing.assign(label=labels[clashing.index]), worded)
            if mixed and PROVENANCE.search(simplified(name)):
                rows.differ_in = name, cells.texts[labels[clashing.index[0]]]
                often = usual and len(clashing) > len(cells.texts)
                mixed = often and spread[spread > 0].median() > ALIKE
        else:
            mixed = worded and rows.second is not None and accounts_for(found, labels[found.index])
            if any(map(_STATISTIC.fullmatch, cells.texts)):
                mixed = True
        if mixed:
            more = _other_meanings(name, cells.texts, Header(layout.names, options))
            if len(clashing) and not usual:
                more.append("If they are no variables, say " + column_option("variable", ""))
            refuse_labels(table.name, name, cells.texts, options, *more)


def _other_meanings(name: str, labels: list[str], header: Header) -> list[str]:
    if not all(map(str.isdecimal, labels)):
        return []
    roles = []
    if max(map(int, labels)) <= 24:
        roles.append("hour")
    if not header.ids():
        roles.append("station")
    return [f"If they are {role}s, say " + column_option(role, name) for role in roles]


def tells_apart(clashing: pd.DataFrame, worded: bool) -> bool:
    """A few true repeats are allowed. Numbers must recur to be labels, and not measurements."""
    # A download may hold each row twice.
    rows = clashing.drop_duplicates()
    repeats, most = rows.duplicated(["moment", "label"]).mean(), rows["moment"].value_counts().max()
    return bool(repeats < 0.25 and (worded or len(rows) > most >= rows["label"].nunique()))


def accounts_for(rows: pd.DataFrame, labels: np.ndarray) -> bool:
    """Whether labels that share most days explain nine tenths of the variance within the day."""
    rows = rows.assign(label=labels)
    together = rows.groupby("day")["label"].transform("nunique") > 1
    if together.mean() <= 0.5:
        return False
    rows = rows[together]
    within = rows["value"] - rows.groupby("day")["value"].transform("mean")
    left = within - within.groupby(rows["label"]).transform("mean")
    return bool(within.std() > ALIKE / 2 and left.var() < 0.1 * within.var())
