"""The local vine's data: with elevations from its terrain, and without gross errors."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from vinecore.models.local.set_aside import SetAside
from vinecore.models.local.site_model import SiteModel
from vinecore.models.preparation import Preparation
from vinecore.network import Network
from vinecore.records.gross import Screen


@dataclass(frozen=True)
class LocalPreparation(Preparation):
    """The values that were ``set_aside`` are gaps in ``network``, if the model ``screens``."""

    site_model: SiteModel
    screens: bool
    set_aside: SetAside
    # A fit has the screen at hand. A loaded model makes it only when given days need it.
    fitted_screen: Screen | None = None

    @classmethod
    def extending(
        cls, plain: Preparation, site_model: SiteModel, screens: bool, set_aside: SetAside
    ) -> "LocalPreparation":
        network = set_aside.removed_from(plain.network)
        return cls(plain.rules, network, plain.left_out, site_model, screens, set_aside)

    @cached_property
    def _screen(self) -> Screen:
        """Of the record as the fit saw it, so that given days get the same verdicts."""
        return self.fitted_screen or Screen.of(self.set_aside.restored_to(self.network))

    def apply(self, given: Network) -> Network:
        if self.site_model.relief:
            stations = _with_own_elevations(given.stations, self.network.stations)
            given = given._with(stations=self.site_model.with_elevations(stations))
        network = super().apply(given)
        if self.screens:
            network = SetAside.find(network, self._screen).removed_from(network)
        return network


def _with_own_elevations(stations: pd.DataFrame, fitted: pd.DataFrame) -> pd.DataFrame:
    """A fitted station that lacks its elevation gets it back, or it would count as moved."""
    former = fitted.reindex(stations.index)
    in_place = (former[["lon", "lat"]] == stations[["lon", "lat"]]).all(axis=1)
    return stations.fillna({"elevation": former["elevation"].where(in_place)})
