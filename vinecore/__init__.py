"""Daily temperature, with its uncertainty, at places without a weather station."""

from vinecore._messages import VinecoreWarning
from vinecore.copula.kendall import kendall_tau
from vinecore.copula.pair import PairCopula
from vinecore.copula.rvine import RVine
from vinecore.copula.structure import Edge
from vinecore.network import Network
from vinecore.prediction import Prediction

__all__ = ["Edge", "Network", "PairCopula", "Prediction", "RVine", "VinecoreWarning", "kendall_tau"]
__version__ = "0.1.0"
