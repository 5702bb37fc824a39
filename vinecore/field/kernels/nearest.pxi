# The loops around the search for each target's nearest stations.


def distance_keys(const double[:, ::1] origins, stations, uint64_t number_bits, double[:, ::1] out):
    """Fill ``out`` with squared distances that carry their station's number in ``number_bits``."""
    cdef const double[:, ::1] by_axis = stations.T.copy()
    cdef double* row
    cdef Py_ssize_t count = out.shape[1], target, i
    with nogil:
        for target in range(out.shape[0]):
            row = &out[target, 0]
            squared_distances(&origins[target, 0], &by_axis[0, 0], by_axis.shape[0], count, row)
            for i in range(count):
                row[i] = as_double(as_bits(row[i]) & ~number_bits | i)


def local_means(
    const Py_ssize_t[:, ::1] stations, const double[:, :] squares, const double[::1] values,
    const double[::1] softening, double[::1] out,
):
    """For each target, the mean of its stations' values, weighted by (square + softening)^-2."""
    cdef double weights[MOST_CANDIDATES]
    cdef double total, weight
    cdef Py_ssize_t count = min(stations.shape[1], MOST_CANDIDATES), target, i
    with nogil:
        for target in range(out.shape[0]):
            for i in range(count):
                weights[i] = squares[target, i] + softening[target]
            for i in range(count):
                weights[i] = 1 / (weights[i] * weights[i])
            total = weight = 0
            for i in range(count):
                total += weights[i] * values[stations[target, i]]
                weight += weights[i]
            out[target] = total / weight
