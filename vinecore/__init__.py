"""Daily temperature, with its uncertainty, at places without a weather station."""

from vinecore import scores
from vinecore._messages import VinecoreWarning
from vinecore.copula.kendall import kendall_tau
from vinecore.copula.pair import PairCopula
from vinecore.copula.rvine import RVine
from vinecore.copula.structure import Edge
from vinecore.margins.skewt import SkewT
from vinecore.models.kriging import Kriging
from vinecore.models.spatial_gaussian import SpatialGaussian
from vinecore.models.spatial_vine import SpatialVine
from vinecore.network import Network
from vinecore.prediction import Prediction
from vinecore.validation import cross_validate

__all__ = [
    "Edge",
    "Kriging",
    "Network",
    "PairCopula",
    "Prediction",
    "RVine",
    "SkewT",
    "SpatialGaussian",
    "SpatialVine",
    "VinecoreWarning",
    "cross_validate",
    "kendall_tau",
    "scores",
]
__version__ = "0.1.0"
