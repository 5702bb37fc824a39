"""All kernels of the local vine, for any processor. They check nothing."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

include "../../copula/kernels/elementary.pxi"

cdef enum:
    # A vine has the best 16 of the 48 nearest stations. Further ones add next to nothing, as the
    # nearer ones screen them.
    MOST_NEIGHBOURS = 16
    MOST_CANDIDATES = 48
    # Days, or targets, that are worked on at once, so that the loops over them vectorise.
    LANES = 32
    # Fewer days than this are quicker one by one.
    FEWEST_LANES = 3

NEIGHBOURS = MOST_NEIGHBOURS
CANDIDATES = MOST_CANDIDATES
PADDING = LANES

include "vectors.pxi"
include "covariance.pxi"
include "climate.pxi"
include "nearest.pxi"
include "choice.pxi"
include "closed_form.pxi"
include "sweep.pxi"
