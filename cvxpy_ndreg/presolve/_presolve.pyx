"""Run the rules until they find little more, and undo them."""

cimport cython

from ..forms._problem cimport Point, Problem, zero_point
from ..linalg.sparse._vectors cimport Index, assign, clipped
from ._aside cimport drop_redundant_aside, has_lost_most
from ._columns cimport reduce_column, undo_fixed_column
from ._copies cimport merge_twins, shape_cones
from ._costless cimport undo_projection
from ._implied cimport drop_implied_bounds, drop_implied_rows
from ._model cimport PENDING, REMOVED, SETTLED, Model
from ._parallel_columns cimport merge_parallel_columns, undo_parallel_column
from ._parallel_rows cimport merge_parallel_rows, undo_parallel_row
from ._pivots cimport (
    substitute_doubleton, substitute_free_columns, substitute_singleton, undo_inherited_bounds,
)
from ._remainder cimport remainder, remaining_columns, remaining_rows
from ._rows cimport reduce_row, undo_forcing_row, undo_singleton_row
from ._slacks cimport fill_in_slacks, pool_multipliers, split_absolute_values, undo_row_difference, undo_slack
from ._substitution cimport undo_substitution
from ._tape cimport (
    FIXED_COLUMN, FORCING_ROW, INHERITED_BOUNDS, PARALLEL_COLUMN, PARALLEL_ROW, PROJECTION, ROW_DIFFERENCE,
    SINGLETON_ROW, SLACK, SUBSTITUTION, Tape,
)
from ._underdetermined cimport mark_underdetermined

from ._aside import dense_rows

# A long chain of reductions could otherwise take a sweep for each link.
cdef Index SWEEPS = 20
# Substitution and the search for parallel rows feed each other. They take turns, a few times at most, while
# that removes this share of the rows.
cdef Index ROUNDS = 4
cdef double WORTHWHILE = 0.1


@cython.final
cdef class Presolved:
    """`problem` is what is left of the original: its `rows` and its `columns`.

    A column numbered beyond the original's is a slack that the rules added. The columns in cones all stay,
    in their order and last, and their x and z are undone as they are.

    If the rules ran into a contradiction, `conflict` is a candidate Farkas certificate for the original.
    Unless `thorough`, only free rows, rows of one entry and fixed variables are removed, and the variables
    that large cones copy.
    If it `keeps_dense`, the rows of a dense block are set aside.
    """

    cdef readonly Problem problem
    cdef readonly Point conflict
    cdef readonly int[::1] rows, columns
    cdef Problem original
    cdef bint is_idle  # Whether `problem` is the original.
    cdef double[::1] lower, upper  # The bounds of `problem`.
    cdef Index width  # The original's columns and the slacks.
    cdef Tape tape, slacks

    def __init__(self, Problem original, bint thorough, bint keeps_dense=False):
        cdef Model model = reduced_model(original, thorough, dense_rows(original) if keeps_dense else None)
        if model.has_aside and has_lost_most(model):
            model = reduced_model(original, thorough, None)
        self.original, self.width, self.tape, self.slacks = original, model.n, model.tape, model.slacks
        self.rows, self.columns = remaining_rows(model), remaining_columns(model, original)
        self.problem = remainder(model, original, self.rows, self.columns)
        self.is_idle = self.problem is original
        self.lower, self.upper = self.problem.lower, self.problem.upper
        if model.conflict is not None:
            self.conflict = self.rewound(model.conflict, 0, 1)

    def undo(self, Point reduced, double cost=1, double side=1):
        """The original's point. Pass cost=0 for a Farkas certificate, and side=0 for a ray."""
        if self.is_idle:
            return reduced
        cdef Point point = zero_point(self.original.m, self.width)
        cdef Index k, j
        for k in range(self.columns.shape[0]):
            j = self.columns[k]
            point.x[j], point.z[j] = reduced.x[k], reduced.z[k]
            if side:
                point.x[j] = clipped(point.x[j], self.lower[k], self.upper[k])
        for k in range(self.rows.shape[0]):
            point.y[self.rows[k]] = reduced.y[k]
        return self.rewound(point, cost, side)

    def release_data(self):
        """Let go of what undoing does not need. `problem` is None from here on."""
        self.problem = None
        if self.is_idle:
            self.rows = self.columns = None

    def overlay(self, Point reduced, Point point):
        """Write the entries of a reduced point over those of the original's, for `restrict` to find."""
        cdef Index k
        if self.is_idle:
            return
        for k in range(self.columns.shape[0]):
            if self.columns[k] < self.original.n:
                point.x[self.columns[k]], point.z[self.columns[k]] = reduced.x[k], reduced.z[k]
        pool_multipliers(self.slacks, point, 1)
        for k in range(self.rows.shape[0]):
            point.y[self.rows[k]] = reduced.y[k]
        pool_multipliers(self.slacks, point, -1)

    def restrict(self, Point point):
        """The entries of the original's point that belong to the reduced problem."""
        if self.is_idle:
            return point
        cdef Point reduced = zero_point(self.rows.shape[0], self.columns.shape[0])
        cdef Index k
        if self.slacks.size:
            point = self.with_slacks(point)
        for k in range(self.columns.shape[0]):
            reduced.x[k], reduced.z[k] = point.x[self.columns[k]], point.z[self.columns[k]]
        for k in range(self.rows.shape[0]):
            reduced.y[k] = point.y[self.rows[k]]
        return reduced

    cdef Point with_slacks(self, Point point):
        cdef Point wide = zero_point(self.original.m, self.width)
        assign(wide.x, point.x)
        assign(wide.y, point.y)
        assign(wide.z, point.z)
        fill_in_slacks(self.slacks, self.original.A, wide)
        pool_multipliers(self.slacks, wide, 1)
        return wide

    cdef Point rewound(self, Point point, double cost, double side):
        cdef Problem p = self.original
        cdef Index j
        rewind(self.tape, point, cost, side)
        point.x, point.z = point.x[:p.n], point.z[:p.n]
        if side:
            for j in range(p.n):
                point.x[j] = clipped(point.x[j], p.lower[j], p.upper[j])
        return point


cdef Model reduced_model(Problem original, bint thorough, int[::1] aside):
    cdef Model model = Model(original, aside)
    if original.cones.count and len(large := original.cones.large):
        prepare_cones(model, original, large)
    with nogil:
        if thorough:
            reduce(model)
        else:
            settle(model, False)
    if thorough and model.has_aside and model.conflict is None:
        drop_redundant_aside(model)
    return model


cdef int prepare_cones(Model model, Problem original, large) except -1:
    """Bounds and fixed variables are found first, as they are no copies. All is then pending again."""
    cdef Index k
    settle(model, False)
    if model.conflict is None:
        merge_twins(model, original, large)
        settle(model, False)
    if model.conflict is None:
        shape_cones(model, original, large)
    for k in range(model.m):
        model.row_state[k] = REMOVED if model.row_state[k] == REMOVED else PENDING
    for k in range(model.n):
        model.column_state[k] = REMOVED if model.column_state[k] == REMOVED else PENDING
    return 0


cdef int reduce(Model model) except -1 nogil:
    """Absolute values are split before a substitution can hide them. Bounds go last, as rules use them."""
    cdef Index _, before
    model.keeps_equations = True
    mark_underdetermined(model, False)
    settle(model, True)
    run(model, merge_parallel_rows)
    run(model, split_absolute_values)
    mark_underdetermined(model, True)
    before = model.removed
    run(model, substitute_free_columns)
    model.keeps_equations = False
    settle(model, True)
    run(model, drop_implied_rows)
    for _ in range(ROUNDS):
        if model.removed - before <= WORTHWHILE * model.m:
            break
        before = model.removed
        run(model, merge_parallel_rows)
        run(model, substitute_free_columns)
    run(model, drop_implied_bounds)
    return run(model, merge_parallel_columns)


cdef int run(Model model, int (*rule)(Model) except -1 nogil) except -1 nogil:
    """Apply a rule to the whole matrix, and follow up on what it removed."""
    cdef Index before = model.removed
    if model.conflict is None:
        rule(model)
    return settle(model, True) if model.removed > before else 0


cdef int settle(Model model, bint thorough) except -1 nogil:
    """Apply the rules that read a single row or column to each one that has changed."""
    cdef Index _, i, j, before
    for _ in range(SWEEPS):
        before = model.removed
        for i in range(model.m):
            if model.row_state[i] == PENDING and model.conflict is None:
                model.row_state[i] = SETTLED
                reduce_row(model, i, thorough)
                if thorough and model.row_count[i] == 2 and model.is_equation(i) and model.conflict is None:
                    substitute_doubleton(model, i)
        if model.conflict is not None:
            break
        model.epoch += 1
        for j in range(model.n):
            if model.column_state[j] == PENDING and not model.is_in_cone(j):
                model.column_state[j] = SETTLED
                reduce_column(model, j, thorough)
                if thorough and model.tightened[j]:
                    model.touch_rows(j)
                if thorough and model.column_count[j] == 1 and model.is_linear(j):
                    substitute_singleton(model, j)
        if model.removed == before:
            break
    model.epoch += 1
    return 0


cdef void rewind(Tape tape, Point point, double cost, double side) noexcept nogil:
    cdef Index rule, top = tape.size
    while tape.size:
        rule = tape.pop_index()
        if rule == FIXED_COLUMN:
            undo_fixed_column(tape, point, cost, side)
        elif rule == PROJECTION:
            undo_projection(tape, point, side)
        elif rule == SINGLETON_ROW:
            undo_singleton_row(tape, point)
        elif rule == FORCING_ROW:
            undo_forcing_row(tape, point)
        elif rule == PARALLEL_ROW:
            undo_parallel_row(tape, point)
        elif rule == PARALLEL_COLUMN:
            undo_parallel_column(tape, point, side)
        elif rule == SUBSTITUTION:
            undo_substitution(tape, point, cost, side)
        elif rule == INHERITED_BOUNDS:
            undo_inherited_bounds(tape, point)
        elif rule == SLACK:
            undo_slack(tape, point)
        elif rule == ROW_DIFFERENCE:
            undo_row_difference(tape, point)
    tape.size = top
