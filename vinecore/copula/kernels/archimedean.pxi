# The Clayton, Gumbel and Frank families with positive dependence, in forms that neither overflow
# for large theta nor cancel near independence. pair.pxi says what each of the four steps does.

cdef void exponential_conditional(const double* minus_log_h, Term* out, bint slopes) noexcept nogil:
    """Turn -log h, whose slopes are in ``out``, into a normal score with its slopes."""
    cdef double factor[BLOCK]
    cdef int i
    from_exponential(minus_log_h, out.value, &factor[0] if slopes else NULL)
    if slopes:
        for i in range(BLOCK):
            out.by_x[i] *= factor[i]
            out.by_y[i] *= factor[i]
            out.by_theta[i] *= factor[i]


cdef void clayton_prepare(const Pair* p, Side* s, bint slopes) noexcept nogil:
    """a = -log u."""
    to_exponential(s.z, s.a, s.by_z)


cdef void clayton_density(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    """With S = u^-theta + v^-theta - 1, a side's weight is u^-theta / S = exp(-excess)."""
    cdef double theta = p.theta, reciprocal = 1 / theta, constant = log1p(theta)
    cdef double rest[BLOCK]
    cdef double gap
    cdef int i
    for i in range(BLOCK):
        rest[i] = -exp(-theta * fabs(x.a[i] - y.a[i])) * expm1(-theta * min(x.a[i], y.a[i]))
    for i in range(BLOCK):
        rest[i] = log1p(rest[i])
    for i in range(BLOCK):
        gap = theta * (y.a[i] - x.a[i])
        x.excess[i] = max(gap, 0.0) + rest[i]
        y.excess[i] = max(-gap, 0.0) + rest[i]
        out.value[i] = constant + y.a[i] - y.excess[i] - (1 + reciprocal) * x.excess[i]
    if slopes:
        for i in range(BLOCK):
            x.weight[i] = exp(-x.excess[i])
            y.weight[i] = exp(-y.excess[i])
        for i in range(BLOCK):
            out.by_x[i] = 1 + theta - (2 * theta + 1) * x.weight[i]
            out.by_y[i] = 1 + theta - (2 * theta + 1) * y.weight[i]
            out.by_theta[i] = (
                1 / (1 + theta) + x.a[i] + y.a[i] + (x.a[i] + x.excess[i] * reciprocal) * reciprocal
                - (2 + reciprocal) * (x.a[i] * x.weight[i] + y.a[i] * y.weight[i])
            )


cdef void clayton_conditional(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double theta = p.theta, reciprocal = 1 / theta
    cdef double minus_log_h[BLOCK]
    cdef int i
    for i in range(BLOCK):
        minus_log_h[i] = (1 + reciprocal) * y.excess[i]
    if slopes:
        for i in range(BLOCK):
            out.by_x[i] = (1 + theta) * x.weight[i]
            out.by_y[i] = (1 + theta) * (y.weight[i] - 1)
            out.by_theta[i] = (
                (1 + reciprocal) * (x.a[i] * x.weight[i] + y.a[i] * (y.weight[i] - 1))
                - y.excess[i] * reciprocal * reciprocal
            )
    exponential_conditional(minus_log_h, out, slopes)


cdef void clayton_inverse(const Pair* p, Side* level, Side* y, double* z) noexcept nogil:
    cdef double theta = p.theta, power
    cdef int i
    clayton_prepare(p, level, False)
    for i in range(BLOCK):
        level.b[i] = theta * y.a[i] + log(expm1(level.a[i] * (theta / (1 + theta))))
    for i in range(BLOCK):
        power = level.b[i]
        level.a[i] = (max(power, 0.0) + log1p(exp(-fabs(power)))) * (1 / theta)
    from_exponential(level.a, z, NULL)


cdef void gumbel_prepare(const Pair* p, Side* s, bint slopes) noexcept nogil:
    """a = -log u and b = log a. Slopes are by b."""
    cdef int i
    to_exponential(s.z, s.a, s.by_z)
    for i in range(BLOCK):
        s.b[i] = log(s.a[i])
        s.by_z[i] /= s.a[i]


cdef void gumbel_density(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    """With A = -log C, a side's excess is log(A / a), and its weight (a / A)^theta."""
    cdef double theta = p.theta, reciprocal = 1 / theta
    cdef double ratio[BLOCK]
    cdef double rest[BLOCK]
    cdef double total[BLOCK]
    cdef double gap, share, pull
    cdef int i
    for i in range(BLOCK):
        ratio[i] = exp(-theta * fabs(x.b[i] - y.b[i]))
    for i in range(BLOCK):
        rest[i] = log1p(ratio[i]) * reciprocal
    for i in range(BLOCK):
        gap = y.b[i] - x.b[i]
        x.excess[i] = max(gap, 0.0) + rest[i]
        y.excess[i] = max(-gap, 0.0) + rest[i]
        total[i] = max(x.a[i], y.a[i]) * exp(rest[i])
    for i in range(BLOCK):
        out.value[i] = (
            x.a[i] + y.a[i] - total[i] - (theta - 1) * (x.excess[i] + y.excess[i])
            + log1p((theta - 1) / total[i])
        )
    if slopes:
        for i in range(BLOCK):
            share = 1 / (1 + ratio[i])
            x.weight[i] = share if x.b[i] > y.b[i] else share * ratio[i]
            y.weight[i] = share * ratio[i] if x.b[i] > y.b[i] else share
        for i in range(BLOCK):
            share = 1 / (total[i] + (theta - 1))
            pull = total[i] + (theta - 1) * (2 + share)
            out.by_x[i] = x.a[i] + (theta - 1) - pull * x.weight[i]
            out.by_y[i] = y.a[i] + (theta - 1) - pull * y.weight[i]
            out.by_theta[i] = (
                pull * reciprocal * (x.weight[i] * x.excess[i] + y.weight[i] * y.excess[i])
                - x.excess[i] - y.excess[i] + share
            )


cdef void gumbel_conditional(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double theta = p.theta, pull
    cdef double rise[BLOCK]
    cdef double minus_log_h[BLOCK]
    cdef int i
    for i in range(BLOCK):
        rise[i] = y.a[i] * expm1(y.excess[i])
        minus_log_h[i] = rise[i] + (theta - 1) * y.excess[i]
    if slopes:
        for i in range(BLOCK):
            pull = y.a[i] + rise[i] + (theta - 1)
            out.by_x[i] = pull * x.weight[i]
            out.by_y[i] = rise[i] - pull * x.weight[i]
            out.by_theta[i] = y.excess[i] - pull * (1 / theta) * (
                x.weight[i] * x.excess[i] + y.weight[i] * y.excess[i]
            )
    exponential_conditional(minus_log_h, out, slopes)


cdef void gumbel_inverse(const Pair* p, Side* level, Side* y, double* z) noexcept nogil:
    """-log h is convex in the excess, so Newton's method descends to it from an upper bound."""
    cdef double theta = p.theta, rise, power
    cdef double excess[BLOCK]
    cdef int i, step
    to_exponential(level.z, level.a, level.by_z)
    for i in range(BLOCK):
        excess[i] = min(log1p(level.a[i] / y.a[i]), level.a[i] / (y.a[i] + (theta - 1)))
    for step in range(8):
        for i in range(BLOCK):
            rise = y.a[i] * expm1(excess[i])
            excess[i] -= (rise + (theta - 1) * excess[i] - level.a[i]) / (rise + y.a[i] + (theta - 1))
    for i in range(BLOCK):
        power = log(-expm1(-theta * excess[i])) * (1 / theta)
        level.a[i] = y.a[i] * exp(excess[i] + power)
    from_exponential(level.a, z, NULL)


cdef void frank_prepare(const Pair* p, Side* s, bint slopes) noexcept nogil:
    """a = u and b = 1 - u."""
    to_uniform(s.z, s.a, s.b, s.by_z)


cdef void frank_density(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    """A side's weight is exp(-theta u), and its excess 1 - weight."""
    cdef double theta = p.theta, least = exp(-theta), whole = -expm1(-theta)
    cdef double constant = log(theta * whole), constant_slope = 1 / theta + least / whole
    cdef double total[BLOCK]
    cdef double x_share, y_share
    cdef int i
    for i in range(BLOCK):
        x.weight[i], x.excess[i] = exp(-theta * x.a[i]), -expm1(-theta * x.a[i])
    for i in range(BLOCK):
        y.weight[i], y.excess[i] = exp(-theta * y.a[i]), -expm1(-theta * y.a[i])
    for i in range(BLOCK):
        total[i] = y.weight[i] * x.excess[i] - x.weight[i] * expm1(-theta * x.b[i])
    for i in range(BLOCK):
        out.value[i] = constant - theta * (x.a[i] + y.a[i]) - 2 * log(total[i])
    if slopes:
        for i in range(BLOCK):
            total[i] = 2 / total[i]
            x_share = x.weight[i] * y.excess[i] * total[i] - 1
            y_share = y.weight[i] * x.excess[i] * total[i] - 1
            out.by_x[i] = theta * x_share
            out.by_y[i] = theta * y_share
            out.by_theta[i] = constant_slope + x.a[i] * x_share + y.a[i] * y_share - least * total[i]


cdef void frank_conditional(const Pair* p, Side* x, Side* y, Term* out, bint slopes) noexcept nogil:
    cdef double theta = p.theta, share, spread, lower_rate, upper_rate
    cdef double remainder[BLOCK]
    cdef double lower[BLOCK]
    cdef double upper[BLOCK]
    cdef int i
    for i in range(BLOCK):
        remainder[i] = -expm1(-theta * x.b[i])
    for i in range(BLOCK):
        share = 1 / (y.weight[i] * x.excess[i] + x.weight[i] * remainder[i])
        lower[i] = y.weight[i] * x.excess[i] * share
        upper[i] = x.weight[i] * remainder[i] * share
    from_uniform(lower, upper, out.value)
    if slopes:
        for i in range(BLOCK):
            # Through the log odds of h.
            spread = lower[i] * upper[i] * score_by_uniform(out.value[i])
            lower_rate, upper_rate = 1 / x.excess[i], 1 / remainder[i] - 1
            out.by_x[i] = spread * theta * (lower_rate + upper_rate)
            out.by_y[i] = -spread * theta
            out.by_theta[i] = spread * (x.a[i] * lower_rate - x.b[i] * upper_rate - y.a[i])


cdef inline double frank_quantile(double theta, double h, double rest, double v) noexcept nogil:
    return log1p(-h * expm1(-theta) / (h * exp(-theta) + rest * exp(-theta * v))) * (1 / theta)


cdef void frank_inverse(const Pair* p, Side* level, Side* y, double* z) noexcept nogil:
    cdef double theta = p.theta
    cdef double lower[BLOCK]
    cdef double upper[BLOCK]
    cdef int i
    frank_prepare(p, level, False)
    for i in range(BLOCK):
        lower[i] = frank_quantile(theta, level.a[i], level.b[i], y.a[i])
    for i in range(BLOCK):
        upper[i] = frank_quantile(theta, level.b[i], level.a[i], y.b[i])
    from_uniform(lower, upper, z)
