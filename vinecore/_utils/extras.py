"""The packages that only some files need."""

import importlib
from typing import Any

# Any other optional package is in the extra gis, which includes grid.
_EXTRAS = {"grid": ("xarray", "dask", "netCDF4", "cftime"), "plots": ("matplotlib", "cartopy")}


def need(module: str, purpose: str = "grids") -> Any:
    """Import a module of an extra, or say how to install it. ``purpose`` is a plural."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        extra = next((name for name, packages in _EXTRAS.items() if package in packages), "gis")
        raise ImportError(
            f"{purpose} need {package}, which is in vinecore's extra "
            f'{extra!r}: run pip install ".[{extra}]" in a clone of vinecore'
        ) from error
