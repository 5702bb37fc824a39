"""Whether further observations hold the same thing as a fitted record."""

import numpy as np

from vinecore._utils.advice import option
from vinecore._utils.messages import warn
from vinecore._utils.quantity import MILLIMETRES_IN, TEMPERATURE_UNITS, Quantity
from vinecore.network.codes import codes_among
from vinecore.network.network import Network
from vinecore.network.settling import ValueSample

# No day is so many kelvins warmer or colder, for its season, than the record that came before it.
_RECORD_DAY_K = 18.0


def in_terms_of(given: Network, fitted: Network) -> Network:
    """``given`` with the kind and unit of ``fitted``. Another kind or unit is refused.

    A few days say little of what they are, so their values count only where they are clear.
    """
    ours, theirs = fitted._quantity, given._quantity
    if ours.kind == "rain" and _is_only_guessed_temperature(given):
        # A long wet spell looks the same, so this is no ground for a refusal.
        warn(f"the given values look like {theirs}, but are taken for {ours}, as the record is")
    elif _kinds_differ(ours, theirs) or _units_differ(fitted, given):
        if theirs.kind_stated or theirs.unit_stated:
            said, advice = "hold", "convert them first, or correct "
        else:
            said, advice = "seem to hold", "convert them first. If they do not, say so with "
        raise ValueError(
            f"the given values {said} {theirs._replace(unsure=False)}, "
            f"but the record holds {ours}: {advice}" + option("kind") + " and " + option("unit")
        )
    if ours.unit_stated and theirs.unit_stated and ours.unit != theirs.unit:
        warn(
            f"the given values are in {theirs.unit}, and the record in {ours.unit}: are they equal?"
        )
    elif _record_misfits_given_unit(fitted, given):
        warn(
            f"the given values are {theirs}, but the record's wet days suggest another unit. "
            "Convert them, or if the units are equal, give the record its " + option("unit")
        )
    real = theirs.codes_are_real or _codes_are_usual_values(fitted, given)
    return given._holding(ours._replace(codes_are_real=real))


def _record_misfits_given_unit(fitted: Network, given: Network) -> bool:
    if fitted.kind != "rain" or fitted.unit is not None or given.unit not in MILLIMETRES_IN:
        return False
    return ValueSample.of(fitted.stations, fitted.observations).rain_misfits(given.unit)


def _codes_are_usual_values(fitted: Network, given: Network) -> bool:
    """On one day most stations can have 999 hPa or 99%, and only the record shows that as usual."""
    codes = codes_among(given.observations.to_numpy())
    if not len(codes) or len(codes_among(fitted.observations.to_numpy())):
        return False
    record = ValueSample.of(fitted.stations, fitted.observations).known
    low, high = np.quantile(record, [0.01, 0.99])
    return bool(((low <= codes) & (codes <= high)).all())


def _is_only_guessed_temperature(network: Network) -> bool:
    quantity = network._quantity
    if quantity.kind != "temperature" or quantity.kind_stated or quantity.unsure:
        return False
    return network.observations.min(axis=None) >= 0


def _kinds_differ(ours: Quantity, theirs: Quantity) -> bool:
    if ours.kind == theirs.kind or ours.unsure or theirs.unsure:
        return False
    # Temperature and rain are never taken for each other, but a third variable may pass for either.
    return "other" not in (ours.kind, theirs.kind) or (ours.kind_stated and theirs.kind_stated)


def _units_differ(fitted: Network, given: Network) -> bool:
    known = TEMPERATURE_UNITS | MILLIMETRES_IN
    if fitted.unit == given.unit or fitted.unit not in known or given.unit not in known:
        return False
    if given._quantity.unit_stated:
        return True
    if fitted.kind != given.kind:
        return False
    if fitted.kind == "rain":
        return True
    before, now = (
        ValueSample.of(each.stations, each.observations).excess(fitted.unit)
        for each in (fitted, given)
    )
    return abs(now - before) > _RECORD_DAY_K
