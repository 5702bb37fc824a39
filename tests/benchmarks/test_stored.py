"""The check that the results in the pages are those of a fresh run."""

import pytest

from tests.benchmarks import stored
from tests.benchmarks.tables import markdown


@pytest.mark.parametrize(
    ("fresh", "agrees"),
    [
        ("| a | 0.384 | −38,050 | 41 |", True),
        ("| a | 0.386 | −38,043 | 41 |", False),
        ("| a | 0.383 | 38,043 | 41 |", False),
        ("| a | 0.383 | −38,043 | 42 |", False),
        ("| b | 0.383 | −38,043 | 41 |", False),
        ("| a | nan | −38,043 | 41 |", False),
    ],
)
def test_a_drift_fails_the_check(fresh, agrees, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "ROOT", tmp_path)
    (tmp_path / "page.md").write_text("<!-- scores -->\n<!-- end -->")
    for text, checking in ("| a | 0.383 | −38,043 | 41 |", False), (fresh, True):
        pages = stored.Pages(checking=checking)
        pages.text("scores", text, "page.md")
    assert (not pages.faults) == agrees
    assert "| a | 0.383 |" in (tmp_path / "page.md").read_text("utf-8")


def table(*rows, head="Network"):
    return markdown([head, "CRPS"], rows)


@pytest.mark.parametrize(("score", "faults"), [("0.50", 0), ("0.70", 1)])
def test_a_partial_run_touches_and_checks_its_own_rows_only(score, faults, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "ROOT", tmp_path)
    page = tmp_path / "page.md"
    page.write_text("<!-- scores -->\n<!-- end -->")
    whole = table(["far", "0.40"], ["near", "0.50"], ["far", "0.60"])
    stored.Pages(checking=False).text("scores", whole, "page.md")
    for checking in True, False:
        pages = stored.Pages(checking=checking, skipped=["far"], unstored=["mine"])
        pages.text("scores", table(["near", score], ["mine", "0.90"]), "page.md")
        assert len(pages.faults) == faults * checking
    assert f"\n\n{whole.replace('0.50', score)}\n\n" in page.read_text("utf-8")

    before = page.read_text("utf-8")
    pages.text("scores", table(["near", score], head="Other"), "page.md")
    assert page.read_text("utf-8") == before
    assert "other columns" in pages.faults[0]


@pytest.mark.parametrize(("score", "faults"), [("-0.50", 0), ("0.50", 1)])
def test_a_csv_file_is_written_and_checked_row_by_row(score, faults, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "ROOT", tmp_path)
    stored.Pages(checking=False).csv("all", table(["far, high", "1,200"], ["near", "-0.50"]))
    written = (tmp_path / "book" / "scores" / "all.csv").read_text("utf-8")
    assert written == 'Network,CRPS\n"far, high",1200\nnear,-0.50\n'
    pages = stored.Pages(checking=True, skipped=["far, high"])
    pages.csv("all", table(["near", score]))
    assert len(pages.faults) == faults
