"""Threads over independent pieces of work. The kernels release the GIL."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator
from functools import cached_property
from numbers import Integral
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Piece = TypeVar("Piece")
Result = TypeVar("Result")


class _SerialBlas(ContextDecorator):
    """Holds BLAS at one thread for as long as any caller is inside.

    Our matrices are small. NumPy's and SciPy's pools would only spin against each other and
    against our own threads.
    """

    def __init__(self) -> None:
        self._lock, self._callers = threading.Lock(), 0

    @cached_property
    def _libraries(self) -> ThreadpoolController:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._callers:
                self._limit = self._libraries.limit(limits=1)
            self._callers += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()
_this_thread = threading.local()


def thread_count(threads: int | None) -> int:
    """The number of threads to use; ``None`` means one for each available core."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not isinstance(threads, Integral) or threads < 1:
        raise ValueError(f"threads must be a whole number of at least 1, or None, not {threads!r}")
    return int(threads)


@serial_blas
def thread_map(
    work: Callable[[Piece], Result], pieces: Iterable[Piece], threads: int | None
) -> list[Result]:
    """Results in the order of the pieces, so that they do not depend on the thread count.

    A map within the threads of another runs in series, because the cores are already busy.
    """
    pieces = list(pieces)
    count = min(thread_count(threads), len(pieces))
    if count <= 1 or getattr(_this_thread, "in_pool", False):
        return [work(piece) for piece in pieces]
    pool = ThreadPoolExecutor(count, initializer=lambda: setattr(_this_thread, "in_pool", True))
    try:
        return list(pool.map(work, pieces))
    finally:
        # On Ctrl-C, wait only for the pieces that are already running.
        pool.shutdown(cancel_futures=True)
