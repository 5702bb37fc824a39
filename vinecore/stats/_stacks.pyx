"""Loops over stacks of small matrices, where a call of LAPACK costs more than its arithmetic."""

import numpy as np

from libc.math cimport NAN, log


def invert_blocks(
    const double[:, :] matrix,
    const Py_ssize_t[:, :] blocks,
    double[:, :, ::1] inverses,
    double[::1] log_determinants,
):
    """Invert matrix[M, M] for each row M of ``blocks``, by Gauss-Jordan elimination.

    A block that is not positive definite gets a log determinant of NaN.
    """
    cdef Py_ssize_t size = blocks.shape[1], which, step, i, j
    cdef double pivot, factor
    cdef double *lead
    cdef double *row
    with nogil:
        for which in range(blocks.shape[0]):
            for i in range(size):
                for j in range(size):
                    inverses[which, i, j] = matrix[blocks[which, i], blocks[which, j]]
            log_determinants[which] = 0
            for step in range(size):
                lead = &inverses[which, step, 0]
                pivot, lead[step] = lead[step], 1
                log_determinants[which] += log(pivot) if pivot > 0 else NAN
                for j in range(size):
                    lead[j] /= pivot
                for i in range(size):
                    if i != step:
                        row = &inverses[which, i, 0]
                        factor, row[step] = row[step], 0
                        for j in range(size):
                            row[j] -= factor * lead[j]


def subtract_products(
    const Py_ssize_t[:] days,
    const Py_ssize_t[:] patterns,
    const Py_ssize_t[:, :] absent,
    const double[:, :, ::1] matrices,
    const double[:, :] vectors,
    double[:, :] result,
):
    """For each day and its pattern p: result[day, M] -= matrices[p] @ vectors[day, M].

    M is absent[p]. The matrices must be symmetric.
    """
    cdef Py_ssize_t size = absent.shape[1], at, day, p, i, j
    cdef double entry
    cdef double[::1] product = np.empty(size)
    with nogil:
        for at in range(days.shape[0]):
            day, p = days[at], patterns[at]
            product[:] = 0
            for i in range(size):
                entry = vectors[day, absent[p, i]]
                for j in range(size):
                    product[j] += entry * matrices[p, i, j]
            for i in range(size):
                result[day, absent[p, i]] -= product[i]
