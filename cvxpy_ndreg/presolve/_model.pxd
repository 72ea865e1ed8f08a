cimport cython
from libc.math cimport INFINITY

from ..forms._problem cimport Point, Problem
from ..linalg.sparse._matrix cimport Matrix, length
from ..linalg.sparse._vectors cimport Index

cdef enum:
    NONE = -1

cdef enum State:
    PENDING = 0  # Changed since the rules last looked at it.
    SETTLED = 1
    REMOVED = 2

cdef enum Rule:
    FIXED_COLUMN
    SINGLETON_ROW
    FORCING_ROW
    PARALLEL_ROW
    FREE_SINGLETON
    DOUBLETON
    PROJECTION

cdef enum Sides:
    LOWER = 1
    UPPER = 2


@cython.final
cdef class Tape:
    cdef double[::1] items
    cdef Index size

    cdef int push(self, double item) except -1 nogil
    cdef int seal(self, Rule rule) except -1 nogil
    cdef double pop(self) noexcept nogil
    cdef Index pop_index(self) noexcept nogil
    cdef double pop_product(self, const double[::1] v) noexcept nogil


@cython.final
cdef class Model:
    cdef Index m, n, first_cone, removed
    cdef Matrix Q
    cdef int[::1] row_start, row, column, below, top, row_count, column_count, marker
    cdef int[::1] row_state, column_state, tightened, depth, is_head
    cdef double[::1] value, c, q, row_lower, row_upper, lower, upper, row_size
    cdef double offset
    cdef Tape tape
    cdef Point conflict

    cdef void erase(self, Index e) noexcept nogil
    cdef void remove_row(self, Index i) noexcept nogil
    cdef void shift_row(self, Index i, double amount) noexcept nogil
    cdef void touch_rows(self, Index j) noexcept nogil
    cdef int tighten(self, Index j, double lower, double upper) noexcept nogil
    cdef int push_row(self, Index i) except -1 nogil
    cdef int push_column(self, Index j) except -1 nogil
    cdef int blame(self, Index i, double multiplier) except -1 nogil


cdef struct Activity:
    # The extremes of a'x over the bounds, and the sizes of their finite terms.
    double least, most, least_size, most_size


cdef Activity activity(Model model, Index i, Index without) noexcept nogil
cdef bint is_unopposed(Model model, Index j, double direction) noexcept nogil
cdef int narrow(double *lower, double *upper, double new_lower, double new_upper) noexcept nogil


cdef inline bint pushes_on(double multiplier, int sides) noexcept nogil:
    """Whether the side that a multiplier belongs to is among `sides`."""
    return (multiplier > 0 and sides & LOWER) or (multiplier < 0 and sides & UPPER)


cdef inline bint exceeds(double a, double b, double size) noexcept nogil:
    """Whether a > b by enough to call the problem infeasible, for terms of this size."""
    return a - b > 1e-9 * size


cdef inline bint reaches(double a, double b, double size) noexcept nogil:
    """Whether a >= b, but for rounding in terms of this size."""
    return a >= b or b - a <= 2e-15 * size


cdef inline bint cone_implies(Model model, Index j, double lower, double upper) noexcept nogil:
    """Whether column j, which is in a cone, is kept within these bounds by that alone."""
    return upper == INFINITY and lower <= (0 if model.is_head[j - model.first_cone] else -INFINITY)


cdef inline bint is_separable(Model model, Index j) noexcept nogil:
    """Whether Q has nothing off the diagonal in column j."""
    cdef Index count = length(model.Q, j)
    return count == 0 or (count == 1 and model.Q.index[model.Q.start[j]] == j)


cdef inline bint is_linear(Model model, Index j) noexcept nogil:
    return model.q[j] == 0 and is_separable(model, j)
