"""Whether some models, and their observations, can be the variables of one weather."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.messages import listing
from vinecore._utils.quantity import MILLIMETRES_IN, TEMPERATURE_UNITS
from vinecore.grid.tiles import check_member_count
from vinecore.models.base import Model
from vinecore.models.daily import DailyModel
from vinecore.models.rain.model import LocalRain
from vinecore.network import Network


def check_models(models: dict[str, Model], members: int | None) -> None:
    """Each model must be of its variable's kind, in a known unit."""
    if not models:
        raise ValueError("give a fitted model for at least one of tasmin, tasmax, tas and pr")
    if members is not None:
        check_member_count(members)
    for name, model in models.items():
        if not isinstance(model, Model):
            raise ValueError(f"{name} must be a fitted model, not a {type(model).__name__}")
        _check_quantity(name, model.network)
        if name == "pr" and not (isinstance(model, LocalRain) or getattr(model, "transform", None)):
            raise ValueError(f"pr needs LocalRain: {type(model).__name__} predicts negative rain")
        if members and not isinstance(model, DailyModel):
            raise ValueError(
                f"the model of {name} predicts each place alone, so it has no joint draws: "
                "members needs LocalVine, LocalRain or Kriging"
            )
    units = {name: model.network.unit for name, model in models.items() if name != "pr"}
    if len(set(units.values())) > 1:
        each = listing(f"{name} in {unit}" for name, unit in units.items())
        raise ValueError(f"the temperatures must share one unit, but the models have {each}")


def _check_quantity(name: str, network: Network) -> None:
    kind = "rain" if name == "pr" else "temperature"
    units = list(MILLIMETRES_IN if name == "pr" else TEMPERATURE_UNITS)
    if network.kind != kind:
        raise ValueError(
            f"{name} needs a model of {kind}, but this one was fitted to {network._quantity}: "
            "are the models mixed up? If not, fit it to a network with " + option("kind", kind)
        )
    if network.unit not in units:
        raise ValueError(
            f"the unit of {name} is {network.unit or 'not known'}, and must be one of "
            f"{listing(units)}: fit its model to a network with, say, " + option("unit", units[0])
        )


def checked_given(given: Any, models: dict[str, Model]) -> dict[str, Network]:
    """The option ``given``, as a dictionary that may be empty."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(n, Network) for n in given.values()):
        raise ValueError('given must hold a Network for each variable, as in {"tasmin": network}')
    if unknown := [name for name in given if name not in models]:
        raise ValueError(f"given has {listing(unknown)}, but the models are of {listing(models)}")
    return dict(given)


def check_order(networks: dict[str, Network], what: str) -> None:
    """Refuse temperatures that do not rise in this order, since sorting them would hide it."""
    tables = {name: each.observations for name, each in networks.items() if name != "pr"}
    for (low, lower), (high, higher) in combinations(tables.items(), 2):
        rise = (higher - lower).mean(axis=None)
        if np.isnan(rise):  # No station has both on one day.
            rise = (higher.mean(axis=1) - lower.mean(axis=1)).mean()
        if rise <= 0:
            raise ValueError(
                f"{low} must lie below {high}, but on average it lies {-rise:z.1f} degrees above: "
                f"are the {what} swapped, or the same?"
            )


def check_same_days(networks: dict[str, Network]) -> None:
    """Taking only the common days would shorten the result without a word."""
    days = {name: network.observations.index for name, network in networks.items()}
    first, *others = days.values()
    if not all(first.equals(each) for each in others):
        spans = listing(f"{name} {d[0]:%Y-%m-%d} to {d[-1]:%Y-%m-%d}" for name, d in days.items())
        raise ValueError(
            f"the variables cover different days ({spans}): choose days that all have with "
            + option("dates")
        )
