"""A figure with sliders. This module needs the extra ``book``."""

import base64
import inspect
import os
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from vinecore.plots.images import png


class _Explorer(ipywidgets.VBox):
    """Sliders above an image. A widget ends with its kernel, so a still is saved along with it."""

    def _ipython_display_(self) -> None:
        # The rule that hides the still is part of the widget, and so it ends when that does.
        still = f"still-{self.model_id}"
        rule = ipywidgets.HTML(f"<style>.{still} {{ display: none !important; }}</style>")
        live = ipywidgets.VBox([self, rule])._repr_mimebundle_()
        display(live | {"text/plain": "Run this cell to get the sliders."}, raw=True)
        address = "data:image/png;base64," + base64.b64encode(self.children[-1].value).decode()
        image = f'<img class="{still}" src="{address}" alt="The figure at the sliders\' start">'
        display({"text/html": image}, raw=True)


def explore(draw: Callable[..., Figure], /, **choices: Iterable[Any]) -> Any:
    """The figure of ``draw``, with a slider through the choices for each of its arguments.

    A slider starts at the argument's default, or else at the first choice. With
    ``VINECORE_STILLS`` set, as it is for the static book, the result is that figure alone.
    """
    parameters = inspect.signature(draw).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    listed = {name: list(values) for name, values in choices.items()}
    if empty := [name for name, values in listed.items() if not values]:
        raise ValueError(f"{empty[0]} has no choices")
    starts = {name: defaults.get(name, values[0]) for name, values in listed.items()}
    # Before any widget exists: even an unseen one makes the page fetch scripts from the web.
    if os.environ.get("VINECORE_STILLS"):
        return draw(**starts)

    sliders = {name: _slider(name, values, starts[name]) for name, values in listed.items()}

    def current() -> Figure:
        return draw(**{name: slider.value for name, slider in sliders.items()})

    image = ipywidgets.Image(value=png(current()), layout={"max_width": "min(100%, 900px)"})
    refusal = ipywidgets.Label()

    def redraw(_: object) -> None:
        # An error in a callback would reach only the log, and leave the old figure standing.
        try:
            image.value, refusal.value = png(current()), ""
        except Exception as error:
            image.value, refusal.value = b"", f"{type(error).__name__}: {error}"

    for slider in sliders.values():
        slider.observe(redraw, "value")
    return _Explorer([*sliders.values(), refusal, image], layout={"align_items": "flex-start"})


def _slider(name: str, values: list[Any], start: Any) -> ipywidgets.SelectionSlider:
    options = {_label(value): value for value in values}
    if _label(start) not in options:
        options[_label(start)] = start
        options = dict(sorted(options.items(), key=lambda option: option[1]))
    return ipywidgets.SelectionSlider(
        options=list(options.items()),
        value=options[_label(start)],
        description=name,
        continuous_update=False,
        layout={"width": "min(100%, 600px)"},
    )


def _label(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return f"{round(value, 10):zg}" if isinstance(value, float) else str(value)
