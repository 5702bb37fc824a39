"""Files with a valid checksum whose fitted parameters no fit could have given."""

import json
from functools import reduce
from operator import getitem

import pytest

import vinecore as vc
from tests.models.test_files import quietly, rewrite, small_network
from tests.paths import MODEL_FILES

NAN = {"$float": "nan"}


@pytest.mark.parametrize(
    ("name", "keys", "value", "message"),
    [
        ("Kriging", ["nugget"], -1.0, "must be positive"),
        ("Kriging", ["partial_drift"], "yes", "true or false"),
        ("calibrated", ["spread", "nu"], 1.0, "nu > 2"),
        ("calibrated", ["spread", "factor"], NAN, "positive"),
        ("calibrated", ["spread"], None, "not a valid Kriging"),
        ("SpatialGaussian", ["variogram", 1], -1.0, "variogram"),
        ("SpatialGaussian", ["variogram", 2], NAN, "variogram"),
        ("SpatialGaussian", ["autoregression", "degrees", 0, 0], 10**9, "degrees"),
        ("SpatialGaussian", ["autoregression", "degrees", 0, 0], -1, "degrees"),
        ("SpatialGaussian", ["autoregression", "coefficients", 0], NAN, "coefficients"),
        ("SpatialGaussian", ["autoregression", "weights", 5], 0.0, "weights"),
        ("SpatialVine", ["errors", "degrees", 1, 2], 1e9, "degrees"),
        ("SpatialVine", ["errors", "coefficients"], [1.0], "coefficients"),
        ("SpatialVine", ["edges", 0, 0], 10**9, "edges"),
        ("SpatialVine", ["parameters", 0], NAN, "finite parameters"),
    ],
)
def test_a_number_out_of_range_is_refused(name, keys, value, message, tmp_path):
    path = tmp_path / "model.json"
    if name == "calibrated":
        quietly(vc.Kriging(calibrate=True).fit, small_network()).save(path)
    else:
        path.write_bytes((MODEL_FILES / f"1-{name}.json").read_bytes())
    state = json.loads(path.read_text())["state"]
    reduce(getitem, keys[:-1], state)[keys[-1]] = value
    rewrite(path, state=state)
    with pytest.raises(ValueError, match=message):
        vc.load(path)
