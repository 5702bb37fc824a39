"""The data of LocalRain, with a warning of amounts that no storm explains."""

from vinecore._utils.messages import listing, warn
from vinecore.models.preparation import Preparation
from vinecore.network import Network
from vinecore.stats.rain_means import possible_amounts


class RainPreparation(Preparation):
    @classmethod
    def extending(cls, plain: Preparation) -> "RainPreparation":
        return cls(plain.rules, plain.network, plain.left_out)

    def apply(self, given: Network) -> Network:
        network = super().apply(given)
        self.warn_of_excess(network)
        return network

    def warn_of_excess(self, network: Network) -> None:
        most = possible_amounts(self.network.observations.to_numpy())[1]
        largest = network.observations.max()
        if len(stations := largest.index[largest > most]):
            warn(
                f"station {listing(stations)} has values up to {largest.max():g}, far beyond the "
                "network's storms, and LocalRain takes them for rain: see check"
            )
