"""The rules, common to all models, for stations and targets that cannot be used as they are."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, warn
from vinecore.network import Network
from vinecore.stats import geometry
from vinecore.stats.annual import goes_round_the_year
from vinecore.stats.neighbours import nearest, nearest_others, pairs_within

_SAME_PLACE_KM = 0.001
_SAME_HEIGHT_M = 1.0
# Fewer equal values than this may be chance, not a stuck sensor.
_CONSTANT_DAYS = 10
# Heights at which stations stand, from the Dead Sea to the Andes.
_LOWEST_M, _HIGHEST_M = -450, 6000
# A target is near the network within this many of its usual spacings, or within this distance.
_NEAR_SPACINGS, _NEAR_KM = 3, 20.0
# A record day may pass the fitted range, but not by this share of it at most stations.
_BEYOND_THE_RANGE = 0.2
# A target this far beyond the stations' elevations is about 2 °C from any of them.
FAR_M = 300
_SWAP = {"lon": "lat", "lat": "lon"}


def usable_stations(
    network: Network, known: Collection[str] = (), *, keep_dry: bool = False
) -> tuple[Network, dict[str, str]]:
    """Drop empty and constant stations, and average those at one place under the first id.

    Empty stations stay if they are ``known``, and those that are always 0 if ``keep_dry``. Returns
    the remaining network and, for each station left out, the reason.
    """
    values = network.observations.copy()
    counts = values.count()
    constant = (values.max() == values.min()) & (counts >= _CONSTANT_DAYS)
    if keep_dry:
        constant &= values.max() != 0
    empty = (counts == 0) & ~values.columns.isin(known)
    left_out = dict.fromkeys(values.columns[empty], "no observations")
    left_out |= dict.fromkeys(values.columns[constant], "constant observations")
    stations = network.stations.drop(list(left_out))
    if not counts[stations.index].any():
        raise ValueError(f"every station is empty or constant: {listing(values.columns)}")

    heights = stations["elevation"].to_numpy()
    groups: dict[str, list[str]] = {}
    for i, j in pairs_within(geometry.cartesian(stations), _SAME_PLACE_KM):
        first, twin = stations.index[i], stations.index[j]
        apart = abs(heights[i] - heights[j]) > _SAME_HEIGHT_M
        if not apart and first not in left_out and twin not in left_out:
            groups.setdefault(first, [first]).append(twin)
            left_out[twin] = f"at the same place as {first}, and averaged with it"
    for first, group in groups.items():
        values[first] = values[group].mean(axis=1)
    kept = network.stations.index.drop(list(left_out))
    return network._with(stations=network.stations.loc[kept], observations=values[kept]), left_out


def warn_left_out(left_out: dict[str, str]) -> None:
    """Name the stations that a model does not use."""
    if left_out:
        warn("left out: " + listing(f"{name} ({why})" for name, why in left_out.items()))


def warn_of_zeros(network: Network, model: str) -> None:
    """For rain, in a model whose distributions cannot give a dry day its chance."""
    values = network.observations.to_numpy()
    share = np.mean(values[~np.isnan(values)] == 0)
    if network.kind == "rain" and share > 0:
        warn(
            f"{share:.0%} of the values are exactly 0, which {model} does not model, with or "
            "without a transform: for rain, use LocalRain (--model local-rain)"
        )


def warn_of_another_unit(given: Network, fitted: Network) -> None:
    """For days whose median lies well beyond every value of a fitted year."""
    if not goes_round_the_year(pd.DatetimeIndex(fitted.observations.index)):
        return
    low, high = fitted.observations.min(axis=None), fitted.observations.max(axis=None)
    medians, slack = given.observations.median(axis=1), _BEYOND_THE_RANGE * (high - low)
    if len(days := medians.index[(medians < low - slack) | (medians > high + slack)]):
        warn(
            f"the given values of {listing(days.astype(str))} lie far outside the fitted ones, "
            f"{low:.4g} to {high:.4g}: are they in the same unit?"
        )


def uses_elevation(stations: pd.DataFrame) -> bool:
    """Elevation is a covariate when at least half of the stations have one, and it varies."""
    known = stations["elevation"].dropna()
    return 2 * len(known) >= len(stations) and known.nunique() > 1


def with_elevation(places: pd.DataFrame, stations: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Fill unknown elevations with the inverse-square-distance mean of four nearby stations."""
    unknown = places["elevation"].isna().to_numpy()
    if not unknown.any():
        return places
    known = stations.dropna(subset="elevation")
    km, near = nearest(geometry.cartesian(known), geometry.cartesian(places[unknown]), 4)
    weights = np.maximum(km, _SAME_PLACE_KM) ** -2.0
    places = places.copy()
    heights = known["elevation"].to_numpy()[near]
    places.loc[unknown, "elevation"] = np.average(heights, axis=1, weights=weights)
    warn(f"no elevation for {kind} {listing(places.index[unknown])}: taken from nearby stations")
    return places


def warn_of_unused_elevation(stations: pd.DataFrame) -> None:
    """For targets that have elevations where the stations have none. Names likely columns."""
    numbers = stations.drop(columns=["lon", "lat", "elevation"]).select_dtypes("number")
    lowest, highest = numbers.min(), numbers.max()
    likely = numbers.columns[(lowest >= _LOWEST_M) & (highest <= _HIGHEST_M) & (highest > lowest)]
    advice = "give the stations a column 'elevation'"
    if len(likely):
        advice = f"if their column {' or '.join(map(repr, likely))} holds it, rename it 'elevation'"
    warn(f"the targets' elevations are not used, because the stations have none: {advice}")


def beyond_heights(places: pd.DataFrame, stations: pd.DataFrame) -> np.ndarray:
    """Whether each place lies far above or below every station."""
    low, high = stations["elevation"].min(), stations["elevation"].max()
    heights = places["elevation"].to_numpy()
    return (heights < low - FAR_M) | (heights > high + FAR_M)


def warn_of_heights(targets: pd.DataFrame, stations: pd.DataFrame) -> None:
    """Name the targets that lie far above or below every station."""
    if len(far := targets.index[beyond_heights(targets, stations)]):
        low, high = stations["elevation"].min(), stations["elevation"].max()
        warn(
            f"target {listing(far)}: more than {FAR_M} m beyond the stations' elevations of "
            f"{low:z,.0f} to {high:,.0f} m; this is extrapolation"
        )


def warn_of_distant_targets(targets: pd.DataFrame, stations: pd.DataFrame) -> None:
    """Name the targets that lie far from every station, and those that look swapped."""
    centre = geometry.central_longitude(stations)
    east, own_east = (geometry.degrees_east(places, centre) for places in (targets, stations))
    within = (own_east.min() <= east) & (east <= own_east.max())
    within &= targets["lat"].between(stations["lat"].min(), stations["lat"].max()).to_numpy()
    if within.all():
        return
    outside, positions = targets[~within], geometry.cartesian(stations)
    radius_km, spacings = np.sqrt(positions.var(axis=0).sum()), nearest_others(positions, 1)[0]
    spacing_km = float(np.median(spacings)) if spacings.size else np.inf
    near_km = max(_NEAR_SPACINGS * spacing_km, _NEAR_KM)
    km, swapped_km = (
        nearest(positions, geometry.cartesian(places), 1)[0][:, 0]
        for places in (outside, outside.rename(columns=_SWAP))
    )
    swapped = (km > near_km) & (swapped_km < near_km / 2) & (outside["lon"].abs() <= 90).to_numpy()
    far = ~swapped & (km > max(near_km, radius_km))
    for distant, remark in (swapped, "are lon and lat swapped?"), (far, "this is extrapolation"):
        if distant.any():
            warn(
                f"target {listing(outside.index[distant])}: {km[distant].min():,.0f} km or more "
                f"from the nearest station; {remark}"
            )
