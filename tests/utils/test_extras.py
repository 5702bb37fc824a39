import subprocess
import sys


def test_core_works_without_the_extras():
    script = (
        "import sys; sys.modules.update(xarray=None, dask=None, matplotlib=None, cartopy=None)\n"
        "import vinecore as vc\n"
        "vc.Kriging().fit(vc.load_study('eastern-us').held_out).predict_grid(None)"
    )
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "ImportError: grids need xarray, which is in vinecore's extra 'grid'" in error
