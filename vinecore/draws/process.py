"""The parameters of the copula of a model's errors, and their place in the model file."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from vinecore.draws.persistence import FAST_DAYS, MOST_MODULATION, SLOW_DAYS, Persistence
from vinecore.draws.space import FieldCovariance

SPACING_KM = (1e-3, 2e4)
_SHARES = ("constant", "annual", "slow", "fast")
# What the numbers of a model file may be. Each range holds all that the estimation can give.
_RANGES = {
    **dict.fromkeys(_SHARES, (1e-9, 1.0)),
    "slow_days": SLOW_DAYS,
    "fast_days": FAST_DAYS,
    **dict.fromkeys(("modulation_cos", "modulation_sin"), (-MOST_MODULATION, MOST_MODULATION)),
    "spacing_km": SPACING_KM,
    "nugget": (1e-4, 1e2),
    "fine_share": (0.0, 1.0),
    "unseen_weather": (0.0, 1.0),
}
_ROUNDING = 1e-9
# The keys of model files, where they differ from the names here.
_KEYS = {"modulation_cos": "swing_cos", "modulation_sin": "swing_sin"}


@dataclass(frozen=True)
class ErrorProcess:
    """How errors are correlated.

    ``unseen_weather`` is for a day on which no station reported. It is the share of that day's
    error that all places have in common.
    """

    persistence: Persistence
    covariance: FieldCovariance
    unseen_weather: float

    def to_state(self) -> dict[str, float]:
        parts = asdict(self.persistence) | asdict(self.covariance)
        parts["unseen_weather"] = self.unseen_weather
        return {_KEYS.get(name, name): number for name, number in parts.items()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "ErrorProcess":
        """The inverse of ``to_state``, with every number checked."""
        numbers = {name: float(state[_KEYS.get(name, name)]) for name in _RANGES}
        for name, (low, high) in _RANGES.items():
            if not low <= numbers[name] <= high:
                raise ValueError(
                    f"the errors' {_KEYS.get(name, name)} must lie between {low:g} and {high:g}"
                )
        if abs(sum(numbers[name] for name in _SHARES) - 1) > _ROUNDING:
            raise ValueError("the errors' four shares must add up to 1")
        persistence = Persistence(*(numbers[field.name] for field in fields(Persistence)))
        covariance = FieldCovariance(*(numbers[field.name] for field in fields(FieldCovariance)))
        return cls(persistence, covariance, numbers["unseen_weather"])
