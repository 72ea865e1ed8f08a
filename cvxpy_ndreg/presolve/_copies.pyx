"""Put each large cone in the form that leaves the Newton system the smaller dense block.

Its entries s have rows G x + s = h of their own. While those stay as they are, the block can be on the
variables in them. Or each row that merely *copies* a free variable gives way, with that variable, and the
block is on the rows in which s is then found. That is how a modelling layer sends a variable in a cone.

The method cannot do without these rules, so they apply whatever the settings say.
"""

from libc.math cimport INFINITY, fabs, sqrt

from ..forms._problem cimport Problem
from ..linalg.sparse._vectors cimport Index, ints
from ._model cimport COUPLED, NONE, SEPARABLE, Model
from ._substitution cimport substitute

# A row may hold its cone's entry, the variable that it copies, and one more. A longer one would fill others.
cdef Index LONGEST_COPY = 3
# Pinning the variables of one cone takes copies from others, so each is looked at again.
cdef Index ROUNDS = 2


cdef int merge_twins(Model model, Problem p, const Index[::1] large) except -1:
    """Make one variable of two that are in the same row of a large cone, and equal or opposite: X = X'."""
    cdef int[::1] home = ints(model.n, NONE)
    cdef Index e, i, k, goes, stays
    for k in large:
        for i in range(first_row(p, k), first_row(p, k + 1)):
            for e in range(model.row_start[i], model.row_end[i]):
                if model.value[e] != 0:
                    home[model.column[e]] = i
    for i in range(p.first_cone_row):
        if model.row_count[i] == 2 and model.row_lower[i] == model.row_upper[i] == 0:
            stays = model.from_entry(model.row_start[i])
            goes = model.from_entry(stays + 1)
            if not is_free(model, model.column[goes]):
                stays, goes = goes, stays
            if (NONE != home[model.column[goes]] == home[model.column[stays]]
                    and is_free(model, model.column[goes])
                    and fabs(model.value[goes]) == fabs(model.value[stays])):
                substitute(model, goes)
    return 0


cdef int shape_cones(Model model, Problem p, const Index[::1] large) except -1:
    cdef Census census = Census(model)
    cdef int[::1] is_pinned = ints(p.cones.count)
    cdef Index _, i, k, pivot
    for k in large:
        census.count_variables(first_row(p, k), first_row(p, k + 1), True)
    for _ in range(ROUNDS):
        for k in large:
            if not is_pinned[k] and census.prefers_columns(first_row(p, k), first_row(p, k + 1)):
                is_pinned[k] = True
                pin(model, first_row(p, k), first_row(p, k + 1))
    for k in large:
        if not is_pinned[k]:
            census.count_variables(first_row(p, k), first_row(p, k + 1), False)
            for i in range(first_row(p, k), first_row(p, k + 1)):
                if (pivot := census.take_copy(i)) != NONE:
                    substitute(model, pivot)
    return 0


cdef class Census:
    """Of one cone's rows at a time. uses[j] counts those with variable j, and is 0 once taken as a copy.

    A variable or a row has been met if it is `seen` with the present `stamp`.
    """

    cdef Model model
    cdef int[::1] uses, homes, seen, row_seen
    cdef int stamp
    cdef double share

    def __init__(self, Model model):
        self.model, self.uses, self.seen, self.row_seen = model, ints(model.n), ints(model.n), ints(model.m)
        self.homes = ints(model.n)

    cdef Index count_variables(self, Index first, Index end, bint enrols) noexcept:
        cdef Model model = self.model
        cdef Index e, i, j, count = 0
        self.stamp, self.share = self.stamp + 1, 0
        for i in range(first, end):
            for e in range(model.row_start[i], model.row_end[i]):
                j = model.column[e]
                if model.value[e] != 0 and not model.is_in_cone(j):
                    if self.seen[j] != self.stamp:
                        self.seen[j], self.uses[j], count = self.stamp, 0, count + 1
                        self.homes[j] += enrols
                        self.share += 1.0 / max(self.homes[j], 1)
                    self.uses[j] += 1
        return count

    cdef Index take_copy(self, Index i) noexcept:
        """The entry of the variable that row i copies, or NONE. Of several, the one in the fewest rows."""
        cdef Model model = self.model
        cdef Index e, j, best = NONE
        for e in range(model.row_start[i], model.row_end[i]):
            j = model.column[e]
            if model.value[e] == 0 or not (model.is_linear(j) and is_free(model, j) and self.uses[j]):
                continue
            if (model.row_count[i] == 2 or model.column_count[j] == 1
                    or (model.row_count[i] <= LONGEST_COPY and self.uses[j] == 1)):
                if best == NONE or model.column_count[j] < model.column_count[model.column[best]]:
                    best = e
        if best != NONE:
            self.uses[model.column[best]] = 0
        return best

    cdef bint prefers_columns(self, Index first, Index end) noexcept:
        cdef Model model = self.model
        cdef Index e, i, other, rows = 0, count = self.count_variables(first, end, False)
        cdef double columns = sqrt(count * self.share)
        for i in range(first, end):
            if rows >= columns:
                break
            e = self.take_copy(i)
            rows += e == NONE
            e = NONE if e == NONE else model.first(model.column[e])
            while e != NONE:
                other, e = model.row[e], model.after(e)
                if not first <= other < end and self.row_seen[other] != self.stamp:
                    self.row_seen[other], rows = self.stamp, rows + 1
        return rows >= columns


cdef void pin(Model model, Index first, Index end) noexcept:
    """The block couples the variables in these rows, as Q might. No rule replaces such a variable."""
    cdef Index e, i
    for i in range(first, end):
        for e in range(model.row_start[i], model.row_end[i]):
            if model.value[e] != 0 and model.kind[model.column[e]] == SEPARABLE:
                model.kind[model.column[e]] = COUPLED


cdef inline Index first_row(Problem p, Index k) noexcept:
    return p.first_cone_row + p.cones.start[k]


cdef inline bint is_free(Model model, Index j) noexcept:
    return model.kind[j] == SEPARABLE and model.lower[j] == -INFINITY and model.upper[j] == INFINITY
