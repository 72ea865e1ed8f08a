"""Write what the rules have left as a problem of its own."""

from ..forms._problem cimport Problem, blank_problem
from ..linalg.sparse._matrix cimport Matrix, allocate, entries
from ..linalg.sparse._vectors cimport Index, ints
from ._aside cimport with_aside
from ._model cimport COUPLED, REMOVED, Model


cdef int[::1] remaining_rows(Model model):
    cdef int[::1] kept = ints(model.m)
    return kept[:gather(model.row_state, 0, model.m, kept, 0)]


cdef int[::1] remaining_columns(Model model, Problem original):
    """The slacks come before the cones, which must be last."""
    cdef int[::1] kept = ints(model.n)
    cdef Index count = gather(model.column_state, 0, original.first_cone, kept, 0)
    count = gather(model.column_state, original.n, model.n, kept, count)
    return kept[:gather(model.column_state, original.first_cone, original.n, kept, count)]


cdef Index gather(const int[::1] state, Index start, Index end, int[::1] kept, Index count) noexcept:
    cdef Index k
    for k in range(start, end):
        kept[count] = k
        count += state[k] != REMOVED
    return count


cdef Problem remainder(Model model, Problem original, const int[::1] rows, const int[::1] columns):
    """It shares each matrix that has not changed, and is the original itself if nothing has."""
    cdef Index k, m = rows.shape[0], n = columns.shape[0]
    if not (model.removed or model.loosened):
        return original
    # What only the rules need makes way for the copy.
    model.row = model.below = model.top = model.table = model.tightened = model.depth = model.measured = None
    model.keys = None
    model.low = model.high = model.spread = model.extremes = model.row_size = model.row_shift = None
    cdef Matrix A = remaining_matrix(model, rows, columns) if model.removed else original.A
    if model.removed and model.has_aside:
        A = with_aside(model, A, rows, columns)
    cdef Matrix Q = original.Q if n == model.n == original.n else remaining_quadratic(model, columns)
    cdef Problem p = blank_problem(Q, A, original.cones)
    p.offset = model.offset
    for k in range(n):
        p.c[k], p.lower[k], p.upper[k] = model.c[columns[k]], model.lower[columns[k]], model.upper[columns[k]]
    for k in range(m):
        p.row_lower[k], p.row_upper[k] = model.row_lower[rows[k]], model.row_upper[rows[k]]
    return p


cdef Matrix remaining_matrix(Model model, const int[::1] rows, const int[::1] columns):
    cdef Index i, j, k, e, count = 0
    for k in range(rows.shape[0]):
        count += model.row_count[rows[k]]
    cdef Matrix A = allocate(rows.shape[0], columns.shape[0], count)
    cdef int[::1] place = model.marker
    with nogil:
        for k in range(columns.shape[0]):
            j = columns[k]
            A.start[k + 1], place[j] = A.start[k] + model.column_count[j], A.start[k]
        for k in range(rows.shape[0]):
            i = rows[k]
            for e in range(model.row_start[i], model.row_end[i]):
                if model.value[e] != 0:
                    j = model.column[e]
                    A.index[place[j]], A.value[place[j]] = k, model.value[e]
                    place[j] += 1
    return A


cdef Matrix remaining_quadratic(Model model, const int[::1] columns):
    """A diagonal entry that a rule added to one column came from another, so Q has no more than it had."""
    cdef Index i, j, k, e, count = 0, n = columns.shape[0]
    cdef Matrix Q = allocate(n, n, entries(model.Q))
    cdef int[::1] place = model.marker
    cdef bint lacks_diagonal
    if entries(model.Q) == 0:
        return Q
    with nogil:
        for k in range(n):
            place[columns[k]] = k
        for k in range(n):
            j = columns[k]
            lacks_diagonal = model.q[j] != 0
            if model.kind[j] == COUPLED:
                for e in range(model.Q.start[j], model.Q.start[j + 1]):
                    i = model.Q.index[e]
                    if i >= j and lacks_diagonal:
                        Q.index[count], Q.value[count], lacks_diagonal = k, model.q[j], False
                        count += 1
                    if i != j and model.column_state[i] != REMOVED:
                        Q.index[count], Q.value[count] = place[i], model.Q.value[e]
                        count += 1
            if lacks_diagonal:
                Q.index[count], Q.value[count] = k, model.q[j]
                count += 1
            Q.start[k + 1] = count
    return Q
