"""A DataFrame as a table, so that it is read by the same rules as a file."""

import numpy as np
import pandas as pd

from vinecore.data.opening.sheets import cell_text
from vinecore.data.table import Table, check_cells, table_of


def frame_table(frame: pd.DataFrame, name: str, in_degrees: bool = False) -> Table:
    """The frame's columns, after its index unless that only counts the rows."""
    if frame.empty:
        raise ValueError(f"{name} is empty")
    if frame.columns.nlevels > 1:
        raise ValueError(f"{name} has {frame.columns.nlevels} levels of columns; select one")
    check_cells(name, frame.size)
    columns = [(label, column) for label, column in frame.items()]
    if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
        levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
        own = [level for level in levels if level.name not in frame.columns]
        columns = [(level.name, pd.Series(level)) for level in own] + columns
    texts = ["", *(_text(label) for label, _ in columns)]
    codes = np.empty((len(frame) + 1, len(columns)), np.int32)
    codes[0] = np.arange(1, len(texts))
    for at, (_, column) in enumerate(columns):
        found, distinct = _factorized(column)
        codes[1:, at] = np.where(found < 0, 0, found + len(texts))
        texts += map(_text, distinct)
    table = table_of(name, None, texts, codes, np.arange(len(codes)))
    table.in_degrees = in_degrees
    return table


def shortest_floats(values: np.ndarray) -> np.ndarray:
    """Doubles. A single becomes the decimal that it stands for: 22.8, not 22.799999."""
    if values.dtype != np.float32:
        return values.astype(float)
    codes, distinct = pd.factorize(values.ravel(), use_na_sentinel=False)
    return distinct.astype(str).astype(float)[codes].reshape(values.shape)


def _factorized(column: pd.Series) -> tuple[np.ndarray, list[object]]:
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, NotImplementedError):  # Lists and dictionaries have no hash.
        codes, distinct = pd.factorize(column.map(str))
    if distinct.dtype.kind == "f":
        return codes, shortest_floats(distinct.to_numpy()).tolist()
    return codes, distinct.tolist()


def _text(cell: object) -> str:
    return cell_text(cell.start_time if isinstance(cell, pd.Period) else cell)
