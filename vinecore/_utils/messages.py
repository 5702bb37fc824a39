"""How the package speaks to its user: warnings, lists of names and progress bars."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from vinecore._utils.advice import message_of


class VinecoreWarning(UserWarning):
    """The result stands, but part of the input was left out, filled in or extrapolated."""

    # The line of the package that raised it. Warnings of one kind have the same origin.
    _origin: tuple[str, int] | None = None


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside the package."""
    package, warning = str(Path(__file__).parents[1]), VinecoreWarning(message)
    frame, level = sys._getframe(1), 2
    warning._origin = frame.f_code.co_filename, frame.f_lineno
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


@contextmanager
def like_warnings_as_one() -> Iterator[None]:
    """Give one warning of each kind, where a thousand files would each bring the same."""
    with warnings.catch_warnings(record=True, action="always", category=VinecoreWarning) as caught:
        yield
    alike: dict[object, list[warnings.WarningMessage]] = {}
    for each in caught or []:
        alike.setdefault(getattr(each.message, "_origin", str(each.message)), []).append(each)
    for first, *rest in alike.values():
        if issubclass(first.category, VinecoreWarning):
            more = f" (and {len(rest):,} more like it)" if rest else ""
            warn(message_of(first.message) + more)
        else:
            warnings.warn_explicit(first.message, first.category, first.filename, first.lineno)


def listing(names: Iterable[object], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def progress(description: str, total: int | None = None, **options: Any) -> tqdm:
    """A bar that appears on a terminal or in a live notebook after two seconds, and cleans up.

    ``TQDM_DISABLE=1`` in the environment turns it off.
    """
    if "ipykernel" not in sys.modules and not (sys.stderr and sys.stderr.isatty()):
        options["disable"] = True
    return tqdm(desc=description, total=total, delay=2.0, leave=False, **options)
