"""The gross errors that the local vine does not use, and what it tells the user of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vinecore._utils.advice import option
from vinecore._utils.messages import listing, warn
from vinecore._utils.types import Floats, Integers
from vinecore.network import Network
from vinecore.records.gross import Screen


@dataclass(frozen=True)
class SetAside:
    """Values of a network, with their positions among its days and stations."""

    days: Integers
    stations: Integers
    values: Floats

    @classmethod
    def nothing(cls) -> "SetAside":
        return cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))

    @classmethod
    def find(cls, network: Network, screen: Screen) -> "SetAside":
        """The gross errors. It warns."""
        stations, days = np.nonzero(screen(network).to_numpy().T)
        found = cls(days, stations, network.observations.to_numpy()[days, stations])
        if len(days):
            warn(
                f"set aside as gross errors: {listing(found._by_station(network))}. "
                "vinecore.check lists suspect values, and "
                + option("screen", False)
                + " keeps them all"
            )
        return found

    def _by_station(self, network: Network) -> list[str]:
        """The stations with the most errors first."""
        stations, starts, counts = np.unique(self.stations, return_index=True, return_counts=True)
        texts = []
        for at in np.argsort(-counts, kind="stable"):
            first, more = starts[at], counts[at] - 1
            day = network.observations.index[self.days[first]]
            name = network.stations.index[stations[at]]
            text = f"{name} on {day:%Y-%m-%d} ({self.values[first]:g})"
            if more:
                text += f" and {more:,} later {'days' if more > 1 else 'day'}"
            texts.append(text)
        return texts

    def removed_from(self, network: Network) -> Network:
        return self._written(network, np.nan)

    def restored_to(self, network: Network) -> Network:
        return self._written(network, self.values)

    def _written(self, network: Network, values: Floats | float) -> Network:
        if not len(self.days):
            return network
        table, cells = network.observations, network.observations.to_numpy(copy=True)
        cells[self.days, self.stations] = values
        return network._with(observations=pd.DataFrame(cells, table.index, table.columns))

    def state(self) -> dict[str, Any]:
        return {name: array.tolist() for name, array in vars(self).items()}

    @classmethod
    def from_state(cls, state: dict[str, Any], network: Network) -> "SetAside":
        cells = np.array([state["days"], state["stations"]], np.intp)
        values = np.array(state["values"], float)
        inside = ((cells.T >= 0) & (network.observations.shape > cells.T)).all()
        if cells.shape != (2, *values.shape) or not inside or not np.isfinite(values).all():
            raise ValueError("set_aside has the wrong shape or a value out of range")
        return cls(cells[0], cells[1], values)
