import pytest

from vinecore._utils.lengths import metres_per


@pytest.mark.parametrize("unit", ["m", "metre", "km", "cm", "ft", "foot", "US survey foot"])
def test_units_agree_with_the_epsg_register(unit):
    database = pytest.importorskip("pyproj.database")
    register = database.get_units_map("EPSG", "linear").values()
    (known,) = [each for each in register if unit in (each.name, each.proj_short_name)]
    assert metres_per(unit) == pytest.approx(known.conv_factor, rel=1e-12)


@pytest.mark.parametrize("unit", ["us-ft", "ftUS", "Foot_US", " US survey feet "])
def test_case_and_punctuation_do_not_matter(unit):
    assert metres_per(unit) == 1200 / 3937


@pytest.mark.parametrize("unit", [None, "", "degrees_north", "m s-1", "m2", 1])
def test_other_words_are_no_lengths(unit):
    assert metres_per(unit) is None
