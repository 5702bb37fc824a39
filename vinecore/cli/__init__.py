"""The command line: ``vinecore predict``, ``validate`` and ``data``."""

import re
import sys
import warnings
from collections.abc import Sequence

from tqdm import tqdm

from vinecore._messages import VinecoreWarning
from vinecore.cli.arguments import UsageError, parser

# Messages name the options of the Python readers; these turn them into flags.
_AS_FLAGS = {
    r'columns=\{"(\w+)": "(.*?)"\}': r'--column "\1=\2"',
    r'missing=\[(".*?")\]': r"--missing \1",
    r'date_format=(")': r"--date-format \1",
    r'\b(decimal|duplicates|encoding|transform|degrees)=(")': r"--\1 \2",
    r"skip_unlocated=True": "--skip-unlocated",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    said: set[str] = set()

    def show(message: Warning | str, *_: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say("warning", message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", VinecoreWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            given = parser().parse_args(arguments)
            given.run(given)
        except UsageError as error:
            _say("error", error)
            return 2
        except (ValueError, OSError, ImportError) as error:
            _say("error", error)
        except MemoryError:
            _say("error", "out of memory; use fewer stations, days or targets")
        except KeyboardInterrupt:
            _say("error", "interrupted")
            return 130
        else:
            return 0
    return 1


def _say(kind: str, message: object) -> None:
    text = " ".join(str(message).split())
    for pattern, flag in _AS_FLAGS.items():
        text = re.sub(pattern, flag, text)
    # A name from a file must not steer the terminal.
    text = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)
    tqdm.write(f"vinecore: {kind}: {text}", file=sys.stderr)
