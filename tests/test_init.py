import re
import subprocess
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import vinecore as vc
from vinecore._moved import MOVED


def modules_after(code):
    program = f"import sys, vinecore as vc; {code}; print(*sys.modules)"
    return subprocess.check_output([sys.executable, "-c", program], text=True).split()


def test_the_package_imports_no_library_until_a_name_is_used():
    assert "numpy" not in modules_after("pass")


def test_every_public_name_and_module_can_be_reached():
    assert all(getattr(vc, name).__name__.endswith(name) for name in vc.__all__)
    assert set(vc.__all__) <= set(dir(vc))
    assert vc.models.base.Model in vc.Kriging.__mro__
    with pytest.raises(AttributeError, match="no attribute 'kriging'"):
        vc.kriging  # noqa: B018


@pytest.mark.parametrize(
    "path",
    [
        "_optimise.Convergence",
        "data.rain_study.rain_study",
        "data.studies.choose_study",
        "examples.frost_day",
        "margins.autoregression.SeasonalAutoregression",
        "margins.errors.SkewTErrors",
        "models.base.Model",
        "models.local.copula.Dependence",
        "models.local.neighbours.Moments",
        "models.paper.margins.autoregression.SeasonalAutoregression",
        "models.paper.margins.errors.SkewTErrors",
        "models.paper.spatial_paths.VineExtension",
        "models.spatial_paths.VineExtension",
        "plots.draws.intervals",
        "plots.draws.paths",
        "plots.rain.rain_maps",
        "rainfall.simulation.simulated_rain",
        "sites.regression.Evidence",
    ],
)
def test_a_path_that_a_release_has_named_leads_to_the_one_copy_of_its_object(path):
    module, _, name = path.rpartition(".")
    found = getattr(import_module(f"vinecore.{module}"), name)
    assert found is getattr(sys.modules[found.__module__], name)
    assert found.__module__ not in MOVED


def test_the_examples_need_no_extra():
    assert not {"IPython", "matplotlib"} & set(modules_after("from vinecore import examples"))


def test_no_two_classes_share_a_name():
    sources = "".join(path.read_text("utf-8") for path in Path(vc.__file__).parent.rglob("*.py"))
    counts = Counter(re.findall(r"^class (\w+)", sources, re.MULTILINE))
    assert len(counts) > 100 and [name for name in counts if counts[name] > 1] == []
