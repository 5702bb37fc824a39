"""Prediction from the spatial vine: extend it to a target, simulate, and transform back."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from vinecore._utils.threads import thread_map
from vinecore._utils.types import Floats
from vinecore.copula.conditional import Chain
from vinecore.copula.pair import from_spec
from vinecore.copula.rows import normal_scores
from vinecore.models.paper.margins.autoregression import BackTransformation, PlaceRecursion
from vinecore.models.paper.margins.errors import SkewTErrors, centred
from vinecore.models.paper.margins.regression import LAGS
from vinecore.models.paper.margins.skewt import SkewT

_NODES = 64
_BLOCK_VALUES = 25_000_000


class VineExtension:
    """The distribution of a target's copula value on each day, given the stations.

    ``SpatialVine.extend`` makes one. Its methods take n values in (0, 1), the same for all
    days or days x n, and return days x n.

    Attributes
    ----------
    days : pandas.DatetimeIndex
        The days of the model's copula data.
    """

    def __init__(self, chain: Chain, specs: Floats, days: pd.DatetimeIndex, ids: pd.Index) -> None:
        self.days, self._chain, self._specs, self._ids = days, chain, specs, ids

    def edges(self) -> pd.DataFrame:
        """The added edges, on the first day on which the most trees are used.

        Each ties the target to a station, given the stations of the rows above.
        """
        day = (self._chain.partners >= 0).sum(axis=0).argmax()
        partners = self._chain.partners[:, day]
        copulas = map(from_spec, self._specs[partners >= 0, day])
        table = [
            (self._ids[partner], copula.family, copula.rotation, copula.tau, copula.nu)
            for partner, copula in zip(partners, copulas, strict=False)
        ]
        trees = pd.RangeIndex(1, len(table) + 1, name="tree")
        columns = ["station", "family", "rotation", "tau", "nu"]
        return pd.DataFrame(table, trees, columns).astype({"nu": float})

    def pdf(self, u: ArrayLike) -> Floats:
        """The conditional density."""
        return np.exp(self._chain.evaluate(self._specs, self._scores(u))[0])

    def cdf(self, u: ArrayLike) -> Floats:
        """The conditional distribution function."""
        return ndtr(self._chain.evaluate(self._specs, self._scores(u))[1])

    def quantile(self, level: ArrayLike) -> Floats:
        """The inverse of ``cdf``. Uniform levels give simulations."""
        return ndtr(self._chain.invert(self._specs, self._scores(level)))

    def _scores(self, u: ArrayLike) -> Floats:
        z = np.atleast_2d(normal_scores(u))
        if z.ndim > 2 or len(z) not in (1, len(self.days)):
            raise ValueError(f"expected n values or {len(self.days)} days x n, not {z.shape}")
        return z


class TargetProcess:
    """One target's daily values as a function of independent normal noise."""

    def __init__(self, extension: VineExtension, errors: SkewT, site: PlaceRecursion) -> None:
        self._extension, self._errors, self.site = extension, centred(errors), site
        self.nbytes = 2 * extension._specs.nbytes

    def shocks(self, noise: Floats) -> Floats:
        """For noise of days x n. The start values take theirs as it is."""
        residuals = self._errors.quantile(self._extension.quantile(ndtr(noise[LAGS:])))
        return np.vstack([noise[:LAGS], residuals])


class PathEnsemble:
    """Simulated values, targets x days x paths, sorted within each day."""

    def __init__(self, values: Floats, processes: list[TargetProcess]) -> None:
        self._values, self._processes = values, processes
        self.nbytes = values.nbytes + sum(process.nbytes for process in processes)

    def mean(self) -> Floats:
        return self._values.mean(axis=2).T

    def quantile(self, level: float) -> Floats:
        paths = self._values.shape[2]
        position = np.clip(level * paths - 0.5, 0, paths - 1)
        below = min(int(position), paths - 2)
        low, high = self._values[:, :, below], self._values[:, :, below + 1]
        return (low + (position - below) * (high - low)).T

    def cdf(self, values: Floats) -> Floats:
        return (self._values <= values.T[:, :, None]).mean(axis=2).T

    def crps(self, observed: Floats) -> Floats:
        paths = self._values.shape[2]
        half_spread = self._values @ ((2 * np.arange(paths) + 1 - paths) / paths**2)
        pairs = zip(self._values, observed.T, strict=True)
        error = [np.abs(values - truth[:, None]).mean(axis=1) for values, truth in pairs]
        return (np.array(error) - half_spread).T

    def sample(self, draws: int, rng: np.random.Generator) -> Floats:
        result = np.empty((draws, self._values.shape[1], len(self._processes)))
        for k, process in enumerate(self._processes):
            noise = rng.standard_normal((len(process.site.forcing), draws))
            result[:, :, k] = process.site.values(process.shocks(noise)).T
        return result


class PathPredictor:
    """Simulates every target from one set of random numbers.

    So a target's result does not depend on the others, and maps are free of speckle. Each day
    uses evenly spaced levels in a random order (a Latin hypercube), which leaves the mean without
    simulation noise. The day's quantile function is smooth, so it is computed at 64 Chebyshev
    nodes and interpolated to the levels.
    """

    def __init__(
        self,
        extend: Callable[[pd.DataFrame], VineExtension],
        errors: SkewTErrors,
        back: BackTransformation,
        paths: int,
        seed: int | None,
        threads: int | None,
    ) -> None:
        self.days, self._threads = back.days, threads
        self._extend, self._errors, self._back = extend, errors, back
        self.block_size = max(1, _BLOCK_VALUES // (len(self.days) * paths + 100 * back.length))
        levels, nodes = ndtri((np.arange(paths) + 0.5) / paths), chebyshev.chebpts1(_NODES)
        self._nodes = np.broadcast_to(nodes * levels[-1], (back.length, _NODES))
        at_nodes, at_levels = (
            chebyshev.chebvander(x, _NODES - 1) for x in (nodes, levels / levels[-1])
        )
        self._interpolation = np.linalg.solve(at_nodes.T, at_levels.T)
        cells = np.arange(back.length * paths).reshape(back.length, paths)
        self._shuffle = np.random.default_rng(seed).permuted(cells, axis=1)

    def __call__(self, targets: pd.DataFrame) -> PathEnsemble:
        values = np.empty((len(targets), len(self.days), self._shuffle.shape[1]))
        margins = list(
            zip(self._errors.distributions(targets), self._back.sites(targets), strict=True)
        )
        simulate = partial(self._simulate, targets, margins, values)
        return PathEnsemble(values, thread_map(simulate, range(len(targets)), self._threads))

    def _simulate(
        self,
        targets: pd.DataFrame,
        margins: list[tuple[SkewT, PlaceRecursion]],
        values: Floats,
        k: int,
    ) -> TargetProcess:
        process = TargetProcess(self._extend(targets.iloc[[k]]), *margins[k])
        shocks = (process.shocks(self._nodes) @ self._interpolation).take(self._shuffle)
        values[k] = process.site.values(shocks)
        values[k].sort(axis=1)
        return process
