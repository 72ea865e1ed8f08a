"""The problem while the rules work on it, and the tape on which they record how to undo their work.

Undoing runs backwards. At each record, the point solves the problem as it stood just after that rule,
and is made to solve it as it stood just before. `cost` and `side` weigh the objective and the sides:
both are 1 for a solution, cost is 0 for a Farkas certificate, and side is 0 for a ray.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..forms._problem cimport Problem, zero_point
from ..linalg.sparse._matrix cimport accumulate, entries, length
from ..linalg.sparse._vectors cimport Index, assign, cloned, ints, larger, reals, smaller


@cython.final
cdef class Tape:
    """A stack of numbers. Indices are stored as doubles, which hold them exactly."""

    def __init__(self):
        self.items = reals(64)

    cdef int push(self, double item) except -1 nogil:
        if self.size == self.items.shape[0]:
            with gil:
                self.items = extended(self.items)
        self.items[self.size] = item
        self.size += 1
        return 0

    cdef int seal(self, Rule rule) except -1 nogil:
        """End a record with the name of its rule."""
        return self.push(<int> rule)

    cdef double pop(self) noexcept nogil:
        self.size -= 1
        return self.items[self.size]

    cdef Index pop_index(self) noexcept nogil:
        return <Index> self.pop()

    cdef double pop_product(self, const double[::1] v) noexcept nogil:
        """Pop a sparse vector, pushed as (index, value) pairs and their count, and multiply it by v."""
        cdef double value, total = 0
        for _ in range(self.pop_index()):
            value = self.pop()
            total += value * v[self.pop_index()]
        return total


cdef double[::1] extended(double[::1] items):
    cdef double[::1] longer = reals(4 * items.shape[0])
    assign(longer, items)
    return longer


@cython.final
cdef class Model:
    """Row i owns entries row_start[i] to row_start[i + 1]. An entry whose value is 0 has been erased.

    Column j's entries are linked from top[j] through `below`. row_size[i] is the size of the terms that
    went into row i's sides, which sets the scale of their rounding error. `q` replaces Q's diagonal.
    """

    def __init__(self, Problem p):
        cdef Index i, j, k, e, count = entries(p.A)
        self.m, self.n, self.Q, self.offset, self.tape = p.m, p.n, p.Q, p.offset, Tape()
        self.c, self.q, self.lower, self.upper = cloned(p.c), reals(p.n), cloned(p.lower), cloned(p.upper)
        self.row_lower, self.row_upper, self.row_size = cloned(p.row_lower), cloned(p.row_upper), reals(p.m)
        self.row, self.column, self.below, self.value = ints(count), ints(count), ints(count), reals(count)
        self.row_start, self.top, self.marker = ints(p.m + 1), ints(p.n, NONE), ints(max(p.m, p.n), NONE)
        self.row_count, self.column_count = ints(p.m), ints(p.n)
        self.row_state, self.column_state, self.tightened = ints(p.m), ints(p.n), ints(p.n)
        self.first_cone, self.depth, self.is_head = p.first_cone, ints(p.n), ints(p.n - p.first_cone)
        with nogil:
            j = 0
            for k in range(p.cones.shape[0]):
                self.is_head[j] = True
                j += p.cones[k]
            for k in range(count):
                self.row_start[p.A.index[k] + 1] += 1
            accumulate(self.row_start)
            for j in range(p.n):
                self.column_count[j] = length(p.A, j)
                for k in range(p.Q.start[j], p.Q.start[j + 1]):
                    if p.Q.index[k] == j:
                        self.q[j] = p.Q.value[k]
                for k in range(p.A.start[j], p.A.start[j + 1]):
                    i = p.A.index[k]
                    e = self.row_start[i] + self.row_count[i]
                    self.row_count[i] += 1
                    self.column[e], self.value[e], self.below[e] = j, p.A.value[k], self.top[j]
                    self.top[j] = e
            for i in range(p.m):
                for e in range(self.row_start[i], self.row_start[i + 1]):
                    self.row[e] = i
                    self.row_size[i] = larger(self.row_size[i], fabs(self.value[e]))
                self.row_size[i] = smaller(self.row_size[i], 1) if self.row_count[i] else 1

    cdef void erase(self, Index e) noexcept nogil:
        self.value[e] = 0
        self.row_count[self.row[e]] -= 1
        self.column_count[self.column[e]] -= 1
        self.row_state[self.row[e]] = self.column_state[self.column[e]] = PENDING

    cdef void remove_row(self, Index i) noexcept nogil:
        cdef Index e
        for e in range(self.row_start[i], self.row_start[i + 1]):
            if self.value[e] != 0:
                self.erase(e)
        self.row_state[i] = REMOVED
        self.removed += 1

    cdef void shift_row(self, Index i, double amount) noexcept nogil:
        """Move a constant term of the row to its sides."""
        self.row_lower[i] -= amount
        self.row_upper[i] -= amount
        self.row_size[i] += fabs(amount)

    cdef void touch_rows(self, Index j) noexcept nogil:
        """Have the rows look again at a column whose bounds were tightened."""
        cdef Index e = self.top[j]
        self.tightened[j] = False
        while e != NONE:
            if self.value[e] != 0:
                self.row_state[self.row[e]] = PENDING
            e = self.below[e]

    cdef int tighten(self, Index j, double lower, double upper) noexcept nogil:
        """Intersect column j's bounds with these, and tell which of them now hold."""
        self.column_state[j], self.tightened[j] = PENDING, True
        return narrow(&self.lower[j], &self.upper[j], lower, upper)

    cdef int push_row(self, Index i) except -1 nogil:
        cdef Index e
        for e in range(self.row_start[i], self.row_start[i + 1]):
            if self.value[e] != 0:
                self.tape.push(self.column[e])
                self.tape.push(self.value[e])
        return self.tape.push(self.row_count[i])

    cdef int push_column(self, Index j) except -1 nogil:
        cdef Index e = self.top[j]
        while e != NONE:
            if self.value[e] != 0:
                self.tape.push(self.row[e])
                self.tape.push(self.value[e])
            e = self.below[e]
        return self.tape.push(self.column_count[j])

    cdef int blame(self, Index i, double multiplier) except -1 nogil:
        """Add row i to a Farkas certificate of the present problem. The rules stop once there is one."""
        cdef Index e
        if self.conflict is None:
            with gil:
                self.conflict = zero_point(self.m, self.n)
        self.conflict.y[i] = multiplier
        for e in range(self.row_start[i], self.row_start[i + 1]):
            self.conflict.z[self.column[e]] -= multiplier * self.value[e]
        return 0


cdef Activity activity(Model model, Index i, Index without) noexcept nogil:
    """The activity of row i, leaving out one entry. Once both extremes are infinite, the rest is skipped."""
    cdef Activity a = Activity(0, 0, model.row_size[i], model.row_size[i])
    cdef Index e
    cdef double at_lower, at_upper
    for e in range(model.row_start[i], model.row_start[i + 1]):
        if model.value[e] == 0 or e == without:
            continue
        at_lower = model.value[e] * model.lower[model.column[e]]
        at_upper = model.value[e] * model.upper[model.column[e]]
        a.least += smaller(at_lower, at_upper)
        a.most += larger(at_lower, at_upper)
        a.least_size += fabs(smaller(at_lower, at_upper))
        a.most_size += fabs(larger(at_lower, at_upper))
        if a.least == -INFINITY and a.most == INFINITY:
            break
    if a.least == -INFINITY:
        a.least_size = 0
    if a.most == INFINITY:
        a.most_size = 0
    return a


cdef bint is_unopposed(Model model, Index j, double direction) noexcept nogil:
    """Whether no row stops x_j from moving in this direction."""
    cdef Index e = model.top[j]
    while e != NONE:
        if direction * model.value[e] > 0 and model.row_upper[model.row[e]] < INFINITY:
            return False
        if direction * model.value[e] < 0 and model.row_lower[model.row[e]] > -INFINITY:
            return False
        e = model.below[e]
    return True


cdef int narrow(double *lower, double *upper, double new_lower, double new_upper) noexcept nogil:
    """Intersect two intervals that are known to meet but for rounding. Ties go to the new sides."""
    cdef int sides = 0
    if new_lower >= lower[0] and new_lower > -INFINITY:
        lower[0], sides = smaller(new_lower, upper[0]), LOWER
    if new_upper <= upper[0] and new_upper < INFINITY:
        upper[0], sides = larger(new_upper, lower[0]), sides | UPPER
    return sides
