r"""How long an error lasts at one place.

The correlation of two days that lie l days apart is

    constant + annual cos(2 pi l / year) + slow exp(-l / slow_days) + fast exp(-l / fast_days),

where the four shares add up to 1. The first two terms are the lasting part of an error, and the
two decays its fading part. On top of that, a place's constant is modulated over the year, by
the factor 1 + modulation_cos cos + modulation_sin sin.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.fft import irfft, next_fast_len, rfft
from scipy.optimize import least_squares
from scipy.special import softmax

from vinecore._utils.types import Floats, Integers
from vinecore.draws.noise import Noise, key_of
from vinecore.prediction.seeds import draw_numbers
from vinecore.stats.annual import YEAR_DAYS, day_numbers, goes_round_the_year, harmonics

# What lasts longer than the slow decay can, the annual wave and the constant take.
SLOW_DAYS, FAST_DAYS = (3.0, 50.0), (0.1, 2.5)
# A product with fewer rows waits for memory.
_DAYS_AT_ONCE = 48
# Lags that tell the terms apart: close together at first, then every 30 days of a year.
_LAGS = np.array([1, 2, 3, 4, 6, 8, 11, 15, 21, *range(30, 391, 30)])
# The prior decides what a short record cannot: the shares, then the days of the two decays.
_USUAL_SHARES, _USUAL_DAYS = np.array([0.3, 0.05, 0.07, 0.58]), np.array([20.0, 0.8])
# How well a variogram is known, relative to its value: from one pair of days, and at best.
_ERROR_OF_ONE_PAIR, _LEAST_ERROR = 1.4, 0.01
# Relative to its squared mean: 2 for normal errors, but those of places have heavier tails.
_VARIANCE_OF_A_SQUARE = 4.0
# Noise older than four times the slow decay holds 0.03% of that decay's variance.
_MEMORY_IN_DECAYS = 4
# The prior standard deviation of a modulation, and its bound. Training networks show 0 to 0.4.
_USUAL_MODULATION, MOST_MODULATION = 0.25, 0.7


def years(days: pd.DatetimeIndex) -> list[slice]:
    """The positions of each calendar year among increasing days."""
    starts = np.unique(days.year, return_index=True)[1].tolist()
    return [slice(start, stop) for start, stop in pairwise([*starts, len(days)])]


@dataclass(frozen=True)
class Persistence:
    """The parameters of the formulas above."""

    constant: float
    annual: float
    slow: float
    fast: float
    slow_days: float
    fast_days: float
    modulation_cos: float = 0.0
    modulation_sin: float = 0.0

    @classmethod
    def fit(cls, scores: Floats, days: pd.DatetimeIndex, *, optimism: float = 1.0) -> "Persistence":
        """From the normal scores of errors, days x stations with NaN in gaps.

        It matches the logarithm of the variogram, 1 - correlation, by penalised least squares.
        Changes from day to day thus count as much as the means of years. A few stations may by
        chance be plainer or odder than most places, so their constant may be off by a factor.
        ``optimism`` is a factor by which it is known to be too small.
        """
        modulation, scores = _demodulated(scores, days)
        found, pairs = _variogram(scores, day_numbers(days))
        weights = np.sqrt(pairs / (_ERROR_OF_ONE_PAIR**2 + pairs * _LEAST_ERROR**2))
        usual = np.log(np.r_[_USUAL_SHARES, _USUAL_DAYS, 1.0])

        stations = int((~np.isnan(scores)).any(axis=0).sum())
        chance = np.sqrt(_VARIANCE_OF_A_SQUARE / max(stations, 1))

        def of(logs: Floats) -> "Persistence":
            return cls(*softmax(logs[:4]).tolist(), *np.exp(logs[4:6]).tolist())

        def misfits(logs: Floats) -> Floats:
            of_stations = of(np.r_[logs[0] - np.log(optimism) + chance * logs[6], logs[1:6]])
            ratios = (1 - of_stations.correlation(_LAGS)) / found
            return np.r_[weights * np.log(ratios), logs - usual]

        lower, upper = np.log([*[(1e-4, 1e2)] * 4, SLOW_DAYS, FAST_DAYS, (1e-4, 1e4)]).T
        # Just inside, so that no rounding takes the days out of their range.
        best = of(least_squares(misfits, usual, bounds=(lower + 1e-9, upper - 1e-9)).x)
        return replace(
            best, modulation_cos=float(modulation[0]), modulation_sin=float(modulation[1])
        )

    def lasting_terms(self, days: pd.DatetimeIndex) -> Floats:
        """Days x 3: the weights of a place's three timeless numbers."""
        terms = harmonics(days)
        terms[:, 0] += terms[:, 1:] @ [self.modulation_cos, self.modulation_sin]
        return terms * np.sqrt([self.constant, self.annual, self.annual])

    def correlation(self, lags: ArrayLike) -> Floats:
        """The correlation of days that lie ``lags`` days apart, but for the modulation."""
        lags = np.abs(np.asarray(lags, float))
        wave = self.annual * np.cos(2 * np.pi / YEAR_DAYS * lags)
        slow, fast = np.exp(-lags / self.slow_days), np.exp(-lags / self.fast_days)
        return self.constant + wave + self.slow * slow + self.fast * fast

    def series(
        self, days: pd.DatetimeIndex, columns: int, draws: int, rng: np.random.Generator
    ) -> Floats:
        """Normal scores with this correlation, draws x days x independent columns."""
        key, result = key_of(rng), np.empty((draws, len(days), columns))
        for rows in years(days):
            in_time = Filter(self, days[rows])
            for position, member in enumerate(draw_numbers(draws, rng)):
                result[position, rows] = in_time(Noise(key, member, columns))
            result[:, rows] /= in_time.deviations(np.ones((1, 1)))
        return result

    def response(self) -> Floats:
        """The weights of today's noise, yesterday's and so on, in the fading part.

        A sum of two autoregressions with coefficients a and b is one ARMA(2, 1) process,

            (1 - a B) (1 - b B) x = (1 - theta B) noise,

        so one series of noise serves both. Equating the spectra gives theta / (1 + theta²).
        """
        a, b = np.exp(-1 / self.slow_days), np.exp(-1 / self.fast_days)
        slow_shock, fast_shock = self.slow * (1 - a**2), self.fast * (1 - b**2)
        ratio = slow_shock * b + fast_shock * a
        ratio /= slow_shock * (1 + b**2) + fast_shock * (1 + a**2)
        theta = 2 * ratio / (1 + np.sqrt(1 - 4 * ratio**2))
        ages = np.arange(int(_MEMORY_IN_DECAYS * self.slow_days) + 1)
        response = (a - theta) * a**ages + (theta - b) * b**ages
        return response * np.sqrt((self.slow + self.fast) / (response @ response))


class Filter:
    """Turns noise into series with a persistence, on increasing days that may have holes.

    ``gains`` are factors on the lasting part of each column.
    """

    def __init__(
        self, persistence: Persistence, days: pd.DatetimeIndex, gains: Floats | float = 1.0
    ) -> None:
        self._gains, self._lasting = gains, persistence.lasting_terms(days)
        self._fading_share = persistence.slow + persistence.fast
        response, numbers = persistence.response(), day_numbers(days)
        self._first = int(numbers[0]) - len(response) + 1
        self._fading = np.zeros((len(days), numbers[-1] + 1 - self._first))
        for row, offset in zip(self._fading, numbers - numbers[0], strict=True):
            row[offset : offset + len(response)] = response[::-1]
        self._offsets, self._memory = numbers - numbers[0], len(response)

    def __call__(self, noise: Noise) -> Floats:
        """Days x the columns of the noise."""
        return self._lasting @ self._timeless(noise) + self._faded(self._daily(noise))

    def mixed(self, members: list[Noise], mixing: Floats) -> Floats:
        """Members x days x places: each member's series times ``mixing``, in the cheaper order."""
        days, places = len(self._fading), mixing.shape[1]
        if places >= days:
            series = np.vstack([self(noise) for noise in members])
            return (series @ mixing).reshape(-1, days, places)
        lasting = [self._lasting @ (self._timeless(noise) @ mixing) for noise in members]
        return np.add(lasting, [self._faded(self._daily(noise) @ mixing) for noise in members])

    def deviations(self, mixing: Floats) -> Floats:
        """Days x places: the standard deviations of ``mixed``."""
        gained = mixing.T * self._gains
        lasting = np.outer((self._lasting**2).sum(axis=1), np.einsum("ij,ij->i", gained, gained))
        return np.sqrt(lasting + self._fading_share * np.einsum("ji,ji->i", mixing, mixing))

    def _faded(self, daily: Floats) -> Floats:
        """``_fading @ daily``. The matrix is a band, so runs of days skip most of its zeros."""
        result = np.empty((len(self._fading), daily.shape[1]))
        for start in range(0, len(result), _DAYS_AT_ONCE):
            rows = slice(start, start + _DAYS_AT_ONCE)
            band = slice(self._offsets[start], self._offsets[rows][-1] + self._memory)
            np.matmul(self._fading[rows, band], daily[band], out=result[rows])
        return result

    def _timeless(self, noise: Noise) -> Floats:
        return noise.timeless(3) * self._gains

    def _daily(self, noise: Noise) -> Floats:
        return noise.daily(self._first, self._fading.shape[1])


def _demodulated(scores: Floats, days: pd.DatetimeIndex) -> tuple[Floats, Floats]:
    """The modulation, and the scores less it.

    It is the ridge regression of the stations' annual waves (cosine, sine) on their constants.
    """
    terms, fits = harmonics(days), np.zeros((scores.shape[1], 3))
    for fit, series in zip(fits, scores.T, strict=True):
        if goes_round_the_year(days[seen := ~np.isnan(series)]):
            fit[:] = np.linalg.lstsq(terms[seen], series[seen])[0]
    constants, waves = fits[:, 0], fits[:, 1:]
    if not constants.any():
        return np.zeros(2), scores
    precision = constants @ constants + np.mean(waves[constants != 0] ** 2) / _USUAL_MODULATION**2
    modulation = np.clip(constants @ waves / precision, -MOST_MODULATION, MOST_MODULATION)
    return modulation, scores - np.outer(terms[:, 1:] @ modulation, constants)


def _variogram(scores: Floats, numbers: Integers) -> tuple[Floats, Floats]:
    """1 - correlation at each of the lags, pooled over stations, and the number of pairs."""
    length = next_fast_len(int(np.ptp(numbers)) + 1 + _LAGS[-1], real=True)
    sums = np.zeros((3, length // 2 + 1), complex)
    for series in scores.T:
        seen, calendar = ~np.isnan(series), np.zeros((3, length))
        calendar[:, numbers[seen] - numbers.min()] = series[seen] ** np.arange(3)[:, None]
        ones, values, squares = rfft(calendar)
        sums += [ones * ones.conj(), values * values.conj(), squares * ones.conj()]
    # The real part takes the mean of the two directions in time.
    pairs, products, squares = irfft(sums.real, length)[:, _LAGS]
    pairs = np.where(squares > 1e-6, pairs.round(), 0)
    correlation = products / np.maximum(squares, 1e-6)
    return np.clip(1 - correlation, 1e-3, 2), pairs
