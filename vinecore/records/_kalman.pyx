"""The Kalman smoother for white noise plus a sum of autoregressions.

The recursions are those of Durbin and Koopman, Time Series Analysis by State Space Methods
(2012), sections 4.3 and 4.4. The comments use their letters.
"""

import numpy as np

cdef enum:
    PARTS = 3


def smooth(
    const double[::1] decays, const double[::1] parts, const double[:] noise, const double[:] values
):
    """The mean and the variance of the autoregressions' sum on each day, given all other days.

    ``parts`` are their variances. ``noise`` is each day's white variance, infinite in a gap.
    """
    cdef Py_ssize_t days = values.shape[0], day, i, j
    result = np.zeros((2, days))
    cdef double[::1] mean = result[0], variance = result[1]
    # Each part's covariance with the sum, P Z', and the precision 1 / F of the day's value.
    cdef double[:, ::1] shared = np.zeros((days, PARTS))
    cdef double[::1] precision = np.empty(days)
    cdef double[::1] a = np.zeros(PARTS), r = np.zeros(PARTS), pulled = np.zeros(PARTS)
    cdef double[:, ::1] P = np.diag(parts), N = np.zeros((PARTS, PARTS))
    cdef double innovation, pull, information, weight

    with nogil:
        # Forwards: the state has the mean a and the covariance P, given the earlier days.
        for day in range(days):
            for i in range(PARTS):
                for j in range(PARTS):
                    shared[day, i] += P[i, j]
                mean[day] += a[i]
                variance[day] += shared[day, i]
            precision[day] = 1 / (variance[day] + noise[day])
            innovation = values[day] - mean[day]
            for i in range(PARTS):
                a[i] = decays[i] * (a[i] + shared[day, i] * precision[day] * innovation)
                for j in range(PARTS):
                    P[i, j] -= shared[day, i] * shared[day, j] * precision[day]
                    P[i, j] *= decays[i] * decays[j]
                P[i, i] += parts[i] * (1 - decays[i] * decays[i])

        # Backwards: r sums the later days' weighted innovations, and N is its covariance.
        for day in range(days - 1, -1, -1):
            pull = information = 0
            for i in range(PARTS):
                r[i] *= decays[i]
                pulled[i] = 0
                for j in range(PARTS):
                    N[i, j] *= decays[i] * decays[j]
                    pulled[i] += N[i, j] * shared[day, j]
                pull += r[i] * shared[day, i]
                information += pulled[i] * shared[day, i]
            innovation, weight = values[day] - mean[day], precision[day] * information
            for i in range(PARTS):
                r[i] += precision[day] * (innovation - pull)
                for j in range(PARTS):
                    N[i, j] += precision[day] * (1 + weight - pulled[i] - pulled[j])
            # Take the day's own value back out of what the later days add.
            mean[day] += (pull + weight * innovation) / (1 + weight)
            variance[day] -= information / (1 + weight)
    return result
