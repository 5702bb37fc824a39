import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from matplotlib import pyplot

import vinecore as vc


@pytest.mark.parametrize("name", ["LocalVine", "Kriging", "SpatialVine", "SpatialGaussian"])
def test_predict_writes_what_the_package_gives(run, network, name):
    choice = "" if name == "LocalVine" else f"--model {name}"
    run(f"predict TABLES targets.csv -o out.csv --thresholds -5 0 {choice}")
    written = pd.read_csv("out.csv", parse_dates=["date"])
    prediction = getattr(vc, name)().fit(network).predict(vc.read_targets("targets.csv"), seed=0)
    expected = {
        "mean": prediction.mean(),
        **{f"q{level}": prediction.quantile(level) for level in (0.025, 0.5, 0.975)},
        **{f"p_le_{limit}": prediction.cdf(limit) for limit in (-5, 0)},
    }
    assert written.columns.tolist() == ["date", "target", *expected]
    for column, values in expected.items():
        table = written.pivot(index="date", columns="target", values=column)
        np.testing.assert_allclose(table.loc[values.index, values.columns], values, rtol=1e-5)


def test_a_grid_gives_netcdf_that_agrees_with_points(run):
    xr = pytest.importorskip("xarray")
    heights = (("lat", "lon"), [[np.nan, 300.0], [200.0, 250.0]])
    xr.Dataset({"elevation": heights}, {"lat": [35.0, 40], "lon": [-90.0, -85]}).to_netcdf("dem.nc")
    options = "--model kriging --dates 2023-02-01"
    run(f"predict TABLES dem.nc -o out.nc --unit degC {options}")
    run(f"predict TABLES targets.csv -o out.csv {options}")
    with xr.open_dataset("out.nc") as field:
        mean = field["mean"].squeeze()
        assert mean.attrs["units"] == "degC" and np.isnan(mean.sel(lat=35, lon=-90))
        at_targets = [mean.sel(lat=40, lon=-90), mean.sel(lat=35, lon=-85)]
        np.testing.assert_allclose(at_targets, pd.read_csv("out.csv")["mean"], rtol=1e-5)


def test_a_table_flags_extrapolation_in_a_last_column(run, tmp_path):
    with (tmp_path / "targets.csv").open("a") as file:
        file.write("High,-90,40,3000\nSea,-70,33,200\nBoth,-70,33,3000\n")
    command = "predict TABLES targets.csv --model kriging --dates 2023-01-01 -o"
    assert "High, Sea, Both" in run(f"{command} plain.csv").err
    assert "--extrapolated" not in run(f"{command} out.csv --extrapolated").err
    written = pd.read_csv("out.csv")
    assert written["extrapolated"].tolist() == [0, 0, 2, 1, 3]
    pd.testing.assert_frame_equal(written.iloc[:, :-1], pd.read_csv("plain.csv"))


def test_an_ascii_grid_gives_each_kind_of_map(run, tmp_path):
    head = "ncols 3\nnrows 2\nxllcorner 4e5\nyllcorner 42e5\ncellsize 50000\nNODATA_value -9999\n"
    (tmp_path / "dem.asc").write_text(head + "200 250 -9999\n150 180 300\n")
    command = "predict TABLES dem.asc --model kriging --thresholds 0 -o"
    assert '--grid-crs "EPSG:' in run(f"{command} out.tif", 1).err
    command = command.replace("-o", "--grid-crs EPSG:32616 -o")
    assert "as with --dates 2023-04-30" in run(f"{command} out.png", 1).err
    for output in "out.tif --members 2", "out.nc --layout flat", "out.png", "1.png --quantiles":
        assert not run(f"{command} {output} --dates 2023-02-01").err
    with rasterio.open("out.tif") as file, rasterio.open("NETCDF:out.nc:p_le_0") as flat:
        assert file.descriptions[-2:] == ("member_1 2023-02-01", "extrapolated")
        assert (file.crs.to_epsg(), file.transform) == (32616, flat.transform)
        np.testing.assert_array_equal(file.read(5), flat.read(1))
    assert pyplot.imread("out.png")[..., :3].std(axis=2).max() > 0.2  # It has colours.
