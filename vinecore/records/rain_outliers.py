"""Amounts of rain that the neighbours contradict. A local storm is not one: book/rain.md."""

import numpy as np

from vinecore._utils.types import Booleans, Floats
from vinecore.stats.hurdle import Hurdle

# A tenth of a value must fit this many times better than the value itself. In the training
# networks, that spares over 99% of the rain. A lower limit finds more slips and takes more storms.
_SLIP_ODDS = 500.0
# In mean wet days: a slip is sought above the first, and any other error above the second.
HEAVY, _EXTREME = 3.0, 20.0
# An extreme value is an outlier if the neighbours give it less than this chance.
_EXTREME_CHANCE = 1e-8


def contradicted(values: Floats, expected: Hurdle, wet_day: float) -> Booleans:
    """Values whose decimal point seems to have slipped, and extreme ones that nothing supports.

    A storm that missed the neighbours is as unlikely as a slip. But a tenth of it is unlikely too,
    whereas a tenth of a slip is an ordinary value for that day. No value may have informed its own
    ``expected`` distribution. ``wet_day`` is the network's mean amount on a wet day.
    """
    heavy = values > HEAVY * wet_day
    amounts, each = values[heavy], expected[heavy]

    def about(amounts: Floats) -> Floats:
        return each.survival(0.95 * amounts) - each.survival(1.05 * amounts)

    def slipped(factor: float) -> Booleans:
        meant = amounts / factor
        return about(meant) * each.survival(meant) > _SLIP_ODDS * about(amounts)

    # A hundredth of any storm fits a dry day, so only extreme values are tried for that.
    unsupported = slipped(100) | (each.survival(amounts) < _EXTREME_CHANCE)
    extreme = (amounts > _EXTREME * wet_day) & unsupported
    suspect = np.zeros(values.shape, bool)
    suspect[heavy] = slipped(10) | extreme
    return suspect
