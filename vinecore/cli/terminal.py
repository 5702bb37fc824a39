"""Text for the terminal: errors, warnings and tables."""

import io
import sys
from typing import TYPE_CHECKING

from tqdm import tqdm

from vinecore.cli import model_flags, reading

if TYPE_CHECKING:
    import pandas as pd


def report(kind: str, message: object) -> None:
    """Write an error or a warning as one line, with Python's options spelled as flags."""
    if isinstance(message, OSError) and message.strerror and not message.filename:
        message = message.strerror  # Without the number of the error.
    text = model_flags.as_flags(reading.as_flags(" ".join(str(message).split())))
    # Unlike print, this leaves a progress bar intact.
    tqdm.write(f"vinecore: {kind}: {escaped(text)}", file=sys.stderr)


def format_table(table: "pd.DataFrame", *, index: bool = True) -> str:
    """A table with three decimals."""
    text = table.to_string(float_format="{:.3f}".format, index=index)
    return "\n".join(map(escaped, text.split("\n")))


def escaped(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot steer the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def escape_unencodable_output() -> None:
    """Windows redirects output in a code page, which may lack the letters of a station's name."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
