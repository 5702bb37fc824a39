import pandas as pd
import rasterio
import rasterio.shutil

import vinecore as vc


def test_a_terrain_takes_its_projection_from_the_flag_and_is_no_output(run, tmp_path):
    head = "ncols 3\nnrows 3\nxllcorner 4e5\nyllcorner 42e5\ncellsize 50000\n"
    (tmp_path / "dem.asc").write_text(head + "200 250 220\n" * 3)
    command = "fit TABLES -o model.json --no-sites --no-screen --terrain dem.asc"
    assert '--grid-crs "EPSG:' in run(command, 1).err
    run(f"{command} --grid-crs EPSG:32616")
    place = pd.DataFrame({"lon": [-87.0], "lat": [38.6]})
    assert 220 < vc.load("model.json").predict(place).targets["elevation"].item() < 250
    rasterio.shutil.copy("dem.asc", "dem.tif", driver="GTiff")
    rasterio.shutil.copy("dem.tif", "dem.vrt", driver="VRT")
    command = "predict TABLES dem.asc --terrain dem.vrt --grid-crs EPSG:32616 -o dem.tif"
    assert "would overwrite the input" in run(command, 1).err
    assert "is a grid, which gives a map" in run("predict TABLES dem.vrt -o out.csv", 1).err
    for command in "validate model.json", "predict stations.csv model.json targets.csv -o o.csv":
        assert "model.json is a model file" in run(command, 1).err
