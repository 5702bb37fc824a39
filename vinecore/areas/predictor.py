"""The distributions of the areas' means, from a model's predictions at their points."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing, progress, warn
from vinecore._utils.types import Floats
from vinecore.areas.targets import Areas
from vinecore.network import screening
from vinecore.network.extrapolation import OUTSIDE_AREA, OUTSIDE_RANGE
from vinecore.prediction import JointPredictor, Predictor, batches, generator
from vinecore.sites.cells import SAMPLE_SIDE, warn_if_in_feet
from vinecore.stats.ensemble import Ensemble
from vinecore.stats.sampling import evenly_spaced

# With 399 draws, the levels 0.025 and 0.05 fall on the 10th and the 20th.
_DRAWS = 399
# The draws at the points that are held at once take 64 MB.
_VALUES_AT_ONCE = 8_000_000
# Most areas have a corner or a peak beyond the stations. An error of 2 °C in so large a share
# moves the mean by 0.1 °C.
_NOTABLE_SHARE = 0.05


def centres(areas: Areas, stations: pd.DataFrame, covariates: tuple[str, ...]) -> pd.DataFrame:
    """The table with the mean covariates. A model checks its rows as it does any places."""
    points = pd.concat(areas._points)
    if absent := [name for name in covariates if name not in points.columns]:
        raise ValueError(
            f"the model uses {listing(absent)}, so the areas need a terrain that has "
            "such a band or variable beside its elevation"
        )
    places = areas.table
    for name in covariates:
        if len(gaps := points.index[~np.isfinite(points[name])].unique(0)):
            raise ValueError(f"the terrain's {name} is missing in a part of area {listing(gaps)}")
        places[name] = (points[name] * points["km2"]).groupby(level=0).sum() / areas.table["km2"]
    if not screening.uses_elevation(stations):
        return places if areas._has_terrain else places.assign(elevation=np.nan)
    if areas._has_terrain:
        sample = evenly_spaced(np.arange(len(points)), SAMPLE_SIDE**2)
        warn_if_in_feet(points.iloc[sample], stations, "the areas' terrain")
    _warn_of_far_parts(places, points, stations)
    return places


def area_flags(areas: Areas, flags_at: Callable[[pd.DataFrame], np.ndarray]) -> np.ndarray:
    """For each target, the flags of extrapolation that a notable share of it has."""
    points = pd.concat(areas._points)
    at_points, flags = flags_at(points), np.zeros(len(areas._points), np.int8)
    for flag in OUTSIDE_AREA, OUTSIDE_RANGE:
        flags[_shares(points, (at_points & flag) > 0) > _NOTABLE_SHARE] += flag
    return flags


def _shares(points: pd.DataFrame, marked: np.ndarray) -> Floats:
    """How much of each target its marked points stand for."""
    targets, km2 = pd.factorize(points.index.codes[0])[0], points["km2"].to_numpy()
    return np.bincount(targets, km2 * marked) / np.bincount(targets, km2)


def _warn_of_far_parts(places: pd.DataFrame, points: pd.DataFrame, stations: pd.DataFrame) -> None:
    """The model itself warns only if an area's mean height is far from the stations'."""
    low, high, far_m = stations["elevation"].min(), stations["elevation"].max(), screening.FAR_M
    shares = _shares(points, screening.beyond_heights(points, stations))
    if (named := (shares > _NOTABLE_SHARE) & ~screening.beyond_heights(places, stations)).any():
        pairs = zip(places.index[named], shares[named], strict=True)
        warn(
            f"a part of area {listing(f'{name} ({share:.0%})' for name, share in pairs)} lies more "
            f"than {far_m} m beyond the stations' elevations of {low:z,.0f} to {high:,.0f} m; "
            "this is extrapolation"
        )


def area_predictor(
    inner: Predictor, areas: Areas, stations: pd.DataFrame, seed: int | None
) -> "AreaPredictor":
    """The predictor of a model with these stations. Its targets are rows of ``areas.table``."""
    points = areas._points
    if not screening.uses_elevation(stations):
        points = {label: each.assign(elevation=np.nan) for label, each in points.items()}
    return AreaPredictor(inner, points, 0 if seed is None else seed)


class AreaPredictor:
    """Weighted means of what ``inner`` predicts. ``seed`` fixes the draws behind the quantiles."""

    def __init__(self, inner: Predictor, points: dict[str, pd.DataFrame], seed: int) -> None:
        self.inner, self.days, self.points, self.seed = inner, inner.days, points, seed
        self.block_size = max(inner.block_size // max(map(len, points.values())), 1)
        self.threads = getattr(inner, "threads", None)

    def __call__(self, targets: pd.DataFrame) -> "AreaMeans":
        return AreaMeans(self, [self.points[label] for label in targets.index])

    def prepare_draws(self) -> None:
        if not isinstance(self.inner, JointPredictor):
            raise ValueError(
                "the paper's models predict each place alone, so they give only the mean of an "
                "area: its quantiles, probabilities and draws need LocalVine, LocalRain or Kriging"
            )
        self.inner.prepare_draws()


class AreaMeans:
    """The distributions of a block of areas. Nothing is computed until it is asked for.

    The points' distributions are many times as large as the areas', so they are not kept.
    """

    def __init__(self, predictor: AreaPredictor, points: list[pd.DataFrame]) -> None:
        self._predictor, self._shape = predictor, (len(predictor.days), len(points))
        self._points = pd.concat(points, ignore_index=True)
        self._weights = np.concatenate([each["km2"] / each["km2"].sum() for each in points])
        self._firsts = np.cumsum([0, *map(len, points[:-1])])

    @property
    def nbytes(self) -> int:
        return (4 * _DRAWS + 8) * self._shape[0] * self._shape[1]

    def mean(self) -> Floats:
        return self._mean

    def quantile(self, level: float) -> Floats:
        if min(level, 1 - level) * (_DRAWS + 1) < 0.999:
            warn(
                f"the quantile {level:g} lies beyond the {_DRAWS} draws that describe an area, "
                "so it is only the most extreme of them: take it from a larger sample"
            )
        return self._ensemble.quantile(level).astype(float)

    def cdf(self, values: Floats) -> Floats:
        # Over 2,000 km² of Germany, 22% of the draws are dry at the points and 6% in all cells.
        # From 0.01 mm up, the two agree.
        if not values.any() and (self._ensemble.values == 0).any():
            warn(
                "the chance that a whole area stays dry is overstated, since only some points of "
                "it are drawn: use a small threshold, such as 0.1 mm, in place of 0"
            )
        return self._ensemble.cdf(values)

    def crps(self, observed: Floats) -> Floats:
        return self._ensemble.crps(observed)

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        return self._drawn(draws, rng, float)

    @cached_property
    def _mean(self) -> Floats:
        return self._averaged(self._predictor.inner(self._points).mean())

    @cached_property
    def _ensemble(self) -> Ensemble:
        values = self._drawn(_DRAWS, generator(self._predictor.seed), np.float32)
        values.sort(axis=0)
        return Ensemble(values)

    def _drawn(self, draws: int, rng: np.random.Generator, dtype: type) -> Floats:
        self._predictor.prepare_draws()
        at_points = self._predictor.inner(self._points)
        at_once = max(_VALUES_AT_ONCE // (self._shape[0] * len(self._points)), 1)
        result: Floats = np.empty((draws, *self._shape), dtype)
        done = 0
        with progress("Drawing", draws, unit="member") as bar:
            for batch in batches(at_points, draws, rng, at_once):
                result[done : done + len(batch)] = self._averaged(batch)
                done += len(batch)
                bar.update(len(batch))
        return result

    def _averaged(self, values: Floats) -> Floats:
        """From points to areas, along the last axis."""
        return np.add.reduceat(values * self._weights, self._firsts, axis=-1)
