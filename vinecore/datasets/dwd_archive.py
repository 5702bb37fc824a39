"""Getting files from the DWD's archive, a mirror or a local folder, and caching downloads."""

import email.utils
import hashlib
import os
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import platformdirs

from vinecore._utils.atomic import replacing
from vinecore.data.opening.dwd_files import MAX_BYTES

ADDRESS = (
    "https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate/daily/kl/"
    "historical/"
)
STATION_LIST = "KL_Tageswerte_Beschreibung_Stationen.txt"
_ZIP_NAME = re.compile(r"tageswerte_(?:KL_)?(\d{5})_(?:\d{8}_(\d{8})_hist|akt)\.zip")
_CONNECT_SECONDS, _READ_SECONDS, _FILE_SECONDS = 5.0, 15.0, 600.0
_RETRY_PAUSES = (0.5, 2.0)
_PAUSE_IF_OFFLINE, _LONGEST_PAUSE = 0.3, 60.0
# The request timed out, or there were too many.
_TRY_AGAIN = (408, 429)

T = TypeVar("T")


class ArchiveError(OSError, ValueError):
    """The archive cannot be reached, or a file of it cannot be had."""


class NotFound(ArchiveError):
    """The archive answers, but has no such file or folder."""


class Offline(ArchiveError):
    """Nothing answers at the archive's address."""


class _Busy(ValueError):
    """The server cannot answer now, and may have said for how many seconds."""

    def __init__(self, answer: str, seconds: float) -> None:
        super().__init__(answer)
        self.seconds = seconds


def newest_zips(text: str, kind: str) -> dict[str, str]:
    """For each station, the latest zip of a kind (``_hist`` or ``_akt``) that ``text`` names."""
    found = sorted(_ZIP_NAME.finditer(text), key=lambda match: match[2] or "")
    return {match[1]: match[0] for match in found if kind in match[0]}


class LocalFolder:
    """A folder of zips on disk, read in place."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def index(self) -> str:
        """The names in the folder."""
        if not self.path.is_dir():
            raise NotFound(f"there is no folder {self.path}")
        return "\n".join(entry.name for entry in self.path.glob("*.zip"))

    def cached(self) -> str:
        """Nothing: a local folder needs no copy."""
        return ""

    def read(self, name: str, parse: Callable[[bytes], T], *, fresh: bool = False) -> T:
        """Parse one file."""
        try:
            with (self.path / name).open("rb") as file:
                return parse(file.read(MAX_BYTES))
        except (OSError, ValueError) as error:
            raise ArchiveError(f"{self.path / name}: {error}") from error


class RemoteFolder:
    """A folder with an HTML index, and our copies of its files."""

    def __init__(self, address: str, cancelled: threading.Event) -> None:
        self.address, self.cancelled = address, cancelled
        root = os.environ.get("VINECORE_CACHE") or platformdirs.user_cache_dir("vinecore")
        # One cache for each address, so that a mirror's files never pass for the DWD's.
        key = hashlib.sha256(address.encode()).hexdigest()[:12]
        self.cache = Path(root).expanduser() / "dwd" / key

    def index(self) -> str:
        """The index page."""
        return _download(self.address, _index_page, self.cancelled)

    def cached(self) -> str:
        """The names in the cache."""
        return "\n".join(path.name for path in self.cache.glob("tageswerte_*.zip"))

    def read(self, name: str, parse: Callable[[bytes], T], *, fresh: bool = False) -> T:
        """Parse our copy of a file. Download it if there is no sound copy, or if ``fresh``."""
        if not fresh:
            with suppress(OSError, ValueError):
                return parse((self.cache / name).read_bytes())
        parsed, content = _download(
            self.address + name, lambda got: (parse(got), got), self.cancelled
        )
        # A cache that cannot be written costs a download next time, not this result.
        with suppress(OSError, ValueError):
            self._keep(name, content)
        return parsed

    def _keep(self, name: str, content: bytes) -> None:
        self.cache.mkdir(parents=True, exist_ok=True)
        with replacing(self.cache / name) as temporary:
            temporary.write_bytes(content)
        for station in newest_zips(name, "_hist"):
            for issue in self.cache.glob("tageswerte_*"):
                if issue.name != name and station in newest_zips(issue.name, "_hist"):
                    issue.unlink(missing_ok=True)


Folder = LocalFolder | RemoteFolder


def folders(cancelled: threading.Event) -> tuple[Folder, Folder]:
    """The historical and the recent folder, by ``VINECORE_DWD`` or else the DWD's own.

    Recent files lie in the sibling of a folder named ``historical``, or else among the others.
    Downloads end when ``cancelled`` is set.
    """
    source = os.environ.get("VINECORE_DWD") or ADDRESS
    if re.match(r"https?://", source, re.I):
        address = source.rstrip("/") + "/"
        sibling = re.sub("/historical/$", "/recent/", address)
        return RemoteFolder(address, cancelled), RemoteFolder(sibling, cancelled)
    path = Path(source).expanduser()
    if (path / "historical").is_dir():
        path /= "historical"
    recent = path.with_name("recent") if path.name == "historical" else path
    return LocalFolder(path), LocalFolder(recent)


def _index_page(content: bytes) -> str:
    if not _ZIP_NAME.search(text := content.decode("latin-1")):
        raise ValueError("the page lists no station's file (is it a sign-in page?)")
    return text


def _download(address: str, parse: Callable[[bytes], T], cancelled: threading.Event) -> T:
    """Try again after a failed connection, a server's error or a file that does not parse."""
    pauses, start = list(_RETRY_PAUSES), time.monotonic()
    while not cancelled.is_set():
        try:
            return parse(_get(address, cancelled))
        except Offline:
            # Someone who is offline should not wait long for the cache.
            if not pauses or time.monotonic() - start >= _CONNECT_SECONDS:
                raise
            cancelled.wait(min(pauses.pop(0), _PAUSE_IF_OFFLINE))
        except ArchiveError:
            raise
        except ValueError as error:
            if not pauses:
                tries = len(_RETRY_PAUSES) + 1
                raise ArchiveError(f"{address}: {error}, in each of {tries} tries") from error
            asked = error.seconds if isinstance(error, _Busy) else 0
            if asked > _LONGEST_PAUSE:
                raise ArchiveError(f"{address}: {error}, and asks to wait {asked:.0f} s") from error
            cancelled.wait(max(pauses.pop(0), asked))
    raise ArchiveError(f"{address}: cancelled")


def _seconds_to_wait(retry_after: str) -> float:
    """The header Retry-After holds either seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    date = email.utils.parsedate_tz(retry_after)
    return email.utils.mktime_tz(date) - time.time() if date else 0.0


def _get(address: str, cancelled: threading.Event) -> bytes:
    """Raises ``Offline`` or ``ValueError`` where another try may help, else ``ArchiveError``."""
    # Imported here because most programs download nothing, and the import is slow.
    import requests
    from urllib3.exceptions import MaxRetryError

    deadline, content = time.monotonic() + _FILE_SECONDS, bytearray()
    try:
        with requests.get(address, stream=True, timeout=(_CONNECT_SECONDS, _READ_SECONDS)) as reply:
            answer = f"the server answered {reply.status_code} {reply.reason}"
            if reply.status_code >= 500 or reply.status_code in _TRY_AGAIN:
                raise _Busy(answer, _seconds_to_wait(reply.headers.get("Retry-After", "")))
            if reply.status_code != 200:
                kind = NotFound if reply.status_code == 404 else ArchiveError
                raise kind(f"{address}: {answer}")
            for piece in reply.iter_content(1 << 16):
                if cancelled.is_set():
                    raise ArchiveError(f"{address}: cancelled")
                content += piece
                if len(content) > MAX_BYTES or time.monotonic() > deadline:
                    raise ArchiveError(
                        f"{address}: the download passed the limit of {MAX_BYTES // 10**6} MB "
                        f"or {_FILE_SECONDS:.0f} s"
                    )
    except requests.exceptions.SSLError as error:
        raise ArchiveError(f"{address}: no secure connection ({error})") from error
    except requests.RequestException as error:
        if isinstance(error, ValueError) or error.args and isinstance(error.args[0], MaxRetryError):
            raise Offline(f"{address} cannot be reached") from error
        timed_out = "timed out" in str(error)
        raise ValueError(f"the connection {'timed out' if timed_out else 'broke off'}") from error
    return bytes(content)
