"""A network as a model uses it: first for the fit, and then for each ``given``."""

from dataclasses import dataclass
from typing import NamedTuple

from vinecore._utils.messages import warn
from vinecore.network import Network, screening


class StationRules(NamedTuple):
    """Where the models differ in the stations that they use.

    Attributes
    ----------
    keeps_silent
        Whether a fitted station stays in ``given`` when it has no value there.
    dry_days
        Whether 0 means a dry day, so that many zeros are neither a fault nor a reason to warn.
    """

    keeps_silent: bool = False
    dry_days: bool = False


@dataclass(frozen=True)
class Preparation:
    """The ``network`` that a model is fitted to, and the stations that were ``left_out`` of it."""

    rules: StationRules
    network: Network
    left_out: dict[str, str]

    @staticmethod
    def fit(network: Network, rules: StationRules, model_name: str) -> "Preparation":
        """Prepare the data of a fit. It warns of all that it changes."""
        network, left_out = screening.usable_stations(network, keep_dry=rules.dry_days)
        screening.warn_left_out(left_out)
        if not rules.dry_days:
            screening.warn_of_zeros(network, model_name)
        stations = network.stations
        if not screening.uses_elevation(stations) and stations["elevation"].nunique() > 1:
            warn("fewer than half of the stations have an elevation: the model does without it")
        return Preparation(rules, _with_elevations(network, network), left_out)

    def apply(self, given: Network) -> Network:
        """Prepare further observations in the same way."""
        known = self.network.stations.index if self.rules.keeps_silent else ()
        network, left_out = screening.usable_stations(given, known, keep_dry=self.rules.dry_days)
        screening.warn_left_out(left_out)
        return _with_elevations(network, self.network)


def _with_elevations(network: Network, fitted: Network) -> Network:
    """If the fitted stations have elevations, every station gets one."""
    if not screening.uses_elevation(fitted.stations):
        return network
    stations = screening.with_elevation(network.stations, fitted.stations, "station")
    return network._with(stations=stations)
