"""The one place that tells a network's kind and unit from its values: book/input-formats.md."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vinecore._utils.quantity import (
    KINDS,
    MILLIMETRES_IN,
    TEMPERATURE_UNITS,
    Quantity,
    canonical_unit,
    unit_contradicts_kind,
)
from vinecore._utils.types import Floats
from vinecore.network.climatology import in_celsius, usual_celsius
from vinecore.network.codes import codes_among
from vinecore.stats.annual import goes_round_the_year
from vinecore.stats.robust import row_medians
from vinecore.stats.sampling import evenly_spaced

# More values add time, not knowledge. But a large network still needs the days of all seasons.
_SAMPLE_VALUES, _FEWEST_SAMPLE_DAYS = 50_000, 100
# A median or a share of fewer values is mostly chance.
_FEW, _MANY = 30, 500

# Even the west of Ireland is dry on more days than this, and no temperature is 0 so often.
_LEAST_DRY_SHARE = 0.1
# The mean of the positive values over their median is 1.4 and more for rain, and 1.1 for sunshine.
_LEAST_SKEW = 1.2
# From one day to the next, positive values change by this share of their size: about 1 for rain,
# 0.3 for wind and dust, and 0.1 for snow depth and for temperatures well above zero.
_JUMPY, _STEADY = 0.45, 0.18
# Rain can be steady for a few days in a row.
_LONGER_THAN_A_SPELL = 7
# Rain correlates with the next day's by 0.2 to 0.6, and degree days by about 0.8.
_LASTING = 0.7
# Codes of weather types have no more values than this.
_MOST_CLASSES = 10
# The mean of a wet day, in mm. In inches it is smaller, and in tenths of a millimetre larger.
_WET_DAY_MM, _MONTH_DAYS = (1.5, 22.0), 28
# Only a desert or a monsoon has a mean beyond these.
_RARE_WET_DAY_MM = 1.0, 30.0

# Kelvins between the values and the usual temperature. No climate is farther from it than the
# first, hardly any day than the second, and most days are within the third.
_FARTHEST, _FAR, _NEAR = 35.0, 25.0, 16.0
# In North America both °C and °F are in use, so the other unit must be so much farther. Its winters
# can be so cold that a record in °F looks like a mild one in °C.
_LEAD, _LEAD_IN_WINTER, _WINTER_C = 8.0, 25.0, 10.0
# A record sees the seasons if the usual temperature spans so much. Even on an island, a temperature
# then follows it by this share.
_SEASONS_K, _LEAST_SWING = 12.0, 0.2


@dataclass(frozen=True)
class ValueSample:
    """Some ``days`` of a record (days x stations), and the ``following`` ones, without codes."""

    stations: pd.DataFrame
    days: pd.DatetimeIndex
    values: Floats
    following: Floats

    @classmethod
    def of(cls, stations: pd.DataFrame, observations: pd.DataFrame) -> "ValueSample":
        table = observations.to_numpy()
        counts = np.count_nonzero(~np.isnan(table), axis=1)
        rows = np.flatnonzero(counts)
        if len(rows):
            most = max(int(_SAMPLE_VALUES / counts[rows].mean()), _FEWEST_SAMPLE_DAYS)
            rows = evenly_spaced(rows, most)
        values, following = table[rows], table[np.minimum(rows + 1, len(table) - 1)]
        following[rows == len(table) - 1] = np.nan
        codes = codes_among(values)
        values[np.isin(values, codes)] = following[np.isin(following, codes)] = np.nan
        kept = ~np.isnan(values).all(axis=1)
        days = pd.DatetimeIndex(observations.index[rows[kept]])
        return cls(stations, days, values[kept], following[kept])

    @cached_property
    def known(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def positive(self) -> Floats:
        return self.known[self.known > 0]

    @cached_property
    def goes_below_zero(self) -> bool:
        """As a measurement does. One or two negative numbers among many may be codes."""
        negative = self.known[self.known < 0]
        if len(negative) <= np.count_nonzero(self.known == 0) / 10:
            return False
        return len(np.unique(negative)) > 2 or len(np.unique(self.positive)) < _FEW

    @cached_property
    def relative_change(self) -> float:
        """The median of |a - b| / mean(a, b) over positive days in a row. NaN if they are few."""
        both = (self.values > 0) & (self.following > 0)
        first, second = self.values[both], self.following[both]
        if len(first) < _FEW:
            return np.nan
        return float(np.median(2 * np.abs(first - second) / (first + second)))

    @cached_property
    def correlation_with_next_day(self) -> float:
        """NaN if the values do not vary."""
        both = ~np.isnan(self.values + self.following)
        first, second = self.values[both], self.following[both]
        if len(first) < _FEW or not np.ptp(first) or not np.ptp(second):
            return np.nan
        return float(np.corrcoef(first, second)[0, 1])

    @cached_property
    def daily_medians(self) -> Floats:
        return row_medians(self.values)

    @cached_property
    def usual(self) -> Floats:
        return usual_celsius(self.stations, self.days)

    def rain_misfits(self, unit: str) -> bool:
        """Whether the wet days would be unusually light or heavy in this unit."""
        if len(self.positive) < _FEW or len(self.days) < _MONTH_DAYS:
            return False
        low, high = _RARE_WET_DAY_MM
        return not low <= self.positive.mean() * MILLIMETRES_IN[unit] <= high

    def excess(self, unit: str) -> float:
        """Kelvins above the usual temperature in this unit, on the warmer third of the days.

        The warmer it is, the farther apart are °C and °F.
        """
        warm = self.usual >= np.quantile(self.usual, 2 / 3)
        return float(np.median(in_celsius(self.daily_medians, unit)[warm] - self.usual[warm]))


def settled(
    stations: pd.DataFrame, observations: pd.DataFrame, kind: str | None, unit: str | None
) -> Quantity:
    """From what is stated, and otherwise from the values."""
    unit = _checked_unit(kind, unit)
    kind_stated, unit_stated, unsure = kind is not None, unit is not None, False
    if kind is not None and (unit_stated or kind == "other"):
        return Quantity(kind, unit, kind_stated, unit_stated)

    sample = ValueSample.of(stations, observations)
    if not len(sample.known):
        return Quantity(kind or "other", unit, kind_stated, unit_stated, unsure=not kind_stated)
    if kind is None:
        kind, unsure = _kind(sample, unit)
        kind_stated = kind == "temperature" and unit_stated
    if unit is None and kind == "temperature":
        unit = _temperature_unit(sample)
    elif unit is None and kind == "rain":
        unit = _rain_unit(sample)
    return Quantity(kind, unit, kind_stated, unit_stated, unsure)


def _checked_unit(kind: str | None, unit: str | None) -> str | None:
    if kind is not None and kind not in KINDS:
        raise ValueError(f"kind must be 'temperature', 'rain' or 'other', not {kind!r}")
    if unit is None:
        return None
    if not isinstance(unit, str):
        raise ValueError(f"unit must be a text such as 'degC' or 'mm', not {unit!r}")
    unit = canonical_unit(unit)
    if unit_contradicts_kind(unit, kind):
        raise ValueError(f"{unit} is no unit of {kind}")
    return unit or None


def _kind(sample: ValueSample, unit: str | None) -> tuple[str, bool]:
    """The likeliest kind, and whether another would fit too."""
    dry_share = np.mean(sample.known <= 0)
    has_dry_days = not sample.goes_below_zero and dry_share >= _LEAST_DRY_SHARE
    if unit in TEMPERATURE_UNITS:
        degree_days = has_dry_days and len(sample.known) >= _MANY and sample.known.min() == 0
        return "other" if degree_days else "temperature", False
    if has_dry_days:
        return _kind_with_zeros(sample)
    if not sample.goes_below_zero and sample.relative_change > _JUMPY and _is_skewed(sample):
        return "rain", True  # A wet spell, or dry days that were left blank.
    if unit is None:
        return _kind_without_zeros(sample)
    if unit in ("mm", "in") and not sample.goes_below_zero and np.isnan(sample.relative_change):
        return "rain", True
    return "other", False


def _is_skewed(sample: ValueSample) -> bool:
    return bool(sample.positive.mean() >= _LEAST_SKEW * np.median(sample.positive))


def _kind_with_zeros(sample: ValueSample) -> tuple[str, bool]:
    """Rain, unless it lasts as snow does, is spread as evenly as sunshine, or names classes."""
    wet = sample.positive
    if len(wet) < _FEW:
        return "rain", True
    few = len(wet) < _MANY
    if sample.relative_change < _JUMPY:
        return "other", few
    if not few and len(np.unique(wet)) <= _MOST_CLASSES:
        return "other", False
    if not few and sample.correlation_with_next_day > _LASTING:
        return "other", True
    if _is_skewed(sample):
        return "rain", bool(np.isnan(sample.relative_change))
    mostly_dry = len(wet) < len(sample.known) / 2
    return "rain" if mostly_dry else "other", few or mostly_dry


def _kind_without_zeros(sample: ValueSample) -> tuple[str, bool]:
    """A temperature, if in some unit it is near the usual one and follows its seasons."""
    unit = min(TEMPERATURE_UNITS, key=lambda each: abs(sample.excess(each)))
    if abs(sample.excess(unit)) > _FARTHEST:
        return "other", False
    if np.ptp(sample.usual) >= _SEASONS_K and len(sample.days) >= _FEW:
        swing = np.polyfit(sample.usual, in_celsius(sample.daily_medians, unit), 1)[0]
        if swing >= _LEAST_SWING:
            return "temperature", False
        # A monsoon can upset the seasons of a part of the year.
        return "other", not goes_round_the_year(sample.days)
    if unit == "degF" and not _in_north_america(sample):
        return "temperature", True  # Or a relative humidity.
    steady = sample.relative_change < _STEADY and len(sample.days) >= _LONGER_THAN_A_SPELL
    return "temperature", not (sample.goes_below_zero or steady)


def _in_north_america(sample: ValueSample) -> bool:
    lon, lat = sample.stations[["lon", "lat"]].median()
    return bool(-170 < lon < -60 and lat > 15)


def _temperature_unit(sample: ValueSample) -> str | None:
    misses = {unit: abs(sample.excess(unit)) for unit in TEMPERATURE_UNITS}
    best, second = sorted(misses, key=misses.__getitem__)[:2]
    if best == "K":
        return best
    if not _in_north_america(sample) and misses["degC"] <= _FAR:
        return "degC"
    in_winter = np.quantile(sample.usual, 5 / 6) < _WINTER_C
    lead = _LEAD_IN_WINTER if in_winter else _LEAD
    return best if misses[best] <= _NEAR and misses[second] - misses[best] >= lead else None


def _rain_unit(sample: ValueSample) -> str | None:
    """Only millimetres can be told, and only from many days. Whole numbers may be tenths."""
    wet = sample.positive
    if len(wet) < _FEW or len(sample.days) < _MONTH_DAYS or (wet == wet.round()).all():
        return None
    return "mm" if _WET_DAY_MM[0] <= wet.mean() <= _WET_DAY_MM[1] else None
