"""Daily temperature, with its uncertainty, at places without a weather station."""

from vinecore._messages import VinecoreWarning
from vinecore.network import Network
from vinecore.prediction import Prediction

__all__ = ["Network", "Prediction", "VinecoreWarning"]
__version__ = "0.1.0"
