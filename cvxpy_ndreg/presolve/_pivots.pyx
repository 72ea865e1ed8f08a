"""Choose the substitutions: in equations of two entries, and of columns that are free or implied free."""

from libc.math cimport fabs, isfinite, isnan

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index
from ._implied cimport is_implied_free
from ._model cimport NONE, SEARCHED, SEPARABLE, SETTLED, Interval, Model, between, pushes_on
from ._slacks cimport add_slack
from ._substitution cimport fills_at_most, is_safe_pivot, substitute
from ._tape cimport INHERITED_BOUNDS, Tape

# See `loses_digits`.
cdef double HEAVIEST_SQUARE = 10
# A longer row gives way only to a column that has no other.
cdef Index LONGEST_PIVOT_ROW = 64
# The entries that A may gain for a row and a column less, which cost an iteration about as much.
cdef Index GAIN = 4


cdef int substitute_doubleton(Model model, Index i) except -1 nogil:
    """Of the equation's two variables, the one with the shorter column goes if it can."""
    cdef Index stays = model.from_entry(model.row_start[i]), goes = model.from_entry(stays + 1)
    if model.column_count[model.column[stays]] < model.column_count[model.column[goes]]:
        stays, goes = goes, stays
    if not can_go(model, goes, stays):
        stays, goes = goes, stays
        if not can_go(model, goes, stays):
            return 0
    cdef int sides = 0
    if not model.is_in_cone(model.column[stays]):
        sides = model.tighten(model.column[stays], inherited(model, goes, stays))
    if sides:
        model.tape.push_index(sides)
        model.tape.push(model.value[goes])
        model.tape.push(model.value[stays])
        model.tape.push_index(model.column[goes])
        model.tape.push_index(model.column[stays])
        model.tape.push_index(i)
        model.tape.seal(INHERITED_BOUNDS)
    return substitute(model, goes)


cdef bint can_go(Model model, Index goes, Index stays) noexcept nogil:
    cdef Index j = model.column[stays], k = model.column[goes]
    if model.is_in_cone(j):
        if not (model.is_linear(k) and model.cone_implies(j, inherited(model, goes, stays))):
            return False
    elif model.kind[k] != SEPARABLE or loses_digits(model, goes, stays):
        return False
    return model.allowance > 0 and is_safe_pivot(model, goes) and fills_at_most(model, goes, model.m)


cdef bint loses_digits(Model model, Index goes, Index stays) noexcept nogil:
    """Multiplied out, the terms of a square (shift + slope x)^2 can be far larger than their sum.

    That does no harm if there is no shift, or if the objective has a square of x about as heavy already.
    """
    cdef double slope = model.value[stays] / model.value[goes]
    return (model.row_lower[model.row[goes]] != 0
            and model.q[model.column[goes]] * slope * slope > HEAVIEST_SQUARE * model.q[model.column[stays]])


cdef Interval inherited(Model model, Index goes, Index stays) noexcept nogil:
    """The bounds of the variable that goes, as bounds on the one that stays."""
    cdef Index k = model.column[goes]
    cdef double b = model.row_lower[model.row[goes]], a = model.value[goes]
    cdef double other = model.value[stays]
    return between((b - a * model.lower[k]) / other, (b - a * model.upper[k]) / other)


cdef void undo_inherited_bounds(Tape tape, Point point) noexcept nogil:
    """If the bound that holds x_j came from x_k, its multiplier goes back there through the equation."""
    cdef Index i = tape.pop_index(), j = tape.pop_index(), k = tape.pop_index()
    cdef double a_j = tape.pop(), a_k = tape.pop(), change = point.z[j] / a_j
    if pushes_on(point.z[j], tape.pop_index()):
        point.y[i] += change
        point.z[j], point.z[k] = 0, -a_k * change


cdef int substitute_singleton(Model model, Index j) except -1 nogil:
    cdef Index e = model.first(j)
    if model.allowance > 0 and can_pivot(model, model.row[e]):
        if is_implied_free(model, j) and is_safe_pivot(model, e):
            pivot_on(model, e)
    return 0


cdef int substitute_free_columns(Model model) except -1 nogil:
    """Short rows go first, since they fill least."""
    cdef Index i, j, shortest = 2, longest = 3
    for j in range(model.n):
        model.keys[j] = False  # Whether its bounds were found not to be implied.
    while shortest <= LONGEST_PIVOT_ROW:
        for i in range(model.m):
            if shortest <= model.row_count[i] <= longest and model.row_state[i] != SEARCHED:
                if model.allowance > 0 and can_pivot(model, i):
                    substitute_in_row(model, i)
                if model.row_state[i] == SETTLED:
                    model.row_state[i] = SEARCHED
        shortest, longest = longest + 1, min(2 * longest - 2, LONGEST_PIVOT_ROW)
    return 0


cdef int substitute_in_row(Model model, Index i) except -1 nogil:
    """Substitute the shortest of the row's implied free columns, if that fills little.

    If no entries overlap, A gains (count - 2)(width - 2) - 2. A column that is twice too long is not tried.
    """
    cdef Index e, j, count, best = NONE, slack = not model.is_equation(i), width = model.row_count[i] + slack
    cdef Index longest = 2 + 2 * (2 + GAIN) // max(width - 2, 1)
    for e in range(model.row_start[i], model.row_end[i]):
        j = model.column[e]
        if model.value[e] == 0 or model.column_count[j] > longest or model.keys[j] or not model.is_linear(j):
            continue
        model.keys[j] = not is_implied_free(model, j)
        if not model.keys[j] and is_safe_pivot(model, e):
            best, longest = e, model.column_count[j] - 1
    if best != NONE:
        count = longest + 1
        if fills_at_most(model, best, width + count - 1 - slack * (count - 1) + GAIN):
            pivot_on(model, best)
    return 0


cdef inline bint can_pivot(Model model, Index i) noexcept nogil:
    """An inequality needs a slack, and so a side. A warm start must be able to tell the slack's value."""
    if model.row_count[i] < 2 or not (isfinite(model.row_lower[i]) or isfinite(model.row_upper[i])):
        return False
    return model.is_equation(i) or not isnan(model.row_shift[i])


cdef int pivot_on(Model model, Index e) except -1 nogil:
    cdef Index i = model.row[e], j = model.column[e]
    if not model.is_equation(i):
        add_slack(model, i, fabs(model.value[e]), NONE, 0)
        e = model.entry(i, j)
    return substitute(model, e)
