import pytest

from vinecore.data.options import Options


@pytest.mark.parametrize(
    "option",
    [{"header": "a,b"}, {"header": 0}, {"where": "a=b"}, {"replace": {"T": "x"}}, {"scale": 0},
     {"daily": "total"}],
)  # fmt: skip
def test_a_wrong_option_is_named(option):
    with pytest.raises(ValueError, match=f"^{next(iter(option))} must"):
        Options(**option)
