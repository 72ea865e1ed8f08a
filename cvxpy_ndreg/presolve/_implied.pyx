"""The bounds that a row puts on one variable, given the bounds of its others, and what they make redundant.

They are never written into the problem, so no multiplier rests on them and there is nothing to undo.

`model.extremes` keeps the extremes of each row's activity. measured[i] is the epoch in which row i's were
found, negated once the row or one of its bounds has changed.
"""

from libc.math cimport INFINITY, fabs, isfinite

from ..linalg.sparse._vectors cimport Index, larger, smaller
from ._model cimport NONE, Interval, Model, between, reaches

# A longer row is measured only once in an epoch, however often it changes.
cdef Index LONGEST_REMEASURED = 64

cdef struct Sum:
    # With the outermost term apart, any one term can be taken out again, even a huge or an infinite one.
    double outermost, rest

cdef struct Extremes:
    Sum least, most


cdef inline double without(Sum total, double term) noexcept nogil:
    return total.rest if term == total.outermost else total.outermost + (total.rest - term)


cdef inline Interval term_of(Model model, Index e) noexcept nogil:
    cdef Index j = model.column[e]
    return between(model.value[e] * model.lower[j], model.value[e] * model.upper[j])


cdef inline Extremes *extremes_of(Model model, Index i) noexcept nogil:
    return <Extremes *> &model.extremes[4 * i]


cdef Activity measure(Model model, Index i) noexcept nogil:
    """Find and keep row i's extremes. Once each has two infinite terms, the rest of the row is skipped."""
    cdef Sum least = Sum(0, 0), most = Sum(0, 0)
    cdef double least_size = model.row_size[i], most_size = least_size
    cdef Interval term
    cdef Index e
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0:
            term = term_of(model, e)
            least.rest += larger(least.outermost, term.lower)
            most.rest += smaller(most.outermost, term.upper)
            least.outermost = smaller(least.outermost, term.lower)
            most.outermost = larger(most.outermost, term.upper)
            least_size += fabs(term.lower)
            most_size += fabs(term.upper)
            if least.rest == -INFINITY and most.rest == INFINITY:
                break
    cdef Extremes *kept = extremes_of(model, i)
    if model.row_count[i] > 1:  # A shorter row is about to go, and bounds that arrive as rows are many.
        kept.least, kept.most, model.measured[i] = least, most, model.epoch
    return Activity(least.outermost + least.rest, most.outermost + most.rest,
                    least_size if least_size < INFINITY else 0, most_size if most_size < INFINITY else 0)


cdef inline bint is_bounding(Model model, Index i) noexcept nogil:
    """Bring row i's extremes up to date, and tell whether they can bound a variable."""
    if model.measured[i] <= 0:
        if model.row_count[i] < 2:
            return False
        if model.measured[i] == -model.epoch and model.span(i) > LONGEST_REMEASURED:
            return False
        measure(model, i)
    cdef Extremes *row = extremes_of(model, i)
    return isfinite(model.row_lower[i] - row.most.rest) or isfinite(model.row_upper[i] - row.least.rest)


cdef inline Interval implied_by(Model model, Index e) noexcept nogil:
    """The bounds that a measured row puts on the variable of its entry e."""
    cdef Index i = model.row[e]
    cdef Extremes *row = extremes_of(model, i)
    cdef Interval term = term_of(model, e)
    return between((model.row_lower[i] - without(row.most, term.upper)) / model.value[e],
                   (model.row_upper[i] - without(row.least, term.lower)) / model.value[e])


cdef bint rows_imply(Model model, Index j, double lower, double upper) noexcept nogil:
    """Whether x_j's rows keep it within these bounds."""
    cdef bint lacks_lower = lower > -INFINITY, lacks_upper = upper < INFINITY
    cdef Interval implied
    cdef Index e = model.first(j)
    while e != NONE and (lacks_lower or lacks_upper):
        if is_bounding(model, model.row[e]):
            implied = implied_by(model, e)
            lacks_lower = lacks_lower and not reaches(implied.lower, lower, fabs(lower))
            lacks_upper = lacks_upper and not reaches(upper, implied.upper, fabs(upper))
        e = model.after(e)
    return not (lacks_lower or lacks_upper)


cdef bint is_implied_free(Model model, Index j) noexcept nogil:
    return rows_imply(model, j, model.lower[j], model.upper[j])


cdef int drop_implied_bounds(Model model) except -1 nogil:
    """Of a variable's two bounds, the farther goes if it is implied. One stays, as free columns cost more."""
    cdef Index j
    for j in range(model.n):
        if model.column_count[j] == 0 or not 0 < model.upper[j] - model.lower[j] < INFINITY:
            continue
        if fabs(model.upper[j]) >= fabs(model.lower[j]):
            if rows_imply(model, j, -INFINITY, model.upper[j]):
                drop_bound(model, j, &model.upper[j], INFINITY)
        elif rows_imply(model, j, model.lower[j], INFINITY):
            drop_bound(model, j, &model.lower[j], -INFINITY)
    return 0


cdef void drop_bound(Model model, Index j, double *bound, double infinity) noexcept nogil:
    """The extremes must forget the bound at once, or two bounds could each go for the sake of the other."""
    cdef Index e = model.first(j)
    cdef Extremes *row
    cdef Sum *total
    while e != NONE:
        row = extremes_of(model, model.row[e])
        total = &row.most if model.value[e] * infinity > 0 else &row.least
        total[0] = Sum(model.value[e] * infinity, without(total[0], model.value[e] * bound[0]))
        e = model.after(e)
    bound[0] = infinity
    model.loosened = True


cdef int drop_implied_rows(Model model) except -1 nogil:
    """Remove each inequality that holds within the bounds that other rows, still present, imply."""
    cdef Index i, j, inequalities = 0
    for i in range(model.m):
        inequalities += model.row_count[i] > 1 and not model.is_equation(i)
    if inequalities == 0:
        return 0
    for j in range(model.n):
        model.low[j], model.high[j] = model.lower[j], model.upper[j]
        model.marker[j] = model.keys[j] = NONE
    for i in range(model.m):
        if model.row_count[i] > 1 and is_bounding(model, i):
            note_bounds(model, i)
    for i in range(model.m):
        if model.row_count[i] > 1 and not model.is_equation(i):
            if holds(model, i, model.row_lower[i], -1) and holds(model, i, model.row_upper[i], 1):
                model.remove_row(i)
    return 0


cdef void note_bounds(Model model, Index i) noexcept nogil:
    """Keep the tightest bounds in `low` and `high`, and the rows that imply them in `marker` and `keys`."""
    cdef Index e, j
    cdef Interval implied
    for e in range(model.row_start[i], model.row_end[i]):
        if model.value[e] != 0:
            j, implied = model.column[e], implied_by(model, e)
            if implied.lower > model.low[j]:
                model.low[j], model.marker[j] = implied.lower, i
            if implied.upper < model.high[j]:
                model.high[j], model.keys[j] = implied.upper, i


cdef bint holds(Model model, Index i, double side, double sign) noexcept nogil:
    """Whether row i cannot pass its upper side (sign 1) or its lower side (sign -1)."""
    cdef Index e, j, source
    cdef double a, bound, total = 0, size = model.row_size[i]
    if not isfinite(side):
        return True
    for e in range(model.row_start[i], model.row_end[i]):
        a, j = sign * model.value[e], model.column[e]
        if a == 0:
            continue
        source = model.keys[j] if a > 0 else model.marker[j]
        if source == NONE or source == i or model.row_count[source] == 0:
            bound = model.upper[j] if a > 0 else model.lower[j]
        else:
            bound = model.high[j] if a > 0 else model.low[j]
        if not isfinite(bound):
            return False
        total += a * bound
        size += fabs(a * bound)
    return reaches(sign * side, total, size)
