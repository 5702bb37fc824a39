# One pair copula on one block of days: rotations, bounds, gaps and the chain rule.
#
# A family supplies four steps for its unrotated, exchangeable form:
#   prepare      takes one argument from its normal score to the family's own scale;
#   density      gives the log density, and leaves in both sides what the conditionals share;
#   conditional  gives the normal score of h(x | y);
#   inverse      gives the normal score of the x at which h(x | y) has a given level.

from libc.math cimport NAN

cdef enum:
    INDEPENDENCE, GAUSSIAN, STUDENT, CLAYTON, GUMBEL, FRANK

cdef struct Pair:
    int family
    double theta, theta_sign
    double x_sign, y_sign  # A rotation only negates normal scores.
    StudentScale marginal, conditional

cdef struct Side:
    double z[BLOCK]
    double a[BLOCK]
    double b[BLOCK]
    double by_z[BLOCK]  # Slopes of the family's own scale.
    double by_nu[BLOCK]
    double excess[BLOCK]
    double weight[BLOCK]

cdef struct Term:
    double value[BLOCK]
    double by_x[BLOCK]
    double by_y[BLOCK]
    double by_theta[BLOCK]
    double by_nu[BLOCK]

cdef struct Family:
    void (*prepare)(const Pair*, Side*, bint) noexcept nogil
    void (*density)(const Pair*, Side*, Side*, Term*, bint) noexcept nogil
    void (*conditional)(const Pair*, Side*, Side*, Term*, bint) noexcept nogil
    void (*inverse)(const Pair*, Side*, Side*, double*) noexcept nogil

include "elliptical.pxi"
include "archimedean.pxi"

cdef Family FAMILIES[6]
FAMILIES[GAUSSIAN] = Family(gaussian_prepare, gaussian_density, gaussian_conditional, gaussian_inverse)
FAMILIES[STUDENT] = Family(student_prepare, student_density, student_conditional, student_inverse)
FAMILIES[CLAYTON] = Family(clayton_prepare, clayton_density, clayton_conditional, clayton_inverse)
FAMILIES[GUMBEL] = Family(gumbel_prepare, gumbel_density, gumbel_conditional, gumbel_inverse)
FAMILIES[FRANK] = Family(frank_prepare, frank_density, frank_conditional, frank_inverse)


cdef void set_pair(Pair* p, const double* spec) noexcept nogil:
    """Load a spec into a pair that is zeroed or in use; the series for nu are kept if they fit."""
    cdef double rotation = spec[1], nu = spec[3]
    p.family, p.theta, p.theta_sign = <int> spec[0], spec[2], 1
    p.x_sign = -1 if rotation == 90 or rotation == 180 else 1
    p.y_sign = -1 if rotation >= 180 else 1
    if p.family == INDEPENDENCE:
        p.family, p.theta = GAUSSIAN, 0
    elif p.family == STUDENT and p.marginal.nu != nu:
        set_student_scale(&p.marginal, nu)
        set_student_scale(&p.conditional, nu + 1)
    elif p.family == FRANK and p.theta < 0:
        p.theta, p.theta_sign, p.x_sign = -p.theta, -1, -1
    if p.family == CLAYTON or p.family == FRANK:
        p.theta = max(p.theta, 1e-9)  # The formulas divide by theta.


cdef inline void set_scores(Side* s, const double* z, double sign) noexcept nogil:
    cdef int i
    for i in range(BLOCK):
        s.z[i] = clip(sign * z[i], -Z_BOUND, Z_BOUND) if z[i] == z[i] else 0


cdef void chain_rule(
    const Pair* p, Side* x, Side* y, double x_sign, double y_sign, const double* factor, Term* out
) noexcept nogil:
    """Turn slopes on the family's scale into slopes by the unrotated scores, times a factor."""
    cdef double theta_sign = p.theta_sign
    cdef int i
    if p.family == STUDENT:
        for i in range(BLOCK):
            out.by_nu[i] += out.by_x[i] * x.by_nu[i] + out.by_y[i] * y.by_nu[i]
            out.by_nu[i] *= factor[i]
    else:
        memset(out.by_nu, 0, sizeof(out.by_nu))
    for i in range(BLOCK):
        out.by_x[i] *= factor[i] * x_sign * x.by_z[i]
        out.by_y[i] *= factor[i] * y_sign * y.by_z[i]
        out.by_theta[i] *= factor[i] * theta_sign


cdef void conditional(
    const Pair* p, Side* x, Side* y, double x_sign, double y_sign, const double* present,
    Term* out, bint slopes,
) noexcept nogil:
    cdef double factor[BLOCK]
    cdef int i
    FAMILIES[p.family].conditional(p, x, y, out, slopes)
    if slopes:
        for i in range(BLOCK):
            factor[i] = x_sign * present[i] if fabs(out.value[i]) < Z_BOUND else 0
        chain_rule(p, x, y, x_sign, y_sign, factor, out)
    for i in range(BLOCK):
        out.value[i] = clip(x_sign * out.value[i], -Z_BOUND, Z_BOUND) if present[i] else NAN


cdef void evaluate(
    const Pair* p, const double* zx, const double* zy,
    Term* density, Term* x_given_y, Term* y_given_x, bint slopes,
) noexcept nogil:
    """The log density and each conditional that is not NULL.

    Where an argument is NaN, the log density and all slopes are 0 and the conditionals NaN.
    """
    cdef Side x, y
    cdef double present[BLOCK]
    cdef int i
    for i in range(BLOCK):
        present[i] = 1.0 if zx[i] + zy[i] == zx[i] + zy[i] else 0.0
    set_scores(&x, zx, p.x_sign)
    set_scores(&y, zy, p.y_sign)
    FAMILIES[p.family].prepare(p, &x, slopes)
    FAMILIES[p.family].prepare(p, &y, slopes)
    FAMILIES[p.family].density(p, &x, &y, density, slopes)
    for i in range(BLOCK):
        density.value[i] *= present[i]
    if slopes:
        chain_rule(p, &x, &y, p.x_sign, p.y_sign, present, density)
    if x_given_y:
        conditional(p, &x, &y, p.x_sign, p.y_sign, present, x_given_y, slopes)
    if y_given_x:
        conditional(p, &y, &x, p.y_sign, p.x_sign, present, y_given_x, slopes)


cdef void invert(const Pair* p, const double* z_level, const double* zy, double* zx) noexcept nogil:
    cdef Side level, y
    cdef double sign = p.x_sign
    cdef int i
    set_scores(&level, z_level, sign)
    set_scores(&y, zy, p.y_sign)
    FAMILIES[p.family].prepare(p, &y, False)
    FAMILIES[p.family].inverse(p, &level, &y, zx)
    for i in range(BLOCK):
        zx[i] = clip(sign * zx[i], -Z_BOUND, Z_BOUND) + 0 * (z_level[i] + zy[i])  # keeps NaN
