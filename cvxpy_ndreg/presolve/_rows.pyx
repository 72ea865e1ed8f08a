"""Rules that read a row's activity: empty and redundant rows, singleton rows and forcing rows."""

from libc.math cimport INFINITY

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, larger
from ._columns cimport fix
from ._implied cimport Activity, measure
from ._model cimport PENDING, Interval, Model, between, exceeds, pushes_on, reaches
from ._tape cimport FORCING_ROW, SINGLETON_ROW, Tape


cdef int reduce_row(Model model, Index i, bint thorough) except -1 nogil:
    """Unless `thorough`, do only what the standard form needs: no free rows, and bounds as bounds."""
    cdef double lower = model.row_lower[i], upper = model.row_upper[i]
    cdef Activity a
    if lower == -INFINITY and upper == INFINITY:
        model.remove_row(i)
    elif thorough or model.row_count[i] <= 1:
        a = measure(model, i)
        if exceeds(a.least, upper, a.least_size):
            model.blame(i, -1)
        elif exceeds(lower, a.most, a.most_size):
            model.blame(i, 1)
        elif model.row_count[i] == 1:
            make_bound(model, i)
        elif model.row_count[i] == 0 or (reaches(a.least, lower, a.least_size)
                                         and reaches(upper, a.most, a.most_size)):
            model.remove_row(i)  # Its multiplier stays 0, so there is nothing to undo.
        elif reaches(a.least, upper, a.least_size):
            force(model, i, -1)
        elif reaches(lower, a.most, a.most_size):
            force(model, i, 1)
        elif lower > -INFINITY and reaches(a.least, lower, a.least_size):
            drop_side(model, i, -INFINITY, upper)
        elif upper < INFINITY and reaches(upper, a.most, a.most_size):
            drop_side(model, i, lower, INFINITY)
    return 0


cdef void drop_side(Model model, Index i, double lower, double upper) noexcept nogil:
    """The side that cannot be reached no longer opposes the row's variables."""
    cdef Index e
    model.row_lower[i], model.row_upper[i], model.loosened = lower, upper, True
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0:
            model.column_state[model.column[e]] = PENDING


cdef int make_bound(Model model, Index i) except -1 nogil:
    cdef Index e = model.from_entry(model.row_start[i]), j = model.column[e]
    cdef double a = model.value[e]
    # Adding 0 turns a bound of -0 into 0.
    cdef Interval bounds = between(model.row_lower[i] / a + 0.0, model.row_upper[i] / a + 0.0)
    if model.is_in_cone(j):  # It can have no bound.
        if model.cone_implies(j, bounds):
            model.remove_row(i)
        return 0
    model.tape.push_index(model.tighten(j, bounds))
    model.tape.push(a)
    model.tape.push_index(j)
    model.tape.push_index(i)
    model.remove_row(i)
    model.tape.seal(SINGLETON_ROW)
    # Fixing it at once lets one sweep solve a whole triangular system.
    return fix(model, j, model.lower[j]) if model.lower[j] == model.upper[j] else 0


cdef void undo_singleton_row(Tape tape, Point point) noexcept nogil:
    """If the bound that holds the variable came from this row, so does its multiplier."""
    cdef Index i = tape.pop_index(), j = tape.pop_index()
    cdef double a = tape.pop()
    if pushes_on(point.z[j], tape.pop_index()):
        point.y[i], point.z[j] = point.z[j] / a, 0


cdef int force(Model model, Index i, double sign) except -1 nogil:
    """The row holds only with every term at its greatest (sign 1) or its least (sign -1)."""
    cdef Index e, j
    for e in range(model.row_start[i], model.row_end[i]):
        j = model.column[e]
        if sign * model.value[e] > 0:
            model.lower[j], model.column_state[j] = model.upper[j], PENDING
        elif sign * model.value[e] < 0:
            model.upper[j], model.column_state[j] = model.lower[j], PENDING
    model.push_row(i)
    model.tape.push(sign)
    model.tape.push_index(i)
    model.remove_row(i)
    return model.tape.seal(FORCING_ROW)


cdef void undo_forcing_row(Tape tape, Point point) noexcept nogil:
    """Take the smallest multiplier that gives every z the sign of the bound that its variable is on."""
    cdef Index _, j, i = tape.pop_index()
    cdef double a, sign = tape.pop(), size = 0
    cdef Index count = tape.pop_index(), top = tape.size
    for _ in range(count):
        a = tape.pop()
        size = larger(size, sign * point.z[tape.pop_index()] / a)
    point.y[i], tape.size = sign * size, top
    for _ in range(count):
        a = tape.pop()
        j = tape.pop_index()
        point.z[j] -= a * point.y[i]
        if sign * a * point.z[j] > 0:  # Rounding, in the column that set the multiplier.
            point.z[j] = 0
