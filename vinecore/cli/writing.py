"""Writing CSV files that are safe in a spreadsheet and that read back the same."""

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from vinecore._utils.atomic import replacing
from vinecore.network import Network
from vinecore.prediction import Prediction

_FORMULA = re.compile(r"\s*'*[=+\-@]")


def write_network(network: Network, folder: Path, *, notice: str, overwrite: bool) -> None:
    """Write the two tables and the data's notice. No file is replaced until all are whole."""
    days = network.observations.index.strftime("%Y-%m-%d")
    texts = {
        folder / "stations.csv": _csv(network.stations),
        folder / "observations.csv": _csv(network.observations.set_axis(days)),
        folder / "NOTICE.txt": notice,
    }
    contents = {path: text.encode(_encoding([text])) for path, text in texts.items()}
    for path, content in contents.items():
        if not overwrite and path.exists() and path.read_bytes() != content:
            raise ValueError(f"{path} exists and holds something else; --force replaces it")
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        for path, content in contents.items():
            stack.enter_context(replacing(path)).write_bytes(content)


def write_prediction(
    prediction: Prediction,
    path: Path,
    *,
    quantiles: Sequence[float],
    thresholds: Sequence[float],
    of_targets: pd.DataFrame | None = None,
    complete: pd.Series | None = None,
) -> None:
    """One row for each target and day, written block by block so that memory stays bounded.

    After the statistics come whether a period is ``complete``, and the columns ``of_targets``.
    """
    levels = {f"q{level:.10g}": level for level in quantiles}
    limits = {f"p_le_{limit:.10g}": limit for limit in thresholds}
    days = prediction.days.strftime("%Y-%m-%d").tolist()
    names = [_text_cell(name) for name in prediction.targets.index]
    statistics = ["mean", *levels, *limits]
    if complete is not None:
        statistics.append("complete")
    further = {} if of_targets is None else of_targets.map(_rounded).to_dict("list")
    ends = [
        "".join("," + _cell(column[row]) for column in further.values())
        for row in range(len(names))
    ]
    form = "%s,%s" + ",%.6g" * len(statistics) + "%s\n"
    with (
        replacing(path) as temporary,
        temporary.open("w", -1, _encoding(names), newline="") as file,
    ):
        file.write(",".join(["date", "target", *statistics, *further]) + "\n")
        for block, columns in prediction._blocks():
            results = [block.mean(), *map(block.quantile, levels.values())]
            results += [block.cdf(np.full(results[0].shape, limit)) for limit in limits.values()]
            if complete is not None:
                results.append(np.broadcast_to(complete.to_numpy()[:, None], results[0].shape))
            by_target = zip(names[columns], ends[columns], np.transpose(results), strict=True)
            for name, end, rows in by_target:
                pairs = zip(days, rows.tolist(), strict=True)
                file.writelines(form % (day, name, *row, end) for day, row in pairs)


def write_table(table: pd.DataFrame, path: Path) -> None:
    """A small table with its index, to six significant digits."""
    table = table.reset_index().map(_rounded)
    write_csv(table.set_index(table.columns[0]), path)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """A table with its index, and with all its digits."""
    text = _csv(table)
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode(_encoding([text])))


def _csv(table: pd.DataFrame) -> str:
    rows = [(table.index.name, *table.columns), *table.itertuples(name=None)]
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def _rounded(value: object) -> object:
    return float(f"{value:.6g}") if isinstance(value, float) else value


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return _text_cell(value)
    return "" if pd.isna(value) else str(value)


def _text_cell(value: object) -> str:
    """An apostrophe keeps a spreadsheet from running what looks like a formula."""
    text = str(value)
    if _FORMULA.match(text):
        text = "'" + text
    return text if re.fullmatch(r"[\w.-]+", text) else '"' + text.replace('"', '""') + '"'


def _encoding(texts: Iterable[str]) -> str:
    """Excel reads more than ASCII correctly only after a byte-order mark."""
    return "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"
