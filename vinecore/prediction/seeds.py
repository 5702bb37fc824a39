"""From a user's seed to the draws of a distribution."""

from typing import Any

import numpy as np


def generator(seed: Any) -> np.random.Generator:
    """A generator with a seed of its own, which coherent draws read instead of its stream."""
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed must be a whole number of at least 0, not {seed!r}") from None
    # The caller's own generator must move on, so that its next draws differ.
    has_state = (np.random.Generator, np.random.BitGenerator, np.random.RandomState)
    return np.random.default_rng(rng.integers(2**63)) if isinstance(seed, has_state) else rng
