"""A network as a model uses it: first for the fit, and then for each ``given``."""

from dataclasses import dataclass
from typing import NamedTuple

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore.network import Network, screening
from vinecore.network.agreement import in_terms_of
from vinecore.network.impossible import without_impossible
from vinecore.network.settling import settled

# Nothing larger has been tried.
MOST_STATIONS = 20_000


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
        _check_size(network)
        if rules.dry_days:
            network = _as_rain(network, model_name)
        network = without_impossible(network)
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
        _check_size(given)
        given = without_impossible(in_terms_of(given, self.network))
        known = self.network.stations.index if self.rules.keeps_silent else ()
        network, left_out = screening.usable_stations(given, known, keep_dry=self.rules.dry_days)
        screening.warn_left_out(left_out)
        return _with_elevations(network, self.network)


def _check_size(network: Network) -> None:
    if len(network.stations) <= MOST_STATIONS:
        return
    if (reporting := network.observations.notna().any().sum()) > MOST_STATIONS:
        raise ValueError(
            f"{reporting:,} stations report, and a model takes at most {MOST_STATIONS:,}: "
            "select those of your region"
        )


def _as_rain(network: Network, model_name: str) -> Network:
    """To choose a model of rain is to say that the values are rain, unless they clearly are not."""
    quantity = network._quantity
    # Ozone and other amounts follow the seasons too, so a guess alone is no ground for a refusal.
    firm = quantity.kind_stated or network.observations.min(axis=None) < 0
    if quantity.kind == "temperature" and not quantity.unsure and firm:
        raise ValueError(
            f"{model_name} is a model of rain, but the network holds {quantity}: "
            "use LocalVine, or if the values are rain, say " + option("kind", "rain")
        )
    if quantity.kind != "rain" and not quantity.unsure:
        warn(f"{model_name} takes the values for rain, although they seem to be {quantity}")
    unit = quantity.unit if quantity.unit_stated else None
    rain = settled(network.stations, network.observations, "rain", unit)
    return network._holding(rain._replace(codes_are_real=quantity.codes_are_real))


def _with_elevations(network: Network, fitted: Network) -> Network:
    """If the fitted stations have elevations, every station gets one."""
    if not screening.uses_elevation(fitted.stations):
        return network
    stations = screening.with_elevation(network.stations, fitted.stations, "station")
    return network._with(stations=stations)
