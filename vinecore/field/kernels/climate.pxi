# Kriging from all stations, for climate.py. It takes LANES targets at once, and skips the zeros of
# the triangular factor, so it is twice as quick as a matrix product.


cdef inline void weighted_sums(
    const double* weights, const double* cross, Py_ssize_t count, double* out
) noexcept nogil:
    """For each lane, the weighted sum of the first ``count`` rows of ``cross``."""
    cdef Vector totals[LANE_VECTORS]
    cdef Vector entry
    cdef Py_ssize_t station, i
    for i in range(LANE_VECTORS):
        totals[i] = for_all(0)
    for station in range(count):
        for i in range(LANE_VECTORS):
            memcpy(&entry, cross + station * LANES + i * WIDTH, sizeof(Vector))
            totals[i] += for_all(weights[station]) * entry
    memcpy(out, totals, sizeof(totals))


def krige_from_all(
    const double[:, :, ::1] targets, const double[:, :, ::1] stations, const double[::1] sills,
    const double[:, ::1] whitening, const double[:, ::1] weights,
):
    """|whitening c|² and weights c, for each target's covariances c with the stations.

    ``whitening`` is lower triangular. The targets are the last axis of both results.
    """
    cdef Py_ssize_t count = stations.shape[1], axes = stations.shape[2], total = targets.shape[1]
    cdef Py_ssize_t blocks = (total + LANES - 1) // LANES
    cdef Py_ssize_t block, first, target, part, axis, lane, row
    results = np.zeros((1 + len(weights), blocks * LANES))
    cdef double[:, ::1] out = results, cross = np.empty((count, LANES))
    cdef double[:, :, ::1] by_axis = np.empty((2, axes, LANES))
    cdef double rough[LANES]
    cdef double smooth[LANES]
    cdef double whitened[LANES]
    cdef double rough_sill = sills[0], smooth_sill = sills[1]
    with nogil:
        for block in range(blocks):
            first = block * LANES
            # The last target also fills the spare lanes of the last block.
            for lane in range(LANES):
                target = min(first + lane, total - 1)
                for part in range(2):
                    for axis in range(axes):
                        by_axis[part, axis, lane] = targets[part, target, axis]
            for row in range(count):
                squared_distances(&stations[0, row, 0], &by_axis[0, 0, 0], axes, LANES, rough)
                squared_distances(&stations[1, row, 0], &by_axis[1, 0, 0], axes, LANES, smooth)
                for lane in range(LANES):
                    rough[lane] = covariance_at(rough[lane], smooth[lane], rough_sill, smooth_sill)
                memcpy(&cross[row, 0], rough, sizeof(rough))
            for row in range(count):
                weighted_sums(&whitening[row, 0], &cross[0, 0], row + 1, whitened)
                for lane in range(LANES):
                    out[0, first + lane] += whitened[lane] * whitened[lane]
            for row in range(weights.shape[0]):
                weighted_sums(&weights[row, 0], &cross[0, 0], count, &out[1 + row, first])
    return results[0, :total], results[1:, :total]
