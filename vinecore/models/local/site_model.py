"""What a local vine knows of its sites, from the user's terrain to the fitted effects."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import message_of, option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats
from vinecore.field.points import Points
from vinecore.models.local.site_effects import SiteEffects
from vinecore.models.local.terrain import Terrain
from vinecore.network.screening import uses_elevation
from vinecore.records.anomalies import SeasonalAnomalies
from vinecore.records.placing import station_levels
from vinecore.sites import atlas
from vinecore.sites.cells import SAMPLE_SIDE, warn_if_in_feet
from vinecore.sites.features import Surroundings
from vinecore.sites.ground import Ground
from vinecore.sites.heights import wrong_heights
from vinecore.sites.positions import common_rounding, wrong_positions
from vinecore.sites.relief import Relief
from vinecore.sites.smoothing import KM_A_DEGREE
from vinecore.sites.table import Mismatch, Slip, table_fault

# With fewer, position and elevation leave nothing to learn from.
_FEWEST_STATIONS = 8


@dataclass(frozen=True)
class SiteModel:
    """``unused`` says why there are no effects. It is None once the stations have been checked."""

    relief: Relief | None = None
    effects: SiteEffects | None = None
    unused: str | None = "it was fitted with " + option("sites", False)

    @classmethod
    def with_terrain(cls, terrain: Terrain, stations: pd.DataFrame) -> "SiteModel":
        relief = terrain.around(stations)
        if not relief.covers_any(stations):
            warn(
                "no station lies on " + terrain.as_option + ", so it can only give targets their "
                "elevations: check its projection, and the stations' lon and lat"
            )
        warn_if_in_feet(relief.sample(SAMPLE_SIDE), stations, terrain.as_option)
        return cls(relief)

    def with_elevations(self, places: pd.DataFrame) -> pd.DataFrame:
        return self.relief.with_elevations(places) if self.relief else places

    def checked(self, stations: pd.DataFrame, observations: pd.DataFrame | None) -> "SiteModel":
        """Warn of stations that contradict the terrain. If all do, there will be no effects.

        ``stations`` has the elevations that the user gave, and none that were filled in.
        ``observations`` tell summits from wrong heights. They are None if they are amounts.
        """
        fault = table_fault(stations, self.relief)
        if isinstance(fault, Slip):
            warn(
                f"stations {listing(stations.index)} contradict the terrain, and seem to have "
                f"{fault.value}: correct them. Until then, the model learns no effects of sites"
            )
            return replace(self, unused=f"the stations seem to have {fault.value}")
        if fault is None:
            _warn_of_stations(stations, observations, self.relief)
            return replace(self, unused=None)
        # Simulated networks do not fit the atlas, so that alone brings no warning.
        if self.relief:
            advice = "its unit and projection" if fault is Mismatch.TERRAIN else "both units"
            warn(f"{fault.value}: check {advice}. The model learns no effects of sites")
        return replace(self, unused=fault.value)

    def fitted(
        self, stations: pd.DataFrame, points: Points, values: Floats
    ) -> tuple["SiteModel", Floats]:
        """With its effects, and the values (days x stations) without them."""
        if self.unused:
            return self, values
        if np.isfinite(values).sum(axis=1).max() < _FEWEST_STATIONS:
            return replace(self, unused=f"they need {_FEWEST_STATIONS} stations on one day"), values
        surroundings = Surroundings.of(stations, self.relief)
        effects, values = SiteEffects.fit(surroundings, surroundings(stations), points, values)
        return replace(self, effects=effects), values

    def required_effects(self) -> SiteEffects:
        if self.effects is None:
            raise ValueError("the model has no effects of sites: " + message_of(self.unused))
        return self.effects

    def summary(self) -> dict[str, str]:
        if self.effects is None:
            return {"effects of sites": f"none: {self.unused}"}
        rows = self.effects.table().iterrows()
        return {str(site): "{:+.2f} ({:+.2f} to {:+.2f})".format(*row) for site, row in rows}

    def to_state(self) -> dict[str, Any]:
        return {
            "terrain": self.relief.to_state() if self.relief else None,
            "effects": self.effects.to_state() if self.effects else None,
            "unused": self.unused,
            "atlas": atlas.checksum() if self.effects else None,
        }

    @classmethod
    def from_state(cls, state: dict[str, Any], stations: pd.DataFrame) -> "SiteModel":
        relief = None if state["terrain"] is None else Relief.from_state(state["terrain"])
        if state["effects"] is None:
            return cls(relief, None, str(state["unused"]))
        atlas.check_is(state.get("atlas", atlas.FIRST_CHECKSUM))
        surroundings = Surroundings.of(stations, relief)
        return cls(relief, SiteEffects.from_state(state["effects"], surroundings), None)


def _warn_of_stations(
    stations: pd.DataFrame, observations: pd.DataFrame | None, relief: Relief | None
) -> None:
    """Only what the terrain objects to. A mean that is odd by itself is a matter for ``check``."""
    if uses_elevation(stations) and (step := common_rounding(stations)):
        warn(
            f"the coordinates of stations {listing(stations.index)} are rounded to {step:g}°, or "
            f"{step * KM_A_DEGREE:.0f} km: too coarse to tell their terrain"
        )
    ground, levels = Ground.under(stations, relief), np.full(len(stations), np.nan)
    if observations is not None:
        days = pd.DatetimeIndex(observations.index)
        levels = station_levels(SeasonalAnomalies.of(observations.to_numpy(), days))
    heights = [each for each in wrong_heights(stations, ground, levels) if np.isfinite(each.ground)]
    facts = {each.station: each.against_terrain() for each in heights}
    facts |= {
        each.station: each.against_terrain() for each in wrong_positions(stations, ground, relief)
    }
    if facts:
        named = listing(f"{stations.index[station]} ({fact})" for station, fact in facts.items())
        also = ", and your terrain there" if relief else ""
        warn(f"the terrain contradicts station {named}: check the table of stations{also}")
