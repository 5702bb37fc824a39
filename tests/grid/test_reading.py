import pytest
import xarray as xr

from vinecore.grid import open_grid


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_damaged_files(form, terrain, tmp_path):
    path = tmp_path / "in.nc"
    with pytest.raises(ValueError, match="there is no file"):
        open_grid(path)
    terrain.to_netcdf(path, format=form)
    with open_grid(path) as grid:
        xr.testing.assert_equal(grid["dem"], terrain)
    for content in path.read_bytes()[:-100], b"lon,lat\n", b"":
        path.write_bytes(content)
        with pytest.raises(ValueError, match="not a NetCDF file, or it is damaged"):
            open_grid(path)
