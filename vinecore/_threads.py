"""Threads over independent pieces of work. The kernels release the GIL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")


def thread_count(threads: int | None) -> int:
    """The number of threads to use; ``None`` means one for each available core."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not isinstance(threads, Integral) or threads < 1:
        raise ValueError(f"threads must be a whole number of at least 1, or None, not {threads!r}")
    return int(threads)


def thread_map(
    work: Callable[[Piece], Result], pieces: Iterable[Piece], threads: int | None
) -> list[Result]:
    """Results in the order of the pieces, so that they do not depend on the thread count."""
    pieces = list(pieces)
    count = min(thread_count(threads), len(pieces))
    if count <= 1:
        return [work(piece) for piece in pieces]
    pool = ThreadPoolExecutor(count)
    try:
        return list(pool.map(work, pieces))
    finally:
        # On Ctrl-C, wait only for the pieces that are already running.
        pool.shutdown(cancel_futures=True)
