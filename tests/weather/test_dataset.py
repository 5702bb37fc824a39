"""The written file, as other programs read it."""

import warnings

import pytest
import xarray as xr
from shapely import box

import vinecore as vc
from tests import simulated
from tests.areas.shapes import frame, hills

TARGETS = {
    "places": lambda: simulated.places(3, seed=5),
    "bands": lambda: vc.Areas(frame(box(9.2, 50.2, 9.6, 50.6)), terrain=hills(), bands=300),
    "grid": lambda: hills(3),
}


@pytest.fixture(scope="module", params=[("places", None), ("bands", 2), ("grid", 2)], ids=str)
def path(request, models, tmp_path_factory):
    (kind, members), path = request.param, tmp_path_factory.mktemp("weather") / "weather.nc"
    vc.write_grid(vc.predict_weather(TARGETS[kind](), **models, members=members, seed=0), path)
    return path


def test_xclim_takes_the_file_as_it_is(path):
    xclim = pytest.importorskip("xclim")
    weather = xr.load_dataset(path)
    convert = getattr(xclim, "convert", xclim.atmos)  # Where older versions have them.
    with xclim.set_options(cf_compliance="raise", data_validation="raise"):
        evaporation = convert.potential_evapotranspiration(ds=weather, method="HG85")
        snow = convert.snowfall_approximation(ds=weather)
    assert evaporation.notnull().all() and evaporation.max() > 0
    # The default method takes all rain below 0 °C for snow.
    expected = weather["pr"].where(weather["tas"] <= 0, 0)
    in_mm = xclim.core.units.convert_units_to(snow, "mm/d", context="hydro")
    assert expected.max() > 0
    xr.testing.assert_allclose(in_mm, expected, atol=1e-5)


def test_the_file_passes_a_cf_checker(path, tmp_path):
    runner = pytest.importorskip("compliance_checker.runner")
    runner.CheckSuite.load_all_available_checkers()
    report = tmp_path / "report.txt"
    with warnings.catch_warnings(action="ignore"):
        passed, crashed = runner.ComplianceChecker.run_checker(
            str(path), ["cf:1.8"], 0, "strict", output_filename=str(report)
        )
    assert passed and not crashed, report.read_text()
