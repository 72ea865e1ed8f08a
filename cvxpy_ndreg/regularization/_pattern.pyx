"""The pattern in which the published method factors, as N changes. The step does not depend on it.

A new analysis costs several light factorizations, and N changes at every iteration. So a column is dropped
within the present pattern where it can be, and is left out of a new one only when that is needed or pays.
"""

cimport cython

from ..ipm._core cimport Core
from ..linalg.newton._analysis cimport Analysis, Plan
from ..linalg.ordering._graph cimport DROPPED, KEPT
from ..linalg.sparse._matrix cimport Matrix, entries, length
from ..linalg.sparse._vectors cimport Index, ints

from contextlib import nullcontext

import numpy as np

from ..linalg.newton._analysis import make_plan, thinned_plan
from ..linalg.newton._idle import IdleNodes
from .thinning import SHRUNK

ctypedef const unsigned char[::1] Mask


@cython.final
cdef class Pattern:
    """After `drop`, the system is to be factored within `with pattern.idle_nodes`."""

    cdef Core core
    cdef int[::1] age  # For how many factorizations each column has been in N.
    cdef unsigned char[::1] is_idle
    cdef readonly object idle_nodes

    def __init__(self, Core core):
        self.core, self.idle_nodes = core, nullcontext()
        self.age, self.is_idle = ints(core.form.n), np.zeros(core.form.n, bool)
        core.use(core.whole)

    def drop(self, Mask N, Matrix border):
        """Take the new N, and the border A_B - A_N Q̄_N⁻¹ Q_BN' of the partially reduced system."""
        cdef Core core = self.core
        cdef Index j, staying = 0, present = 0
        cdef bint fits = True, is_out
        for j in range(N.shape[0]):
            core.system.skipped[j], self.age[j] = N[j], (self.age[j] + 1) * N[j]
            is_out = core.analysis.role[j] == DROPPED
            staying, present = staying + (not self.may_leave(j)), present + (not is_out)
            fits &= (is_out <= N[j]) & (is_out >= self.must_leave(j))
        cdef bint thins = pays(core.analysis, present, staying)
        if thins or (not fits and pays(core.whole, N.shape[0], staying)):
            core.use(self.thinnest(border))
        elif not fits:
            core.use(self.fullest(border))
        elif entries(core.form.Q) and core.analysis is not core.whole:
            core.analysis.assembly.load(core.form.Q, border)
        self.make_idle(N, thins or not fits)

    cdef inline bint must_leave(self, Index j) noexcept:
        """Dropping a column that Q couples changes the pattern of the border."""
        return (self.age[j] > 0) & (length(self.core.form.Q, j) > 0)

    cdef inline bint may_leave(self, Index j) noexcept:
        """A column that has only just entered N may well come back, and then the pattern would not fit."""
        return (self.age[j] > 1) | self.must_leave(j)

    cdef Analysis fullest(self, Matrix border):
        """The pattern without the columns that must leave."""
        cdef Core core = self.core
        cdef int[::1] role = core.whole.role.copy()
        cdef Index j, leaving = 0
        for j in range(role.shape[0]):
            if self.must_leave(j):
                role[j], leaving = DROPPED, leaving + 1
        if not leaving:
            return core.whole
        return self.analysed(thinned_plan(core.whole, border, role, core.clock), border)

    cdef Analysis thinnest(self, Matrix border):
        """The pattern without all that may leave, in the better of the whole's ordering and a fresh one."""
        cdef Core core = self.core
        cdef int[::1] role = core.whole.role.copy()
        cdef Index j
        for j in range(role.shape[0]):
            if self.may_leave(j):
                role[j] = DROPPED
        cdef Plan inherited = thinned_plan(core.whole, border, role, core.clock)
        cdef Plan fresh = make_plan(core.form.A, core.form.Q, border, role, core.clock)
        return self.analysed(fresh if fresh.seconds < inherited.seconds else inherited, border)

    cdef Analysis analysed(self, Plan plan, Matrix border):
        return Analysis(plan, self.core.form.A, self.core.form.Q, border, self.core.backend)

    cdef int make_idle(self, Mask N, bint is_new) except -1:
        """Drop the kept columns of N that are still in the pattern."""
        cdef Analysis analysis = self.core.analysis
        cdef Index j
        cdef bint is_idle, has_idle = False
        for j in range(N.shape[0]):
            is_idle = N[j] & (analysis.role[j] == KEPT)
            is_new, has_idle = is_new | (is_idle != self.is_idle[j]), has_idle | is_idle
            self.is_idle[j] = is_idle
        if is_new and has_idle:
            self.idle_nodes = IdleNodes(analysis.assembly, self.core.form.A, self.is_idle)
            self.core.system.use(self.idle_nodes.assembly, analysis.factorization)
        elif is_new:
            self.idle_nodes = nullcontext()
            self.core.use(analysis)
        return 0


cdef bint pays(Analysis analysis, Index columns, Index staying) except -1:
    """Whether to thin a pattern of so many columns: its factorization outweighs a solve, and many can go."""
    return analysis.factor_seconds > analysis.solve_seconds and staying < SHRUNK * columns
