"""From a user's seed to the draws of a distribution."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vinecore._utils.types import Floats
from vinecore.prediction.protocols import Distribution


def generator(seed: Any) -> np.random.Generator:
    """A generator with a seed of its own, which coherent draws read instead of its stream."""
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed must be a whole number of at least 0, not {seed!r}") from None
    # The caller's own generator must move on, so that its next draws differ.
    has_state = (np.random.Generator, np.random.BitGenerator, np.random.RandomState)
    return np.random.default_rng(rng.integers(2**63)) if isinstance(seed, has_state) else rng


class _Continued(np.random.Generator):
    """A generator that goes on with another's stream, and knows how many draws came before."""

    def __init__(self, stream: np.random.BitGenerator, first: int = 0) -> None:
        super().__init__(stream)
        self.first = first


def from_draw(first: int, rng: np.random.Generator) -> np.random.Generator:
    """The generator for the draws from number ``first`` on."""
    return _Continued(rng.bit_generator, first)


def draw_numbers(draws: int, rng: np.random.Generator) -> range:
    """Which draws ``sample(draws, rng)`` stands for. Coherent draws are looked up by number."""
    first = rng.first if isinstance(rng, _Continued) else 0
    return range(first, first + draws)


def batches(
    distribution: Distribution, draws: int, rng: np.random.Generator, at_once: int
) -> Iterator[Floats]:
    """``sample`` in parts of ``at_once`` draws. Coherent draws are those of a single call."""
    numbers = draw_numbers(draws, rng)
    for first in numbers[::at_once]:
        yield distribution.sample(min(at_once, numbers.stop - first), from_draw(first, rng))
