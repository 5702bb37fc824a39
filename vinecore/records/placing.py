"""The findings ``height`` and ``position``. Their rules are in ``vinecore.sites``."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vinecore._utils.messages import warn
from vinecore._utils.types import Floats
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.findings import Finding
from vinecore.sites.ground import Ground
from vinecore.sites.heights import WrongHeight, wrong_heights
from vinecore.sites.positions import distant_matches, off_the_ground, wrong_positions
from vinecore.sites.table import Mismatch, Slip, table_fault
from vinecore.stats import geometry

# The mean of fewer days is mostly weather.
_FEWEST_DAYS = 20


def station_levels(anomalies: SeasonalAnomalies) -> Floats:
    """Each station's mean level, or NaN if its record is too short to judge its height by."""
    return np.where(np.isfinite(anomalies.values).sum(0) >= _FEWEST_DAYS, anomalies.levels, np.nan)


def misplaced(
    observed: Floats,
    stations: pd.DataFrame,
    anomalies: SeasonalAnomalies | None,
    stepped: Iterable[int],
) -> list[Finding]:
    """At most one finding a station. Without ``anomalies``, only the terrain is asked.

    The means of the ``stepped`` stations are not used, since a step would explain them.
    """
    fault = table_fault(stations)
    if isinstance(fault, Mismatch):
        warn(
            f"{fault.value}, so LocalVine would learn no effects of sites: "
            "unless they are simulated, check the table of stations"
        )
    ground, reporting = None if fault else Ground.under(stations), np.isfinite(observed)
    found: dict[int, Finding] = {}

    def name(station: int, kind: str, message: str, offset: float = 0.0) -> None:
        if station not in found and len(days := np.flatnonzero(reporting[:, station])):
            found[station] = Finding(station, days[0], days[-1], kind, message, offset)

    if isinstance(fault, Slip):
        message = _contradiction(f"the stations seem to have {fault.value}")
        for station in range(len(stations)):
            name(station, "height" if fault is Slip.FEET else "position", message)
    for place in wrong_positions(stations, ground) if ground else ():
        name(place.station, "position", _contradiction(place.against_terrain()))
    levels = np.full(len(stations), np.nan)
    if anomalies:
        for station, matches in distant_matches(anomalies.values, stations).items():
            km = geometry.distances(stations.iloc[[station]], stations.iloc[matches]).min()
            message = (
                f"The values follow those of {', '.join(stations.index[matches])}, about "
                f"{round(km, -1):,.0f} km away, better than the neighbours': a wrong position?"
            )
            name(station, "position", message)
        levels = station_levels(anomalies)
        levels[[*stepped, *found]] = np.nan
    for height in wrong_heights(stations, ground, levels):
        name(height.station, "height", _height_message(height), np.nan_to_num(height.excess))
    if ground:
        # Those that are left have means that do not speak against their elevations.
        for station in off_the_ground(ground):
            fact = (
                f"{ground.elevation[station]:,.0f} m where the ground is at about "
                f"{ground.height[station]:z,.0f} m; a wrong position?"
            )
            name(station, "position", _contradiction(fact))
    return list(found.values())


def _contradiction(fact: str) -> str:
    return f"The station contradicts the terrain ({fact})."


def _height_message(wrong: WrongHeight) -> str:
    if np.isnan(wrong.suited):
        return _contradiction(wrong.against_terrain())
    message = (
        f"The mean is {abs(wrong.excess):.1f} too {'high' if wrong.excess > 0 else 'low'} for "
        f"{wrong.elevation:,.0f} m, and suits about {round(wrong.suited / 50) * 50:,} m: "
        "a wrong height, or a lasting bias."
    )
    if np.isnan(wrong.ground):
        return message
    return f"{message} The terrain disagrees too ({wrong.against_terrain()})."
