# The choice of neighbours: each next one is the candidate that explains most of the variance that
# the target has left. This is a Cholesky factorisation that pivots on that gain. It runs for WIDTH
# targets at once, one in each lane of a Vector.

cdef enum:
    # So many candidates' sums fit in the registers.
    HELD = 8

cdef struct Stations:
    Places places
    const double* sills
    const double* variances
    # Their whole covariance if the network is small enough to keep it, and otherwise NULL.
    const double* matrix


cdef struct Candidates:
    Py_ssize_t target
    Py_ssize_t count
    # The nearest first. The places beyond ``count`` hold any station.
    Py_ssize_t stations[MOST_CANDIDATES]
    # Their coordinates in ranges: parts x coordinates x candidates.
    double* by_axis


cdef struct Vine:
    Py_ssize_t size
    # The root of each tree. The trees beyond ``size`` have the weight 0.
    Py_ssize_t stations[MOST_NEIGHBOURS]
    # The Cholesky factor L of the neighbours' covariance, with reciprocals on its diagonal, and the
    # target's row of it. Normalised, these are the partial correlations of the C-vine.
    double factor[MOST_NEIGHBOURS][MOST_NEIGHBOURS]
    double loadings[MOST_NEIGHBOURS]
    # The target's variance given all neighbours.
    double variance


cdef void copy_coordinates(Candidates* candidates, const Places* places) noexcept nogil:
    cdef Py_ssize_t size = places.dimensions, axis, i
    cdef double* rough
    cdef double* smooth
    for axis in range(size):
        rough = candidates.by_axis + axis * MOST_CANDIDATES
        smooth = rough + size * MOST_CANDIDATES
        for i in range(MOST_CANDIDATES):
            rough[i] = places.rough[candidates.stations[i] * size + axis]
            smooth[i] = places.smooth[candidates.stations[i] * size + axis]


cdef void compute_covariances(
    const Candidates* candidates, const double* sills, const Places* origins, Py_ssize_t origin,
    double* out,
) noexcept nogil:
    """The candidates' covariances with one of ``origins``."""
    cdef double rough[MOST_CANDIDATES]
    cdef double smooth[MOST_CANDIDATES]
    cdef double rough_sill = sills[0], smooth_sill = sills[1]
    cdef Py_ssize_t size = origins.dimensions, i
    cdef const double* rough_axes = candidates.by_axis
    cdef const double* smooth_axes = rough_axes + size * MOST_CANDIDATES
    squared_distances(origins.rough + origin * size, rough_axes, size, MOST_CANDIDATES, rough)
    squared_distances(origins.smooth + origin * size, smooth_axes, size, MOST_CANDIDATES, smooth)
    for i in range(MOST_CANDIDATES):
        out[i] = covariance_at(rough[i], smooth[i], rough_sill, smooth_sill)


cdef inline Vector gathered(const double** rows, const Py_ssize_t* positions) noexcept nogil:
    """For each lane, one entry of its own row."""
    cdef double entries[WIDTH]
    cdef Vector result
    cdef Py_ssize_t lane
    for lane in range(WIDTH):
        entries[lane] = rows[lane][positions[lane]]
    memcpy(&result, entries, sizeof(Vector))
    return result


cdef inline Vector gain(Vector cross, Vector variance, Py_ssize_t candidate) noexcept nogil:
    """The variance that a candidate would explain, tagged with 63 less its number.

    So a plain maximum finds the best candidate, and of equals the nearer. The tiny summand puts
    one without any gain above those that cannot be chosen, whose variance is infinite.
    """
    return tagged((cross * cross + for_all(1e-200)) / variance, 63 - candidate)


cdef void choose(
    Vine* vines, const Candidates* candidates, const Stations* stations, const Places* targets,
    double target_variance,
) noexcept nogil:
    """Fill WIDTH vines, each from its own candidates."""
    # For each candidate: its row of L, and given the roots so far its variance and its covariance
    # with the target.
    cdef Vector columns[MOST_NEIGHBOURS][MOST_CANDIDATES]
    cdef Vector variances[MOST_CANDIDATES]
    cdef Vector cross[MOST_CANDIDATES]
    # The latest root's row of L. Its covariances with the candidates are at ``positions`` in
    # ``rows``, which lie in the stations' matrix or else in ``computed``.
    cdef Vector root_row[MOST_NEIGHBOURS]
    cdef const double* rows[WIDTH]
    cdef Py_ssize_t positions[MOST_CANDIDATES][WIDTH]
    cdef double computed[WIDTH][MOST_CANDIDATES]
    cdef Vector sums[HELD]
    cdef Vector best = for_all(0), reciprocal, loading, entry
    cdef Py_ssize_t lane, tree, earlier, root, block, i, j
    cdef const Vector* column
    cdef const Candidates* own
    cdef Vine* vine

    for lane in range(WIDTH):
        own, vine = &candidates[lane], &vines[lane]
        vine.size, vine.variance = min(own.count, MOST_NEIGHBOURS), target_variance
        compute_covariances(own, stations.sills, targets, own.target, computed[lane])
        for i in range(MOST_CANDIDATES):
            numbers(&cross[i])[lane] = computed[lane][i]
            numbers(&variances[i])[lane] = stations.variances[own.stations[i]]
            positions[i][lane] = i if stations.matrix == NULL else own.stations[i]
        for i in range(own.count, MOST_CANDIDATES):
            numbers(&variances[i])[lane] = INFINITY
    for i in range(MOST_CANDIDATES):
        best = greater(best, gain(cross[i], variances[i], i))

    for tree in range(MOST_NEIGHBOURS):
        for lane in range(WIDTH):
            own, vine = &candidates[lane], &vines[lane]
            root = 63 - (as_bits(numbers(&best)[lane]) & 63) if tree < vine.size else 0
            vine.stations[tree] = own.stations[root]
            for earlier in range(tree):
                vine.factor[tree][earlier] = numbers(&columns[earlier][root])[lane]
                numbers(&root_row[earlier])[lane] = vine.factor[tree][earlier]
            vine.factor[tree][tree] = 1 / sqrt(numbers(&variances[root])[lane])
            vine.loadings[tree] = numbers(&cross[root])[lane] * vine.factor[tree][tree]
            vine.variance -= vine.loadings[tree] * vine.loadings[tree]
            numbers(&reciprocal)[lane] = vine.factor[tree][tree]
            numbers(&loading)[lane] = vine.loadings[tree]
            numbers(&variances[root])[lane] = INFINITY
        if tree == MOST_NEIGHBOURS - 1:
            break
        for lane in range(WIDTH):
            own, root = &candidates[lane], vines[lane].stations[tree]
            if stations.matrix == NULL:
                compute_covariances(own, stations.sills, &stations.places, root, computed[lane])
                rows[lane] = computed[lane]
            else:
                rows[lane] = stations.matrix + root * stations.places.count

        # L[i, tree] = (K[i, root] - sum over earlier trees of L[i, .] L[root, .]) / L[root, tree]
        best = for_all(0)
        for block in range(MOST_CANDIDATES // HELD):
            for j in range(HELD):
                sums[j] = gathered(rows, positions[block * HELD + j])
            column = &columns[0][block * HELD]
            for earlier in range(tree):
                for j in range(HELD):
                    sums[j] -= root_row[earlier] * column[j]
                column += MOST_CANDIDATES
            for j in range(HELD):
                i = block * HELD + j
                entry = columns[tree][i] = sums[j] * reciprocal
                variances[i] -= entry * entry
                cross[i] -= entry * loading
                best = greater(best, gain(cross[i], variances[i], i))
