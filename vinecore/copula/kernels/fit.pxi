# Maximum likelihood for one pair copula, in theta and, for the Student-t, in 1 / nu.

cdef struct Estimate:
    double at[2]
    double loglik
    double gradient[2]
    double information[2][2]


cdef void assess(
    Pair* p, Side* sides, Py_ssize_t days, Estimate* e, bint with_information
) noexcept nogil:
    """The log-likelihood and gradient at e.at; optionally the outer product of the days' scores."""
    cdef Term term
    cdef Side* x
    cdef double sums[6][BLOCK]
    cdef double present[BLOCK]
    cdef double totals[6]
    cdef double nu = 1 / e.at[1]
    cdef Py_ssize_t number, start
    cdef int i, k
    p.theta = e.at[0]
    if p.family == STUDENT:
        set_student_scale(&p.marginal, nu)
    memset(sums, 0, sizeof(sums))
    for number in range(blocks(days)):
        start = number * BLOCK
        x = sides + 2 * number
        if p.family == STUDENT or with_information:
            FAMILIES[p.family].prepare(p, x, True)
            FAMILIES[p.family].prepare(p, x + 1, True)
        FAMILIES[p.family].density(p, x, x + 1, &term, True)
        k = <int> min(days - start, <Py_ssize_t> BLOCK)
        for i in range(BLOCK):
            present[i] = 1.0 if i < k else 0.0
        chain_rule(p, x, x + 1, 1, 1, present, &term)
        for i in range(BLOCK):
            sums[0][i] += term.value[i] * present[i]
            sums[1][i] += term.by_theta[i]
            sums[2][i] += term.by_nu[i]
            sums[3][i] += term.by_theta[i] * term.by_theta[i]
            sums[4][i] += term.by_theta[i] * term.by_nu[i]
            sums[5][i] += term.by_nu[i] * term.by_nu[i]
    for k in range(6):
        totals[k] = 0
        for i in range(BLOCK):
            totals[k] += sums[k][i]
    e.loglik, e.gradient[0], e.gradient[1] = totals[0], totals[1], -nu * nu * totals[2]
    if with_information:
        e.information[0][0] = 1.001 * totals[3] + 1e-9
        e.information[0][1] = e.information[1][0] = -nu * nu * totals[4]
        e.information[1][1] = nu * nu * nu * nu * totals[5] + 1e-9


cdef double newton_step(
    const Estimate* e, const double* low, const double* high, double* step
) noexcept nogil:
    """Fill ``step``, holding a parameter that presses on its bound; return twice the gain."""
    cdef bint held[2]
    cdef double g[2]
    cdef int k
    for k in range(2):
        held[k] = e.at[k] <= low[k] if e.gradient[k] < 0 else e.at[k] >= high[k]
        g[k] = 0 if held[k] else e.gradient[k]
    cdef double cross = 0 if held[0] or held[1] else e.information[0][1]
    cdef double determinant = e.information[0][0] * e.information[1][1] - cross * cross
    for k in range(2):
        step[k] = (e.information[1 - k][1 - k] * g[k] - cross * g[1 - k]) / determinant
    return step[0] * g[0] + step[1] * g[1]


cdef void update_information(const Estimate* old, Estimate* new) noexcept nogil:
    """The BFGS update, skipped where the likelihood is not concave."""
    cdef double moved[2]
    cdef double fall[2]
    cdef double expected[2]
    cdef int j, k
    for k in range(2):
        moved[k], fall[k] = new.at[k] - old.at[k], old.gradient[k] - new.gradient[k]
    for k in range(2):
        expected[k] = old.information[k][0] * moved[0] + old.information[k][1] * moved[1]
    cdef double curvature = moved[0] * fall[0] + moved[1] * fall[1]
    cdef double expected_curvature = moved[0] * expected[0] + moved[1] * expected[1]
    if curvature > 0 and expected_curvature > 0:
        for j in range(2):
            for k in range(2):
                new.information[j][k] += (
                    fall[j] * fall[k] / curvature - expected[j] * expected[k] / expected_curvature
                )


cdef double maximise(
    double* spec, const double* bounds, const double[:, :] z, Side* sides
) noexcept nogil:
    cdef Pair pair
    cdef Estimate best, trial
    cdef double block[BLOCK]
    cdef double step[2]
    cdef double low[2]
    cdef double high[2]
    cdef Py_ssize_t number, start, days = z.shape[1]
    cdef int iteration, halving, k
    pair.marginal.nu = 0
    set_pair(&pair, spec)
    cdef double theta_sign = pair.theta_sign
    pair.theta_sign = 1
    for number in range(blocks(days)):
        start = number * BLOCK
        for k in range(2):
            load(z, k, start, block, 0)
            set_scores(sides + 2 * number + k, block, pair.y_sign if k else pair.x_sign)
    low[0], high[0], low[1], high[1] = bounds[0], bounds[1], 1 / bounds[3], 1 / bounds[2]
    best.at[0] = clip(pair.theta, low[0], high[0])
    best.at[1] = 1 / spec[3] if pair.family == STUDENT else low[1]
    assess(&pair, sides, days, &best, True)
    for iteration in range(100):
        if not newton_step(&best, low, high, step) > 1e-8:
            break
        trial = best
        for halving in range(40):
            for k in range(2):
                trial.at[k] = clip(best.at[k] + step[k], low[k], high[k])
                step[k] /= 2
            assess(&pair, sides, days, &trial, False)
            if trial.loglik > best.loglik:
                break
        else:
            break
        update_information(&best, &trial)
        best = trial
    spec[2] = theta_sign * best.at[0]
    if pair.family == STUDENT:
        spec[3] = clip(1 / best.at[1], bounds[2], bounds[3])
    return best.loglik


def fit(double[:, ::1] specs, const double[:, ::1] bounds, const double[:, :] z, double[::1] logliks):
    """Move each spec from its start to its maximum for z (2 x days, without gaps).

    A row of ``bounds`` is the least and greatest theta (Frank: its size), then the same for nu.
    """
    cdef Side* sides = <Side*> allocate(2 * blocks(z.shape[1]), sizeof(Side))
    cdef Py_ssize_t k
    with nogil:
        for k in range(specs.shape[0]):
            logliks[k] = maximise(&specs[k, 0], &bounds[k, 0], z, sides)
    free(sides)
