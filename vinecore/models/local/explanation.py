"""One prediction's median, taken apart into contributions that add up to it: book/method.md."""

import numpy as np
import pandas as pd

from vinecore._utils.types import Floats
from vinecore.field.points import Points
from vinecore.models.local.margins import Margins
from vinecore.models.local.predictor import LocalPredictor
from vinecore.models.transforms import Transform

# The position of the drift among the rows.
_DRIFT = 2


def margin_parts(predictor: LocalPredictor, places: pd.DataFrame) -> pd.DataFrame:
    """The climate, the site's effect and the drift at these places, on the predictor's one day."""
    margins, points = predictor.margins, predictor.frame(places)
    parts = {
        "climate": margins.climate(points)[0],
        "site": predictor.site_effects(places)[0] if predictor.site_effects else 0.0,
        "drift": points.terms @ margins.drift[:, 0],
    }
    return pd.DataFrame(parts, places.index)


def explanation(
    predictor: LocalPredictor, target: pd.DataFrame, values: pd.Series, transform: Transform | None
) -> pd.DataFrame:
    """The table of ``LocalVine.explain``. ``values`` are the stations' on the predictor's day."""
    parts = margin_parts(predictor, target).iloc[0].rename("contribution").to_frame()
    is_elliptical = predictor.dependence.elliptical
    stations = _stations(predictor.margins, predictor.frame(target), values, imputing=is_elliptical)
    table = pd.concat([parts, stations])[stations.columns].rename_axis("part")
    if not is_elliptical:
        rest = predictor(target).quantile(0.5).item() - table["contribution"].sum()
        table = pd.concat([table, pd.DataFrame({"contribution": rest}, ["copulas"])])
    return _transformed_back(table, transform) if transform else table.rename_axis("part")


def _stations(
    margins: Margins, target: Points, values: pd.Series, *, imputing: bool
) -> pd.DataFrame:
    """A row for each neighbour, in the order of the trees."""
    near = margins.neighbourhoods
    chosen = near.chosen(target, imputing=imputing)[0, 0]
    chosen = chosen[chosen >= 0]
    field = near.field[chosen]
    # w = K^-1 k
    cross = field.covariance.parts(field.points, target).total[:, 0]
    weights = np.linalg.solve(field.matrix(), cross)
    departures = margins.spread[0] * near.residuals[chosen, 0]
    table = values.iloc[near.stations[chosen]].rename("observed").to_frame()
    return table.assign(departure=departures, weight=weights, contribution=weights * departures)


def _transformed_back(table: pd.DataFrame, transform: Transform) -> pd.DataFrame:
    """The drift is taken back alone, and the other parts share the rest in proportion."""
    contributions: Floats = table["contribution"].to_numpy()
    drift, total = contributions[_DRIFT], contributions.sum()
    level, median = transform.back(np.array([drift, total]))
    slope = (median - level) / (total - drift) if total != drift else 0.0
    contributions = slope * contributions
    contributions[_DRIFT] = level
    table = table.assign(departure=slope * table["departure"], contribution=contributions)
    return table.rename_axis("part")
