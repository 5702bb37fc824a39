"""The former paths of modules that released chapters or the API reference have named.

Each goes on importing, as another name of the module that took its place.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "vinecore._optimise": "vinecore.stats.optimise",
    "vinecore.data.rain_study": "vinecore.datasets.rain_study",
    "vinecore.data.studies": "vinecore.datasets.studies",
    "vinecore.examples": "vinecore.book.examples",
    "vinecore.margins": "vinecore.models.paper.margins",
    "vinecore.margins.autoregression": "vinecore.models.paper.margins.autoregression",
    "vinecore.margins.errors": "vinecore.models.paper.margins.errors",
    "vinecore.models.local.neighbours": "vinecore.field.neighbours",
    "vinecore.models.spatial_paths": "vinecore.models.paper.spatial_paths",
    "vinecore.rainfall": "vinecore.datasets",
    "vinecore.rainfall.simulation": "vinecore.datasets.simulation",
}


class FormerPaths:
    """A finder and loader for ``sys.meta_path``."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an empty module, which ``exec_module`` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
