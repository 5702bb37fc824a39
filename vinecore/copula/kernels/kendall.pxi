# Kendall's tau-b in O(n log n), by counting in a Fenwick tree. Each variable is sorted only once.

cdef double tau_b(
    const Py_ssize_t* order, const int* x, const int* y, Py_ssize_t days, int* tree, int* equal,
    double* used,
) noexcept nogil:
    """``order`` sorts the ranks x. Ranks start at 1; 0 marks a gap, and gaps sort last."""
    cdef Py_ssize_t first = 0, last, k, node
    cdef long long seen = 0, below, balance = 0, untied_x = 0, tied_y = 0
    cdef int rank
    memset(tree, 0, (days + 1) * sizeof(int))
    memset(equal, 0, (days + 1) * sizeof(int))
    while first < days and x[order[first]]:
        # Count a whole run of tied x against the smaller x, before any of it enters the tree.
        last = first
        while last < days and x[order[last]] == x[order[first]]:
            rank = y[order[last]]
            last += 1
            if rank:
                below, node = 0, rank - 1
                while node:
                    below += tree[node]
                    node &= node - 1
                balance += 2 * below + equal[rank] - seen
                untied_x += seen
        for k in range(first, last):
            node = y[order[k]]
            if node:
                tied_y += equal[node]
                equal[node] += 1
                seen += 1
                while node <= days:
                    tree[node] += 1
                    node += node & -node
        first = last
    used[0] = seen
    cdef double untied = <double> untied_x * (seen * (seen - 1) // 2 - tied_y)
    return balance / sqrt(untied) if untied > 0 else 0


def kendall(
    const Py_ssize_t[:, ::1] order,
    const int[:, ::1] ranks,
    const Py_ssize_t[:, ::1] pairs,
    double[:, ::1] out,
):
    """Fill each row of ``out`` with a pair's tau (0 if undefined) and its number of days."""
    cdef Py_ssize_t days = ranks.shape[1], k, x, y
    cdef int* counts = <int*> allocate(2 * (days + 1), sizeof(int))
    with nogil:
        for k in range(pairs.shape[0]):
            x, y = pairs[k, 0], pairs[k, 1]
            out[k, 0] = tau_b(
                &order[x, 0], &ranks[x, 0], &ranks[y, 0], days, counts, counts + days + 1, &out[k, 1]
            )
    free(counts)
