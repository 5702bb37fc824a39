"""Run several chapters at once. Sphinx can, but Jupyter Book has no option that asks it to."""

import os
import sys

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.parallel import make_chunks

# More would gain little, since a chapter uses several threads for a part of its time.
_MOST_PROCESSES = 4
# These extensions do not say that they are safe, but they act only before or after the reading.
_IDLE_WHILE_READING = {"sphinx-mathjax-offline", "sphinx_multitoc_numbering"}


def start(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    if sys.platform != "linux":  # Sphinx forks, which is not safe elsewhere.
        return
    for name in _IDLE_WHILE_READING & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True
    if all(extension.parallel_read_safe for extension in app.extensions.values()):
        app.parallel = min(len(os.sched_getaffinity(0)), _MOST_PROCESSES)
        pages[:] = dealt(pages, app.parallel)


def stop(app: Sphinx, env: BuildEnvironment) -> None:
    """Writing the pages is quick, and stays in one process."""
    app.parallel = 0


def dealt(pages: list[str], processes: int) -> list[str]:
    """The pages in such an order that the first chunk of each process has its share of chapters."""
    sizes = [len(chunk) for chunk in make_chunks(pages, processes)]
    # The places in those first chunks, in turns.
    firsts = [range(sum(sizes[:k]), sum(sizes[: k + 1])) for k in range(processes)]
    places = sorted((at - chunk.start, at) for chunk in firsts for at in chunk)
    order = [at for _, at in places] + list(range(len(places), len(pages)))
    chapters_first = sorted(pages, key=lambda page: not page.startswith("notebooks/"))
    return [page for _, page in sorted(zip(order, chapters_first, strict=True))]
