"""The packages that only grids need."""

import importlib
from typing import Any


def need(name: str) -> Any:
    """Import a module of the extra ``grid``, or say how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(
            f"grids need {name.partition('.')[0]}, which is in vinecore's extra 'grid': "
            'run pip install ".[grid]" in a clone of vinecore'
        ) from error
