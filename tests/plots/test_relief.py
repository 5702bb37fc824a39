import pandas as pd

from vinecore.plots.relief import relief as close_up


def test_a_close_up_has_land_and_sea_across_the_date_line():
    corners = pd.DataFrame({"lon": [177.0, -179.0], "lat": [-19.0, -16.0]})
    fiji = close_up(corners, cells=10_000, smooth=True)
    assert fiji.shape == (100, 100) and 0.05 < fiji.notnull().mean() < 0.3
    assert fiji.sel(lat=-17.8, method="nearest")[25] > 300
