import numpy as np
import pytest
from shapely import box

import vinecore as vc
from tests.areas.shapes import frame, hills, table

SQUARE = box(9.2, 50.2, 10.4, 51.4)


def test_the_bands_make_up_the_area():
    whole, bands = table(SQUARE).iloc[0], table(SQUARE, bands=300)
    assert bands.index.tolist() == ["1, 0 to 300 m", "1, 300 to 600 m", "1, 600 to 900 m"]
    assert (bands["elevation"] - bands["band"]).between(0, 300).all()
    assert bands["km2"].sum() == pytest.approx(whole["km2"])
    assert np.average(bands["elevation"], weights=bands["km2"]) == pytest.approx(whole["elevation"])


@pytest.mark.parametrize("bands", [5, -300, np.nan, True, "300", [0, 300]])
def test_bands_are_a_height(bands):
    with pytest.raises(ValueError, match="height of a band in metres"):
        table(SQUARE, bands=bands)


def test_a_finer_terrain_gives_no_more_points():
    coarse, fine = (vc.Areas(frame(SQUARE), terrain=hills(cells)) for cells in (400, 2000))
    assert len(fine._points["1"]) == len(coarse._points["1"]) < 250
    assert fine.table["elevation"].item() == pytest.approx(coarse.table["elevation"].item(), abs=2)


@pytest.mark.filterwarnings("error")
def test_the_atlas_serves_a_plain_and_warns_of_a_small_alpine_area():
    munich_plain = vc.Areas(frame(box(11.4, 48.1, 11.8, 48.3))).table
    assert munich_plain["elevation"].item() == pytest.approx(505, abs=30)
    with pytest.warns(vc.VinecoreWarning, match="too coarse for the hills of area 1"):
        vc.Areas(frame(box(10.9, 47.4, 11, 47.5)))
