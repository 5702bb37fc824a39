import subprocess
import sys

import pytest

import vinecore as vc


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
