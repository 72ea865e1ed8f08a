"""A variable in one row only, whose bounds can never bind, goes together with that row.

Its z is 0, so the row's multiplier is c_j / a. The sign of that tells on which side the row sits.
"""

from libc.math cimport INFINITY, fabs, isfinite

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, clipped, larger, smaller
from ._model cimport FREE_SINGLETON, REMOVED, Activity, Model, Tape, activity

# Each singleton of a long row would read the whole row again.
cdef Index LONGEST_BOUNDED = 100
# A pivot this small beside its row would magnify the errors in the other variables.
cdef double SMALLEST_PIVOT = 1e-4


cdef int substitute_singleton(Model model, Index j) except -1 nogil:
    cdef Index k, e = model.top[j]
    while model.value[e] == 0:
        e = model.below[e]
    cdef Index i = model.row[e]
    cdef double a = model.value[e], y = model.c[j] / a, change
    cdef double b = model.row_lower[i] if y > 0 else model.row_upper[i]
    if y == 0 and model.row_lower[i] != b:  # Nothing holds the row on a side.
        return 0
    if not (isfinite(b) and is_implied_free(model, e, b)):
        return 0
    for k in range(model.row_start[i], model.row_start[i + 1]):
        if fabs(a) < SMALLEST_PIVOT * fabs(model.value[k]):
            return 0
    model.erase(e)
    for k in range(model.row_start[i], model.row_start[i + 1]):
        change = y * model.value[k]
        model.c[model.column[k]] -= change
        if fabs(model.c[model.column[k]]) < 1e-15 * fabs(change):
            model.c[model.column[k]] = 0
    model.offset += y * b
    model.tape.push(model.upper[j])
    model.tape.push(model.lower[j])
    model.push_row(i)
    model.tape.push(a)
    model.tape.push(b)
    model.tape.push(y)
    model.tape.push(j)
    model.tape.push(i)
    model.remove_row(i)
    model.column_state[j] = REMOVED
    return model.tape.seal(FREE_SINGLETON)


cdef bint is_implied_free(Model model, Index e, double b) noexcept nogil:
    """Whether the row, at side b, keeps entry e's variable within its bounds whatever the others do."""
    cdef double lower = model.lower[model.column[e]], upper = model.upper[model.column[e]]
    if lower == -INFINITY and upper == INFINITY:
        return True
    if model.row_count[model.row[e]] > LONGEST_BOUNDED:
        return False
    cdef Activity others = activity(model, model.row[e], e)
    cdef double first = (b - others.least) / model.value[e], second = (b - others.most) / model.value[e]
    return smaller(first, second) >= lower and larger(first, second) <= upper


cdef void undo_free_singleton(Tape tape, Point point, double cost, double side) noexcept nogil:
    cdef Index i = tape.pop_index(), j = tape.pop_index()
    cdef double y = tape.pop(), b = tape.pop(), a = tape.pop()
    cdef double x = (side * b - tape.pop_product(point.x)) / a
    cdef double lower = tape.pop(), upper = tape.pop()
    point.x[j], point.y[i] = clipped(x, lower, upper) if side else x, cost * y
