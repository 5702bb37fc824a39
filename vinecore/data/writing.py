"""Writing CSV files that are safe in a spreadsheet and that read back the same."""

import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

import pandas as pd

from vinecore._atomic import replacing
from vinecore.network import Network

_FORMULA = re.compile(r"\s*'*[=+\-@]")


def text_cell(text: object) -> str:
    """A quoted CSV field. An apostrophe keeps what looks like a formula from being run."""
    text = str(text)
    return '"' + ("'" + text if _FORMULA.match(text) else text).replace('"', '""') + '"'


def open_csv(path: Path, texts: Iterable[str]) -> TextIO:
    """Open for UTF-8, with the byte-order mark that Excel needs if any text is beyond ASCII."""
    encoding = "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"
    return path.open("w", encoding=encoding, newline="")


def write_network(network: Network, folder: Path) -> list[Path]:
    """Write ``stations.csv`` and ``observations.csv``. Neither is replaced until both are whole."""
    folder.mkdir(parents=True, exist_ok=True)
    days = network.observations.index.strftime("%Y-%m-%d")
    tables = {
        folder / "stations.csv": network.stations.reset_index(),
        folder / "observations.csv": network.observations.set_axis(days).reset_index(),
    }
    with ExitStack() as stack:
        for path, table in tables.items():
            lines = [",".join(map(text_cell, table.columns))]
            lines += (",".join(map(_cell, row)) for row in table.itertuples(index=False, name=None))
            with open_csv(stack.enter_context(replacing(path)), lines) as file:
                file.writelines(line + "\n" for line in lines)
    return list(tables)


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return text_cell(value)
    return "" if pd.isna(value) else str(value)
