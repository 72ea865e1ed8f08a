"""Solve an equation for one variable, whose bounds cannot bind, and put that in its place everywhere.

The pivot a is the variable's entry in the equation. Every other row keeps its multiplier, and the equation
gets the one that makes the variable's z zero.
"""

from libc.math cimport fabs

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, larger
from ._model cimport NONE, Model, sum_or_zero
from ._tape cimport SUBSTITUTION, Tape

# Entries, and the errors of the variables, may be scaled up or down by this much over a whole chain of
# substitutions. spread[j] is how much of that has been used on the way to column j.
cdef double WIDEST_SPREAD = 1e4
# An entry that cancels to less than this share, yet not to rounding, could not be told from a zero.
cdef double LEAST_REMAINDER = 1e-5


cdef inline double spread_to(Model model, Index pivot, Index e) noexcept nogil:
    """The spread that entry e's column would have. A column's only entry leaves nothing to scale down."""
    cdef Index j = model.column[pivot]
    cdef double ratio = fabs(model.value[e] / model.value[pivot])
    if model.column_count[j] > 1 or model.row_count[model.row[e]] == 2:
        ratio = larger(ratio, 1 / ratio)
    return ratio * larger(model.spread[j], 1)


cdef bint is_safe_pivot(Model model, Index pivot) noexcept nogil:
    cdef Index e, i = model.row[pivot]
    if model.is_underdetermined[model.column[pivot]]:
        return False
    model.allowance -= model.span(i)
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0 and spread_to(model, pivot, e) > WIDEST_SPREAD:
            return False
    return True


cdef Index reach_of(Model model, Index j) noexcept nogil:
    """The length of all of column j's rows."""
    cdef Index reach = 0, e = model.first(j)
    while e != NONE:
        reach += model.span(model.row[e])
        e = model.after(e)
    return reach


cdef void mark_twins(Model model, Index j, Index k, Index reach) noexcept nogil:
    """Mark column k's entries in column j's rows, by reading that column or those rows, as is shorter."""
    cdef Index f, e = model.first(k if model.column_count[k] <= reach else j)
    model.allowance -= model.column_count[j] + min(model.column_count[k], reach)
    while e != NONE:
        if model.column[e] == k:
            model.marker[model.row[e]] = e
        else:
            for f in range(model.row_start[model.row[e]], model.row_end[model.row[e]]):
                if model.column[f] == k and model.value[f] != 0:
                    model.marker[model.row[e]] = f
        e = model.after(e)


cdef bint fills_at_most(Model model, Index pivot, Index most) noexcept nogil:
    """Whether the substitution makes at most this many new entries, and loses the digits of none."""
    cdef Index e, f, twin, i = model.row[pivot], j = model.column[pivot], reach = reach_of(model, j)
    cdef double left, slope
    for f in range(model.row_start[i], model.row_end[i]):
        if model.value[f] == 0 or f == pivot:
            continue
        mark_twins(model, j, model.column[f], reach)
        e, slope = model.first(j), -model.value[f] / model.value[pivot]
        while e != NONE:
            twin = model.marked(model.row[e], model.row[e], model.column[f])
            if twin == NONE:
                most -= 1
            elif e != pivot:
                left = sum_or_zero(model.value[twin], slope * model.value[e])
                if 0 < fabs(left) < LEAST_REMAINDER * fabs(model.value[twin]):
                    return False
                most += left == 0
            e = model.after(e)
    return most >= 0


cdef int substitute(Model model, Index pivot) except -1 nogil:
    """The variable must be linear, unless the equation has just one other."""
    cdef Index e, k, i = model.row[pivot], j = model.column[pivot]
    cdef double slope, a = model.value[pivot], b = model.row_lower[i], shift = b / a
    cdef double gradient = sum_or_zero(model.c[j], model.q[j] * shift)
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0 and e != pivot:
            k, slope = model.column[e], -model.value[e] / a
            model.spread[k] = larger(model.spread[k], spread_to(model, pivot, e))
            model.depth[k] = max(model.depth[k], model.depth[j])
            model.c[k] = sum_or_zero(model.c[k], gradient * slope)
            model.q[k] += model.q[j] * slope * slope
    model.offset += (model.c[j] + model.q[j] * shift / 2) * shift
    model.erase(pivot)
    model.push_column(j)
    model.push_row(i)
    model.tape.push(model.q[j])
    model.tape.push(model.c[j])
    model.tape.push(b)
    model.tape.push(a)
    model.tape.push_index(j)
    model.tape.push_index(i)
    if model.column_count[j]:
        eliminate(model, i, j, a)
    model.remove_row(i)
    model.remove_column(j)
    return model.tape.seal(SUBSTITUTION)


cdef int eliminate(Model model, Index i, Index j, double a) except -1 nogil:
    """Subtract from each row of column j the multiple of row i that clears its entry."""
    cdef Index r, f, left = model.row_count[i], reach = reach_of(model, j), e = model.first(j)
    while e != NONE:
        r = model.row[e]
        model.shift_row(r, model.value[e] * (model.row_lower[i] / a))
        model.row_size[r] += fabs(model.value[e] / a) * model.row_size[i]
        model.make_room(r, left - 1)
        e = model.after(e)
    for f in range(model.row_start[i], model.row_end[i]):
        if model.value[f] != 0:
            left -= 1
            mark_twins(model, j, model.column[f], reach)
            add_column(model, model.column[f], j, -model.value[f] / a, left == 0)
    return 0


cdef void add_column(Model model, Index k, Index j, double slope, bint is_last) noexcept nogil:
    """Add slope times column j to column k. The last column to do so takes over the slots of j."""
    cdef Index r, twin, following, e = model.first(j)
    cdef double value
    while e != NONE:
        r, value, following = model.row[e], slope * model.value[e], model.after(e)
        twin = model.marked(r, r, k)
        if is_last:
            model.erase(e)
        if twin != NONE:
            model.value[twin] = sum_or_zero(model.value[twin], value)
            if model.value[twin] == 0:
                model.erase(twin)
        elif value != 0 and is_last:
            model.place(e, r, k, value)
        elif value != 0:
            model.append(r, k, value)
        e = following


cdef void undo_substitution(Tape tape, Point point, double cost, double side) noexcept nogil:
    cdef Index i = tape.pop_index(), j = tape.pop_index()
    cdef double a = tape.pop(), b = tape.pop(), c = tape.pop(), q = tape.pop()
    point.x[j] = (side * b - tape.pop_product(point.x)) / a
    point.y[i] = (cost * (c + q * point.x[j]) - tape.pop_product(point.y)) / a
