"""The work on one tile of a grid, in plain NumPy, so that any worker can do it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vinecore._utils.messages import listing
from vinecore._utils.threads import thread_map
from vinecore._utils.types import Floats, Integers
from vinecore.network.extrapolation import StationExtent
from vinecore.network.places import LOWEST_M, InvalidPlaces, checked_places
from vinecore.prediction import JointPredictor, Predictor, generator
from vinecore.prediction.aggregation import PeriodPredictor

# A tile holds at most this many results (48 MB) and this many of the model's blocks.
_TILE_VALUES = 12_000_000
_TILE_BLOCKS = 64
_TILE_CELLS = 100_000
# Threads share out parts of a block, whose arrays stay in the cache until they are stored.
_BLOCK_PARTS = 4
# Draws are made in double precision, so this many at once take 10 MB.
_DRAWS_AT_ONCE = 1_250_000
# With fewer cells than this at once, most of the time for draws would go into the noise.
_FEWEST_CELLS = 512


@dataclass(frozen=True)
class Tile:
    """The cells of a tile that are not masked, and their flat positions in its ``shape``."""

    places: pd.DataFrame
    positions: Integers
    shape: tuple[int, ...]

    @classmethod
    def of(cls, names: tuple[str, ...], used: tuple[str, ...], *arrays: np.ndarray) -> "Tile":
        """A NaN in any of the arrays masks a cell. Those that are ``used`` are kept and checked."""
        values = np.array([array.ravel() for array in arrays], float)
        positions = np.flatnonzero(~np.isnan(values).any(axis=0))
        wanted = ["lon", "lat", *used]
        values = values[[names.index(name) for name in wanted]].take(positions, axis=1)
        if (infinite := np.isinf(values).any(axis=1)).any():
            name = wanted[infinite.argmax()]
            raise ValueError(f"the grid's {name} is infinite somewhere: NaN masks a cell")
        # A raster across the date line may also count on beyond -180.
        values[0, (values[0] < -180) & (values[0] >= -360)] += 360
        table = pd.DataFrame(values.T, columns=wanted, copy=False)
        try:
            return cls(checked_places(table, "grid cell"), positions, arrays[0].shape)
        except InvalidPlaces as error:
            raise ValueError(_refusal(table.loc[error.labels], error)) from None

    def extrapolated(self, extent: StationExtent) -> np.ndarray:
        flags = np.zeros(self.shape, np.int8)
        flags.flat[self.positions] = extent.flags(self.places)
        return flags


def _refusal(cells: pd.DataFrame, error: InvalidPlaces) -> str:
    """Cells are named by their positions, since their row numbers would tell a user nothing."""
    where = listing(cells[["lon", "lat"]].round(4).itertuples(index=False, name=None))
    message = f"grid cell {where}: " + error.cause
    if error.column != "elevation":
        return message
    heights = cells["elevation"]
    worst = heights.min() if heights.min() < LOWEST_M else heights.max()
    return (
        message + f". The grid has {worst:g}: declare a code for no data with "
        "gdal_translate -a_nodata, mask the sea floor, or convert heights in another unit"
    )


class Layers(ABC):
    """``count`` results for each day and cell of a tile, with NaN where a cell is masked."""

    def __init__(
        self, predictor: Predictor, count: int, block_size: int, threads: int | None = 1
    ) -> None:
        self.predictor, self.block_size, self.threads = predictor, block_size, threads
        self.shape = count, len(predictor.days)

    @abstractmethod
    def at(self, places: pd.DataFrame) -> Iterable[Floats]:
        """Each layer in turn, as days x places."""

    def __call__(self, tile: Tile) -> np.ndarray:
        result = np.empty((*self.shape, *tile.shape), np.float32)
        self.fill(result, tile, lambda count: None)
        return result

    def fill(self, result: np.ndarray, tile: Tile, report: Callable[[int], object]) -> None:
        """Write into ``result``, whose cells must be contiguous, and report the cells done."""
        flat = result.reshape(*self.shape, -1)
        if masked := flat.shape[2] - len(tile.places):
            flat.fill(np.nan)
            report(masked)

        def work(start: int) -> None:
            rows = slice(start, start + self.block_size)
            places, columns = tile.places.iloc[rows], tile.positions[rows] if masked else rows
            for layer, values in zip(flat, self.at(places), strict=True):
                layer[:, columns] = values
            report(len(places))

        thread_map(work, range(0, len(tile.places), self.block_size), self.threads)


class Statistics(Layers):
    """The mean, then the quantiles, then the probabilities."""

    def __init__(
        self, predictor: Predictor, levels: tuple[float, ...], thresholds: tuple[float, ...]
    ) -> None:
        count, size = 1 + len(levels) + len(thresholds), predictor.block_size
        if isinstance(predictor, JointPredictor) and not isinstance(predictor, PeriodPredictor):
            super().__init__(predictor, count, max(size // _BLOCK_PARTS, 1), predictor.threads)
        else:  # The paper's models and periods share out the work of a block themselves.
            super().__init__(predictor, count, size)
        self.levels, self.thresholds = levels, thresholds

    def at(self, places: pd.DataFrame) -> Iterator[Floats]:
        distribution = self.predictor(places)
        yield (mean := distribution.mean())
        for level in self.levels:
            yield distribution.quantile(level)
        for threshold in self.thresholds:
            yield distribution.cdf(np.broadcast_to(threshold, mean.shape))


def check_member_count(count: object) -> None:
    """Refuse a number of ensemble members that is not a positive whole number."""
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise ValueError(f"members must be a whole number of at least 1, not {count!r}")


class Members(Layers):
    """Ensemble fields: the draws of ``Prediction.sample``. All tiles share one seed."""

    def __init__(self, predictor: Predictor, count: int, seed: int | None) -> None:
        check_member_count(count)
        if not isinstance(predictor, JointPredictor):
            raise ValueError(
                "the paper's models predict each place alone, so they have no joint fields: "
                "members needs LocalVine, LocalRain or Kriging"
            )
        by_memory = max(_DRAWS_AT_ONCE // (int(count) * len(predictor.days)), _FEWEST_CELLS)
        super().__init__(predictor, int(count), min(by_memory, predictor.block_size))
        self._rng = generator(seed)
        predictor.prepare_draws()

    def at(self, places: pd.DataFrame) -> Floats:
        return self.predictor(places).sample(self.shape[0], self._rng)


def tile_shape(shape: tuple[int, ...], outputs: list[Layers]) -> tuple[int, ...]:
    """Whole rows where they fit. No caller's chunks count, so they cannot change a digit."""
    by_memory = _TILE_VALUES // sum(output.shape[0] * output.shape[1] for output in outputs)
    room = min(by_memory, _TILE_BLOCKS * outputs[0].predictor.block_size, _TILE_CELLS)
    sizes: list[int] = []
    for length in reversed(shape):
        pieces = math.ceil(length / max(room, 1))
        sizes.insert(0, math.ceil(length / pieces))
        room //= length
    return tuple(sizes)
