"""The check that the results in the pages are those of a fresh run."""

import pytest

from tests.benchmarks import stored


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
    for text, flags in ("| a | 0.383 | −38,043 | 41 |", []), (fresh, ["--check"]):
        monkeypatch.setattr("sys.argv", ["results", *flags])
        pages = stored.Pages("")
        pages.text("scores", text, "page.md")
    assert (not pages.faults) == agrees
    assert "| a | 0.383 |" in (tmp_path / "page.md").read_text("utf-8")
