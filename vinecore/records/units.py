"""The units in which a temperature may arrive by mistake."""

from typing import NamedTuple

import numpy as np

from vinecore._utils.types import Booleans, Floats

# The conversion must bring a station this many times nearer to its neighbours.
_NEARER, _PLAINLY_NEARER = 3.0, 12.0
# And the station must be this many times farther from them than stations usually are.
_FARTHER = 8.0
# Fewer such days are single errors.
_FEWEST_DAYS, _LEAST_SHARE = 5, 0.1


class Unit(NamedTuple):
    """A reading is ``factor * value + zero``, for a value in the network's unit."""

    name: str
    factor: float
    zero: float

    def converted(self, readings: Floats) -> Floats:
        return (readings - self.zero) / self.factor

    def explains(self, readings: Floats, expected: Floats, slack: float = 0.0) -> Booleans:
        """Where the converted reading is nearer to the expected value than the reading is.

        Near zero, tenths and whole degrees are alike: within ``slack``, the unit is taken to hold.
        """
        if self.zero != 0:
            slack = 0.0
        return np.abs(self.converted(readings) - expected) < np.abs(readings - expected) + slack


MULTIPLES = (
    Unit("tenths of the others' unit", 10.0, 0.0),
    Unit("hundredths of the others' unit", 100.0, 0.0),
    Unit("a unit ten times the others'", 0.1, 0.0),
)
UNITS = (
    Unit("°F among stations in °C", 1.8, 32.0),
    Unit("°C among stations in °F", 1 / 1.8, -32 / 1.8),
    Unit("kelvin among stations in °C", 1.0, 273.15),
    Unit("°C among stations in kelvin", 1.0, -273.15),
    *MULTIPLES,
)


def other_unit(readings: Floats, expected: Floats, usual: float) -> Unit | None:
    """The unit that explains the readings that are far from expected, if many are.

    ``usual`` is the median distance between a station's value and its neighbours'.
    """
    far = np.abs(readings - expected) > _FARTHER * usual
    if not usual > 0 or far.sum() < max(_FEWEST_DAYS, _LEAST_SHARE * len(far)):
        return None
    first, last = np.flatnonzero(far)[[0, -1]]
    own_change, their_change = np.abs(np.diff([readings, expected])[:, first:last]).sum(axis=1)
    readings, expected = readings[far], expected[far]
    apart = np.median(np.abs(readings - expected))
    # Dividing by ten brings anything near to a winter's values, but flattens it. So the unit is
    # chosen by the miss on a scale halfway between the two units.
    misses = [np.median(np.abs(unit.converted(readings) - expected)) for unit in UNITS]
    unit, left = min(zip(UNITS, misses, strict=True), key=lambda x: x[1] * np.sqrt(x[0].factor))
    if _NEARER * left > apart:
        return None
    # Above an inversion, a hilltop can have ten times the valleys' values, but not their changes.
    if unit.factor >= 10 and own_change < np.sqrt(unit.factor) * their_change:
        return None
    if unit.factor == 1 or _PLAINLY_NEARER * left < apart:
        return unit
    # A summit is far from its neighbours too, but its ups and downs are of their size.
    ours, theirs = np.diff(np.quantile([readings, expected], [0.1, 0.9], axis=1), axis=0)[0]
    halfway = np.sqrt(unit.factor) * theirs
    return unit if (ours > halfway) == (unit.factor > 1) else None
