"""The compiled loops of the local vine, built for any processor, for AVX2 and for AVX-512."""

from typing import TYPE_CHECKING

from vinecore.copula.kernels import fastest_build
from vinecore.field.kernels import _plain

kernels = _plain
if not TYPE_CHECKING:
    kernels = fastest_build(_plain)
