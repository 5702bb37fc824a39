"""The model file: one JSON document, described in book/model-file.md."""

import hashlib
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.atomic import replacing
from vinecore._utils.quantity import Quantity
from vinecore._utils.types import FilePath
from vinecore._version import __version__
from vinecore.data.opening.files import read_bytes
from vinecore.network import Network
from vinecore.network.days import MAX_VALUES

FORMAT, VERSION = "vinecore-model", 4
MAX_BYTES = 2_000_000_000
MODELS = ("Kriging", "LocalRain", "LocalVine", "SpatialGaussian", "SpatialVine")
_COLUMN_TYPES = {"f": "float64", "i": "int64", "u": "int64", "b": "bool"}
_FLOAT = "$float"
_CAUSED_BY_CONTENT = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    ArithmeticError,
    RecursionError,
)


@dataclass(frozen=True)
class Stored:
    """What a file keeps of a model: the name of its class, its options and what was fitted."""

    model: str
    options: dict[str, Any]
    left_out: dict[str, str]
    state: dict[str, Any]
    network: Network


def write(stored: Stored, path: FilePath) -> None:
    """Write a model file. One already at ``path`` stays until the new one is complete."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"vinecore {__version__}",
        "model": stored.model,
        "options": _plain(stored.options),
        "left_out": stored.left_out,
        "state": _plain(stored.state),
        "network": _network_document(stored.network),
    }
    entries = {key: _compact(value) for key, value in document.items()}
    entries["sha256"] = _compact(_checksum(entries))
    text = "{\n" + ",\n".join(f'"{key}": {value}' for key, value in entries.items()) + "\n}\n"
    if len(text) > MAX_BYTES:
        raise ValueError(f"the model file would pass the limit of {MAX_BYTES // 10**6:,} MB")
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode("ascii"))


def read(path: FilePath) -> Stored:
    """The content of a model file, with its checksum and its network checked."""
    document = _checked_document(path)
    if (name := document.get("model")) not in MODELS:
        raise ValueError(f"{path} holds a model {name!r} that this vinecore lacks; upgrade it")
    with blaming(path, name):
        options, state = _revived(document["options"]), _revived(document["state"])
        network = _network(document["network"], name)
        return Stored(name, options, dict(document["left_out"]), state, network)


@contextmanager
def blaming(path: FilePath, model: str) -> Iterator[None]:
    """Turn whatever a wrong entry causes into an error that names the file."""
    try:
        yield
    except _CAUSED_BY_CONTENT as error:
        raise ValueError(f"{path} is not a valid {model}: {error!r}") from error


def _checked_document(path: FilePath) -> dict[str, Any]:
    content = read_bytes(path, MAX_BYTES)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        start = content[:200].replace(b" ", b"").replace(b"\n", b"").replace(b"\r", b"")
        if FORMAT.encode() in start or f'{{"format":"{FORMAT}'.encode().startswith(start):
            raise ValueError(f"{path} is truncated or damaged: {error}") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"{path} is not a vinecore model file")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the {VERSION} that vinecore "
            f"{__version__} reads; upgrade vinecore"
        )
    stated = document.pop("sha256", None)
    try:
        intact = stated == _checksum({key: _compact(value) for key, value in document.items()})
    except (ValueError, RecursionError):
        intact = False
    if not intact or version not in range(1, VERSION + 1):
        raise ValueError(f"{path} is damaged or was edited: its checksum does not match")
    return document


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _checksum(entries: dict[str, str]) -> str:
    """Of the values and not of their layout, so that new line ends or indents do no harm."""
    lines = "".join(f"{json.dumps(key)}:{entries[key]}\n" for key in sorted(entries))
    return hashlib.sha256(lines.encode("ascii")).hexdigest()


def _plain(value: Any) -> Any:
    """In the types of strict JSON, which has no NaN and no infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return {_FLOAT: repr(value)}
    return value


def _revived(value: Any) -> Any:
    if isinstance(value, dict):
        if _FLOAT in value:
            return float(value[_FLOAT])
        return {key: _revived(item) for key, item in value.items()}
    return [_revived(item) for item in value] if isinstance(value, list) else value


def _network_document(network: Network) -> dict[str, Any]:
    values = network.observations.to_numpy().T
    return {
        "ids": network.stations.index.tolist(),
        "columns": [_column_document(name, column) for name, column in network.stations.items()],
        "quantity": network._quantity._asdict(),
        "start": f"{network.observations.index[0]:%Y-%m-%d}",
        "observations": [[None if v != v else v for v in row.tolist()] for row in values],
    }


def _column_document(name: object, column: pd.Series) -> dict[str, Any]:
    column = column.infer_objects()
    kind = _COLUMN_TYPES.get(column.dtype.kind, "text")
    if kind != "text" and column.hasnans:
        kind = "float64"
    present = column.map(str) if kind == "text" else column.astype(kind)
    values = [None if gap else v for v, gap in zip(present.tolist(), column.isna(), strict=True)]
    return {"name": str(name), "type": kind, "values": _plain(values)}


def _network(document: dict[str, Any], model: str) -> Network:
    ids, rows = pd.Index(document["ids"], name="station"), document["observations"]
    columns = {}
    for column in document["columns"]:
        if column["type"] not in ("text", *_COLUMN_TYPES.values()):
            raise ValueError(f"unknown column type {column['type']!r}")
        dtype = None if column["type"] == "text" else column["type"]
        columns[column["name"]] = pd.Series(_revived(column["values"]), ids, dtype)
    if len(ids) * len(rows[0]) > MAX_VALUES:
        raise ValueError(f"more than the limit of {MAX_VALUES:,} values")
    days = pd.date_range(document["start"], periods=len(rows[0]))
    tables = pd.DataFrame(columns), pd.DataFrame(np.array(rows, float).T, days, ids)
    if "quantity" not in document:  # Before format 4, only the model could tell.
        return Network(*tables, kind="rain" if model == "LocalRain" else None)
    quantity = Quantity(**document["quantity"])
    return Network(*tables, kind=quantity.kind, unit=quantity.unit)._holding(quantity)
