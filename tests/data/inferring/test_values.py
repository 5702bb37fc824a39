import pytest

from tests.data.files import cells, draft
from vinecore.data.inferring.values import guess_decimal, stated_units


@pytest.mark.parametrize(
    ("texts", "nearby", "mark"),
    [(["1,5"], None, ","), (["1.275", "2.5"], None, "."), (["1,275", "2,5"], None, ","),
     (["1.275", "1.000,5"], None, ","), (["1.275", "43"], {","}, ","), (["1.275"], None, ".")],
)  # fmt: skip
def test_guess_decimal(texts, nearby, mark):
    assert guess_decimal(cells(*texts), [], nearby) == mark


def test_stated_units():
    found = draft("t,unit\n1,mm\n2,NA")
    found.layout.values, found.table.preamble = [0], [["Unit: °F"]]
    assert stated_units(found) == ["mm", "°F"]
