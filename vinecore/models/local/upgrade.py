"""The state of a LocalVine from an earlier format, as today's: book/model-file.md."""

from typing import Any

import numpy as np

from vinecore.field.limits import Limits
from vinecore.models.local.set_aside import SetAside
from vinecore.models.local.site_model import SiteModel

# Keeps the means of a model from a file of format 2, which always chose afresh, within a twentieth
# of the predictive standard deviation of what they were.
FORMAT_2_TOLERANCE = 0.001


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """With the entries under which the model predicts as it did. Today's state is unchanged."""
    if "limits" in state:
        return state
    lacking: dict[str, Any] = {
        # Before format 2.
        "dense": True,
        "set_aside": SetAside.nothing().state(),
        "sites": SiteModel().to_state(),
        # Before format 3.
        "expected_lapse": 0.0,
        "lapse_variance": 0.0,
        "site_variance": 0.0,
        "gap_tolerance": FORMAT_2_TOLERANCE,
    }
    state = lacking | state

    # A fit of format 1 kept this flag when it was saved again in format 2 or 3.
    from_format_1 = bool(state["dense"])
    limits = Limits(gap_tolerance=state["gap_tolerance"])
    if from_format_1:
        # Tiles would move its means by about a tenth of a standard deviation, which is beyond the
        # promised bound.
        limits = limits._replace(tile_stations=np.inf, most_gaps=0, searches_further=False)

    # Format 2 has a factor on all scales of a model with sites.
    widening = float((state["sites"]["effects"] or {}).get("widening", 1))
    if not 1 <= widening <= 3:
        raise ValueError("the sites' widening is out of range")
    return state | {
        "limits": limits._asdict(),
        "given_ratios": from_format_1,
        "calibration_weights": [widening**2 * each for each in state["calibration_weights"]],
        "cycle_variance": widening**2 * state["cycle_variance"],
    }
