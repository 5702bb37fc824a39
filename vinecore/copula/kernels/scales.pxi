# Maps between normal scores and the scales on which the families have simple formulas.
# tables.py explains the series and builds them on the same ranges.

cdef extern from *:
    """
    #define Z_BOUND 6.361340902404056  /* the normal score of 1 - 1e-10 */
    #define SPAN 44.0
    #define ROOT_TWO_PI 2.5066282746310002
    """
    const double Z_BOUND, SPAN, ROOT_TWO_PI

cdef struct StudentScale:
    # Student-t variables are held as a = x / sqrt(nu), along with y = log(1 + a^2).
    double nu
    double constant, constant_slope  # of the bivariate copula's log density
    Polynomial stretch, shrink, elasticity

cdef double STUDENT_TABLES[3][TERMS][TERMS]
cdef Polynomial MILLS, NORMAL_QUANTILE


def set_tables(
    const double[:, ::1] stretch,
    const double[:, ::1] shrink,
    const double[:, ::1] elasticity,
    const double[::1] mills,
    const double[::1] quantile,
):
    memcpy(STUDENT_TABLES[0], &stretch[0, 0], sizeof(STUDENT_TABLES[0]))
    memcpy(STUDENT_TABLES[1], &shrink[0, 0], sizeof(STUDENT_TABLES[0]))
    memcpy(STUDENT_TABLES[2], &elasticity[0, 0], sizeof(STUDENT_TABLES[0]))
    set_polynomial(&MILLS, &mills[0], 1e-13)
    set_polynomial(&NORMAL_QUANTILE, &quantile[0], 1e-12)


cdef void slice_table(Polynomial* p, int table, double nu, double negligible) noexcept nogil:
    cdef double series[TERMS]
    cdef double t = 4 / nu - 1, older = 1, newer = t
    cdef int j, k
    memset(series, 0, sizeof(series))
    for k in range(TERMS):
        for j in range(TERMS):
            series[j] += older * STUDENT_TABLES[table][k][j]
        older, newer = newer, 2 * t * newer - older
    set_polynomial(p, series, negligible)


cdef void set_student_scale(StudentScale* s, double nu) noexcept nogil:
    s.nu = nu
    slice_table(&s.stretch, 0, nu, 1e-12)
    slice_table(&s.shrink, 1, nu, 1e-12)
    slice_table(&s.elasticity, 2, nu, 1e-9)
    # log of Gamma(nu/2 + 1) Gamma(nu/2) / Gamma(nu/2 + 1/2)^2: step nu up, then Stirling.
    cdef double product = 1, slope = 0
    while nu < 40:
        product *= 1 + 1 / (nu * (nu + 2))
        slope -= 2 / (nu * (nu + 1) * (nu + 2))
        nu += 2
    cdef double w = 1 / (nu * nu)
    s.constant = log(product) + (0.5 - w * (1.0 / 12 - w * (0.1 - w * 17 / 56))) / nu
    s.constant_slope = slope - w * (0.5 - w * (0.25 - w * (0.5 - w * 17 / 8)))


cdef void to_student(const StudentScale* s, const double* z, double* a, double* y) noexcept nogil:
    cdef double t[BLOCK]
    cdef double stretch[BLOCK]
    cdef double inverse_nu = 1 / s.nu
    cdef int i
    for i in range(BLOCK):
        t[i] = z[i] * z[i] * (2 / SPAN) - 1
    polynomial(&s.stretch, t, stretch)
    for i in range(BLOCK):
        y[i] = z[i] * z[i] * stretch[i] * inverse_nu
        t[i] = expm1(y[i])
    for i in range(BLOCK):
        a[i] = copysign(sqrt(t[i]), z[i])


cdef void from_student(const StudentScale* s, const double* a, double* z, double* y) noexcept nogil:
    cdef double t[BLOCK]
    cdef double shrink[BLOCK]
    cdef double nu = s.nu
    cdef int i
    for i in range(BLOCK):
        y[i] = min(log1p(a[i] * a[i]), SPAN / nu)
        t[i] = y[i] * (nu * 2 / SPAN) - 1
    polynomial(&s.shrink, t, shrink)
    for i in range(BLOCK):
        z[i] = copysign(sqrt(nu * y[i]) * shrink[i], a[i])


cdef void student_slopes(
    const StudentScale* s, const double* z, const double* y, double* by_a, double* by_nu
) noexcept nogil:
    """The derivatives of the normal score."""
    cdef double t[BLOCK]
    cdef double nu = s.nu, constant = (log(nu) - s.constant) / 2
    cdef int i
    for i in range(BLOCK):
        by_a[i] = exp(constant + 0.5 * (z[i] * z[i] - (nu + 1) * y[i]))
        t[i] = y[i] * (nu * 2 / SPAN) - 1
    polynomial(&s.elasticity, t, by_nu)
    for i in range(BLOCK):
        by_nu[i] *= z[i] * (1 / nu)


cdef void to_uniform(const double* z, double* lower, double* upper, double* density) noexcept nogil:
    """u and 1 - u, each to full relative precision, and du / dz."""
    cdef double t[BLOCK]
    cdef double mills[BLOCK]
    cdef double tail
    cdef int i
    for i in range(BLOCK):
        t[i] = (168.0 / 13) / (fabs(z[i]) + 4) - 29.0 / 13
        density[i] = exp(-0.5 * z[i] * z[i]) * (1 / ROOT_TWO_PI)
    polynomial(&MILLS, t, mills)
    for i in range(BLOCK):
        tail = mills[i] * density[i]
        lower[i] = tail if z[i] < 0 else 1 - tail
        upper[i] = 1 - tail if z[i] < 0 else tail


cdef void from_uniform(const double* lower, const double* upper, double* z) noexcept nogil:
    cdef double t[BLOCK]
    cdef int i
    for i in range(BLOCK):
        t[i] = log(max(4 * lower[i] * upper[i], 3e-10))
    for i in range(BLOCK):
        t[i] = (240.0 / 11) / (8 - t[i]) - 19.0 / 11
    polynomial(&NORMAL_QUANTILE, t, z)
    for i in range(BLOCK):
        z[i] *= lower[i] - upper[i]


cdef inline double score_by_uniform(double z) noexcept nogil:
    return ROOT_TWO_PI * exp(0.5 * z * z)


cdef void to_exponential(const double* z, double* a, double* slope) noexcept nogil:
    """a = -log u, and da / dz."""
    cdef double lower[BLOCK]
    cdef double upper[BLOCK]
    cdef double reciprocal
    cdef int i
    to_uniform(z, lower, upper, slope)
    for i in range(BLOCK):
        reciprocal = 1 / lower[i]
        upper[i] *= reciprocal
        slope[i] *= -reciprocal
    for i in range(BLOCK):
        a[i] = log1p(upper[i])


cdef void from_exponential(const double* a, double* z, double* slope) noexcept nogil:
    """The normal score of u = exp(-a), and dz / da unless ``slope`` is NULL."""
    cdef double lower[BLOCK]
    cdef double upper[BLOCK]
    cdef int i
    for i in range(BLOCK):
        lower[i] = exp(-a[i])
        upper[i] = -expm1(-a[i])
    from_uniform(lower, upper, z)
    if slope:
        for i in range(BLOCK):
            slope[i] = -lower[i] * score_by_uniform(z[i])
