# The covariance of covariance.py, from coordinates "in ranges": parts x places x coordinates.

cdef struct Places:
    const double* rough
    const double* smooth
    Py_ssize_t count
    Py_ssize_t dimensions


cdef inline Places places_of(const double[:, :, ::1] in_ranges) noexcept nogil:
    cdef Places places
    places.rough, places.smooth = &in_ranges[0, 0, 0], &in_ranges[1, 0, 0]
    places.count, places.dimensions = in_ranges.shape[1], in_ranges.shape[2]
    return places


cdef inline double covariance_at(
    double rough_square, double smooth_square, double rough_sill, double smooth_sill
) noexcept nogil:
    cdef double rough = sqrt(rough_square), smooth = sqrt(smooth_square)
    return rough_sill * exp_plus(-rough, 0) + smooth_sill * (1 + smooth) * exp_plus(-smooth, 0)


cdef inline void squared_distances(
    const double* origin, const double* by_axis, Py_ssize_t axes, Py_ssize_t count, double* out
) noexcept nogil:
    """From a point to ``count`` places, whose coordinates stand axis by axis."""
    cdef Py_ssize_t axis, i
    cdef const double* row
    cdef double start
    for i in range(count):
        out[i] = (by_axis[i] - origin[0]) * (by_axis[i] - origin[0])
    for axis in range(1, axes):
        row, start = by_axis + axis * count, origin[axis]
        for i in range(count):
            out[i] += (row[i] - start) * (row[i] - start)
