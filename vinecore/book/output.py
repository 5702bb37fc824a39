"""How the chapters look: the numbers in their prose, their figures and their tables.

Each output is MyST for the book and HTML for a live notebook, so a chapter reads well in both.
This module needs the extra ``book``.
"""

import base64
import inspect
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from markdown_it import MarkdownIt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vinecore._utils.advice import Option, message_of
from vinecore._utils.messages import VinecoreWarning
from vinecore._utils.quantity import TEMPERATURE_UNITS, canonical_unit
from vinecore.datasets.studies import Study, load_study
from vinecore.plots.explorers import explore as explore
from vinecore.plots.images import png
from vinecore.plots.labels import station_names, with_unit
from vinecore.plots.style import use_style

# What `record` was given.
recorded: dict[str, float] = {}

# Where `prose` puts a value. Plain braces would clash with mathematics.
PLACEHOLDER = "{value}"

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
# A table with more rows or columns is left to pandas, which abridges it.
_MOST_ROWS, _MOST_COLUMNS = 60, 20
_NO_GLYPH = re.compile(r"Glyph \d+ .* missing from|Matplotlib currently does not support")


def start(study: Study | None = None, *, simulated: bool = False) -> Study:
    """Load the study that ``VINECORE_STUDY`` names, and say which data the chapter shows.

    From here on, a figure or a table at the end of a cell has the look of the book. A chapter
    with data of its own passes them as ``study``.
    """
    use_style()
    show_notes()
    _style_results()
    study = study or load_study()
    text = (
        f"{'This page shows simulated data. The others show' if simulated else 'This page shows'} "
        f"{escape(study.title)}, at {len(study.train.stations):,} training and "
        f"{len(study.held_out.stations):,} held-out stations. {escape(study.credit)}."
    )
    _show(f":::{{div}} study\n{text}\n:::", f"*{text}*")
    return study


class _Phrase(str):
    def __repr__(self) -> str:
        # MyST shows the repr of an {eval} without its quotes, so nothing in it may be escaped.
        return f"'{self}'"


def phrase(value: object) -> str:
    """A value as the prose shows it. A float has two decimals, and a timestamp is a date."""
    if isinstance(value, pd.Timestamp | Real) and not isinstance(value, bool):
        return _Phrase(_cell(value, 2))
    return _Phrase(_typeset(_one_line(str(value))))


def say(text: str) -> None:
    """Show Markdown as prose. Write it as an f-string, so that its numbers come from the run."""
    display({"text/markdown": _typeset(inspect.cleandoc(text))}, raw=True)


def prose(text: str, *values: object) -> None:
    """Show Markdown with a ``phrase`` for each ``{value}``, as a downloaded chapter does."""
    display({"text/markdown": filled(text, values)}, raw=True)


def filled(text: str, values: Iterable[object]) -> str:
    """The Markdown that ``prose`` shows."""
    first, *others = text.strip().split(PLACEHOLDER)
    for value, after in zip(values, others, strict=True):
        first += _PUNCTUATION.sub(r"\\\1", phrase(value)) + after
    return first


def verbatim(text: str) -> None:
    """Show text as it is, such as the lines of a file."""
    # Only a run of tildes as long as the fence could close it.
    fence = "~" * (1 + max(map(len, ["~~~", *re.findall("~+", text)])))
    display({"text/markdown": f"{fence}text\n{text}\n{fence}"}, raw=True)


def figure(drawn: Any, caption: str, *, alt: str, label: str = "") -> None:
    """Show a matplotlib figure, or that of some axes, with a Markdown caption and alt text."""
    caption, alt = _typeset(_one_line(caption)), _one_line(alt)
    address = "data:image/png;base64," + base64.b64encode(png(drawn)).decode()
    _show(
        f":::{{figure}} {address}\n:alt: {_quoted(alt)}\n{_name(label)}\n{caption}\n:::",
        f"![{escape(alt)}]({address})\n\n{caption}",
    )


def table(
    rows: pd.DataFrame | pd.Series,
    caption: str,
    *,
    digits: int | Mapping[Any, int] = 2,
    label: str = "",
) -> None:
    """Show a table with a Markdown caption. Its labels and cells stay plain text.

    ``digits`` is the number of decimals, for all columns or by column.
    """
    body = _pipe_table(pd.DataFrame(rows), digits)
    caption = _one_line(caption)
    _show(f":::{{table}} {caption}\n{_name(label)}\n{body}\n:::", f"{caption}\n\n{body}")


def record(**results: float) -> None:
    """Keep named results in ``recorded``."""
    recorded.update({key: float(value) for key, value in results.items()})


def cold_threshold(study: Study) -> float:
    """The freezing point if the study's values reach it, and otherwise their lowest decile."""
    coldest, decile = study.train.observations.stack().quantile([0.01, 0.1])
    _, freezing = TEMPERATURE_UNITS.get(canonical_unit(study.unit), (None, None))
    return freezing if freezing is not None and coldest < freezing else float(f"{decile:.3g}")


def axis_label(study: Study) -> str:
    """The study's variable and its unit, such as "Daily mean temperature (°C)"."""
    return with_unit(study.variable, study.unit)


def name(study: Study, station: str) -> str:
    """The name of a station, ready for Markdown."""
    return escape(station_names(study.network.stations)[station])


def escape(text: object) -> str:
    """Text from the data, written so that Markdown shows it as it is."""
    return _PUNCTUATION.sub(r"\\\1", _one_line(str(text)))


def _show(myst: str, markdown: str) -> None:
    # Jupyter prefers HTML to Markdown, and _config.yml tells the book to do the opposite.
    display({"text/markdown": myst, "text/html": _MARKDOWN.render(markdown)}, raw=True)


class _Notes:
    """Stands in for ``warnings.showwarning``. A note belongs to the first cell that brought it."""

    def __init__(self, others: Callable[..., None]) -> None:
        self.others = others
        self.cell: str | None = None
        self.homes: dict[str, str | None] = {}

    def enter_cell(self, info: Any) -> None:
        """Running a cell clears its output, so its notes have to be shown anew."""
        self.cell = info.cell_id or info.raw_cell
        self.homes = {text: home for text, home in self.homes.items() if home != self.cell}

    def __call__(
        self, message: Warning | str, category: type[Warning], *where: Any, **more: Any
    ) -> None:
        if _NO_GLYPH.match(str(message)):
            message = "some letters in a figure are boxes, because no installed font has them"
            category = VinecoreWarning
        if not issubclass(category, VinecoreWarning):
            self.others(message, category, *where, **more)
        elif (text := _note(message)) not in self.homes:
            self.homes[text] = self.cell
            display({"text/markdown": text}, raw=True)


def _note(message: Warning | str) -> str:
    """Options are set as code, where quotation marks stay straight, so that they can be pasted."""
    text = ""
    for part in message_of(message).parts:
        if isinstance(part, Option):
            code = part.in_python()
            ticks = "`" * (1 + max(map(len, re.findall("`+", code)), default=0))
            text += f"{ticks}{code}{ticks}"
        else:
            text += _typeset(_PUNCTUATION.sub(r"\\\1", re.sub(r"\s+", " ", part)))
    return f"*Note: {text.strip()}.*"


def show_notes() -> None:
    """What the package has to say about the data becomes part of the page, once."""
    # By default Python drops a warning that the same line has given before.
    warnings.filterwarnings("always", category=VinecoreWarning, append=True)
    warnings.filterwarnings("always", message=_NO_GLYPH.pattern, append=True)
    if isinstance(notes := warnings.showwarning, _Notes):
        notes.homes.clear()
        return
    warnings.showwarning = notes = _Notes(warnings.showwarning)
    if (shell := get_ipython()) is not None:
        shell.events.register("pre_run_cell", notes.enter_cell)


def _style_results() -> None:
    if (shell := get_ipython()) is None:
        return
    formatters = shell.display_formatter
    for kind in Figure, Axes:
        formatters.ipython_display_formatter.for_type(kind, _show_image)
    for kind in pd.DataFrame, pd.Series:
        formatters.mimebundle_formatter.for_type(kind, _table_bundle)


def _show_image(drawn: Figure | Axes) -> None:
    display({"image/png": base64.b64encode(png(drawn)).decode()}, raw=True)


def _table_bundle(rows: pd.DataFrame | pd.Series) -> dict[str, str]:
    frame = rows.to_frame(rows.name or "value") if isinstance(rows, pd.Series) else rows
    if frame.empty or len(frame) > _MOST_ROWS or frame.shape[1] > _MOST_COLUMNS:
        return {}
    body = _pipe_table(frame, None)
    return {"text/markdown": body, "text/html": _MARKDOWN.render(body)}


def _pipe_table(frame: pd.DataFrame, digits: int | Mapping[Any, int] | None) -> str:
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    columns = []
    for head, values in frame.items():
        if digits is None:
            decimals = _decimals(values)
        else:
            decimals = digits if isinstance(digits, int) else digits.get(head, 2)
        title = " ".join(map(str, head)) if isinstance(head, tuple) else head
        align = "--:" if values.dtype.kind in "fiu" else ":--"
        columns.append([escape(title), align, *(_cell(value, decimals) for value in values)])
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))


def _decimals(values: pd.Series) -> int:
    """As many as a column was rounded to. If it was not, three digits of its largest number."""
    numbers = np.array([v for v in values if isinstance(v, Real) and np.isfinite(float(v))], float)
    for decimals in range(7):
        if np.array_equal(numbers.round(decimals), numbers):
            return decimals
    return int(np.clip(2 - np.floor(np.log10(abs(numbers).max())), 0, 6))


def _cell(value: Any, decimals: int) -> str:
    if pd.isna(value) is True:
        return "–"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}" if value == value.normalize() else str(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        return escape(value)
    return _typeset(format(value, "," if isinstance(value, Integral) else f"z,.{decimals}f"))


def _typeset(text: str) -> str:
    """True minus signs, and no line break between a number and its degrees."""
    return re.sub(r"(?<=\d)\s°", "\N{NO-BREAK SPACE}°", re.sub(r"(?<![^\s(])-(?=\d)", "−", text))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _name(label: str) -> str:
    return f":name: {label}\n" if label else ""
