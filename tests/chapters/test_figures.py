"""The summary of a figure notices what a reader would, and does not notice rounding."""

import numpy as np
import pytest
import xarray as xr
from matplotlib import pyplot

import vinecore as vc
from tests.chapters import figures, told
from tests.chapters.test_chapters import run
from vinecore import plots
from vinecore.plots import maps

NETWORK = vc.load_study("eastern-us").network
SERIES = NETWORK.observations[["USW00094728", "USW00094789"]]  # Two stations in New York.
LON, LAT = np.linspace(-90, -80, 30), np.linspace(45, 35, 20)
# Half of the map is frozen, so its mean alone cannot tell it from its opposite.
FROST = xr.DataArray(
    np.tile(1 / (1 + np.exp(40 - LAT))[:, None], len(LON)), {"lat": LAT, "lon": LON}
)


def summary(figure):
    pyplot.close(figure)
    return figures.summary(figure)


def frost_map(field=FROST, colours="Blues"):
    return summary(plots.field_maps({"Probability of frost": field}, colours=[colours]))


def lines(table=SERIES):
    return summary(plots.curves(table, x="", y="Temperature (°C)"))


def dots(series):
    return summary(plots.curves(SERIES.iloc[:0, 0], points=series, x="", y="Temperature (°C)"))


def test_an_inverted_map_differs():
    right = frost_map()
    assert not told.agree(frost_map(1 - FROST), right)
    assert not told.agree(frost_map(colours="Blues_r"), right)
    assert not told.agree(frost_map(FROST.copy(data=FROST.values[::-1])), right)


def test_a_map_with_west_and_east_swapped_differs(monkeypatch):
    right, degrees = frost_map(), maps._degrees
    monkeypatch.setattr(maps, "_degrees", lambda at, sides: degrees(at, sides.replace("WE", "EW")))
    assert not told.agree(frost_map(), right)


@pytest.mark.parametrize("side", ["x", "y"])
def test_a_wrong_function_on_a_secondary_axis_differs(side):
    def draw(forward, inverse):
        figure, axes = pyplot.subplots()
        axes.plot([0.1, 0.7], [0.1, 0.7])
        getattr(axes, f"secondary_{side}axis")(1.0, functions=(forward, inverse))
        return summary(figure)

    right = draw(np.tanh, np.arctanh)
    assert not told.agree(draw(np.sin, np.arcsin), right)
    assert not told.agree(draw(np.tanh, np.tanh), right)


def test_a_swapped_pair_of_similar_series_differs():
    assert not told.agree(lines(SERIES.iloc[:, ::-1].set_axis(SERIES.columns, axis=1)), lines())


@pytest.mark.parametrize(
    "late",
    [SERIES.shift(1, freq="D"), SERIES.shift(1), SERIES.apply(np.roll, shift=1)],
    ids=["dates", "values", "values in a circle"],
)
def test_a_shift_of_one_day_differs(late):
    assert not told.agree(lines(late), lines())


@pytest.mark.parametrize("seed", range(3))
def test_rounding_and_the_order_of_dots_do_not_matter(seed):
    random = np.random.default_rng(seed)
    assert told.agree(lines(SERIES * random.normal(1, 1e-3, SERIES.shape)), lines())
    assert told.agree(frost_map(FROST * random.normal(1, 1e-4, FROST.shape)), frost_map())
    one = SERIES.iloc[:, 0]
    assert told.agree(dots(one.sample(frac=1, random_state=seed)), dots(one))


@pytest.mark.parametrize("kind", ["bar", "barh", "fill_between", "stairs", "imshow", "hlines"])
def test_other_kinds_of_plot_are_seen(kind):
    def draw(values):
        figure, axes = pyplot.subplots()
        steps = range(len(values))
        arguments = {"stairs": [values], "imshow": [[values]], "hlines": [steps, 0, values]}
        getattr(axes, kind)(*arguments.get(kind, [steps, values]))
        return summary(figure)

    assert not told.agree(draw([1, 2, 4]), draw([4, 2, 1]))


def test_a_changed_figure_fails_its_chapter(tmp_path):
    chapter = (
        "# %%\nimport pandas as pd\nfrom vinecore import book, plots\nstudy = book.start()\n\n"
        "# %%\nplots.curves(pd.Series([1, 4, 2]), x='x', y='y')\n"
    )
    stored = run(chapter, "eastern-us", tmp_path)
    with pytest.raises(pytest.fail.Exception, match=r"\+  - line"):
        run(chapter.replace("1, 4, 2", "2, 4, 1"), "eastern-us", tmp_path, stored)
