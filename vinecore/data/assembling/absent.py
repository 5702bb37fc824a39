"""Days without a row, which some providers leave out because they were dry."""

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Booleans
from vinecore.data.options import Options

# Outside deserts and dry seasons, so long a spell without a row means that a station was closed.
_LONGEST_SPELL_DAYS = 60
# A whole record of rain has a larger share of zeros. A list of wet days has some, for its traces.
_FEWEST_ZEROS = 0.2
# Dry spells are many and short. Failures of a gauge take fewer days, or come in a few long spells.
_LEAST_SHARE_OF_DAYS, _LEAST_SPELLS_A_DAY, _FEWEST_SPELLS = 0.2, 0.05, 3


def with_absent_days(
    name: str, observations: pd.DataFrame, has_row: pd.DataFrame, options: Options
) -> pd.DataFrame:
    """The observations with ``absent`` on each day without a row, within a station's record."""
    absent = _within(has_row.to_numpy()) & ~has_row
    said = option("absent", options.absent)
    if options.where and absent.any(axis=None):
        warn(
            f"{name}: "
            + said
            + " also holds for days whose only row "
            + option("where")
            + " left out"
        )
    count = absent.cumsum()
    spell = count - count.mask(absent, 0).cummax()
    if len(closed := spell.columns[spell.max() > _LONGEST_SPELL_DAYS]):
        longest = spell[closed[0]]
        warn(
            f"{name}: "
            + said
            + f" filled more than {_LONGEST_SPELL_DAYS} days in a row at station "
            f"{listing(closed)}, such as the {longest.max():,} up to {longest.idxmax():%Y-%m-%d}. "
            "Was it closed, or is a file missing?"
        )
    return observations.mask(absent, options.absent)


def check_dry_days(name: str, rain: pd.DataFrame, has_row: pd.DataFrame, options: Options) -> None:
    """Warn of gauges with hardly a zero and many short gaps, which may be their dry days."""
    values = rain.to_numpy()
    present = ~np.isnan(values)
    few_zeros = (values <= 0).sum(axis=0) < _FEWEST_ZEROS * present.sum(axis=0)
    present, listed = present[:, few_zeros], has_row.to_numpy()[:, few_zeros]
    within = _within(present)
    gaps = within & ~present
    days, spells = within.sum(axis=0), (gaps[1:] & ~gaps[:-1]).sum(axis=0)
    suspect = gaps.sum(axis=0) >= _LEAST_SHARE_OF_DAYS * days
    suspect &= spells >= np.maximum(_LEAST_SPELLS_A_DAY * days, _FEWEST_SPELLS)
    if not suspect.any():
        return
    if listed[:, suspect][gaps[:, suspect]].mean() < 0.5:
        advice = "If the days without a row were dry, say " + option("absent", 0)
    else:
        advice = "If the empty cells were dry days, say " + option(
            "replace", options.replace | {"": 0}
        )
        if mark := next(filter(None, options.missing or ()), None):
            advice += f". If {mark} marks them, take it out of " + option("missing")
            advice += " and say " + option("replace", options.replace | {mark: 0})
    share = gaps[:, suspect].sum() / days[suspect].sum()
    warn(
        f"{name}: station {listing(rain.columns[few_zeros][suspect])} has hardly a dry day, and "
        f"gaps on {share:.0%} of its days, so the record may be far too wet. " + advice
    )


def _within(marked: Booleans) -> Booleans:
    """The days from each column's first marked one to its last."""
    return np.logical_or.accumulate(marked) & np.logical_or.accumulate(marked[::-1])[::-1]
