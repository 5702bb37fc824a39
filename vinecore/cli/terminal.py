"""Text for the terminal: errors, warnings and tables."""

import io
import shlex
import sys
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from vinecore._utils.advice import Option, Placeholder, message_of

if TYPE_CHECKING:
    import pandas as pd


# The options whose flag is not named after them, and those whose flag takes several words.
_FLAG_OF = {"columns": "--column"}
_TAKES_WORDS = ("header", "missing", "covariates")
# What a shell would still interpret between double quotation marks.
_ACTIVE = set('"$`\\!')


def report(kind: str, message: object) -> None:
    """Write an error or a warning as one line, with its options spelled as flags."""
    if isinstance(message, OSError) and message.strerror and not message.filename:
        message = message.strerror  # Without the number of the error.
    text = " ".join(line.strip() for line in as_flags(message).splitlines())
    # Unlike print, this leaves a progress bar intact.
    tqdm.write(f"vinecore: {kind}: {escaped(text)}", file=sys.stderr)


def as_flags(message: object) -> str:
    """A message, an error or a warning, with the options that it names written as flags."""
    return message_of(message).spelled(flag_of)


def flag_of(option: Option) -> str:
    """An option as it can be pasted into a shell."""
    name, value = option
    flag = _FLAG_OF.get(name, "--" + name.replace("_", "-"))
    if value is None or value is True:
        return flag
    if value is False:
        return "--no-" + flag.removeprefix("--")
    if isinstance(value, dict):
        words = [f"{key}={each}" for key, entry in value.items() for each in _listed(entry)]
    else:
        words = _listed(value)
    if any(map(_passes_for_a_flag, words)):
        return " ".join(f"{flag}={_quoted(word)}" for word in words)
    if name in _TAKES_WORDS:
        return " ".join([flag, *map(_quoted, words)])
    return " ".join(f"{flag} {_quoted(word)}" for word in words)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _passes_for_a_flag(word: object) -> bool:
    """Of the words that start with a dash, argparse takes only plain numbers for values."""
    text = str(word)
    return text.startswith("-") and not text[1:].replace(".", "", 1).isdecimal()


def _quoted(word: object) -> str:
    """Double quotation marks where they do, since the shells of Windows know no others."""
    if not isinstance(word, str) or isinstance(word, Placeholder):
        return str(word)
    return shlex.quote(word) if _ACTIVE & set(word) else f'"{word}"'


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
