"""Choose the form of the Newton system and its ordering, by predicted time.

Predictions count work and never read a clock, so a problem is always solved the same way.
"""

cimport cython

from ..ordering._graph cimport ELIMINATED, KEPT, assign_roles, count_products, newton_graph, with_cliques
from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix, entries, length
from ..sparse._vectors cimport Index, ints
from ._assembly cimport Assembly

import numpy as np

from ...machine.memory import fits
from ..ordering._amd import minimum_degree
from ..ordering.dissection import dissection_seconds, nested_dissection

cdef enum:
    # A longer column is kept, since the places of its products would take far more memory than it does. The
    # ordering can still eliminate it first, and then with the BLAS. CHOLMOD cannot, so it keeps fewer.
    LONGEST_ELIMINATED = 16
    LONGEST_FOR_CHOLMOD = 30
    # A factor of this size takes less time to compute than to ask whether it fits.
    TINY = 1000
    # With so few nodes, all the factorizations in the worst order take less time than finding a better one.
    FEW_NODES = 12

# The share of a factorization's time that nested dissection is expected to save.
cdef double DISSECTION_SAVING = 0.15
cdef double NEARLY_DENSE = 0.35
# A thinner graph that still has this share of the flops is so like the whole that its ordering suits it.
cdef double NEARLY_WHOLE = 0.9

# Seconds for each unit of work. Only their ratios matter.
cdef double FLOP = 3.4e-11, FACTOR_ENTRY = 5.3e-9, PRODUCT = 1.5e-9
cdef double SOLVE_ENTRY = 0.65e-9, SOLVE_NODE = 1.6e-8, PASS_ENTRY = 1.6e-9
cdef double ORDERING_EDGE = 6e-8, ORDERING_NODE = 3e-7, ORDERING_CALL = 3e-5
cdef double SOLVES_PER_FACTOR = 3


@cython.final
cdef class Plan:
    """A role for each column and an ordering of what is left, with the time that they imply."""

    def __init__(self, Matrix A, int[::1] role, Matrix graph, order):
        self.role, self.graph, self.symbolic = role, graph, Symbolic(graph, order)
        self.products = count_products(A, role)
        self.factor_seconds = (FLOP * self.symbolic.flops + FACTOR_ENTRY * self.symbolic.nnz
                               + PRODUCT * self.products)
        self.solve_seconds = SOLVE_ENTRY * self.symbolic.nnz + SOLVE_NODE * self.symbolic.size
        self.seconds = self.factor_seconds + SOLVES_PER_FACTOR * self.solve_seconds


@cython.final
cdef class Analysis:
    """A plan that fits in memory, and what it costs. `order` lists its kept columns and rows as pivots.

    The matrix to assemble and its factorization are built when first asked for: a wide problem may never
    need its whole ones.
    """

    def __init__(self, Plan plan, Matrix A, Matrix Q, Matrix border, backend, cliques=()):
        if plan.symbolic.nnz > TINY:
            backend.require_room(plan.symbolic)
        self.nnz, self.flops = plan.symbolic.nnz, plan.symbolic.flops
        self.role, self.order, self.factor_seconds = plan.role, plan.symbolic.order, plan.factor_seconds
        self.solve_seconds = plan.solve_seconds + PASS_ENTRY * 2 * entries(A) + SOLVE_NODE * A.columns
        self.plan, self.A, self.Q, self.border, self.backend = plan, A, Q, border, backend
        self.cliques = cliques

    cpdef int build(self) except -1:
        if self.factorization is None:
            self.assembly = Assembly(self.A, self.plan.graph, self.role, self.plan.symbolic)
            self.assembly.load(self.Q, self.border)
            self.factorization = self.backend.set_up(self.assembly.K, self.assembly.sign, self.plan.symbolic)
            self.plan = None
        return 0

    cdef int reload(self, Matrix A, Matrix Q) except -1:
        """Take matrices with the analysed patterns."""
        if self.factorization is not None and not (A.equals(self.A) and Q.equals(self.Q)):
            self.assembly.load(Q, A)
        self.A, self.Q, self.border = A, Q, A
        return 0


cpdef Analysis extended(Analysis analysis, backend):
    """The same elimination in double-double. Every column that links rows is kept, so that none of the
    cancellation is in double.
    """
    cdef Matrix A = analysis.A
    cdef int[::1] node = ints(analysis.order.shape[0]), order = ints(A.columns + A.rows)
    cdef int[::1] role = ints(A.columns, KEPT)
    cdef Index j, k, old = 0, added = 0
    for j in range(A.columns + A.rows):
        if j >= A.columns or analysis.role[j] == KEPT:
            node[old], old = old + added, old + 1
        elif length(A, j) > 1:
            order[added], added = old + added, added + 1
        else:
            role[j] = ELIMINATED
    for k in range(old):
        order[added + k] = node[analysis.order[k]]
    cdef Matrix graph = with_cliques(newton_graph(A, analysis.Q, A, role), role, analysis.cliques)
    cdef Plan plan = Plan(A, role, graph, order[:added + old])
    return Analysis(plan, A, analysis.Q, A, backend._replace(name="extended"), analysis.cliques)


cpdef double ordering_seconds(Index nodes, Index edges) noexcept:
    return ORDERING_CALL + ORDERING_NODE * nodes + ORDERING_EDGE * edges


cpdef double flop_seconds(double flops) noexcept:
    return FLOP * flops


cpdef Plan make_plan(Matrix A, Matrix Q, Matrix border, int[::1] role, clock, cliques=()):
    """The columns in cliques are kept, whatever their role was."""
    for nodes in map(np.asarray, cliques):
        np.asarray(role)[nodes[nodes < A.columns]] = KEPT
    cdef Matrix graph = with_cliques(newton_graph(A, Q, border, role), role, cliques)
    if graph.columns <= FEW_NODES:
        return Plan(A, role, graph, in_order(graph.columns))
    clock.check()
    return Plan(A, role, graph, minimum_degree(graph, clock))


cdef int[::1] in_order(Index count):
    cdef int[::1] order = ints(count)
    cdef Index k
    for k in range(count):
        order[k] = k
    return order


cpdef Plan thinned_plan(Analysis whole, Matrix border, int[::1] role, clock):
    """A plan for fewer links than the whole has. It keeps the whole's ordering, unless a fresh one pays."""
    cdef Matrix A = whole.A, graph = newton_graph(whole.A, whole.Q, border, role)
    cdef int[::1] node = ints(whole.order.shape[0]), order = ints(graph.columns)
    cdef Index j, k, old = 0, new = 0
    for j in range(A.columns + A.rows):
        if j >= A.columns or whole.role[j] == KEPT:
            node[old] = new if j >= A.columns or role[j] == KEPT else -1
            old, new = old + 1, new + (node[old] >= 0)
    new = 0
    for k in range(old):
        if node[whole.order[k]] >= 0:
            order[new], new = node[whole.order[k]], new + 1
    cdef Plan fresh, plan = Plan(A, role, graph, order)
    clock.check()
    if (FLOP * plan.symbolic.flops < ordering_seconds(graph.columns, entries(graph))
            or plan.symbolic.flops > NEARLY_WHOLE * whole.flops):
        return plan
    fresh = Plan(A, role, graph, minimum_degree(graph, clock))
    return fresh if fresh.seconds < plan.seconds else plan


cpdef Plan dissected(Matrix A, Plan plan, double saving, clock):
    """The plan with METIS's ordering, if that is worth finding and turns out better."""
    cdef double nodes = plan.graph.columns, nnz = plan.symbolic.nnz
    cdef double fill_seconds = plan.factor_seconds * (1 - (entries(plan.graph) / 2 + nodes) / max(nnz, 1))
    # A graph that fills this much has no good separators, and none rescues a factor many times too large.
    if (nnz > NEARLY_DENSE * nodes * nodes / 2 or saving * fill_seconds <= dissection_seconds(plan.graph)
            or not fits(nnz / 4)):
        return plan
    order = nested_dissection(plan.graph, clock)
    if order is None:
        return plan
    cdef Plan rival = Plan(A, plan.role, plan.graph, order)
    return rival if rival.seconds < plan.seconds else plan


cpdef Analysis analyse(Matrix A, Matrix Q, backend, Index longest=LONGEST_ELIMINATED,
                       double factorizations=20, cliques=()):
    """Analyse the system with no column dropped. Q is the off-diagonal part, and `cliques` the terms' nodes.

    Short columns are eliminated first. Keeping nearly all of them is tried if that is costly enough.
    CHOLMOD is fast only on the normal equations, so it gets those.
    """
    cdef bint may_keep = backend.name != "cholmod"
    longest = longest if may_keep else LONGEST_FOR_CHOLMOD
    clock = backend.clock
    cdef Plan rival, plan = make_plan(A, Q, A, assign_roles(A, Q, longest, may_keep), clock, cliques)
    cdef double stored = entries(A) + entries(Q)
    cdef double avoidable = plan.seconds - (FACTOR_ENTRY + SOLVES_PER_FACTOR * SOLVE_ENTRY) * stored
    if (may_keep and longest > 2 and plan.products
            and avoidable > ordering_seconds(A.rows + A.columns, 2 * entries(A) + entries(Q))):
        rival = make_plan(A, Q, A, assign_roles(A, Q, 2, False), clock, cliques)
        plan, rival = rival if rival.seconds < 0.6 * plan.seconds else plan, None
    return Analysis(dissected(A, plan, DISSECTION_SAVING * factorizations, clock), A, Q, A, backend, cliques)
