"""Writing a file so that it is either complete or as it was before."""

import errno
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# A full disk, a used-up quota and a limit on the size of files. The system names no file for these.
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# What kill and a batch system send, and what a closed terminal sends. Windows lacks the second.
_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
# The temporary files that any thread is writing.
_unfinished: set[Path] = set()


def check_writable(path: str | os.PathLike[str]) -> Path:
    """The file that writing to ``path`` would replace, behind any link."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot write {path}: it is a folder or a device, not a file")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {Path(path).parent}")
    if not os.access(target.parent, os.W_OK) or target.exists() and not os.access(target, os.W_OK):
        raise ValueError(f"cannot write {path}: permission denied")
    return target


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path that takes the place of ``path`` if the block ends without error."""
    target = check_writable(path)
    # The suffix keeps a file that a killed process left behind from looking complete.
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    with cleanup_on_termination():
        _unfinished.add(temporary)
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        except OSError as error:
            if error.errno not in _NO_ROOM and str(error.filename) != str(temporary):
                raise  # The block may also read files.
            message = f"cannot write {path}: {error.strerror}"
            if isinstance(error, PermissionError):  # Windows does not replace an open file.
                message += "; is it open in another program?"
            raise OSError(error.errno, message) from error
        finally:
            _remove(temporary)


@contextmanager
def cleanup_on_termination() -> Iterator[None]:
    """If the process is told to end during the block, remove the unfinished files first.

    Python would end at once, without running any ``finally``. Only the main thread can set a
    handler, and a handler that the program has set itself is left in place.
    """
    ours = []
    if threading.current_thread() is threading.main_thread():
        ours = [number for number in _TERMINATIONS if signal.getsignal(number) is signal.SIG_DFL]
    for number in ours:
        signal.signal(number, _terminate)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


def _terminate(number: int, _frame: object) -> None:
    for temporary in list(_unfinished):
        _remove(temporary)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    # The first process of a container outlives that signal.
    raise SystemExit(128 + number)


def _remove(temporary: Path) -> None:
    # Windows refuses while a library has the file open, which must not hide the first error.
    with suppress(OSError):
        temporary.unlink()
    _unfinished.discard(temporary)
