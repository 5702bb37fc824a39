"""The command line: ``vinecore`` and its commands.

``arguments.py`` declares the commands and imports no numerical library, so that ``--help`` answers
at once. The module that does a command's work is imported only when that command runs.
"""

import os
import pkgutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from vinecore._utils.atomic import cleanup_on_termination
from vinecore._utils.messages import VinecoreWarning
from vinecore.cli import terminal
from vinecore.cli.arguments import UsageError, parser

# The exit statuses. A shell reports an end by a signal as 128 plus its number, and SIGINT is 2.
_DONE, _FAILED, _MISUSED, _INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    terminal.escape_unencodable_output()
    try:
        with _warnings_as_lines(), cleanup_on_termination():
            status = _run(arguments)
    except UsageError as error:
        terminal.report("error", error)
        return _MISUSED
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (ValueError, OSError, ImportError) as error:
        terminal.report("error", error)
        return _FAILED
    except MemoryError:
        terminal.report("error", "out of memory; use fewer stations, days or targets")
        return _FAILED
    except KeyboardInterrupt:
        terminal.report("error", "interrupted")
        return _INTERRUPTED
    return status or _DONE


def _run(arguments: Sequence[str] | None) -> int | None:
    """A command may return a status of its own."""
    given = parser().parse_args(arguments)
    from vinecore.cli import paths

    paths.check_all(given)
    return pkgutil.resolve_name(f"{__name__}.{given.run}")(given)


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Report each warning once, without the file and line that Python would add."""
    reported: set[str] = set()

    def report(message: Warning | str, *_: object) -> None:
        if str(message) not in reported:
            reported.add(str(message))
            terminal.report("warning", message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", VinecoreWarning)
        warnings.showwarning = report  # type: ignore[assignment]
        yield
