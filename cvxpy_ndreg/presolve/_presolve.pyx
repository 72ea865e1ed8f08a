"""Run the rules until they find nothing more, and undo them."""

cimport cython

from ..forms._problem cimport Point, Problem, blank_problem, zero_point
from ..linalg.sparse._matrix cimport Matrix, allocate, entries
from ..linalg.sparse._vectors cimport Index, clipped, ints, offsets
from ._columns cimport reduce_column, undo_fixed_column
from ._costless cimport undo_projection
from ._doubletons cimport substitute_doubleton, undo_doubleton
from ._free_singletons cimport substitute_singleton, undo_free_singleton
from ._model cimport (
    DOUBLETON, FIXED_COLUMN, FORCING_ROW, FREE_SINGLETON, PARALLEL_ROW, PENDING, PROJECTION, REMOVED,
    SETTLED, SINGLETON_ROW, Model, Tape, is_linear,
)
from ._parallel cimport merge_parallel_rows, undo_parallel_row
from ._rows cimport reduce_row, undo_forcing_row, undo_singleton_row

# A long chain of reductions could otherwise take a sweep for each link.
cdef Index SWEEPS = 20


@cython.final
cdef class Presolved:
    """`problem` is what is left of the original: its `rows` and its `columns`.

    If the rules ran into a contradiction, `conflict` is a candidate Farkas certificate for the original.
    Unless `thorough`, only free rows, rows of one entry and fixed variables are removed.
    The columns in cones all stay, in their order, and their x and z are undone as they are.
    """

    cdef readonly Problem problem
    cdef readonly Point conflict
    cdef readonly int[::1] rows, columns
    cdef Index m, n
    cdef Tape tape

    def __init__(self, Problem original, bint thorough):
        cdef Model model = Model(original)
        cdef Index slots = 4
        while slots <= 2 * original.m:
            slots *= 2
        cdef int[::1] table = ints(slots)
        cdef Index[::1] keys = offsets(original.m)
        with nogil:
            reduce(model, thorough, table, keys)
        self.m, self.n, self.tape = original.m, original.n, model.tape
        self.rows, self.columns = survivors(model.row_state), survivors(model.column_state)
        self.problem = original
        if model.removed:
            self.problem = remainder(model, self.rows, self.columns, original.cones)
        if model.conflict is not None:
            self.conflict = model.conflict
            self.rewind(self.conflict, 0, 1)

    def undo(self, Point reduced, double cost=1, double side=1):
        """The original's point. Pass cost=0 for a Farkas certificate, and side=0 for a ray."""
        if self.rows.shape[0] == self.m and self.columns.shape[0] == self.n:
            return reduced
        cdef Point point = zero_point(self.m, self.n)
        cdef Index k, j
        for k in range(self.columns.shape[0]):
            j = self.columns[k]
            point.x[j], point.z[j] = reduced.x[k], reduced.z[k]
            if side:
                point.x[j] = clipped(point.x[j], self.problem.lower[k], self.problem.upper[k])
        for k in range(self.rows.shape[0]):
            point.y[self.rows[k]] = reduced.y[k]
        self.rewind(point, cost, side)
        return point

    def release_matrices(self):
        """Free the reduced problem's own A and Q, which undoing does not need."""
        if self.rows.shape[0] < self.m or self.columns.shape[0] < self.n:
            self.problem.A = self.problem.Q = None

    def overlay(self, Point reduced, Point point):
        """Write the entries of a reduced point over those of the original's, undoing nothing."""
        cdef Index k
        for k in range(self.columns.shape[0]):
            point.x[self.columns[k]], point.z[self.columns[k]] = reduced.x[k], reduced.z[k]
        for k in range(self.rows.shape[0]):
            point.y[self.rows[k]] = reduced.y[k]

    def restrict(self, Point point):
        """The entries of the original's point that belong to the reduced problem."""
        cdef Point reduced = zero_point(self.rows.shape[0], self.columns.shape[0])
        cdef Index k
        for k in range(self.columns.shape[0]):
            reduced.x[k], reduced.z[k] = point.x[self.columns[k]], point.z[self.columns[k]]
        for k in range(self.rows.shape[0]):
            reduced.y[k] = point.y[self.rows[k]]
        return reduced

    cdef void rewind(self, Point point, double cost, double side) noexcept nogil:
        cdef Index rule, top = self.tape.size
        while self.tape.size:
            rule = self.tape.pop_index()
            if rule == FIXED_COLUMN:
                undo_fixed_column(self.tape, point, cost, side)
            elif rule == SINGLETON_ROW:
                undo_singleton_row(self.tape, point)
            elif rule == FORCING_ROW:
                undo_forcing_row(self.tape, point)
            elif rule == PARALLEL_ROW:
                undo_parallel_row(self.tape, point)
            elif rule == FREE_SINGLETON:
                undo_free_singleton(self.tape, point, cost, side)
            elif rule == DOUBLETON:
                undo_doubleton(self.tape, point, cost, side)
            elif rule == PROJECTION:
                undo_projection(self.tape, point, side)
        self.tape.size = top


cdef int reduce(Model model, bint thorough, int[::1] table, Index[::1] keys) except -1 nogil:
    cdef Index sweep, i, j, before
    for sweep in range(SWEEPS):
        before = model.removed
        for i in range(model.m):
            if model.row_state[i] == PENDING and model.conflict is None:
                model.row_state[i] = SETTLED
                reduce_row(model, i, thorough)
                if (thorough and model.row_count[i] == 2 and model.row_lower[i] == model.row_upper[i]
                        and model.conflict is None):
                    substitute_doubleton(model, i)
        # Once for the modeller's own pairs, and once for those that the first sweeps uncovered.
        if thorough and (sweep == 0 or sweep == 3) and model.conflict is None:
            merge_parallel_rows(model, table, keys)
        if model.conflict is not None:
            break
        for j in range(model.first_cone):
            if model.column_state[j] == PENDING:
                model.column_state[j] = SETTLED
                reduce_column(model, j, thorough)
                if thorough and model.column_count[j] == 1 and is_linear(model, j):
                    substitute_singleton(model, j)
                if thorough and model.tightened[j]:
                    model.touch_rows(j)
        if model.removed == before:
            break
    return 0


cdef int[::1] survivors(const int[::1] state):
    cdef int[::1] kept = ints(state.shape[0])
    cdef Index k, count = 0
    for k in range(state.shape[0]):
        kept[count] = k
        count += state[k] != REMOVED
    return kept[:count]


cdef Problem remainder(Model model, const int[::1] rows, const int[::1] columns, int[::1] cones):
    cdef Index i, j, k, e, count = 0, m = rows.shape[0], n = columns.shape[0]
    cdef int[::1] place = ints(model.n)
    for k in range(m):
        count += model.row_count[rows[k]]
    cdef Matrix A = allocate(m, n, count)
    cdef Problem p = blank_problem(remaining_quadratic(model, columns), A, cones)
    p.offset = model.offset
    with nogil:
        for k in range(n):
            j = columns[k]
            p.c[k], p.lower[k], p.upper[k] = model.c[j], model.lower[j], model.upper[j]
            A.start[k + 1], place[j] = A.start[k] + model.column_count[j], A.start[k]
        for k in range(m):
            i = rows[k]
            p.row_lower[k], p.row_upper[k] = model.row_lower[i], model.row_upper[i]
            for e in range(model.row_start[i], model.row_start[i + 1]):
                if model.value[e] != 0:
                    j = model.column[e]
                    A.index[place[j]], A.value[place[j]] = k, model.value[e]
                    place[j] += 1
    return p


cdef Matrix remaining_quadratic(Model model, const int[::1] columns):
    """A diagonal entry that a rule added to one column came from another, so Q has no more than it had."""
    cdef Index i, j, k, e, count = 0, n = columns.shape[0]
    cdef Matrix Q = allocate(n, n, entries(model.Q))
    cdef int[::1] place = ints(model.n)
    cdef bint lacks_diagonal
    if entries(model.Q) == 0:
        return Q
    with nogil:
        for k in range(n):
            place[columns[k]] = k
        for k in range(n):
            j = columns[k]
            lacks_diagonal = model.q[j] != 0
            for e in range(model.Q.start[j], model.Q.start[j + 1]):
                i = model.Q.index[e]
                if i >= j and lacks_diagonal:
                    Q.index[count], Q.value[count], lacks_diagonal = k, model.q[j], False
                    count += 1
                if i != j and model.column_state[i] != REMOVED:
                    Q.index[count], Q.value[count] = place[i], model.Q.value[e]
                    count += 1
            if lacks_diagonal:
                Q.index[count], Q.value[count] = k, model.q[j]
                count += 1
            Q.start[k + 1] = count
    return Q
