"""Numbers such as 999 or -99.9, which files use in place of a measurement."""

import re

import numpy as np

from vinecore._utils.types import Floats

# Runs of nines, eights or sevens, perhaps with another last digit, and the ends of 16-bit integers.
_CODE_DIGITS = re.compile(r"99|999+\d?|99[08]|888+|7777+|3276[678]|65535")
_SMALLEST_CODE = 88
# No file has more codes than this. More different numbers point to a wrong unit or scale.
MOST_CODES = 4
# From here on one code is enough. A smaller one could be a storm, and must be repeated.
_LARGE_CODE, _FEWEST_REPEATS = 800, 3
# A code is so many times as frequent as all the other values within this share of it together.
_TIMES_AS_FREQUENT, _NEAR = 4, 0.2
# These codes lie among ordinary temperatures, so only their frequency gives them away.
_MILD_CODES = (-9.99, -9.9, -9.0)
# Among fewer different numbers, the largest may recur by chance.
_MANY_NUMBERS = 30
# No storm stands so far above all other amounts, as 99.99 does among inches.
_TIMES_AS_FAR = 10


def codes_among(values: Floats) -> Floats:
    """The numbers that look like codes, and are too frequent for their place among the values.

    So 999 hPa and 99 °F are no codes, because many other values lie beside them.
    """
    codes = _large_codes(values)
    return np.array([*codes, *_mild_codes(values), *_far_extreme(values, codes)])


def _large_codes(values: Floats) -> list[float]:
    large = values[np.abs(values) >= (1 - _NEAR) * _SMALLEST_CODE]
    numbers, counts = np.unique(large, return_counts=True)
    frequent = (counts >= _FEWEST_REPEATS) | (np.abs(numbers) >= _LARGE_CODE)
    # A code has at most two decimals, which spares the pattern most measured numbers.
    short = np.isclose(numbers, numbers.round(2), rtol=1e-7, atol=0)
    candidates = [at for at in np.flatnonzero(frequent & short) if _looks_like_code(numbers[at])]
    others = counts.copy()
    others[candidates] = 0

    codes = []
    for at in candidates:
        near = np.abs(numbers - numbers[at]) <= _NEAR * abs(numbers[at])
        if counts[at] > _TIMES_AS_FREQUENT * others[near].sum():
            codes.append(numbers[at])
    return codes


def _mild_codes(values: Floats) -> list[float]:
    """A number such as -9.9 that is many times as frequent as any other near it."""
    low, high = (1 + _NEAR) * min(_MILD_CODES), (1 - _NEAR) * max(_MILD_CODES)
    numbers, counts = np.unique(values[(values > low) & (values < high)], return_counts=True)
    if not len(numbers):
        return []
    at = counts.argmax()
    rival = np.delete(counts, at).max(initial=0)
    if numbers[at].round(4) not in _MILD_CODES or counts[at] <= _TIMES_AS_FREQUENT * (rival + 1):
        return []
    # In whole degrees, many stations can have -9 on one day.
    return [numbers[at]] if np.nansum(values % 1) else []


def _far_extreme(values: Floats, codes: list[float]) -> list[float]:
    """The largest number, if it recurs, and is farther from all others than they are apart.

    With the digits of a code it may stand only once, but must then be much farther.
    """
    known = ~np.isnan(values) & ~np.isin(values, codes)
    top = values.max(initial=-np.inf, where=known)
    at_top = values == top
    if values.ndim == 2 and values.shape[1] > 1:
        # If all stations of a day agree on it, it may be a scenario of a storm.
        at_top &= (values < top).any(axis=1, keepdims=True)
    recurs = np.count_nonzero(at_top) >= _FEWEST_REPEATS
    if not recurs and not _looks_like_code(top):
        return []
    others = values[known & (values < top)]
    times = 1 if recurs else _TIMES_AS_FAR
    apart = len(others) and top - others.max() > times * np.ptp(others)
    return [top] if apart and len(np.unique(others)) >= _MANY_NUMBERS else []


def _looks_like_code(number: float) -> bool:
    digits = f"{abs(number):.2f}".rstrip("0").replace(".", "")
    return abs(number) >= _SMALLEST_CODE and bool(_CODE_DIGITS.fullmatch(digits))
