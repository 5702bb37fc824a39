# exp, log and polynomials without branches or library calls, so that loops over them vectorise.
# Each is good to a few units in the last place, for finite arguments in its domain.

from libc.math cimport copysign, fabs, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    BLOCK = 64  # Days worked on at once. Every loop has this length, so none has a remainder.
    TERMS = 28

cdef struct Polynomial:
    int size
    double powers[TERMS]


cdef inline Py_ssize_t blocks(Py_ssize_t days) noexcept nogil:
    return (days + BLOCK - 1) // BLOCK


cdef inline uint64_t as_bits(double x) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &x, 8)
    return bits


cdef inline double as_double(uint64_t bits) noexcept nogil:
    cdef double x
    memcpy(&x, &bits, 8)
    return x


cdef inline double exp_plus(double x, double offset) noexcept nogil:
    """exp(x) + offset for x < 709, precise near 0 when the offset is -1."""
    x = max(x, -600.0)
    # Adding 1.5 * 2^52 rounds x / log 2 to an integer k, held in the lowest bits.
    cdef double shifted = x * 1.4426950408889634 + 6755399441055744.0
    cdef double k = shifted - 6755399441055744.0
    cdef double r = (x - k * 0.6931471803691238) - k * 1.9082149292705877e-10
    cdef double scale = as_double((as_bits(shifted) + 1023) << 52)
    cdef double r2 = r * r, r4 = r2 * r2
    cdef double taylor = (
        (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120))
        + r4 * ((1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880))
                + r4 * (1.0 / 3628800 + r * (1.0 / 39916800) + r2 * (1.0 / 479001600)))
    )
    return scale * (r + r2 * taylor) + (scale + offset)


cdef inline double log_plus(double x, double offset) noexcept nogil:
    """log(x + offset), precise near 0 when the offset is 1."""
    # x + offset = 2^k (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
    cdef uint64_t exponent = (as_bits(x + offset) + 0x00095F619980C433ULL) >> 52
    cdef double k = as_double(exponent | 0x4330000000000000ULL) - 4503599627371519.0
    cdef double f = (x + (offset - as_double(exponent << 52))) * as_double((2046 - exponent) << 52)
    cdef double s = f / (2 + f), s2 = s * s, s4 = s2 * s2, s8 = s4 * s4
    cdef double taylor = (
        (2.0 / 3 + s2 * (2.0 / 5)) + s4 * (2.0 / 7 + s2 * (2.0 / 9))
        + s8 * ((2.0 / 11 + s2 * (2.0 / 13)) + s4 * (2.0 / 15 + s2 * (2.0 / 17)) + s8 * (2.0 / 19))
    )
    return k * 0.6931471805599453 + s * (2 + s2 * taylor)


cdef inline double exp(double x) noexcept nogil:
    return exp_plus(x, 0)


cdef inline double expm1(double x) noexcept nogil:
    return exp_plus(x, -1)


cdef inline double log(double x) noexcept nogil:
    return log_plus(x, 0)


cdef inline double log1p(double x) noexcept nogil:
    return log_plus(x, 1)


cdef inline double clip(double x, double low, double high) noexcept nogil:
    return min(max(x, low), high)


cdef void set_polynomial(Polynomial* p, const double* chebyshev, double negligible) noexcept nogil:
    """Rewrite a Chebyshev series in powers, without its negligible last terms."""
    cdef double basis[2][TERMS + 1]
    cdef double* older = basis[0]
    cdef double* newer = basis[1]
    cdef int size = TERMS, j, k
    while size > 2 and fabs(chebyshev[size - 1]) + fabs(chebyshev[size - 2]) < negligible:
        size -= 1
    p.size = (size + 3) // 4 * 4
    memset(basis, 0, sizeof(basis))
    memset(p.powers, 0, sizeof(p.powers))
    older[0] = newer[1] = 1
    for k in range(p.size):
        for j in range(k + 1):
            p.powers[j] += chebyshev[k] * older[j]
            older[j] = -older[j]
        for j in range(min(k + 2, TERMS)):
            older[j + 1] += 2 * newer[j]
        older, newer = newer, older


cdef inline void polynomial(const Polynomial* p, const double* t, double* value) noexcept nogil:
    """Horner's rule, four terms a pass, so that the days hide one another's latency."""
    cdef int i, k
    cdef double c0, c1, c2, c3
    memset(value, 0, BLOCK * sizeof(double))
    for k in range(p.size - 4, -1, -4):
        c0, c1, c2, c3 = p.powers[k], p.powers[k + 1], p.powers[k + 2], p.powers[k + 3]
        for i in range(BLOCK):
            value[i] = (((value[i] * t[i] + c3) * t[i] + c2) * t[i] + c1) * t[i] + c0
