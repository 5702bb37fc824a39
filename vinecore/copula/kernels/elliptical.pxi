# The Gaussian and Student-t families. pair.pxi says what each of a family's four steps does.

cdef void gaussian_prepare(const Pair* p, Side* s, bint slopes) noexcept nogil:
    cdef int i
    for i in range(BLOCK):
        s.by_z[i] = 1


cdef void gaussian_density(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double rho = p.theta, precision = 1 / (1 - rho * rho), constant = 0.5 * log(precision)
    cdef double x_rest, y_rest
    cdef int i
    for i in range(BLOCK):
        x_rest = (x.z[i] - rho * y.z[i]) * precision
        y_rest = (y.z[i] - rho * x.z[i]) * precision
        out.value[i] = constant + 0.5 * (x.z[i] * x.z[i] - x_rest * (x.z[i] - rho * y.z[i]))
        out.by_x[i] = rho * y_rest
        out.by_y[i] = rho * x_rest
        out.by_theta[i] = rho * precision + x_rest * y_rest


cdef void gaussian_conditional(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double rho = p.theta, scale = 1 / sqrt(1 - rho * rho)
    cdef int i
    for i in range(BLOCK):
        out.value[i] = (x.z[i] - rho * y.z[i]) * scale
        out.by_x[i] = scale
        out.by_y[i] = -rho * scale
        out.by_theta[i] = (rho * scale * out.value[i] - y.z[i]) * scale


cdef void gaussian_inverse(const Pair* p, Side* level, Side* y, double* z) noexcept nogil:
    cdef double rho = p.theta, spread = sqrt(1 - rho * rho)
    cdef int i
    for i in range(BLOCK):
        z[i] = rho * y.z[i] + spread * level.z[i]


cdef void student_prepare(const Pair* p, Side* s, bint slopes) noexcept nogil:
    """a is the Student-t quantile over sqrt(nu), and b = log(1 + a^2)."""
    cdef int i
    to_student(&p.marginal, s.z, s.a, s.b)
    if slopes:
        student_slopes(&p.marginal, s.z, s.b, s.by_z, s.by_nu)
        for i in range(BLOCK):
            s.by_z[i] = 1 / s.by_z[i]
            s.by_nu[i] *= -s.by_z[i]
            s.weight[i] = s.a[i] / (1 + s.a[i] * s.a[i])


cdef void student_density(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double rho = p.theta, nu = p.marginal.nu, precision = 1 / (1 - rho * rho)
    cdef double constant = p.marginal.constant + 0.5 * log(precision)
    cdef double constant_slope = p.marginal.constant_slope
    cdef double form[BLOCK]
    cdef double rest, half_log_ratio, pull
    cdef int i
    for i in range(BLOCK):
        rest = x.a[i] - rho * y.a[i]
        form[i] = rest * rest * precision + y.a[i] * y.a[i]
        half_log_ratio = 0.5 * (x.b[i] + y.b[i] - log1p(form[i]))
        out.value[i] = constant + (nu + 2) * half_log_ratio - 0.5 * (x.b[i] + y.b[i])
        out.by_nu[i] = constant_slope + half_log_ratio
    if slopes:
        for i in range(BLOCK):
            pull = (nu + 2) * precision / (1 + form[i])
            out.by_x[i] = (nu + 1) * x.weight[i] - pull * (x.a[i] - rho * y.a[i])
            out.by_y[i] = (nu + 1) * y.weight[i] - pull * (y.a[i] - rho * x.a[i])
            out.by_theta[i] = rho * precision - pull * (rho * form[i] - x.a[i] * y.a[i])


cdef void student_conditional(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double rho = p.theta, variance = 1 - rho * rho
    cdef double scale[BLOCK]
    cdef double rest[BLOCK]
    cdef double log_term[BLOCK]
    cdef double by_rest[BLOCK]
    cdef int i
    for i in range(BLOCK):
        scale[i] = 1 / sqrt(variance * (1 + y.a[i] * y.a[i]))
        rest[i] = (x.a[i] - rho * y.a[i]) * scale[i]
    from_student(&p.conditional, rest, out.value, log_term)
    if slopes:
        student_slopes(&p.conditional, out.value, log_term, by_rest, out.by_nu)
        for i in range(BLOCK):
            out.by_x[i] = by_rest[i] * scale[i]
            out.by_y[i] = -by_rest[i] * (rho * scale[i] + rest[i] * y.weight[i])
            out.by_theta[i] = by_rest[i] * (rest[i] * (rho / variance) - y.a[i] * scale[i])


cdef void student_inverse(const Pair* p, Side* level, Side* y, double* z) noexcept nogil:
    cdef double rho = p.theta, variance = 1 - rho * rho
    cdef int i
    to_student(&p.conditional, level.z, level.a, level.b)
    for i in range(BLOCK):
        level.a[i] = rho * y.a[i] + level.a[i] * sqrt(variance * (1 + y.a[i] * y.a[i]))
    from_student(&p.marginal, level.a, z, level.b)
