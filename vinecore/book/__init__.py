"""What only the chapters need: their look, and the stations and days that they show."""

from importlib import import_module
from typing import Any

# Nearly all are from ``output``. They are imported on first use, so that ``examples`` works without
# the extra ``book``.
__all__ = [
    "Study",
    "axis_label",
    "cold_threshold",
    "escape",
    "explore",
    "figure",
    "load_study",
    "name",
    "phrase",
    "png",
    "prose",
    "rain_study",
    "record",
    "recorded",
    "relief",
    "say",
    "show_notes",
    "start",
    "station_names",
    "table",
    "use_style",
    "verbatim",
    "with_unit",
]
# These two need large libraries, which most chapters would import for nothing.
_ELSEWHERE = {"rain_study": "vinecore.datasets.rain_study", "relief": "vinecore.plots.relief"}


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(_ELSEWHERE.get(name, "vinecore.book.output")), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
