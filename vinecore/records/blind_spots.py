"""What a check cannot find, because the record is short. The report says so."""

import numpy as np

from vinecore._utils.messages import listing, warn
from vinecore.network import Network
from vinecore.records import faults, gross, steps
from vinecore.records.history import WithHistory
from vinecore.records.rain_checking import FEWEST_WET_VALUES

_UNSEEN = "lasting faults, or any but gross errors"


def of_record(network: Network) -> str:
    """A remark for the report, or none. It warns if hardly anything can be found."""
    days = network.observations.count().max()
    if days < gross.FEWEST_DAYS:
        remark = f"a record of under {gross.FEWEST_DAYS} days is too short to show " + _UNSEEN
        warn(
            f"{remark}. To judge new days by the stations' past, use "
            "check(today, history=...) or vinecore check MODEL DATA"
        )
        return remark
    unseen = []
    if _has_little_rain(network):
        unseen.append("most slipped decimals")
    if days < faults.FEWEST_DAYS_FOR_SHIFTS:
        unseen.append("most shifts")
    if days < steps.FEWEST_DAYS_FOR_STEPS and network.kind != "rain":
        unseen.append("steps")
    return f"the record is too short to show {' or '.join(unseen)}" if unseen else ""


def of_history(joined: WithHistory) -> str:
    """The same for new days. It warns of the stations that have too little past."""
    table = joined.network.observations
    young = table.columns[joined.new.any(axis=0) & (table.count() < gross.FEWEST_DAYS)]
    if len(young):
        remark = f"the history of station {listing(young)} is too short to show " + _UNSEEN
    elif _has_little_rain(joined.network):
        remark = "the history has too little rain to show most slipped decimals"
    else:
        return ""
    warn(remark)
    return remark


def _has_little_rain(network: Network) -> bool:
    wet = int(np.count_nonzero(network.observations > 0))
    return network.kind == "rain" and wet < FEWEST_WET_VALUES
