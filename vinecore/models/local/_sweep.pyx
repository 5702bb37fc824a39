"""Choose each target's neighbours, and evaluate an elliptical vine over them in closed form."""

from libc.math cimport sqrt

cdef enum:
    MOST_CANDIDATES = 64
    MOST_NEIGHBOURS = 16
    # Days that are worked on at once, so that the loops over them vectorise.
    LANES = 32


cdef struct Vine:
    Py_ssize_t size
    Py_ssize_t stations[MOST_NEIGHBOURS]
    # The Cholesky factor of the neighbours' covariance, with reciprocals on its diagonal, and the
    # target's row of it. Normalised, these are the partial correlations of the C-vine.
    double factor[MOST_NEIGHBOURS][MOST_NEIGHBOURS]
    double target[MOST_NEIGHBOURS]
    double weights[MOST_NEIGHBOURS]
    double variance
    # The candidates that did not report when the vine was built.
    Py_ssize_t n_absent
    Py_ssize_t absent[MOST_CANDIDATES]


cdef void build(
    Vine* vine, const Py_ssize_t* candidates, const double* cross,
    Py_ssize_t n_candidates, double variance, const double* matrix, Py_ssize_t n_stations,
    const unsigned char* reported,
) noexcept nogil:
    """Root each tree at the station with the greatest partial correlation with the target."""
    cdef Py_ssize_t ids[MOST_CANDIDATES]
    cdef double shared[MOST_CANDIDATES]
    cdef double left[MOST_CANDIDATES]
    cdef double gains[MOST_CANDIDATES]
    cdef double columns[MOST_NEIGHBOURS][MOST_CANDIDATES]
    cdef double column[MOST_CANDIDATES]
    cdef Py_ssize_t count = 0, tree, i, j, best
    cdef double scale, entry, loading
    cdef const double* row

    vine.n_absent = 0
    for i in range(n_candidates):
        if reported[candidates[i]]:
            ids[count] = candidates[i]
            shared[count] = cross[i]
            left[count] = matrix[candidates[i] * (n_stations + 1)]
            count += 1
        else:
            vine.absent[vine.n_absent] = candidates[i]
            vine.n_absent += 1
    vine.size = min(MOST_NEIGHBOURS, count)
    for tree in range(vine.size):
        for i in range(count):
            gains[i] = shared[i] * shared[i] / left[i]
        best, entry = 0, gains[0]
        for i in range(1, count):
            if gains[i] > entry:
                best, entry = i, gains[i]
        scale = 1 / sqrt(left[best])
        loading = shared[best] * scale
        vine.stations[tree], vine.target[tree], vine.factor[tree][tree] = ids[best], loading, scale
        variance -= loading * loading
        row = matrix + ids[best] * n_stations

        # The last candidate takes the place of the chosen one.
        count -= 1
        ids[best], shared[best], left[best] = ids[count], shared[count], left[count]
        for i in range(count):
            column[i] = row[ids[i]]
        for j in range(tree):
            entry = vine.factor[tree][j] = columns[j][best]
            columns[j][best] = columns[j][count]
            for i in range(count):
                column[i] -= entry * columns[j][i]
        for i in range(count):
            entry = columns[tree][i] = column[i] * scale
            shared[i] -= entry * loading
            left[i] -= entry * entry
    vine.variance = variance
    for tree in range(vine.size - 1, -1, -1):
        entry = vine.target[tree]
        for j in range(tree + 1, vine.size):
            entry -= vine.factor[j][tree] * vine.weights[j]
        vine.weights[tree] = entry * vine.factor[tree][tree]


cdef inline bint still_holds(const Vine* vine, const unsigned char* reported) noexcept nogil:
    """Whether ``build`` would choose the same neighbours on a day with these reports."""
    cdef Py_ssize_t i
    for i in range(vine.size):
        if not reported[vine.stations[i]]:
            return False
    for i in range(vine.n_absent):
        if reported[vine.absent[i]]:
            return False
    return True


cdef inline void condition(
    const Vine* vine, const double* residuals, Py_ssize_t stride, double* mean, double* quadratic
) noexcept nogil:
    """The target's mean and the neighbours' squared Mahalanobis length, on LANES days."""
    cdef double whitened[MOST_NEIGHBOURS][LANES]
    cdef double value[LANES]
    cdef Py_ssize_t tree, j, lane
    cdef const double* row
    for lane in range(LANES):
        mean[lane] = quadratic[lane] = 0
    for tree in range(vine.size):
        row = residuals + vine.stations[tree] * stride
        for lane in range(LANES):
            value[lane] = row[lane]
        for j in range(tree):
            for lane in range(LANES):
                value[lane] -= vine.factor[tree][j] * whitened[j][lane]
        for lane in range(LANES):
            value[lane] *= vine.factor[tree][tree]
            whitened[tree][lane] = value[lane]
            mean[lane] += vine.target[tree] * value[lane]
            quadratic[lane] += value[lane] * value[lane]


def sweep(
    const Py_ssize_t[:, ::1] candidates,
    const double[:, ::1] cross,
    const double[:, ::1] target_terms,
    double variance,
    const double[:, ::1] matrix,
    const double[:, ::1] terms,
    const Py_ssize_t[::1] bounds,
    const unsigned char[:, ::1] reported,
    const double[:, ::1] residuals,
    const double[:, :, ::1] drift_covariance,
    double[:, :, ::1] out,
    int[:, :, ::1] chosen,
):
    """Go through the days for each target, and build a vine only when the last one fails.

    The days from one of ``bounds`` to the next share a row of ``reported``.
    ``residuals`` is stations x days, and ``drift_covariance`` terms x terms x days;
    both are followed by ``PADDING`` spare days. ``out`` receives, for targets x days: the mean,
    the Mahalanobis length, the variance, the number of neighbours, and the variance that the
    drift adds. ``chosen``, unless it is None, receives the neighbours.
    """
    cdef Vine vine
    cdef double mean[LANES]
    cdef double quadratic[LANES]
    cdef double unsure[LANES]
    cdef double[::1] unmatched = target_terms[0].copy()
    cdef Py_ssize_t target, run, day, end, lane, a, b, width = terms.shape[1]
    cdef bint listing = chosen is not None
    if candidates.shape[1] > MOST_CANDIDATES:
        raise ValueError("too many candidates")
    with nogil:
        for target in range(candidates.shape[0]):
            run = 0
            while run < reported.shape[0]:
                day = bounds[run]
                build(
                    &vine, &candidates[target, 0], &cross[target, 0], candidates.shape[1],
                    variance, &matrix[0, 0], matrix.shape[0], &reported[run, 0],
                )
                run += 1
                while run < reported.shape[0] and still_holds(&vine, &reported[run, 0]):
                    run += 1
                end = bounds[run]

                # The part of the target's drift terms that its neighbours do not cancel.
                for a in range(width):
                    unmatched[a] = target_terms[target, a]
                    for b in range(vine.size):
                        unmatched[a] -= vine.weights[b] * terms[vine.stations[b], a]
                while day < end:
                    condition(&vine, &residuals[0, day], residuals.shape[1], mean, quadratic)
                    for lane in range(LANES):
                        unsure[lane] = 0
                    for a in range(width):
                        for b in range(width):
                            for lane in range(LANES):
                                unsure[lane] += (
                                    unmatched[a] * unmatched[b] * drift_covariance[a, b, day + lane]
                                )
                    for lane in range(min(LANES, end - day)):
                        out[0, target, day] = mean[lane]
                        out[1, target, day] = quadratic[lane]
                        out[2, target, day] = vine.variance
                        out[3, target, day] = vine.size
                        out[4, target, day] = unsure[lane]
                        if listing:
                            for b in range(vine.size):
                                chosen[target, day, b] = vine.stations[b]
                        day += 1


NEIGHBOURS = MOST_NEIGHBOURS
PADDING = LANES
