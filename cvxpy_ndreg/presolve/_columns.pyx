"""Rules that settle a variable's value: fixed, empty and dominated columns."""

from libc.math cimport INFINITY, fabs, isfinite

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, clipped
from ._costless cimport project_column
from ._model cimport COUPLED, NONE, PENDING, REMOVED, SEPARABLE, Model, reaches
from ._tape cimport FIXED_COLUMN, Tape


cdef int reduce_column(Model model, Index j, bint thorough) except -1 nogil:
    cdef double lower = model.lower[j], upper = model.upper[j], c = model.c[j]
    if isfinite(lower) and reaches(lower, upper, fabs(lower)):
        return fix(model, j, lower)
    if not thorough:
        return 0
    if not model.is_linear(j):
        if model.column_count[j] == 0 and model.kind[j] == SEPARABLE and model.q[j] > 0:
            fix(model, j, clipped(-c / model.q[j], lower, upper))
    elif c == 0:
        if model.column_count[j] == 1 or is_unopposed(model, j, -1) or is_unopposed(model, j, 1):
            project_column(model, j)
    elif c > 0 and lower > -INFINITY and is_unopposed(model, j, -1):
        fix(model, j, lower)
    elif c < 0 and upper < INFINITY and is_unopposed(model, j, 1):
        fix(model, j, upper)
    return 0


cdef bint is_unopposed(Model model, Index j, double direction) noexcept nogil:
    """Whether no row stops x_j from moving in this direction."""
    cdef Index i, e = model.first(j)
    while e != NONE:
        i = model.row[e]
        if isfinite(model.row_upper[i] if direction * model.value[e] > 0 else model.row_lower[i]):
            return False
        e = model.after(e)
    return True


cdef int fix(Model model, Index j, double x) except -1 nogil:
    cdef Index p, k, count = 0, e = model.first(j)
    model.push_column(j)
    while e != NONE:
        model.shift_row(model.row[e], model.value[e] * x)
        model.erase(e)
        e = model.after(e)
    model.shift_aside(j, x)
    model.offset += (model.c[j] + model.q[j] * x / 2) * x
    model.remove_column(j)
    if model.kind[j] == COUPLED:
        for p in range(model.Q.start[j], model.Q.start[j + 1]):
            k = model.Q.index[p]
            if model.column_state[k] != REMOVED:
                model.tape.push_index(k)
                model.tape.push(model.Q.value[p])
                count += 1
                model.c[k] += model.Q.value[p] * x
                model.column_state[k] = PENDING
    model.tape.push_index(count)
    model.tape.push(model.c[j] + model.q[j] * x)
    model.tape.push(x)
    model.tape.push_index(j)
    return model.tape.seal(FIXED_COLUMN)


cdef void undo_fixed_column(Tape tape, Point point, double cost, double side) noexcept nogil:
    """z_j = c_j + (Qx)_j - (A'y)_j."""
    cdef Index j = tape.pop_index()
    point.x[j] = side * tape.pop()
    cdef double gradient = tape.pop()
    gradient += tape.pop_product(point.x)
    point.z[j] = cost * gradient - tape.pop_product(point.y)
