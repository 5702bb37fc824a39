# For each task, a target and a period: choose the neighbours once, and go through the days.
# neighbours.py describes the arguments, and gaps.py the tables of the gaps.

# The rows of the result: the fields of ``neighbours.Moments``.
cdef enum:
    MEAN = 0
    QUADRATIC = 1
    VARIANCE = 2
    SIZE = 3
    DRIFT_VARIANCE = 4

# What gaps.py has in place of a number or an offset.
cdef enum:
    REPORTED = -1
    NOT_IMPUTED = -1


cdef struct Missing:
    # The neighbours that did not report on a day: their trees, and their numbers among its gaps.
    Py_ssize_t count
    Py_ssize_t trees[MOST_NEIGHBOURS]
    Py_ssize_t gaps[MOST_NEIGHBOURS]


cdef inline void find_missing(
    Missing* missing, const Vine* vine, const signed char* gap_numbers
) noexcept nogil:
    cdef Py_ssize_t count = 0, tree, gap
    # Without a branch, which would be hard to predict: a neighbour that reported is overwritten.
    for tree in range(vine.size):
        gap = gap_numbers[vine.stations[tree]]
        missing.trees[count], missing.gaps[count] = tree, gap
        count += gap != REPORTED
    missing.count = count


@cython.final
cdef class Sweep:
    """The arguments of one call of ``sweep``, and its room to work in."""

    cdef Stations stations
    cdef const double[:, ::1] terms, residuals
    cdef const double[:, :, ::1] drift_covariance
    cdef const Py_ssize_t[::1] gap_counts, offsets
    cdef const signed char[:, ::1] gap_numbers
    cdef const double[::1] gap_errors

    cdef const Py_ssize_t[::1] period_starts, wanted
    cdef const unsigned char[:, ::1] members
    cdef const Py_ssize_t[::1] task_targets, task_periods

    cdef Places targets
    cdef const double[:, ::1] target_terms
    cdef const Py_ssize_t[:, ::1] nearest
    cdef double target_variance, tolerance

    cdef double[:, :, ::1] out
    cdef int[:, :, ::1] chosen
    cdef unsigned char[:, ::1] afresh
    cdef unsigned char[::1] too_few
    # Terms x days: u, the part of the target's drift terms that its neighbours do not cancel.
    cdef double[:, ::1] unmatched
    cdef double[:, ::1] coordinates

    cdef void work(self) noexcept nogil:
        cdef Candidates candidates[WIDTH]
        cdef Vine vines[WIDTH]
        cdef Py_ssize_t tasks = self.task_targets.shape[0], first = 0, lane
        while first < tasks:
            # The last task also fills the spare lanes.
            for lane in range(WIDTH):
                candidates[lane].by_axis = &self.coordinates[lane, 0]
                self.gather(&candidates[lane], min(first + lane, tasks - 1))
            choose(vines, candidates, &self.stations, &self.targets, self.target_variance)
            for lane in range(min(<Py_ssize_t> WIDTH, tasks - first)):
                self.evaluate(&vines[lane], &candidates[lane], self.task_periods[first + lane])
            first += WIDTH

    cdef void gather(self, Candidates* candidates, Py_ssize_t task) noexcept nogil:
        """Take the nearest stations that are members of the period."""
        cdef Py_ssize_t target = self.task_targets[task], period = self.task_periods[task]
        cdef const Py_ssize_t* nearest = &self.nearest[target, 0]
        cdef const unsigned char* members = &self.members[period, 0]
        cdef Py_ssize_t count = 0, rank
        for rank in range(self.nearest.shape[1]):
            candidates.stations[count] = nearest[rank]
            count += members[nearest[rank]]
            if count == MOST_CANDIDATES:
                break
        for rank in range(count, MOST_CANDIDATES):
            candidates.stations[rank] = 0
        candidates.target, candidates.count = target, count
        copy_coordinates(candidates, &self.stations.places)
        if count < self.wanted[period]:
            self.too_few[target] = True

    cdef void evaluate(
        self, const Vine* vine, const Candidates* candidates, Py_ssize_t period
    ) noexcept nogil:
        """The target's moments on the days of the period."""
        cdef Py_ssize_t target = candidates.target
        cdef Py_ssize_t first = self.period_starts[period], end = self.period_starts[period + 1]
        cdef Py_ssize_t stride = self.residuals.shape[1], day = first, days, column, tree
        cdef const double* residuals = &self.residuals[0, 0]
        cdef double* mean = &self.out[MEAN, target, 0]
        cdef double* quadratic = &self.out[QUADRATIC, target, 0]
        cdef double weights[MOST_NEIGHBOURS]
        cdef double term

        while day < end:
            days = min(<Py_ssize_t> LANES, end - day) if end - day >= FEWEST_LANES else 1
            if days == 1:
                condition_one_day(vine, residuals + day, stride, mean + day, quadratic + day)
            else:
                condition_days(vine, residuals + day, stride, days, mean + day, quadratic + day)
            day += days
        fill(&self.out[VARIANCE, target, 0], first, end, vine.variance)
        fill(&self.out[SIZE, target, 0], first, end, vine.size)

        solve_weights(vine, weights)
        for column in range(self.terms.shape[1]):
            term = self.target_terms[target, column]
            for tree in range(MOST_NEIGHBOURS):
                term -= weights[tree] * self.terms[vine.stations[tree], column]
            fill(&self.unmatched[column, 0], first, end, term)
        self.allow_for_gaps(vine, weights, candidates, first, end)
        self.drift_variances(&self.out[DRIFT_VARIANCE, target, 0], first, end)

        if self.chosen is not None:
            for day in range(first, end):
                for tree in range(MOST_NEIGHBOURS):
                    self.chosen[target, day, tree] = vine.stations[tree] if tree < vine.size else -1

    cdef void allow_for_gaps(
        self, const Vine* vine, const double* weights, const Candidates* candidates,
        Py_ssize_t first, Py_ssize_t end,
    ) noexcept nogil:
        """Add what the imputed neighbours leave unknown, or mark the day in ``afresh``."""
        cdef double precision[MOST_NEIGHBOURS][MOST_NEIGHBOURS]
        cdef bint inverted = False, too_many
        cdef Missing missing
        cdef Py_ssize_t target = candidates.target, day
        # The share of the variance that the last neighbour explains, if others could replace it.
        cdef double last = vine.loadings[MOST_NEIGHBOURS - 1]
        cdef double share = last * last / vine.variance if candidates.count > vine.size else 0

        for day in range(first, end):
            if self.gap_counts[day] == 0:
                continue
            find_missing(&missing, vine, &self.gap_numbers[day, 0])
            if missing.count == 0:
                continue
            too_many = 2 * missing.count > vine.size or missing.count * share >= self.tolerance
            if too_many or self.offsets[day] == NOT_IMPUTED:
                self.afresh[target, day] = True
                continue
            if not inverted:
                invert(vine, precision)
                inverted = True
            self.add_errors(&missing, vine.size, weights, precision, target, day)

    cdef inline void add_errors(
        self, const Missing* missing, Py_ssize_t size, const double* weights,
        double[MOST_NEIGHBOURS]* precision, Py_ssize_t target, Py_ssize_t day,
    ) noexcept nogil:
        """Correct one day's moments for the errors of the imputed values, of covariance S."""
        cdef Py_ssize_t terms = self.terms.shape[1], reported = size - missing.count
        cdef Py_ssize_t i, j, tree, other, column
        cdef const double* block = &self.gap_errors[self.offsets[day]]
        cdef const double* row
        cdef double unknown = 0, trace = 0, covariance

        # unknown = w' S w, and trace = tr(K^-1 S)
        for i in range(missing.count):
            tree, row = missing.trees[i], block + missing.gaps[i] * (terms + self.gap_counts[day])
            for column in range(terms):
                self.unmatched[column, day] += weights[tree] * row[column]
            covariance = row[terms + missing.gaps[i]]
            unknown += covariance * weights[tree] * weights[tree]
            trace += covariance * precision[tree][tree]
            for j in range(i):
                other, covariance = missing.trees[j], 2 * row[terms + missing.gaps[j]]
                unknown += covariance * weights[tree] * weights[other]
                trace += covariance * precision[tree][other]
        self.out[VARIANCE, target, day] += unknown
        # The quadratic has the expectation size - trace, and is to count for those that reported.
        self.out[QUADRATIC, target, day] *= reported / (size - trace)
        self.out[SIZE, target, day] = reported

    cdef void drift_variances(self, double* out, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """u' V u on these days, for the drift's covariance V."""
        cdef const double* one
        cdef const double* other
        cdef const double* covariance
        cdef double times
        cdef Py_ssize_t a, b, day
        fill(out, first, end, 0)
        for a in range(self.terms.shape[1]):
            for b in range(a + 1):
                one, other = &self.unmatched[a, 0], &self.unmatched[b, 0]
                covariance, times = &self.drift_covariance[a, b, 0], 1 if a == b else 2
                for day in range(first, end):
                    out[day] += times * one[day] * other[day] * covariance[day]


cdef inline void fill(double* row, Py_ssize_t first, Py_ssize_t end, double value) noexcept nogil:
    cdef Py_ssize_t day
    for day in range(first, end):
        row[day] = value


def sweep(network, periods, tasks, target_ranges, target_terms, nearest, tolerance, out, chosen):
    """Fill ``out`` (moments x targets x days) for the ``tasks``: targets, and their periods.

    ``chosen`` (targets x days x neighbours), unless it is None, receives the neighbours. Returns
    two masks of what is not done: the targets x days that must choose afresh, and the targets
    whose ``nearest`` stations hold too few candidates.
    """
    # The structs only point into these arrays, which live until this function returns.
    cdef const double[::1] sills = network.sills, variances = network.variances
    cdef const double[:, ::1] matrix = network.matrix

    cdef Sweep state = Sweep()
    state.stations = Stations(places_of(network.in_ranges), &sills[0], &variances[0], NULL)
    if matrix is not None:
        state.stations.matrix = &matrix[0, 0]
    state.terms, state.drift_covariance = network.terms, network.drift_covariance
    state.residuals = network.residuals
    state.gap_counts, state.gap_numbers, state.offsets, state.gap_errors = network.gaps
    state.period_starts, state.members, state.wanted = periods
    state.task_targets, state.task_periods = tasks
    state.targets, state.target_terms = places_of(target_ranges), target_terms
    state.nearest, state.target_variance = nearest, network.target_variance
    state.tolerance, state.out, state.chosen = tolerance, out, chosen

    afresh, too_few = np.zeros(out.shape[1:], bool), np.zeros(len(nearest), bool)
    state.afresh, state.too_few = afresh.view(np.uint8), too_few.view(np.uint8)
    state.unmatched = np.empty((target_terms.shape[1], out.shape[2]))
    state.coordinates = np.empty((WIDTH, 2 * state.targets.dimensions * MOST_CANDIDATES))
    with nogil:
        state.work()
    return afresh, too_few
