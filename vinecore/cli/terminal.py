"""Text for the terminal: errors, warnings and tables."""

import io
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from tqdm import tqdm

if TYPE_CHECKING:
    import pandas as pd


# Messages name the options of the readers and models in Python; these turn them into flags.
_AS_FLAGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r'columns=\{"(\w+)": "(.*?)"\}': r'--column "\1=\2"',
    r'\b(where|replace)=\{(".*?": .*?)\}': lambda found: " ".join(
        f'--{found[1]} "{name}={value}"'
        for name, value in re.findall(r'"(.*?)": "?(.*?)"?(?:, (?=")|$)', found[2])
    ),
    r'\b(missing|header)=\[(".*?")\]': lambda found: (
        f"--{found[1]} " + found[2].replace('", "', '" "')
    ),
    r'variable=\["...", "..."\]': '--variable "..." --variable "..."',
    r'date_format=(")': r"--date-format \1",
    r'\b(variable|daily|crs|decimal|duplicates|encoding)=(")': r"--\1 \2",
    r"\b(transform|degrees|terrain)=([\"'])": r"--\1 \2",
    r"\b(sites|screen)=False": r"--no-\1",
    r"\b(header|scale)=([\dN])": r"--\1 \2",
    # A mark such as --- would pass for a flag.
    r'--(missing|replace) ("-\D)': r"--\1=\2",
    r"skip_unlocated=True": "--skip-unlocated",
    r'\{"id": file\}': "a file named after the id",
}


def report(kind: str, message: object) -> None:
    """Write an error or a warning as one line, with Python's options spelled as flags."""
    if isinstance(message, OSError) and message.strerror and not message.filename:
        message = message.strerror  # Without the number of the error.
    text = as_flags(" ".join(str(message).split()))
    # Unlike print, this leaves a progress bar intact.
    tqdm.write(f"vinecore: {kind}: {escaped(text)}", file=sys.stderr)


def as_flags(message: str) -> str:
    """A message, with the options that it names written as flags."""
    for pattern, flag in _AS_FLAGS.items():
        message = re.sub(pattern, flag, message)
    return message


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
