import re
import warnings
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from IPython.core.events import EventManager, available_events
from markdown_it import MarkdownIt

import vinecore as vc
from book._ext import lab, source
from tests.chapters import told
from tests.paths import ROOT
from vinecore import book, plots
from vinecore._utils.advice import option
from vinecore.book import output
from vinecore.plots.images import png


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(output, "display", lambda bundle, raw: shown.append(bundle))
    return shown


@given(st.text(" ab1<>&;#*_`[]()!|$\\{}:", min_size=1).filter(str.strip))
def test_escaped_text_stays_text(text):
    tokens = MarkdownIt().parseInline(book.escape(text))[0].children
    assert [(token.type, token.content) for token in tokens] == [("text", " ".join(text.split()))]


@pytest.mark.parametrize(("unit", "zero"), [("°C", 0), ("degF", 32), ("K", 273.15)])
def test_the_freezing_point_follows_the_unit(unit, zero):
    values = pd.DataFrame({"a": zero + pd.Series(range(-5, 30))})
    study = SimpleNamespace(unit=unit, train=SimpleNamespace(observations=values))
    assert book.cold_threshold(study) == zero


def test_table(outputs):
    rows = {"days": [1096, 2], "τ": [-0.0001, -0.256], "ν": [None, 7.0]}
    book.table(pd.DataFrame(rows, ["<b>a|b</b>", "c"]), "A *caption*.", digits={"ν": 1})
    assert "| c | 2 | −0.26 | 7.0 |" in outputs[0]["text/markdown"]
    assert "| 1,096 | 0.00 | – |" in outputs[0]["text/markdown"]
    assert "&lt;b&gt;a|b&lt;/b&gt;</td>" in outputs[0]["text/html"]


def test_a_warning_becomes_one_note(outputs):
    with warnings.catch_warnings(action="always"):
        book.show_notes()
        for _ in range(2):
            warnings.warn("left out a", vc.VinecoreWarning, stacklevel=1)
    assert outputs == [{"text/markdown": "*Note: left out a.*"}]


def test_the_advice_of_a_note_can_be_pasted(outputs):
    with warnings.catch_warnings(action="always"):
        book.show_notes()
        advice = "say " + option("missing", ["`", -1]) + " or *not*"
        warnings.warn(vc.VinecoreWarning(advice), stacklevel=1)
    assert MarkdownIt().renderInline(outputs[0]["text/markdown"]) == (
        "<em>Note: say <code>missing=[&quot;`&quot;, -1]</code> or *not*.</em>"
    )


def test_a_note_returns_when_its_cell_runs_again(outputs, monkeypatch):
    events = EventManager(None, available_events)
    monkeypatch.setattr(output, "get_ipython", lambda: SimpleNamespace(events=events))
    counts = []
    with warnings.catch_warnings():
        warnings.resetwarnings()
        book.show_notes()
        for cell in "first", "second", "first", "second":
            events.trigger("pre_run_cell", SimpleNamespace(cell_id=cell, raw_cell=""))
            warnings.warn("left out a", vc.VinecoreWarning, stacklevel=1)
            counts.append(len(outputs))
    assert counts == [1, 1, 2, 2]


@given(st.text("~\n <b>", min_size=1))
def test_verbatim_text_stays_in_its_box(text):
    shown = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(output, "display", lambda bundle, raw: shown.append(bundle["text/markdown"]))
        book.verbatim(f"{text}\n~~~~\n<b>")
    tokens = MarkdownIt().parse(shown[0])
    assert [(token.type, token.content) for token in tokens] == [("fence", f"{text}\n~~~~\n<b>\n")]


def test_a_name_that_no_font_has_is_a_note_and_no_warning(outputs):
    # U+0378 is no letter, so no font can come to the rescue.
    stations = pd.DataFrame({"lon": [116.4, 121.5], "lat": [39.9, 31.2]}, ["北京", "a\u0378"])
    with warnings.catch_warnings(record=True, action="always") as others:
        book.show_notes()
        png(plots.station_map(stations, labels=stations.index))
    assert not others
    assert ["font" in output["text/markdown"] for output in outputs] == [True]


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.256, "−0.26"), (-1e-9, "0.00"), (1096, "1,096"), (pd.Timestamp(2010, 1, 2), "2010-01-02")]
    + [("Val-d'Isère\n-3 °C", "Val-d'Isère −3\N{NO-BREAK SPACE}°C"), (True, "True")],
)
def test_a_value_in_the_prose(value, text):
    assert repr(book.phrase(value)) == f"'{text}'"


def test_a_table_has_the_decimals_that_it_was_rounded_to():
    rows = pd.DataFrame({"a": [0.5, 12.25], "b": [1 / 3, 20 / 3], "c": [1234.0, None]})
    assert (
        "| 0.50 | 0.33 | 1,234 |\n| 12.25 | 6.67 | – |"
        in output._table_bundle(rows)["text/markdown"]
    )
    assert output._table_bundle(pd.Series(range(1000))) == {}


def test_an_explorer_follows_its_sliders_and_shows_a_refusal(monkeypatch):
    def draw(slope=0.25):
        return plots.curves(pd.Series([0, 1 / slope], name="line"), x="x", y="y")

    monkeypatch.delenv("VINECORE_STILLS", raising=False)
    slider, refusal, image = book.explore(draw, slope=[0, 1]).children
    assert slider.value == 0.25 and image.value == png(draw())
    slider.value = 0
    assert "ZeroDivisionError" in refusal.value and not image.value
    slider.value = 1
    assert not refusal.value and image.value == png(draw(1))
    monkeypatch.setenv("VINECORE_STILLS", "1")
    assert png(book.explore(draw, slope=[0, 1])) == png(draw())


@pytest.mark.parametrize(
    ("now", "stored", "same"),
    [
        ("| 0.405 | 62% |", "| 0.406 | 63% |", True),
        ("| 0.405 |", "| 0.407 |", False),
        ("0.5", "0.53", False),
        ("−0.01", "0.00", True),
        ("−0.021", "+0.021", False),
        ("gain → 101,234", "gain → 101,239", True),
        ("gain → 1,234", "gain → 1,239", False),
        ("beats → 2", "beats → 3", False),
        ("the ranking holds", "the ranking fails", False),
        ("2010-01-12", "2010-01-13", False),
        ("station 01736", "station 01737", False),
        ("0.1 0.2", "0.1", False),
    ],
)
def test_only_rounding_may_differ_from_what_is_stored(now, stored, same):
    assert told.agree(now, stored) == same


def test_jupyterlab_keeps_an_edited_notebook_and_renews_another(tmp_path, monkeypatch):
    chapters = source.chapters()[:2]
    copies = [tmp_path / chapter.name for chapter in chapters]
    monkeypatch.setattr(source, "chapters", lambda: copies)
    for copy in copies:
        copy.write_text("# %%\nx = 1\n")
    lab.write(tmp_path)
    edited, untouched = sorted(tmp_path.glob("notebooks/*.ipynb"))
    edited.write_text(edited.read_text("utf-8").replace("x = 1", "x = 'mine'"), "utf-8")
    for copy in copies:
        copy.write_text("# %%\nx = 2\n")
    lab.write(tmp_path)
    firsts = [nbformat.read(path, as_version=4).cells[0].source for path in (edited, untouched)]
    assert firsts == ["x = 'mine'", "x = 2"]


def test_the_study_is_decided_once(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    for name, value in {"STUDY": "", "DWD": "empty", "CACHE": "cache"}.items():
        monkeypatch.setenv(f"VINECORE_{name}", value)
    source.decide_study()
    monkeypatch.chdir(tmp_path.parent)
    assert vc.load_study().name == "eastern-us"
    assert capsys.readouterr().err.count("\n") == 1


def test_the_reference_has_every_public_name():
    page = (ROOT / "book" / "api.md").read_text(encoding="utf-8")
    assert set(vc.__all__) <= set(re.findall(r"\.\. auto\w+:: (?:vinecore\.)?(\w+)", page))
