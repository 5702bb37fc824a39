"""What every model returns, what it must provide for that, and statistics of periods."""

from vinecore.prediction.prediction import Prediction
from vinecore.prediction.protocols import (
    Distribution,
    Invertible,
    JointPredictor,
    Predictor,
    check_size,
    pit_range,
    randomised_pit,
)
from vinecore.prediction.seeds import batches, generator

__all__ = [
    "Distribution",
    "Invertible",
    "JointPredictor",
    "Prediction",
    "Predictor",
    "batches",
    "check_size",
    "generator",
    "pit_range",
    "randomised_pit",
]
