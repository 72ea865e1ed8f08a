"""The problem while the rules work on it."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs

from ..forms._problem cimport Problem, zero_point
from ..linalg.sparse._matrix cimport Matrix, entries, length
from ..linalg.sparse._vectors cimport (
    Index, assign, cloned, ints, larger, offsets, reals, seldom_ints, seldom_reals, smaller,
)
from ._tape cimport Tape

# The rules that may read a row or a column again and again stop after this many readings of the matrix.
cdef Index ALLOWANCE = 50
# A row starts with room for this many more entries: the two parts of an absolute value.
cdef Index SPARE = 2


cdef double[::1] more_reals(double[::1] items, Index size):
    cdef double[::1] longer = reals(size)
    assign(longer, items)
    return longer


cdef int[::1] more_ints(int[::1] items, Index size):
    cdef int[::1] longer = ints(size)
    longer[:items.shape[0]] = items
    return longer


@cython.final
cdef class Model:
    """Row i owns the entries from row_start[i] to row_end[i], and may grow up to row_limit[i].

    An entry whose value is 0 has been erased. Column j's entries are linked from top[j] through `below`.
    The columns from `first_slack` on were added by the rules, at most one for each row.

    row_size[i] is the size of the terms that went into row i's sides, which sets the scale of their rounding
    error. row_shift[i] is the original row's activity less this one's, or NaN if that is no constant.
    `q` replaces Q's diagonal. Each of the other vectors is explained by the rule that reads it.

    The entries of the rows that are set `aside` stay in the `given` matrix, unseen by the rules. Their
    columns can only be bounded or fixed.
    """

    def __init__(self, Problem p, int[::1] aside=None):
        cdef Index m = p.m, n = p.n + p.m, slots = 4
        cdef Index room = checked(entries(p.A) + entries(p.A) // 8 + SPARE * m + 1)
        while slots <= 2 * n:
            slots *= 2
        self.m, self.n, self.first_slack, self.Q, self.offset = m, p.n, p.n, p.Q, p.offset
        self.tape, self.slacks, self.allowance, self.epoch = Tape(), Tape(), ALLOWANCE * room, 1
        if aside is None:
            self.row, self.column, self.below, self.value = ints(room), ints(room), ints(room), reals(room)
        else:  # Little of the room is used.
            self.row, self.column, self.below = seldom_ints(room), seldom_ints(room), seldom_ints(room)
            self.value = seldom_reals(room)
        self.row_start, self.row_end, self.row_limit = ints(m), ints(m), ints(m)
        self.row_count, self.row_state, self.measured = ints(m), ints(m), ints(m)
        self.row_lower, self.row_upper = cloned(p.row_lower), cloned(p.row_upper)
        self.row_size, self.row_shift, self.extremes = reals(m), reals(m), reals(4 * m)
        self.top, self.column_count, self.column_state = ints(n), ints(n), ints(n)
        self.kind, self.tightened, self.depth = ints(n), ints(n), ints(n)
        self.is_underdetermined = ints(n)
        self.c, self.lower, self.upper = more_reals(p.c, n), more_reals(p.lower, n), more_reals(p.upper, n)
        self.q, self.spread, self.low, self.high = reals(n), reals(n), reals(n), reals(n)
        self.marker, self.table, self.keys = ints(n), ints(slots), offsets(n)
        self.given, self.has_aside = p.A, aside is not None
        self.is_aside = aside if self.has_aside else ints(m)
        with nogil:
            self.load_columns(p)
            self.load_entries(p.A)

    cdef void load_columns(self, Problem p) noexcept nogil:
        cdef Index j, k, first
        for j in range(p.first_cone):
            for k in range(p.Q.start[j], p.Q.start[j + 1]):
                if p.Q.index[k] == j:
                    self.q[j] = p.Q.value[k]
                else:
                    self.kind[j] = COUPLED
        for k in range(p.cones.count):
            first = p.first_cone + p.cones.start[k]
            for j in range(p.cones.cone(k).size):
                self.kind[first + j] = NONNEGATIVE_IN_CONE if p.cones.is_nonnegative(k, j) else IN_CONE

    cdef void load_entries(self, Matrix A) noexcept nogil:
        cdef Index i, j, k, e, top, count
        cdef double largest
        for k in range(entries(A)):
            self.row_count[A.index[k]] += 1
        for i in range(self.m):
            if self.is_aside[i]:
                self.row_count[i], self.row_state[i] = 0, SETTLED
            self.row_start[i] = self.row_end[i] = self.used
            self.used += self.row_count[i] + SPARE * (self.row_count[i] > 1)
            self.row_limit[i] = self.used
        for j in range(self.n):
            top, count = NONE, 0
            for k in range(A.start[j], A.start[j + 1]):
                i = A.index[k]
                if self.is_aside[i]:
                    self.row_size[i] = larger(self.row_size[i], fabs(A.value[k]))
                    continue
                e = self.row_end[i]
                self.column[e], self.value[e], self.below[e], self.row_end[i] = j, A.value[k], top, e + 1
                top, count = e, count + 1
            self.top[j], self.column_count[j] = top, count
            if count < length(A, j) and self.kind[j] == SEPARABLE:
                self.kind[j] = COUPLED
        for i in range(self.m):
            largest = self.row_size[i]
            for e in range(self.row_start[i], self.row_end[i]):
                self.row[e] = i
                largest = larger(largest, fabs(self.value[e]))
            self.row_size[i] = smaller(largest, 1) if largest else 1

    cdef int make_room(self, Index i, Index more) except -1 nogil:
        """Let row i take more entries. That may move it to the end of the store, and renumber its entries."""
        if self.row_end[i] + more <= self.row_limit[i]:
            return 0
        cdef Index e, start = self.row_start[i], end = self.row_end[i]
        cdef Index size, room = self.row_count[i] + self.row_count[i] // 2 + more
        cdef double value
        if self.used + room > self.value.shape[0]:
            with gil:
                size = checked(self.used + self.used // 2 + room)
                self.row, self.column = more_ints(self.row, size), more_ints(self.column, size)
                self.below, self.value = more_ints(self.below, size), more_reals(self.value, size)
        self.row_start[i] = self.row_end[i] = self.used
        self.used += room
        self.row_limit[i], self.row_count[i] = self.used, 0
        for e in range(start, end):
            value, self.value[e] = self.value[e], 0
            if value != 0:
                self.column_count[self.column[e]] -= 1
                self.append(i, self.column[e], value)
        return 0

    cdef void remove_row(self, Index i) noexcept nogil:
        cdef Index e
        for e in range(self.row_start[i], self.row_end[i]):
            if self.value[e] != 0:
                self.erase(e)
        self.row_state[i], self.row_end[i] = REMOVED, self.row_start[i]
        self.removed += 1

    cdef void touch_rows(self, Index j) noexcept nogil:
        """Have the rows look again at a column whose bounds were tightened."""
        cdef Index e = self.first(j)
        self.tightened[j] = False
        while e != NONE:
            self.touch_row(self.row[e])
            e = self.after(e)

    cdef int tighten(self, Index j, Interval bounds) noexcept nogil:
        """Intersect column j's bounds with these, and tell which of them now hold."""
        self.column_state[j], self.tightened[j] = PENDING, True
        return narrow(&self.lower[j], &self.upper[j], bounds)

    cdef int push_row(self, Index i) except -1 nogil:
        cdef Index e
        for e in range(self.row_start[i], self.row_end[i]):
            if self.value[e] != 0:
                self.tape.push_index(self.column[e])
                self.tape.push(self.value[e])
        return self.tape.push_index(self.row_count[i])

    cdef int push_column(self, Index j) except -1 nogil:
        cdef Index e = self.first(j), count = self.column_count[j]
        while e != NONE:
            self.tape.push_index(self.row[e])
            self.tape.push(self.value[e])
            e = self.after(e)
        if self.has_aside and self.kind[j] == COUPLED:
            for e in range(self.given.start[j], self.given.start[j + 1]):
                if self.is_aside[self.given.index[e]]:
                    self.tape.push_index(self.given.index[e])
                    self.tape.push(self.given.value[e])
                    count += 1
        return self.tape.push_index(count)

    cdef void shift_aside(self, Index j, double x) noexcept nogil:
        """Move the terms of a fixed column to the sides of the rows that are set aside."""
        cdef Index e
        if self.has_aside and self.kind[j] == COUPLED:
            for e in range(self.given.start[j], self.given.start[j + 1]):
                if self.is_aside[self.given.index[e]]:
                    self.shift_row(self.given.index[e], self.given.value[e] * x)

    cdef int blame(self, Index i, double multiplier) except -1 nogil:
        """Add row i to a Farkas certificate of the present problem. The rules stop once there is one."""
        cdef Index e
        if self.conflict is None:
            with gil:
                self.conflict = zero_point(self.m, self.n)
        self.conflict.y[i] = multiplier
        for e in range(self.row_start[i], self.row_end[i]):
            self.conflict.z[self.column[e]] -= multiplier * self.value[e]
        return 0


cdef Index checked(Index room) except -1:
    if room > INT_MAX:
        raise MemoryError("The problem has too many entries for presolve's 32-bit indices.")
    return room


cdef int narrow(double *lower, double *upper, Interval new) noexcept nogil:
    """Intersect two intervals that are known to meet but for rounding. Ties go to the new sides."""
    cdef int sides = 0
    if new.lower >= lower[0] and new.lower > -INFINITY:
        lower[0], sides = smaller(new.lower, upper[0]), LOWER
    if new.upper <= upper[0] and new.upper < INFINITY:
        upper[0], sides = larger(new.upper, lower[0]), sides | UPPER
    return sides
