# The closed form of one vine. L is the Cholesky factor of its neighbours' covariance K.


cdef inline void solve_weights(const Vine* vine, double* weights) noexcept nogil:
    """The kriging weights, by back substitution."""
    cdef double rests[MOST_NEIGHBOURS]
    cdef Py_ssize_t tree, earlier
    for tree in range(MOST_NEIGHBOURS):
        rests[tree] = vine.loadings[tree]
    for tree in range(MOST_NEIGHBOURS - 1, -1, -1):
        weights[tree] = rests[tree] * vine.factor[tree][tree]
        for earlier in range(tree):
            rests[earlier] -= vine.factor[tree][earlier] * weights[tree]


cdef void invert(const Vine* vine, double[MOST_NEIGHBOURS]* precision) noexcept nogil:
    """K^-1, as the sum of the outer products of the rows of L^-1."""
    cdef double rows[MOST_NEIGHBOURS][MOST_NEIGHBOURS]
    cdef double row[MOST_NEIGHBOURS]
    cdef Py_ssize_t tree, other, i
    for tree in range(MOST_NEIGHBOURS):
        for i in range(MOST_NEIGHBOURS):
            row[i] = i == tree
        for other in range(tree):
            for i in range(MOST_NEIGHBOURS):
                row[i] -= vine.factor[tree][other] * rows[other][i]
        for i in range(MOST_NEIGHBOURS):
            rows[tree][i] = row[i] * vine.factor[tree][tree]
    for tree in range(MOST_NEIGHBOURS):
        for i in range(MOST_NEIGHBOURS):
            row[i] = 0
        for other in range(tree, MOST_NEIGHBOURS):
            for i in range(MOST_NEIGHBOURS):
                row[i] += rows[other][tree] * rows[other][i]
        memcpy(precision[tree], row, sizeof(row))


# With the neighbours' residuals z and e = L^-1 z, the target's mean is loadings' e, and the
# neighbours' squared Mahalanobis length is e' e. ``residuals`` is stations x days.

cdef void condition_one_day(
    const Vine* vine, const double* residuals, Py_ssize_t stride, double* mean, double* quadratic
) noexcept nogil:
    cdef double rests[MOST_NEIGHBOURS]
    cdef double whitened, total = 0, squares = 0
    cdef Py_ssize_t tree, later
    for tree in range(MOST_NEIGHBOURS):
        rests[tree] = residuals[vine.stations[tree] * stride]
    for tree in range(MOST_NEIGHBOURS):
        whitened = rests[tree] * vine.factor[tree][tree]
        total += vine.loadings[tree] * whitened
        squares += whitened * whitened
        for later in range(tree + 1, MOST_NEIGHBOURS):
            rests[later] -= vine.factor[later][tree] * whitened
    mean[0], quadratic[0] = total, squares


cdef void condition_days(
    const Vine* vine, const double* residuals, Py_ssize_t stride, Py_ssize_t days, double* mean,
    double* quadratic,
) noexcept nogil:
    """On up to LANES days. It reads LANES days in any case."""
    cdef Vector whitened[MOST_NEIGHBOURS][LANE_VECTORS]
    cdef Vector values[LANE_VECTORS]
    cdef Vector totals[LANE_VECTORS]
    cdef Vector squares[LANE_VECTORS]
    cdef Vector value
    cdef Py_ssize_t tree, earlier, i
    for i in range(LANE_VECTORS):
        totals[i] = squares[i] = for_all(0)
    for tree in range(MOST_NEIGHBOURS):
        for i in range(LANE_VECTORS):
            memcpy(&value, residuals + vine.stations[tree] * stride + i * WIDTH, sizeof(Vector))
            values[i] = value
        for earlier in range(tree):
            for i in range(LANE_VECTORS):
                values[i] -= for_all(vine.factor[tree][earlier]) * whitened[earlier][i]
        for i in range(LANE_VECTORS):
            value = whitened[tree][i] = values[i] * for_all(vine.factor[tree][tree])
            totals[i] += for_all(vine.loadings[tree]) * value
            squares[i] += value * value
    memcpy(mean, totals, days * sizeof(double))
    memcpy(quadratic, squares, days * sizeof(double))
