# The vine recursion and its reverse-mode gradient, a block of days at a time through all trees.
#
# Scores live in numbered slots: the variables first, then two for each edge (x given y, and y
# given x). Edges come in tree order, and each names the two slots that it reads.

cdef class Vine:
    cdef Pair* pairs
    cdef const Py_ssize_t[:, ::1] inputs
    cdef char* is_read
    cdef Py_ssize_t variables, edges

    def __cinit__(
        self, Py_ssize_t variables, const Py_ssize_t[:, ::1] inputs, const double[:, ::1] specs
    ):
        cdef Py_ssize_t e
        self.variables, self.edges, self.inputs = variables, inputs.shape[0], inputs
        self.pairs = <Pair*> allocate(self.edges, sizeof(Pair))
        self.is_read = <char*> allocate(variables + 2 * self.edges, 1)
        with nogil:
            for e in range(self.edges):
                if e:
                    self.pairs[e] = self.pairs[e - 1]  # Often the same nu.
                set_pair(&self.pairs[e], &specs[e, 0])
                self.is_read[inputs[e, 0]] = self.is_read[inputs[e, 1]] = True

    def __dealloc__(self):
        free(self.pairs)
        free(self.is_read)

    def log_density(
        self,
        const double[:, :] z,
        double[::1] out,
        double[:, ::1] by_theta=None,
        double[:, ::1] by_nu=None,
    ):
        """Each day's log density for z (variables x days), and optionally its slopes by edge."""
        cdef bint slopes = by_theta is not None
        cdef Py_ssize_t slots = self.variables + 2 * self.edges, number, start, count = 0, v
        cdef double total[BLOCK]
        cdef double* scores = NULL
        cdef Term* tape = NULL
        try:
            scores = <double*> allocate(slots * BLOCK, sizeof(double))
            tape = <Term*> allocate(3 * self.edges if slopes else 3, sizeof(Term))
            with nogil:
                for number in range(blocks(z.shape[1])):
                    start = number * BLOCK
                    for v in range(self.variables):
                        count = load(z, v, start, scores + v * BLOCK, NAN)
                    self.ascend(scores, tape, total, slopes)
                    memcpy(&out[start], total, count * sizeof(double))
                    if slopes:
                        self.descend(scores, tape, by_theta, by_nu, start, count)
        finally:
            free(scores)
            free(tape)

    cdef void ascend(self, double* scores, Term* tape, double* total, bint slopes) noexcept nogil:
        cdef Py_ssize_t e, slot, side
        cdef Term* terms
        cdef int i
        memset(total, 0, BLOCK * sizeof(double))
        for e in range(self.edges):
            slot = self.variables + 2 * e
            terms = tape + 3 * e if slopes else tape
            evaluate(
                &self.pairs[e],
                scores + self.inputs[e, 0] * BLOCK,
                scores + self.inputs[e, 1] * BLOCK,
                terms,
                terms + 1 if self.is_read[slot] else NULL,
                terms + 2 if self.is_read[slot + 1] else NULL,
                slopes,
            )
            for i in range(BLOCK):
                total[i] += terms[0].value[i]
            for side in range(2):
                if self.is_read[slot + side]:
                    memcpy(scores + (slot + side) * BLOCK, terms[1 + side].value, sizeof(terms.value))

    cdef void descend(
        self, double* adjoints, Term* tape, double[:, ::1] by_theta, double[:, ::1] by_nu,
        Py_ssize_t start, Py_ssize_t count,
    ) noexcept nogil:
        """Carry the log density's slope by each slot from the last tree down to the first."""
        cdef Py_ssize_t e, slot
        cdef Term* whole
        cdef double* x
        cdef double* y
        cdef int i
        memset(adjoints, 0, (self.variables + 2 * self.edges) * BLOCK * sizeof(double))
        for e in range(self.edges - 1, -1, -1):
            slot = self.variables + 2 * e
            whole = tape + 3 * e
            if self.is_read[slot]:
                add_slopes(whole, whole.by_x, whole.by_y, whole + 1, adjoints + slot * BLOCK)
            if self.is_read[slot + 1]:
                add_slopes(whole, whole.by_y, whole.by_x, whole + 2, adjoints + (slot + 1) * BLOCK)
            x, y = adjoints + self.inputs[e, 0] * BLOCK, adjoints + self.inputs[e, 1] * BLOCK
            for i in range(BLOCK):
                x[i] += whole.by_x[i]
                y[i] += whole.by_y[i]
            memcpy(&by_theta[e, start], whole.by_theta, count * sizeof(double))
            memcpy(&by_nu[e, start], whole.by_nu, count * sizeof(double))


cdef inline void add_slopes(
    Term* whole, double* by_own, double* by_given, const Term* part, const double* adjoint
) noexcept nogil:
    cdef int i
    for i in range(BLOCK):
        by_own[i] += adjoint[i] * part.by_x[i]
        by_given[i] += adjoint[i] * part.by_y[i]
        whole.by_theta[i] += adjoint[i] * part.by_theta[i]
        whole.by_nu[i] += adjoint[i] * part.by_nu[i]
