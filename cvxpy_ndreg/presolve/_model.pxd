cimport cython
from libc.math cimport INFINITY, fabs

from ..forms._problem cimport Point, Problem
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index, larger, smaller
from ._tape cimport Tape

cdef enum:
    NONE = -1

cdef enum State:
    PENDING = 0  # Changed since the rules last looked at it.
    SETTLED = 1
    SEARCHED = 2  # Of a row: settled, and holding no pivot either.
    REMOVED = 3

cdef enum Kind:
    SEPARABLE = 0
    COUPLED = 1  # Q has entries off the diagonal in this column, or it has some in rows that are set aside.
    IN_CONE = 2
    NONNEGATIVE_IN_CONE = 3

cdef enum Sides:
    LOWER = 1
    UPPER = 2

cdef struct Interval:
    double lower, upper


@cython.final
cdef class Model:
    cdef Index m, n, first_slack, used, removed, allowance
    cdef int epoch
    cdef bint keeps_equations, loosened
    cdef Matrix Q, given
    cdef int[::1] is_aside
    cdef bint has_aside
    cdef double offset
    cdef Tape tape, slacks
    cdef Point conflict
    # For each entry.
    cdef int[::1] row, column, below
    cdef double[::1] value
    # For each row.
    cdef int[::1] row_start, row_end, row_limit, row_count, row_state, measured
    cdef double[::1] row_lower, row_upper, row_size, row_shift, extremes
    # For each column.
    cdef int[::1] top, column_count, column_state, kind, tightened, depth, is_underdetermined
    cdef double[::1] c, q, lower, upper, spread
    # Scratch, which holds nothing from one rule to the next.
    cdef int[::1] marker, table
    cdef Index[::1] keys
    cdef double[::1] low, high

    cdef void load_columns(self, Problem p) noexcept nogil
    cdef void load_entries(self, Matrix A) noexcept nogil
    cdef int make_room(self, Index i, Index more) except -1 nogil
    cdef void remove_row(self, Index i) noexcept nogil
    cdef void touch_rows(self, Index j) noexcept nogil
    cdef int tighten(self, Index j, Interval bounds) noexcept nogil
    cdef int push_row(self, Index i) except -1 nogil
    cdef int push_column(self, Index j) except -1 nogil
    cdef void shift_aside(self, Index j, double x) noexcept nogil
    cdef int blame(self, Index i, double multiplier) except -1 nogil

    cdef inline Index follow(self, int *link) noexcept nogil:
        """The entry that a link leads to. Erased ones on the way are unlinked."""
        while link[0] != NONE and self.value[link[0]] == 0:
            link[0] = self.below[link[0]]
        return link[0]

    cdef inline Index first(self, Index j) noexcept nogil:
        return self.follow(&self.top[j])

    cdef inline Index after(self, Index e) noexcept nogil:
        return self.follow(&self.below[e])

    cdef inline Index from_entry(self, Index e) noexcept nogil:
        """The first entry from e on that is not erased. Its row must have one."""
        while self.value[e] == 0:
            e += 1
        return e

    cdef inline Index entry(self, Index i, Index j) noexcept nogil:
        """The entry of row i and column j, which must be there."""
        cdef Index e = self.first(j)
        while self.row[e] != i:
            e = self.after(e)
        return e

    cdef inline Index marked(self, Index mark, Index i, Index j) noexcept nogil:
        """marker[mark] if it is the entry of row i and column j, or else NONE. Marks are never cleared."""
        cdef Index e = self.marker[mark]
        return e if e != NONE and self.row[e] == i and self.column[e] == j and self.value[e] != 0 else NONE

    cdef inline Index span(self, Index i) noexcept nogil:
        return self.row_end[i] - self.row_start[i]

    cdef inline void touch_row(self, Index i) noexcept nogil:
        self.row_state[i], self.measured[i] = PENDING, min(self.measured[i], -self.measured[i])

    cdef inline void erase(self, Index e) noexcept nogil:
        self.value[e] = 0
        self.row_count[self.row[e]] -= 1
        self.column_count[self.column[e]] -= 1
        self.column_state[self.column[e]] = PENDING
        self.touch_row(self.row[e])

    cdef inline void place(self, Index e, Index i, Index j, double value) noexcept nogil:
        """Write an entry into a slot of row i that no column leads to."""
        self.row[e], self.column[e], self.value[e], self.below[e] = i, j, value, self.top[j]
        self.top[j] = e
        self.row_count[i] += 1
        self.column_count[j] += 1

    cdef inline void append(self, Index i, Index j, double value) noexcept nogil:
        """Add an entry to a row that has room for it."""
        self.place(self.row_end[i], i, j, value)
        self.row_end[i] += 1

    cdef inline void remove_column(self, Index j) noexcept nogil:
        """Its entries must be erased already."""
        self.column_state[j], self.top[j] = REMOVED, NONE
        self.removed += 1

    cdef inline void shift_row(self, Index i, double amount) noexcept nogil:
        """Move a constant term of the row to its sides."""
        self.row_lower[i] -= amount
        self.row_upper[i] -= amount
        self.row_shift[i] += amount
        self.row_size[i] += fabs(amount)

    cdef inline bint is_equation(self, Index i) noexcept nogil:
        return self.row_lower[i] == self.row_upper[i]

    cdef inline bint is_linear(self, Index j) noexcept nogil:
        """Whether column j is neither in Q nor in a cone."""
        return self.kind[j] == SEPARABLE and self.q[j] == 0

    cdef inline bint is_in_cone(self, Index j) noexcept nogil:
        return self.kind[j] >= IN_CONE

    cdef inline bint cone_implies(self, Index j, Interval bounds) noexcept nogil:
        """Whether column j, which is in a cone, is kept within these bounds by that alone."""
        cdef double least = 0 if self.kind[j] == NONNEGATIVE_IN_CONE else -INFINITY
        return bounds.upper == INFINITY and bounds.lower <= least


cdef int narrow(double *lower, double *upper, Interval new) noexcept nogil


cdef inline Interval between(double a, double b) noexcept nogil:
    return Interval(smaller(a, b), larger(a, b))


cdef inline double sum_or_zero(double a, double b) noexcept nogil:
    """a + b, unless all that is left of it is rounding."""
    return a + b if fabs(a + b) > 1e-14 * fabs(a) else 0


cdef inline bint pushes_on(double multiplier, int sides) noexcept nogil:
    """Whether the side that a multiplier belongs to is among `sides`."""
    return (multiplier > 0 and sides & LOWER) or (multiplier < 0 and sides & UPPER)


cdef inline bint exceeds(double a, double b, double size) noexcept nogil:
    """Whether a > b by enough to call the problem infeasible, for terms of this size."""
    return a - b > 1e-9 * size


cdef inline bint reaches(double a, double b, double size) noexcept nogil:
    """Whether a >= b, but for rounding in terms of this size."""
    return a >= b or b - a <= 2e-15 * size


cdef inline bint agrees(double a, double b) noexcept nogil:
    """Whether a = b, but for rounding."""
    return fabs(a - b) <= 2e-15 * fabs(a)
