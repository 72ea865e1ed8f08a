"""The rows of a dense block are set aside, since the rules would spend long on them and find little.

All that is done to them takes two passes: those that the bounds make redundant go, and the rest are copied.
"""

from ..forms._problem cimport Problem
from ..linalg.sparse._matrix cimport Matrix, allocate, entries, length
from ..linalg.sparse._vectors cimport Index, ints, larger, reals, seldom_ints, seldom_reals, smaller
from ._model cimport REMOVED, Model

import numpy as np

from ..linalg.dense.search import find_dense


def dense_rows(Problem p):
    """1 for each row to set aside, or None unless they hold most entries. A free row is left to the rules.

    A large cone takes the place of the variables that it copies, which needs all their entries.
    """
    found = find_dense(p.A, p.first_cone)
    if found is None or 2 * found.entries < entries(p.A) or len(p.cones.large):
        return None
    return (found.is_long_row & (np.isfinite(p.row_lower) | np.isfinite(p.row_upper))).astype(np.intc)


cdef bint has_lost_most(Model model) noexcept:
    """Whether the columns that were removed had most of the entries, so that the rows may be short by now."""
    cdef Index j, lost = 0
    for j in range(model.given.columns):
        lost += length(model.given, j) * (model.column_state[j] == REMOVED)
    return 2 * lost > entries(model.given)


cdef int drop_redundant_aside(Model model) except -1:
    """Their multipliers stay 0, so there is nothing to undo."""
    cdef Matrix A = model.given
    cdef double[::1] least = reals(model.m), most = reals(model.m)
    cdef Index i, j, e
    cdef double lower, upper
    with nogil:
        for j in range(A.columns):
            if model.column_state[j] == REMOVED:
                continue
            lower, upper = model.lower[j], model.upper[j]
            for e in range(A.start[j], A.start[j + 1]):
                i = A.index[e]
                least[i] += smaller(A.value[e] * lower, A.value[e] * upper)
                most[i] += larger(A.value[e] * lower, A.value[e] * upper)
        for i in range(model.m):
            if model.is_aside[i] and least[i] >= model.row_lower[i] and most[i] <= model.row_upper[i]:
                model.remove_row(i)
    return 0


cdef Matrix with_aside(Model model, Matrix seen, const int[::1] rows, const int[::1] columns):
    """The matrix that the rules have left on these rows and columns, with the entries that they never saw."""
    cdef Matrix given = model.given
    cdef Matrix A = allocate(seen.rows, seen.columns, 0)
    cdef Index room = entries(seen) + entries(given)
    A.index, A.value = seldom_ints(room), seldom_reals(room)
    cdef int[::1] place = ints(model.m, -1)
    cdef Index i, j, k, e, f, count = 0
    with nogil:
        for k in range(rows.shape[0]):
            place[rows[k]] = k if model.is_aside[rows[k]] else -1
        for k in range(columns.shape[0]):
            j, f = columns[k], seen.start[k]
            if j < given.columns:
                for e in range(given.start[j], given.start[j + 1]):
                    i = place[given.index[e]]
                    while f < seen.start[k + 1] and seen.index[f] < i:
                        A.index[count], A.value[count] = seen.index[f], seen.value[f]
                        count, f = count + 1, f + 1
                    if i >= 0:
                        A.index[count], A.value[count], count = i, given.value[e], count + 1
            for f in range(f, seen.start[k + 1]):
                A.index[count], A.value[count], count = seen.index[f], seen.value[f], count + 1
            A.start[k + 1] = count
    return A
