import shutil
import subprocess

import numpy as np
import pytest
import rioxarray

import vinecore as vc
from tests.grid.rasters import OPTIONS, SYSTEMS, assert_in_place, expected, write

pytestmark = pytest.mark.filterwarnings(
    "error::vinecore.VinecoreWarning", "ignore:Use `@` matmul:PendingDeprecationWarning"
)


@pytest.mark.parametrize("system", ["UTM", "lon and lat"])
def test_the_flat_layout_is_read_whole(model, system):
    maps = model.predict_grid(write("in.tif", *SYSTEMS[system]), **OPTIONS)
    vc.write_grid(maps, "out.nc", layout="flat")
    names = {"mean", "q0_025", "q0_5", "p_le_minus2_5", "p_le_0", "extrapolated"}
    names |= {"days_le_minus2_5", "days_le_0"}
    with rioxarray.open_rasterio("out.nc") as opened:
        assert set(opened.data_vars) - {"lon", "lat"} == names
        np.testing.assert_array_equal(opened["q0_5"], maps["quantile"].sel(level=0.5))
    assert_in_place("NETCDF:out.nc:mean", expected(model, *SYSTEMS[system]), *SYSTEMS[system])
    if shutil.which("cdo"):
        cdo = subprocess.run(["cdo", "-s", "showname", "out.nc"], capture_output=True, text=True)
        assert set(cdo.stdout.split()) == names and "skipped" not in cdo.stderr
