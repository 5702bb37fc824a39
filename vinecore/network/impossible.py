"""Values that cannot have been measured: those beyond their kind's range, and codes."""

import numpy as np

from vinecore._utils.advice import Message, option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Booleans, Floats
from vinecore.network.codes import MOST_CODES, codes_among
from vinecore.network.network import Network

# A negative amount within this share of a wet day's mean is the rounding of a dry day.
_NOISE = 0.01


def impossible_values(network: Network) -> Booleans:
    """Days x stations."""
    values, (low, high) = network.observations.to_numpy(), network._quantity.possible
    if network.kind == "rain" and network.unit is None and np.isfinite(high):
        # Only whole numbers can be tenths of a millimetre.
        in_mm = network._quantity._replace(unit="mm").possible[1]
        if (values > in_mm).any() and np.nansum(values.round(6) % 1):
            high = in_mm
    beyond = (values < low) | (values > high)
    if network._quantity.codes_are_real:
        return beyond
    return beyond | np.isin(values, codes_among(values))


def without_impossible(network: Network) -> Network:
    """The network with gaps for its impossible values, which a warning names.

    Negative rain beyond mere noise is refused. It often stands for a dry day, and gaps would
    make the record too wet.
    """
    impossible = impossible_values(network)
    if not impossible.any():
        return network
    table = network.observations
    if network.kind == "rain" and (negative := impossible & (table.to_numpy() < 0)).any():
        numbers = np.unique(table.to_numpy()[negative])
        if -numbers[0] < _NOISE * table.where(table > 0).mean(axis=None):
            warn(f"rain cannot be negative: values down to {numbers[0]:g} are taken for 0")
            return without_impossible(network._with(observations=table.clip(lower=0)))
        raise ValueError(
            f"rain cannot be negative, but station {listing(table.columns[negative.any(axis=0)])} "
            f"has values down to {numbers[0]:g}. "
            + _cure_for_negative_rain(numbers)
            + ". If the values are no rain, say "
            + option("kind", "other")
        )
    cells = []
    for station in np.flatnonzero(impossible.any(axis=0)):
        first, *later = np.flatnonzero(impossible[:, station])
        cell = f"{table.columns[station]} on {table.index[first]:%Y-%m-%d}"
        cell += f" ({table.iat[first, station]:g})"
        cells.append(f"{cell} and {len(later):,} more" if later else cell)
    warn(
        f"set aside as codes, or as impossible for {network._quantity}: {listing(cells)}. "
        "If the values are something else, say so with " + option("kind") + " and " + option("unit")
    )
    return network._with(observations=table.mask(impossible))


def _cure_for_negative_rain(numbers: Floats) -> Message | str:
    if len(numbers) > MOST_CODES:
        return "If they are the noise of dry days, make them 0, as with pandas' clip(lower=0)"
    codes = [f"{number:g}" for number in numbers]
    return (
        "If that is a code, read the files with "
        + option("missing", codes)
        + " for a gap, or with "
        + option("replace", dict.fromkeys(codes, 0))
        + " for a dry day or a trace"
    )
