"""What whole maps say under a covariance, at a cost that follows the stations that reported.

A map with more reports than its limit is cut into tiles, which count as independent given the
drift. Up to that size the results are exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vinecore._utils.types import Floats, Integers
from vinecore.field.covariance import Covariance
from vinecore.field.limits import USUAL_LIMITS, Limits
from vinecore.field.points import Points
from vinecore.stats.normal import Completed, Gaps, centred, inverse
from vinecore.stats.tiles import eras, station_tiles


@dataclass(frozen=True)
class Contrasts:
    """Maps y with their drift integrated out, so that the reporting stations have precision P.

    Attributes
    ----------
    quadratic, count
        For each map, y' P y and its degrees of freedom.
    weighted
        Maps x stations: P y. Over P's diagonal, it is the error of leaving each station out.
    diagonal
        P's diagonal, summed over the maps. It is the expected sum of ``weighted`` squared.
    """

    quadratic: Floats
    count: Integers
    weighted: Floats
    diagonal: Floats

    @property
    def scales(self) -> Floats:
        """For each map, the factor by which it is rougher than the covariance expects."""
        return np.sqrt(self.quadratic / np.maximum(self.count, 1))


@dataclass(frozen=True)
class DailyDrift:
    """For each map: the drift's posterior mean and covariance, and y' P y."""

    drift: Floats
    drift_covariance: Floats
    quadratic: Floats


@dataclass(frozen=True)
class Field:
    """Stations with a covariance and a factor on each one's nugget."""

    covariance: Covariance
    points: Points
    nugget_factors: Floats
    limits: Limits = USUAL_LIMITS

    @classmethod
    def ordinary(cls, covariance: Covariance, points: Points) -> "Field":
        """Stations that all have the ordinary nugget."""
        return cls(covariance, points, np.ones(len(points)))

    def __getitem__(self, stations: Integers) -> "Field":
        factors = self.nugget_factors[stations]
        return Field(self.covariance, self.points[stations], factors, self.limits)

    def matrix(self) -> Floats:
        return self.covariance.matrix(self.points, self.nugget_factors)

    def contrast_precision(self) -> Floats:
        return self.covariance.contrast_precision(self.matrix(), self.points.terms)[0]

    def contrasts(self, maps: Floats) -> Contrasts:
        """Each tile has a drift of its own here."""
        quadratic, count = np.zeros(len(maps)), np.zeros(len(maps), np.intp)
        weighted, diagonal = np.zeros(maps.shape), np.zeros(len(self.points))
        for days, stations, precision, completed in self.completed_blocks(maps):
            quadratic[days] += completed.quadratic
            count[days] += (~np.isnan(maps[np.ix_(days, stations)])).sum(axis=1) - 1
            weighted[np.ix_(days, stations)] = completed.weighted
            diagonal[stations] += completed.summed_precision(precision).diagonal()
        return Contrasts(quadratic, count, weighted, diagonal)

    def completed_blocks(
        self, maps: Floats, terms: Floats | None = None
    ) -> Iterator[tuple[Integers, Integers, Floats, Completed]]:
        """For each block: its days, its stations, their contrast precision, and its maps."""
        for days, stations in self._blocks(maps):
            values = centred(maps[np.ix_(days, stations)])
            precision = self[stations].contrast_precision()
            own = None if terms is None else terms[stations]
            yield days, stations, precision, Gaps(values).complete(values, precision, own)

    def regression(self, maps: Floats) -> DailyDrift:
        """Generalised least squares with one drift for all tiles. Each map needs a report."""
        # With terms X and the inverse Q of the reporting stations' covariance:
        #   V = (X' Q X + prior precisions)^-1,  drift = V X' Q y,  y' P y = y' Q y - drift' X' Q y.
        levels, width = np.nanmean(maps, axis=1), self.points.terms.shape[1]
        information = np.tile(np.diag(self.covariance.drift_precisions), (len(maps), 1, 1))
        products, squares = np.zeros((len(maps), width)), np.zeros(len(maps))
        for days, stations in self._blocks(maps):
            values, terms = maps[np.ix_(days, stations)], self.points.terms[stations]
            precision = inverse(self[stations].matrix())[0]
            completed = Gaps(values).complete(values - levels[days, None], precision, terms)
            information[days] += completed.information
            products[days] += completed.weighted @ terms
            squares[days] += completed.quadratic
        drift_covariance = np.linalg.inv(information)
        drift = np.einsum("tab,tb->ta", drift_covariance, products)
        quadratic = np.maximum(squares - (drift * products).sum(axis=1), 0)
        drift[:, 0] += levels
        return DailyDrift(drift, drift_covariance, quadratic)

    def _blocks(self, maps: Floats) -> Iterator[tuple[Integers, Integers]]:
        """Days and stations that share a matrix. Every report is in exactly one block."""
        reported = ~np.isnan(maps)
        tiled = reported.sum(axis=1) > self.limits.tile_stations
        yield from eras(reported, np.flatnonzero(~tiled), np.arange(len(self.points)))
        if tiled.any():
            for tile in station_tiles(self.points.positions):
                yield from eras(reported, np.flatnonzero(tiled), tile)
