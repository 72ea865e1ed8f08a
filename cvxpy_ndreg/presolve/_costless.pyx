"""A variable with no cost goes if one value of it suits all its rows best, or if it has only one row.

Each side of those rows is widened by the most that the variable can do for it. What is left is the
projection of the feasible set, so no solution is lost. Undoing picks a value inside the interval that the
other variables leave, which keeps the solution inside the optimal face.
"""

from libc.math cimport INFINITY, NAN, fabs, isfinite

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, clipped, larger, smaller
from ._model cimport NONE, PENDING, Model
from ._tape cimport PROJECTION, Tape


cdef int project_column(Model model, Index j) except -1 nogil:
    cdef Index count = model.column_count[j], e = model.first(j)
    if count > 0 and (model.is_underdetermined[j] or model.depth[j] >= DEEPEST or model.allowance <= 0):
        return 0
    # An equation may yet serve for a substitution, which removes it whole.
    if count == 1 and model.keeps_equations and model.is_equation(model.row[e]):
        model.column_state[j] = PENDING
        return 0
    while e != NONE:
        widen_row(model, e)
        e = model.after(e)
    model.remove_column(j)
    model.tape.push_index(count)
    model.tape.push(model.upper[j])
    model.tape.push(model.lower[j])
    model.tape.push_index(j)
    return model.tape.seal(PROJECTION)


cdef int widen_row(Model model, Index e) except -1 nogil:
    """Take entry e out of its row."""
    cdef Index k, i = model.row[e], j = model.column[e]
    cdef double a = model.value[e], first = a * model.lower[j], second = a * model.upper[j]
    cdef int depth = model.depth[j] + (not model.is_equation(i))
    model.allowance -= model.span(i)
    model.erase(e)
    for k in range(model.row_start[i], model.row_end[i]):
        if model.value[k] != 0:
            model.depth[model.column[k]] = max(model.depth[model.column[k]], depth)
            model.column_state[model.column[k]] = PENDING
    model.push_row(i)
    model.tape.push(model.row_upper[i])
    model.tape.push(model.row_lower[i])
    model.tape.push(a)
    model.tape.push_index(i)
    model.row_lower[i] -= larger(first, second)
    model.row_upper[i] -= smaller(first, second)
    model.row_shift[i] = NAN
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
    point.x[j] = clipped(inside(least, most, side), lower, upper)


cdef double inside(double least, double most, double side) noexcept nogil:
    """A value well inside the interval. Not always its middle, which a distant bound would make huge.

    A ray needs no room, and takes the value nearest to 0.
    """
    cdef double half = (most - least) / 2
    if side and least > -INFINITY:
        least += smaller(half, 1 + fabs(least))
    if side and most < INFINITY:
        most -= smaller(half, 1 + fabs(most))
    return clipped(0, least, most)
