"""A variable with no cost goes if one value of it suits all its rows best, or if it has only one row.

Each side of those rows is widened by the most that the variable can do for it. What is left is the
projection of the feasible set, so no solution is lost. Undoing picks a value inside the interval that the
other variables leave, which keeps the solution inside the optimal face.
"""

from libc.math cimport INFINITY, fabs, isfinite

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, clipped, larger, smaller
from ._model cimport NONE, PROJECTION, REMOVED, Model, Tape, is_unopposed

# Each variable that is put back may take half the room of the next, so a long chain would end on a bound.
cdef int DEEPEST = 4


cdef int project_column(Model model, Index j) except -1 nogil:
    if model.column_count[j] > 0 and model.depth[j] >= DEEPEST:
        return 0
    if not (model.column_count[j] == 1 or is_unopposed(model, j, -1) or is_unopposed(model, j, 1)):
        return 0
    cdef Index count = model.column_count[j], e = model.top[j]
    while e != NONE:
        if model.value[e] != 0:
            widen_row(model, e)
        e = model.below[e]
    model.column_state[j] = REMOVED
    model.removed += 1
    model.tape.push(count)
    model.tape.push(model.upper[j])
    model.tape.push(model.lower[j])
    model.tape.push(j)
    return model.tape.seal(PROJECTION)


cdef int widen_row(Model model, Index e) except -1 nogil:
    """Take entry e out of its row."""
    cdef Index k, i = model.row[e], j = model.column[e]
    cdef double a = model.value[e], first = a * model.lower[j], second = a * model.upper[j]
    model.erase(e)
    for k in range(model.row_start[i], model.row_start[i + 1]):
        if model.value[k] != 0:
            model.depth[model.column[k]] = max(model.depth[model.column[k]], model.depth[j] + 1)
    model.push_row(i)
    model.tape.push(model.row_upper[i])
    model.tape.push(model.row_lower[i])
    model.tape.push(a)
    model.tape.push(i)
    model.row_lower[i] -= larger(first, second)
    model.row_upper[i] -= smaller(first, second)
    if isfinite(first) or isfinite(second):
        model.row_size[i] += smaller(fabs(first), fabs(second))
    return 0


cdef void undo_projection(Tape tape, Point point, double side) noexcept nogil:
    cdef Index _, i, j = tape.pop_index()
    cdef double lower = weighed(tape.pop(), side), upper = weighed(tape.pop(), side)
    cdef double a, first, second, others, least = lower, most = upper
    point.z[j] = 0
    for _ in range(tape.pop_index()):
        i, a = tape.pop_index(), tape.pop()
        first, second = weighed(tape.pop(), side), weighed(tape.pop(), side)
        others = tape.pop_product(point.x)
        first, second = (first - others) / a, (second - others) / a
        least, most = larger(least, smaller(first, second)), smaller(most, larger(first, second))
        point.z[j] -= a * point.y[i]
    point.x[j] = clipped(inside(least, most) if side else clipped(0, least, most), lower, upper)


cdef inline double weighed(double limit, double side) noexcept nogil:
    return side * limit if isfinite(limit) else limit


cdef double inside(double least, double most) noexcept nogil:
    """A value well inside the interval. Not always its middle, which a distant bound would make huge."""
    cdef double half = (most - least) / 2
    if least > -INFINITY:
        least += smaller(half, 1 + fabs(least))
    if most < INFINITY:
        most -= smaller(half, 1 + fabs(most))
    return clipped(0, least, most)
