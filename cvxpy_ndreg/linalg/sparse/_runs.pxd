from scipy.linalg.cython_blas cimport daxpy, ddot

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
        case 6: kernel(6, run, __VA_ARGS__); break; case 7: kernel(7, run, __VA_ARGS__); break; \\
        default: kernel((run).length, run, __VA_ARGS__); }
    """
    # unrolled(kernel, run, ...) is kernel(run.length, run, ...), with a constant for a short length.
    void unrolled "ndreg_unrolled" (...) noexcept nogil

cdef enum:
    # The longest that `unrolled` has a case for.
    UNROLLED = 7
    # A column with this many entries in consecutive rows goes to the BLAS.
    DENSE = 24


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
    cdef int count = size, one = 1
    cdef double even = total[0], odd
    if is_dense(size, index):
        even += ddot(&count, <double *> value, &one, <double *> v + index[0], &one)
    elif size > UNROLLED:
        odd = value[size - 1] * v[index[size - 1]] * (size & 1)
        for p in range(0, size - 1, 2):
            even, odd = even + value[p] * v[index[p]], odd + value[p + 1] * v[index[p + 1]]
        even += odd
    else:
        for p in range(size):
            even += value[p] * v[index[p]]
    total[0] = even


cdef inline inlined add_multiple(Index size, Run run, Index j, double factor, Unaliased v) noexcept nogil:
    """Add factor times column j to v."""
    cdef const int *index = run.index + (j - run.first) * size
    cdef const double *value = run.value + (j - run.first) * size
    cdef Index p
    cdef int count = size, one = 1
    cdef double alpha = factor
    if is_dense(size, index):
        daxpy(&count, &alpha, <double *> value, &one, v + index[0], &one)
    else:
        for p in range(0, size - 1, 2):
            v[index[p]] += factor * value[p]
            v[index[p + 1]] += factor * value[p + 1]
        if size & 1:
            v[index[size - 1]] += factor * value[size - 1]


cdef inline double column_dot(Matrix M, Index j, const double *v) noexcept nogil:
    """Column j times v, which has an entry for each row."""
    cdef double total = 0
    add_dot(length(M, j), run_of(M, j, j + 1), j, v, &total)
    return total


cdef inline void add_column(Matrix M, Index j, double factor, double *v) noexcept nogil:
    """Add factor times column j to v, which has an entry for each row."""
    add_multiple(length(M, j), run_of(M, j, j + 1), j, factor, v)
