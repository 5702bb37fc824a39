"""What a station's own record says of a day: a Kalman smoother for its residuals.

A residual is white noise plus three autoregressions, which fade over days, weeks and months.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from vinecore._utils.types import Floats
from vinecore.records._kalman import smooth

# What is left of each part after one day.
DECAYS = np.array([0.55, 0.9, 0.99])
_LAGS = np.array([1, 2, 3, 5, 8, 13, 21, 34, 55])
# The network's autocorrelation counts for as much as this many days of a station's own.
_POOLED_DAYS = 500
# Some noise is always left, so that no value is taken as exact.
_MOST_PERSISTENT, _HEAVY = 0.97, 100.0


def autoregression(decay: float, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Stationary series of variance 1, draws x days x stations."""
    from scipy.signal import lfilter  # It takes a second to import.

    shocks = rng.standard_normal(shape)
    shocks[:, 1:] *= np.sqrt(1 - decay**2)
    return lfilter([1.0], [1.0, -decay], shocks, axis=1)


def persistent_shares(scores: Floats) -> Floats:
    """Stations x parts: shares of the variance that match the autocorrelation of the scores."""
    known = ~np.isnan(scores)

    def standard(values: Floats) -> Floats:
        variance = (values**2).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        return values / np.sqrt(np.where(variance > 0, variance, 1))

    scores = standard(np.clip(standard(np.nan_to_num(scores)), -3, 3))
    products = np.array([(scores[lag:] * scores[:-lag]).sum(axis=0) for lag in _LAGS])
    pairs = np.array([(known[lag:] & known[:-lag]).sum(axis=0) for lag in _LAGS])
    pooled = products.sum(axis=1, keepdims=True) / (pairs.sum(axis=1, keepdims=True) + 10)
    correlations = (products + _POOLED_DAYS * pooled) / (pairs + _POOLED_DAYS)
    # With white noise as a last part, a heavy row for lag 0 makes the shares sum to one.
    curves = np.append(DECAYS, 0) ** np.append(0, _LAGS)[:, None]
    curves[0] *= _HEAVY
    shares = np.array([nnls(curves, np.append(_HEAVY, each))[0][:-1] for each in correlations.T])
    return shares / np.maximum(shares.sum(axis=1, keepdims=True) / _MOST_PERSISTENT, 1)


@dataclass(frozen=True)
class Smoother:
    """``parts`` holds stations x variances. ``noise`` is days x stations, and infinite in a gap."""

    parts: Floats
    noise: Floats

    def __call__(self, values: Floats) -> Floats:
        """The mean and the variance of the persistent part on each day, given all other days."""
        series = zip(self.parts, self.noise.T, np.nan_to_num(values).T, strict=True)
        return np.stack([smooth(DECAYS, *each) for each in series], axis=2)

    def errors(self, draws: int, rng: np.random.Generator) -> Floats:
        """Draws x days x stations of what the mean misses, by smoothing simulated residuals."""
        shape = (draws, *self.noise.shape)
        truth = np.zeros(shape)
        for decay, variance in zip(DECAYS, self.parts.T, strict=True):
            truth += np.sqrt(variance) * autoregression(decay, shape, rng)
        noise = np.sqrt(np.nan_to_num(self.noise, posinf=0)) * rng.standard_normal(shape)
        return truth - np.array([self(each)[0] for each in truth + noise])
