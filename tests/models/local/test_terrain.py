import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401

import vinecore as vc
from tests.models.local.fits import fit
from tests.models.local.valleys import valleys


def test_a_saved_model_is_complete_without_the_file(tmp_path):
    (grid, _, train, held), file = valleys(), tmp_path / "dem.tif"
    grid.rename(lon="x", lat="y").rio.write_crs(4326).rio.to_raster(file)
    model = fit(train, terrain=file)
    expected = model.predict(held.stations).quantile(0.9)
    validated = vc.cross_validate(model, train, folds=2).mean()
    model.save(tmp_path / "model.json")
    file.write_text("no raster any more")

    loaded = vc.load(tmp_path / "model.json")
    assert repr(loaded) == repr(model) and "dem.tif" in repr(model)
    pd.testing.assert_frame_equal(loaded.predict(held.stations).quantile(0.9), expected)
    pd.testing.assert_frame_equal(vc.cross_validate(loaded, train, folds=2).mean(), validated)
    loaded.fit(train).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "model.json").read_bytes()


@pytest.mark.parametrize(
    ("terrain", "message"),
    [
        (lambda grid: grid.values, "path of an elevation model, or an xarray"),
        (lambda grid: "absent.tif", 'terrain="absent.tif".*no file'),
        (lambda grid: grid * np.nan, "no elevations"),
        (lambda grid: grid[0], "3 x 3"),
        (lambda grid: grid.rename(lon="x", lat="y"), "does not name its projection.*write_crs"),
        (lambda grid: grid.assign_attrs(units="ft"), "'ft'"),
        (lambda grid: grid.assign_coords(lat=grid["lat"] * 1000), "degrees"),
        (lambda grid: grid.isel(lon=[0, 5, 2, 9]), "rise or fall"),
    ],
)
def test_a_bad_terrain_is_refused(terrain, message):
    with pytest.raises(ValueError, match=message):
        fit(valleys()[2], terrain=terrain(valleys()[0]))
