"""Standard normal numbers that can be looked up by seed, member and day, in any order."""

import hashlib
from functools import cache

import numpy as np
from scipy.special import ndtri

from vinecore._utils.types import Floats

# A number is one of 2**16 equally likely normal quantiles. Looking it up is several times as
# quick as the ziggurat and, unlike that, takes a fixed part of the stream, so days can be skipped.
_LEVELS = 2**16
_NUMBERS_IN_A_WORD = 4
# Days count from 1970. This puts any date after the start of the stream.
_ROW_OF_DAY_ZERO = 2**32


def key_of(rng: np.random.Generator) -> int:
    """The seed behind a generator, which is the same however much was drawn from it."""
    return int(rng.bit_generator.seed_seq.generate_state(1, np.uint64)[0])


def key_of_data(values: Floats) -> int:
    """A number that tells one table of days x stations from another, on any machine.

    It goes by each day's extremes, which neither the stations' order nor a model file changes.
    """
    extremes = np.array([np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)])
    canonical = np.nan_to_num(extremes) + 0.0  # -0 becomes 0
    return int.from_bytes(hashlib.sha256(canonical.astype("<f8").tobytes()).digest()[:8])


@cache
def _quantiles() -> Floats:
    return ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS)


class Noise:
    """One member's endless table of independent numbers, with a row for each day."""

    def __init__(self, key: int, member: int, columns: int) -> None:
        self._stream = np.random.PCG64(np.random.SeedSequence(key, spawn_key=[member]))
        self._start = self._stream.state
        self._columns, self._words = columns, -(-columns // _NUMBERS_IN_A_WORD)

    def timeless(self, count: int) -> Floats:
        """Rows that belong to no day."""
        return self._rows(0, count)

    def daily(self, first: int, count: int) -> Floats:
        """The rows of ``count`` days in a row. ``first`` counts from 1 January 1970."""
        return self._rows(_ROW_OF_DAY_ZERO + first, count)

    def _rows(self, first: int, count: int) -> Floats:
        self._stream.state = self._start
        self._stream.advance(first * self._words)
        words = self._stream.random_raw((count, self._words)).astype("<u8", copy=False)
        return _quantiles().take(words.view("<u2")[:, : self._columns], mode="wrap")
