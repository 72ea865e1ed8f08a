from ...machine.platform cimport Unaliased, inlined
from ._matrix cimport Matrix, length
from ._vectors cimport Index


cdef struct Run:
    # Columns `first` to `end`, which all have one length, and their entries.
    Index first, end, length
    const int *index
    const double *value


cdef extern from *:
    """
    #define ndreg_unrolled(kernel, run, ...) switch ((run).length) { \\
        case 0: kernel(0, run, __VA_ARGS__); break; case 1: kernel(1, run, __VA_ARGS__); break; \\
        case 2: kernel(2, run, __VA_ARGS__); break; case 3: kernel(3, run, __VA_ARGS__); break; \\
        case 4: kernel(4, run, __VA_ARGS__); break; case 5: kernel(5, run, __VA_ARGS__); break; \\
        default: kernel((run).length, run, __VA_ARGS__); }
    """
    # unrolled(kernel, run, ...) is kernel(run.length, run, ...), with a constant for a short length.
    void unrolled "ndreg_unrolled" (...) noexcept nogil

cdef enum:
    # From this length on, it pays to ask whether a column's rows are consecutive.
    DENSE = 12


cdef int[::1] find_runs(Matrix M, const int *columns, Index count)


cdef inline Index count_runs(const int[::1] runs) noexcept nogil:
    return runs.shape[0] >> 1


cdef inline Run run_of(Matrix M, Index first, Index end) noexcept nogil:
    cdef Run run = Run(first, end, length(M, first), NULL, NULL)
    if run.length:
        run.index, run.value = &M.index[M.start[first]], &M.value[M.start[first]]
    return run


cdef inline Run run_at(Matrix M, const int[::1] runs, Index k) noexcept nogil:
    return run_of(M, runs[2 * k], runs[2 * k + 1])


cdef inline bint is_dense(Index size, const int *index) noexcept nogil:
    return size >= DENSE and index[size - 1] - index[0] == size - 1


cdef inline inlined add_dot(Index size, Run run, Index j, const double *v, double *total) noexcept nogil:
    """Add column j times v to the total."""
    cdef const int *index = run.index + (j - run.first) * size
    cdef const double *value = run.value + (j - run.first) * size
    cdef Index p
    cdef double dot = total[0]
    if is_dense(size, index):
        v += index[0]
        for p in range(size):
            dot += value[p] * v[p]
    else:
        for p in range(size):
            dot += value[p] * v[index[p]]
    total[0] = dot


cdef inline inlined add_multiple(Index size, Run run, Index j, double factor, Unaliased v) noexcept nogil:
    """Add factor times column j to v."""
    cdef const int *index = run.index + (j - run.first) * size
    cdef const double *value = run.value + (j - run.first) * size
    cdef Index p, top
    if is_dense(size, index):
        top = index[0]
        for p in range(size):
            v[top + p] += factor * value[p]
    else:
        for p in range(size):
            v[index[p]] += factor * value[p]
