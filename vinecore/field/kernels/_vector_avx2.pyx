"""The same kernels, which setup.py compiles for AVX2 with FMA."""

include "_plain.pyx"
