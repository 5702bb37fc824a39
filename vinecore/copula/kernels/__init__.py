"""The compiled loops, built twice from one source: for any processor, and for AVX2 with FMA.

Kernels take normal scores z = ndtri(u) and check nothing. A pair copula is a *spec*, four floats:
the family's position in ``families.FAMILIES``, the rotation in degrees, theta and nu.
``VINECORE_KERNELS=plain`` forces the portable build.
"""

import os
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from vinecore.copula.kernels import _plain, tables

kernels = _plain
if not TYPE_CHECKING and _plain.has_avx2() and os.environ.get("VINECORE_KERNELS") != "plain":
    with suppress(ImportError):
        kernels = import_module(f"{__name__}._vector_avx2")
kernels.set_tables(*tables.student(), *tables.normal())
