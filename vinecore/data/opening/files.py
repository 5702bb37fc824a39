"""From what the user passed (a file, folder, pattern, archive, DataFrame or list) to the inputs."""

import glob
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import IO, Any, TypeAlias, cast

import pandas as pd

from vinecore._utils.lengths import metres_per
from vinecore._utils.types import FilePath
from vinecore.data.errors import MissingFile, NoTable
from vinecore.data.opening.formats import Kind, kind_of, kind_of_zip

MAX_FILE_BYTES = 1_000_000_000
# For what is never held whole: a zip, a file that is read by column or filtered by line.
MAX_UNPACKED_BYTES = 10_000_000_000
HEAD_BYTES = 65_536
_BLOCK_BYTES = 4_000_000
# Hidden files, a spreadsheet's lock, the companions of a shapefile or a raster, notes and code.
_NO_DATA = re.compile(
    r"(^|/)(\.|~\$|__MACOSX/|(readme|licen[cs]e|notice)(\.txt)?$)"
    r"|\.(shx|dbf|prj|cpg|qix|sb[nx]|aux\.xml|md|rst|py|ipynb|r|sh)$",
    re.I,
)

Input: TypeAlias = FilePath | pd.DataFrame
Inputs: TypeAlias = Input | Iterable[Input] | Mapping[str, Input]


@dataclass
class Source:
    """A file on disk, in a zip or from a pipe; or else a DataFrame.

    ``label`` is the end of a file's path, or the key under which the source was passed.
    """

    name: str
    label: str
    opener: Callable[[], IO[bytes]] = io.BytesIO
    size: int = 0
    path: Path | None = None
    frame: Any = None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The content, unpacked if it is gzipped."""
        try:
            with self.opener() as stream:
                packed = stream.read(2) == b"\x1f\x8b"
                stream.seek(0)
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if packed else stream
        except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
            raise ValueError(f"{self.name} is compressed, and truncated or damaged") from error
        except (OSError, RuntimeError) as error:  # The latter for a zip with a password.
            cause = getattr(error, "strerror", None) or error
            raise ValueError(f"{self.name} cannot be read: {cause}") from error

    def head(self) -> bytes:
        """The first bytes, which tell what a file is."""
        with self.open() as stream:
            head = stream.read(HEAD_BYTES)
        if not head:
            raise NoTable(f"{self.name} is empty")
        return head

    def blocks(self, limit: int) -> Iterator[bytes]:
        """The content in pieces that end with a line, unless it is larger than the limit."""
        self.check_size(self.size, limit)
        with self.open() as stream:
            while block := stream.read(_BLOCK_BYTES) + stream.readline(_BLOCK_BYTES):
                self.check_size(stream.tell(), limit)
                yield block

    def read(self) -> bytes:
        """The whole content."""
        content = io.BytesIO()
        content.writelines(self.blocks(MAX_FILE_BYTES))
        return content.getvalue()

    def for_library(self) -> Path | bytes:
        """The path if a library can open it as it is, and otherwise the content."""
        if self.path is None or self.path.suffix.lower() == ".gz":
            return self.read()
        self.check_size(self.size, MAX_UNPACKED_BYTES)
        return self.path.resolve()

    def check_size(self, size: int, limit: int) -> None:
        """Refuse the file if this size of it is beyond the limit."""
        if size > limit:
            raise ValueError(f"{self.name} is larger than the limit of {limit // 10**6:,} MB")

    def archive(self) -> zipfile.ZipFile:
        """The file as a zip."""
        try:
            return zipfile.ZipFile(self.path or io.BytesIO(self.read()))
        except (zipfile.BadZipFile, NotImplementedError, OSError) as error:
            raise ValueError(f"{self.name} is a truncated or damaged workbook or zip") from error

    @cached_property
    def kind(self) -> Kind:
        """What the file is. ``NoTable`` names a kind that is not read."""
        kind = kind_of(self.head(), self.name) if self.frame is None else "frame"
        if kind != "zip":
            return kind
        with self.archive() as archive:
            return kind_of_zip(archive.namelist(), self.name)


def read_bytes(path: FilePath, limit: int) -> bytes:
    """The content of a file that exists, has any, and keeps to the limit."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"expected the path of a file, not a {type(path).__name__}")
    try:
        with Path(path).expanduser().open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > limit else file.read(size or limit + 1)
    except FileNotFoundError:
        raise MissingFile(f"{path}: there is no such file") from None
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from error
    if max(size, len(content)) > limit:
        raise ValueError(f"{path} is larger than the limit of {limit // 10**6:,} MB")
    if not content:
        raise ValueError(f"{path} is empty")
    return content


def one_input(given: object, name: str) -> Source:
    """A file or a DataFrame. ``name`` is what messages call the latter."""
    given = _heights_as_stated(given) if hasattr(given, "drop_vars") else given
    # xarray, Polars and Arrow convert themselves.
    convert = getattr(given, "to_dataframe", None) or getattr(given, "to_pandas", None)
    frame = convert() if convert else given
    if isinstance(frame, pd.DataFrame | pd.Series):
        return Source(name, "", frame=frame.to_frame() if frame.ndim == 1 else frame)
    if not isinstance(given, str | os.PathLike):
        raise ValueError(f"expected the path of a file or a DataFrame, not {type(given).__name__}")
    path = Path(given).expanduser()
    if path.is_file():
        return Source(str(given), path.name, lambda: path.open("rb"), path.stat().st_size, path)
    # A pipe can be read only once. This also words the error for a path that is no file.
    content = read_bytes(given, MAX_FILE_BYTES)
    return Source(str(given), path.name, partial(io.BytesIO, content), len(content))


def _heights_as_stated(data: Any) -> Any:
    """A DataFrame has no attributes, so those of xarray's heights must be heeded beforehand."""
    for name, each in dict(getattr(data, "variables", data.coords)).items():
        meaning, metres = each.attrs.get("standard_name", ""), metres_per(each.attrs.get("units"))
        # In the CF conventions, "height" is that of the sensor above the ground.
        if meaning == "height":
            data = data.drop_vars(name)
        elif re.search("altitude|sea_level", meaning) and metres not in (None, 1):
            data = data.assign_coords({name: each * metres})
    return data


def all_inputs(given: Any, name: str) -> list[Source]:
    """Every file and DataFrame, in the order given; a folder's in the order of their names."""
    is_table = any(hasattr(given, each) for each in ("shape", "dims", "read"))
    if isinstance(given, str | os.PathLike):
        given = [given]
    elif is_table or not isinstance(given, Iterable):
        return [one_input(given, name)]
    elif isinstance(given, Mapping) and given:
        return [replace(one_input(given[key], f"{name}[{key!r}]"), label=str(key)) for key in given]
    found = [
        one_input(each, f"{name}[{at}]")
        for at, entry in enumerate(given)
        for each in (_paths(entry) if isinstance(entry, str | os.PathLike) else [entry])
    ]
    _label_by_path([each for each in found if each.path])
    members = [member for each in found for member in unpacked(each)]
    if not members:
        raise ValueError(f"{name}: there is no file or table in it")
    # The DWD packs each product with a dozen tables about its instruments.
    if any(re.search("(^|/)produkt_[^/]*$", each.label) for each in members):
        return [each for each in members if not re.search("(^|/)Metadaten_[^/]*$", each.label)]
    return members


def unpacked(given: Source) -> list[Source]:
    """The members of a zip that is like a folder. Anything else stays as it is."""
    try:
        if given.kind != "zip":
            return [given]
    except NoTable:
        return [given]
    # It stays open for as long as its members are in use.
    archive = given.archive()
    members = [m for m in archive.infolist() if not (m.is_dir() or _NO_DATA.search(m.filename))]
    if not members:
        raise ValueError(f"{given.name}: there is no file or table in it")
    given.check_size(sum(member.file_size for member in members), MAX_UNPACKED_BYTES)
    return [
        Source(
            f"{given.name}/{member.filename}",
            f"{given.label}/{member.filename}",
            partial(archive.open, member),
            member.file_size,
        )
        for member in sorted(members, key=lambda member: member.filename)
    ]


def _paths(given: FilePath) -> list[FilePath]:
    path = Path(given).expanduser()
    if path.is_dir():
        found = [p for p in path.rglob("*") if not _NO_DATA.search(p.relative_to(path).as_posix())]
    elif not path.exists() and re.search(r"[*?[]", str(path)):
        found = [Path(each) for each in glob.glob(str(path), recursive=True)]
    else:
        return [given]
    files: list[FilePath] = [each for each in sorted(found) if each.is_file()]
    if not files:
        cause = "the folder holds no file" if path.is_dir() else "there is no such file"
        raise MissingFile(f"{given}: {cause}")
    return files


def _label_by_path(files: list[Source]) -> None:
    """A station's id may be in the name of its folder, as in ``Arkona/2010.csv``."""
    parts = [PurePath(os.path.abspath(file.name)).parts for file in files]
    shared = len(os.path.commonprefix([each[:-1] for each in parts]))
    for file, own in zip(files, parts, strict=True):
        file.label = "/".join(own[shared:])
