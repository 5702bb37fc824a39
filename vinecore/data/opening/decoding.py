"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from vinecore._utils.advice import joined, option
from vinecore._utils.messages import warn
from vinecore.data.errors import NoTable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that are no UTF-8, as the error handler "surrogateescape" marks them.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
# Any stray byte but those that mean the same in Western and Central Europe.
_DOUBTFUL = re.compile(
    "[\udc80-\udcff](?<![{}])".format(
        "äöüÄÖÜßéáíóúçô°µ–".encode("cp1252").decode("ascii", "surrogateescape")
    )
)
# Western words do not have three such letters in a row; other scripts do.
_OTHER_SCRIPT = re.compile("[\udc80-\udcff][^\0-\x7f]{2}|(?:[\udc81-\udc83].){3}")
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp932", "gbk", "big5", "cp949")


def glimpse(head: bytes, encoding: str | None = None) -> str:
    """The start of a text file, well enough decoded to be recognised."""
    text = head.decode(_marked(head) or "utf-8-sig", "replace")
    if encoding and "\ufffd" in text[:-1] and not _marked(head):
        with suppress(LookupError):
            text = head.decode(encoding, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _marked(content: bytes) -> str | None:
    """UTF-16 and UTF-32 show by their mark, or by their zeros."""
    marked = [codec for mark, codec in _MARKS.items() if content.startswith(mark)]
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if not marked and max(even, odd) > len(content[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return marked[0] if marked else None


def decoded(content: bytes, name: str, encoding: str | None) -> str:
    """The text of a file. ``encoding`` serves if it is no Unicode."""
    marked = _marked(content)
    # Text has no three zeros in a row, unless it is UTF-32 or a logger padded it at the end.
    if marked in ("utf-16-be", "utf-16-le") and b"\0\0\0" in content[:400].rstrip(b"\0"):
        raise NoTable(f"{name} is neither text nor of a binary format that is known")
    try:
        codecs.lookup(encoding or "utf-8")
        try:
            return content.decode(marked or "utf-8-sig")
        except UnicodeDecodeError:
            if marked:
                raise
            if encoding:
                return content.decode(encoding)
    except LookupError:
        raise ValueError(f"there is no text encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise ValueError(f"{name} is not {error.encoding} text at byte {error.start:,}") from None
    if re.search(rb"[\x01-\x08\x0e-\x19]", content[:4096]):
        raise NoTable(f"{name} is neither text nor of a binary format that is known")
    text = content.decode("utf-8-sig", "surrogateescape")
    if other := _OTHER_SCRIPT.search(text):
        line = text.count("\n", 0, other.start()) + 1
        raise ValueError(
            f"{name}, line {line}: this is neither UTF-8 nor Windows-1252; "
            "say which of these reads rightly: " + _readings(content, line)
        )
    if doubt := _DOUBTFUL.search(text):
        sample = text[max(doubt.start() - 8, 0) : doubt.end() + 8].translate(_STRAY_BYTES)
        warn(
            f"{name} is not UTF-8, and was read as Windows-1252 ({sample!r}); "
            "name another code page with, say, " + option("encoding", "cp1250")
        )
    return text.translate(_STRAY_BYTES)


def _readings(content: bytes, line: int) -> str:
    """A line under each usual code page that fits the whole file."""
    found = []
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            text = content.decode(code_page).split("\n", line)[line - 1]
            sample = re.findall(r"\w*[^\0-\x7f].{0,11}|$", text)[0].strip()
            found.append(option("encoding", code_page) + f" gives {sample!r}")
    return joined(", ", found) or "none does, so name its code page with " + option(
        "encoding", "..."
    )
