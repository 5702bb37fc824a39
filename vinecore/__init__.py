"""Daily temperature and rain, with their uncertainty, at places without a weather station."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from vinecore._moved import FormerPaths
from vinecore._version import __version__ as __version__

# First, or Python would load the modules of a moved package a second time.
sys.meta_path.insert(0, FormerPaths())

# A name is imported when it is first used, so that the package and its command start quickly.
_MODULE_OF = {
    "Areas": "vinecore.areas",
    "Edge": "vinecore.copula.structure",
    "Kriging": "vinecore.models.kriging",
    "LocalRain": "vinecore.models.rain.model",
    "LocalVine": "vinecore.models.local.model",
    "Network": "vinecore.network",
    "PairCopula": "vinecore.copula.pair",
    "Prediction": "vinecore.prediction",
    "RVine": "vinecore.copula.rvine",
    "Report": "vinecore.records.report",
    "SkewT": "vinecore.models.paper.margins.skewt",
    "SpatialGaussian": "vinecore.models.paper.spatial_gaussian",
    "SpatialVine": "vinecore.models.paper.spatial_vine",
    "Study": "vinecore.datasets.studies",
    "VinecoreWarning": "vinecore._utils.messages",
    "check": "vinecore.records.checking",
    "cross_validate": "vinecore.validation",
    "fill_gaps": "vinecore.records.filling",
    "inspect_files": "vinecore.data.inspecting",
    "kendall_tau": "vinecore.copula.kendall",
    "load": "vinecore.models.loading",
    "load_study": "vinecore.datasets.studies",
    "predict_weather": "vinecore.weather",
    "read_dwd": "vinecore.datasets.dwd",
    "read_network": "vinecore.data.reading",
    "read_targets": "vinecore.data.reading",
    "write_grid": "vinecore.grid",
}
__all__ = [*_MODULE_OF, "scores"]

if TYPE_CHECKING:  # For editors and type checkers, which do not run __getattr__.
    from vinecore import scores as scores
    from vinecore._utils.messages import VinecoreWarning as VinecoreWarning
    from vinecore.areas import Areas as Areas
    from vinecore.copula.kendall import kendall_tau as kendall_tau
    from vinecore.copula.pair import PairCopula as PairCopula
    from vinecore.copula.rvine import RVine as RVine
    from vinecore.copula.structure import Edge as Edge
    from vinecore.data.inspecting import inspect_files as inspect_files
    from vinecore.data.reading import read_network as read_network
    from vinecore.data.reading import read_targets as read_targets
    from vinecore.datasets.dwd import read_dwd as read_dwd
    from vinecore.datasets.studies import Study as Study
    from vinecore.datasets.studies import load_study as load_study
    from vinecore.grid import write_grid as write_grid
    from vinecore.models.kriging import Kriging as Kriging
    from vinecore.models.loading import load as load
    from vinecore.models.local.model import LocalVine as LocalVine
    from vinecore.models.paper.margins.skewt import SkewT as SkewT
    from vinecore.models.paper.spatial_gaussian import SpatialGaussian as SpatialGaussian
    from vinecore.models.paper.spatial_vine import SpatialVine as SpatialVine
    from vinecore.models.rain.model import LocalRain as LocalRain
    from vinecore.network import Network as Network
    from vinecore.prediction import Prediction as Prediction
    from vinecore.records.checking import check as check
    from vinecore.records.filling import fill_gaps as fill_gaps
    from vinecore.records.report import Report as Report
    from vinecore.validation import cross_validate as cross_validate
    from vinecore.weather import predict_weather as predict_weather


def __getattr__(name: str) -> Any:
    if name in _MODULE_OF:
        return getattr(import_module(_MODULE_OF[name]), name)
    # A module of the package, such as scores.
    if not name.startswith("__") and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
