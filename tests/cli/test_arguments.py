import subprocess
import sys

import pytest

from vinecore.cli.arguments import parser
from vinecore.grid.writing import LAYOUTS


def test_help_imports_no_numerical_library():
    script = """
import contextlib, sys
from vinecore.cli import main
for command in [], ["predict"], ["fit"], ["validate"], ["check"], ["fill"], ["data"], ["inspect"]:
    with contextlib.suppress(SystemExit):
        main([*command, "--help"])
main(["predict", "--model", "best"])
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    *helps, modules = done.stdout.splitlines()
    assert sum(line.startswith("usage: vinecore") for line in helps) == 8
    assert "invalid choice" in done.stderr
    assert not {"numpy", "scipy", "pandas", "requests"} & set(modules.split())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_a_grid_is_offered(layout):
    given = parser().parse_args(["predict", "a.csv", "b.tif", "-o", "c.nc", "--layout", layout])
    assert given.layout == layout
