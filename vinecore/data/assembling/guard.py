"""Holding the values that were read against their kind. It only warns, and changes nothing."""

from typing import NamedTuple

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.quantity import MILLIMETRES_IN
from vinecore._utils.types import Booleans, Floats
from vinecore.data.inferring.quantities import RAIN_RATES
from vinecore.data.options import Options, more_missing
from vinecore.data.rows import Rows
from vinecore.network import Network
from vinecore.network.codes import MOST_CODES, codes_among
from vinecore.network.impossible import impossible_values
from vinecore.network.settling import ValueSample

# One negative number is a code if it recurs, in a depth or among many other values.
_FEWEST_REPEATS, _FEWEST_OTHERS = 3, 10
# Half of all wet hours or days are followed by a drier one. A running total falls only at a reset.
_RARE_FALLS, _FEWEST_STEPS = 0.1, 15


class Guard(NamedTuple):
    """``readings`` are the values that may be averaged or added, which would hide a code."""

    name: str
    options: Options
    scale: float
    readings: list[Floats]

    @classmethod
    def of(cls, name: str, pieces: list[Rows], options: Options) -> "Guard":
        """Keep what is needed of the rows, so that the rest can be freed."""
        averaged = options.duplicates == "mean"
        readings = [piece.value for piece in pieces if averaged or piece.second is not None]
        return cls(name, options, pieces[0].layout.scale, readings)

    def check(self, network: Network) -> None:
        """Name the impossible values and the codes, with the option that would mend them."""
        if network.kind == "rain" or self.options.daily == "sum":
            self._check_totals(network)
        if network.kind == "rain" and network.unit is None and self.options.scale is None:
            self._check_tenths(network)
        table = network.observations
        values = table.to_numpy()
        suspect = self._suspect(values, network, impossible_values(network))
        if self.readings:
            readings = np.concatenate([each.ravel() for each in self.readings])
            codes = np.isin(readings, codes_among(readings))
            wrong = readings[self._suspect(readings, network, codes)]
            if not np.isin(wrong, values[suspect]).all():
                return self._warn(wrong, network, "They are part of their days' values")
        if suspect.any():
            day, station = np.argwhere(suspect)[0]
            first = f"station {table.columns[station]} on {table.index[day]:%Y-%m-%d}"
            self._warn(values[suspect], network, f"They are kept, and the first is at {first}")

    def _check_totals(self, network: Network) -> None:
        """Rates and running totals pass for amounts of rain."""
        if network.unit in RAIN_RATES:
            advice = option("scale", RAIN_RATES[network.unit])
            if self.options.daily:
                advice += " and " + option("daily", "mean")
            warn(
                f"{self.name}: the rain is in {network.unit}; for millimetres a day, say " + advice
            )
        added = self.readings if self.options.daily == "sum" else []
        if any(map(_only_grows, [network.observations.to_numpy(), *added])):
            warn(
                f"{self.name}: the amounts hardly ever fall, so they look like running totals. "
                "If they are, take their differences with pandas first"
            )

    def _check_tenths(self, network: Network) -> None:
        sample = ValueSample.of(network.stations, network.observations)
        if sample.rain_misfits("mm") and not (sample.positive % 1).any():
            warn(
                f"{self.name}: the rain is in whole numbers, and a wet day has "
                f"{sample.positive.mean():.0f} on average. If these are tenths of a millimetre, "
                "say " + option("scale", 0.1) + ", and otherwise give the " + option("unit")
            )

    def _suspect(self, values: Floats, network: Network, coded: Booleans) -> Booleans:
        low, high = network._quantity.possible
        beyond = (values < low) | (values > high)
        if network._quantity.codes_are_real:
            return beyond
        if network.kind != "temperature" or self.options.daily == "sum":
            beyond |= _lone_negative(values, is_depth=network.unit in MILLIMETRES_IN)
        return beyond | coded

    def _warn(self, wrong: Floats, network: Network, fate: str) -> None:
        numbers, counts = np.unique(wrong, return_counts=True)
        numbers = numbers[np.argsort(-counts, kind="stable")]
        # The options take the numbers as the file has them.
        marks = [f"{number / self.scale:.10g}" for number in numbers[:MOST_CODES]]
        if len(numbers) > MOST_CODES:
            shown = f"from {numbers.min():g} to {numbers.max():g}"
            advice = "Are " + option("unit") + ", " + option("scale") + " and " + option("kind")
            advice += " right? To make gaps of codes, say " + more_missing(
                self.options.missing, ["..."]
            )
        else:
            shown = listing(marks)
            advice = "If they mark gaps, say " + more_missing(self.options.missing, marks)
            if network.kind != "temperature" and (numbers < 0).any():
                dry = self.options.replace | {marks[(numbers < 0).argmax()]: 0}
                advice += ". If they stand for none or a trace, say " + option("replace", dry)
            if network.kind == "temperature" and not network._quantity.unit_stated:
                advice += ". The unit is a guess, which you can correct with " + option(
                    "unit", "..."
                )
        values_are = "1 value is" if len(wrong) == 1 else f"{len(wrong):,} values are"
        cause = f"{values_are} impossible for {network._quantity}, or like a code ({shown})"
        warn(f"{self.name}: {cause}. {fate}. " + advice)


def _lone_negative(values: Floats, *, is_depth: bool) -> Booleans:
    """The -1 in a record of snow depth, say, if that is the only number below zero."""
    negative = values < 0
    if negative.sum() >= _FEWEST_REPEATS and np.ptp(values[negative]) == 0:
        return negative & (is_depth or len(np.unique(values[values > 0])) >= _FEWEST_OTHERS)
    return np.zeros_like(negative)


def _only_grows(values: Floats) -> bool:
    """Whether amounts, with time down the rows, stay or rise as a running total does."""
    steps = np.diff(values, axis=0)[values[:-1] > 0]
    steps = steps[~np.isnan(steps)]
    falls, stays, rises = (steps < 0).sum(), (steps == 0).sum(), (steps > 0).sum()
    return bool(min(stays, rises) >= _FEWEST_STEPS and falls < _RARE_FALLS * len(steps))
