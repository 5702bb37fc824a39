# Entry points that apply one pair copula, or one Student-t distribution, to each row of an array.

cdef inline Py_ssize_t load(
    const double[:, :] source, Py_ssize_t row, Py_ssize_t start, double* block, double padding
) noexcept nogil:
    """Copy a block out of a row, and return how many values it holds."""
    cdef Py_ssize_t i, count = min(<Py_ssize_t> BLOCK, source.shape[1] - start)
    for i in range(count):
        block[i] = source[row, start + i]
    for i in range(count, BLOCK):
        block[i] = padding
    return count


def forward(
    const double[:, ::1] specs, const double[:, :] x, const double[:, :] y, double[:, :, ::1] out
):
    """Fill ``out`` with the log density, the scores of x given y, and those of y given x."""
    cdef Pair pair
    cdef Term terms[3]
    cdef double zx[BLOCK]
    cdef double zy[BLOCK]
    cdef Py_ssize_t row, number, start, count, k
    with nogil:
        pair.marginal.nu = 0
        for row in range(x.shape[0]):
            set_pair(&pair, &specs[row, 0])
            for number in range(blocks(x.shape[1])):
                start = number * BLOCK
                count = load(x, row, start, zx, 0)
                load(y, row, start, zy, 0)
                evaluate(&pair, zx, zy, &terms[0], &terms[1], &terms[2], False)
                for k in range(3):
                    memcpy(&out[k, row, start], terms[k].value, count * sizeof(double))


def inverse(
    const double[:, ::1] specs, const double[:, :] level, const double[:, :] y, double[:, ::1] out
):
    """Fill ``out`` with the x whose score given y is ``level``."""
    cdef Pair pair
    cdef double z_level[BLOCK]
    cdef double zy[BLOCK]
    cdef double zx[BLOCK]
    cdef Py_ssize_t row, number, start, count
    with nogil:
        pair.marginal.nu = 0
        for row in range(level.shape[0]):
            set_pair(&pair, &specs[row, 0])
            for number in range(blocks(level.shape[1])):
                start = number * BLOCK
                count = load(level, row, start, z_level, 0)
                load(y, row, start, zy, 0)
                invert(&pair, z_level, zy, zx)
                memcpy(&out[row, start], zx, count * sizeof(double))


def student_to_normal(const double[:] nu, const double[:, :] a, double[:, :, ::1] out):
    """Fill ``out`` with the scores of a = x / sqrt(nu) and, if it has room, slopes by a and nu."""
    cdef StudentScale scale
    cdef double block[BLOCK]
    cdef double y[BLOCK]
    cdef double results[3][BLOCK]
    cdef Py_ssize_t row, number, start, count, k
    with nogil:
        scale.nu = 0
        for row in range(a.shape[0]):
            if nu[row] != scale.nu:
                set_student_scale(&scale, nu[row])
            for number in range(blocks(a.shape[1])):
                start = number * BLOCK
                count = load(a, row, start, block, 0)
                from_student(&scale, block, results[0], y)
                if out.shape[0] > 1:
                    student_slopes(&scale, results[0], y, results[1], results[2])
                for k in range(out.shape[0]):
                    memcpy(&out[k, row, start], results[k], count * sizeof(double))


def normal_to_student(const double[:] nu, const double[:, :] z, double[:, ::1] out):
    """Fill ``out`` with x / sqrt(nu)."""
    cdef StudentScale scale
    cdef Side side
    cdef double block[BLOCK]
    cdef Py_ssize_t row, number, start, count
    with nogil:
        scale.nu = 0
        for row in range(z.shape[0]):
            if nu[row] != scale.nu:
                set_student_scale(&scale, nu[row])
            for number in range(blocks(z.shape[1])):
                start = number * BLOCK
                count = load(z, row, start, block, 0)
                set_scores(&side, block, 1)
                to_student(&scale, side.z, side.a, side.b)
                memcpy(&out[row, start], side.a, count * sizeof(double))
