"""Choose the form of the Newton system, its ordering and its back end, by predicted time.

Predictions count work and never read a clock, so a problem is always solved the same way.
"""

from typing import NamedTuple

import numpy as np

from ...machine.clock import Clock
from ...machine.memory import fits, require_room
from ..factor._extended import ExtendedLDL
from ..factor._factorization import Factorization
from ..factor._scalar import ScalarLDL
from ..factor._supernodal import SupernodalLDL
from ..factor.cholmod import CholmodLDL
from ..ordering._amd import minimum_degree
from ..ordering._graph import Role, assign_roles, newton_graph
from ..ordering._symbolic import Symbolic
from ..ordering.dissection import dissection_seconds, nested_dissection
from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals
from ._assembly import Assembly

# A longer column is kept: the ordering can still eliminate it first, and then with the BLAS.
LONGEST_ELIMINATED = 30
# The supernodal path wins once the average entry of the factor takes part in this many flops.
SUPERNODAL_FLOPS_PER_ENTRY = 30
SUPERNODAL_FLOPS = 1e5
# The share of a factorization's time that nested dissection is expected to save.
DISSECTION_SAVING = 0.15
NEARLY_DENSE = 0.35

# Seconds for each unit of work. Only their ratios matter.
FLOP = 3e-11
FACTOR_ENTRY = 8e-9
PRODUCT = 1.5e-9
SOLVE_ENTRY = 1.6e-9
SOLVE_NODE = 1.5e-8
ORDERING_EDGE = 6e-8
ORDERING_NODE = 3e-7
ORDERING_CALL = 3e-5
SOLVES_PER_FACTOR = 3


class Backend(NamedTuple):
    """How to factor: `name` is a value of the `linear_solver` setting."""

    name: str
    threads: int
    clock: Clock

    def require_room(self, symbolic: Symbolic) -> None:
        require_room(symbolic.nnz, index_bits=64 if self.name != "cholmod" and is_heavy(symbolic) else 32)

    def set_up(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> Factorization:
        if self.name == "extended":
            return ExtendedLDL(K, sign, symbolic, self.clock)
        if self.name == "cholmod":
            return CholmodLDL(K, sign, symbolic.flops, self.threads)
        if is_heavy(symbolic):
            return SupernodalLDL(K, sign, symbolic, self.threads, self.clock)
        return ScalarLDL(K, sign, symbolic)


def is_heavy(symbolic: Symbolic) -> bool:
    return symbolic.flops >= max(SUPERNODAL_FLOPS_PER_ENTRY * symbolic.nnz, SUPERNODAL_FLOPS)


class Plan:
    """A role for each column and an ordering of what is left, with the time that they imply."""

    def __init__(self, role: Ints, products: float, graph: Matrix, symbolic: Symbolic) -> None:
        self.role, self.products, self.graph, self.symbolic = role, products, graph, symbolic
        self.factor_seconds = FLOP * symbolic.flops + FACTOR_ENTRY * symbolic.nnz + PRODUCT * products
        self.solve_seconds = SOLVE_ENTRY * symbolic.nnz + SOLVE_NODE * symbolic.size
        self.seconds = self.factor_seconds + SOLVES_PER_FACTOR * self.solve_seconds


class Analysis:
    """A plan that fits in memory, and what it costs.

    The matrix to assemble and its factorization are built when first asked for: a wide problem may never
    need its whole ones.
    """

    def __init__(
        self, plan: Plan, longest: int, A: Matrix, Q: Matrix, border: Matrix, backend: Backend
    ) -> None:
        backend.require_room(plan.symbolic)
        self.nnz, self.flops, self.longest = plan.symbolic.nnz, plan.symbolic.flops, longest
        self.factor_seconds = plan.factor_seconds
        self.solve_seconds = plan.solve_seconds + SOLVE_ENTRY * 2 * A.nnz + SOLVE_NODE * A.columns
        self._plan, self._matrices, self._backend = plan, (A, Q, border), backend
        self._parts: tuple[Assembly, Factorization] | None = None

    def parts(self) -> tuple[Assembly, Factorization]:
        if self._parts is None:
            plan = self._plan
            assembly = Assembly(self._matrices[0], plan.graph, plan.role, plan.symbolic)
            assembly.load(*self._matrices)
            self._parts = assembly, self._backend.set_up(assembly.K, assembly.sign, plan.symbolic)
            del self._plan
        return self._parts

    def reload(self, A: Matrix, Q: Matrix) -> None:
        """Take matrices with the analysed patterns."""
        old_A, old_Q, _ = self._matrices
        self._matrices = A, Q, A
        if self._parts is not None and not (A.equals(old_A) and Q.equals(old_Q)):
            self._parts[0].load(*self._matrices)


def extended(analysis: Analysis, A: Matrix, Q: Matrix, backend: Backend) -> Analysis:
    """The same elimination in double-double. Every column is kept, so that none of it is in double."""
    assembly = analysis.parts()[0]
    is_kept = np.asarray(assembly.role) == Role.KEPT
    pivots = np.r_[assembly.kept_pivot, assembly.row_pivot]
    nodes = np.r_[np.flatnonzero(is_kept), A.columns + np.arange(A.rows)]
    order = np.r_[np.flatnonzero(~is_kept), nodes[np.argsort(pivots)]].astype(np.intc)
    role = np.full(A.columns, Role.KEPT, np.intc)
    graph = newton_graph(A, Q, A, role)
    return Analysis(
        Plan(role, 0, graph, Symbolic(graph, order)), 0, A, Q, A, backend._replace(name="extended")
    )


def ordering_seconds(nodes: int, edges: int) -> float:
    return ORDERING_CALL + ORDERING_NODE * nodes + ORDERING_EDGE * edges


def make_plan(A: Matrix, Q: Matrix, border: Matrix, longest: int, dropped: Ints | None, clock: Clock) -> Plan:
    role, products = assign_roles(A, Q, longest, dropped)
    graph = newton_graph(A, Q, border, role)
    clock.check()
    return Plan(role, products, graph, Symbolic(graph, minimum_degree(graph, clock)))


def dissected(plan: Plan, saving: float, clock: Clock) -> Plan:
    """The plan with METIS's ordering, if that is worth finding and turns out better."""
    nodes, nnz = plan.graph.columns, plan.symbolic.nnz
    fill_seconds = plan.factor_seconds * (1 - (plan.graph.nnz / 2 + nodes) / max(nnz, 1))
    # A graph that fills this much has no good separators, and none rescues a factor many times too large.
    is_hopeless = nnz > NEARLY_DENSE * nodes * nodes / 2 or not fits(nnz / 4)
    if saving * fill_seconds <= dissection_seconds(plan.graph) or is_hopeless:
        return plan
    order = nested_dissection(plan.graph, clock)
    if order is None:
        return plan
    rival = Plan(plan.role, plan.products, plan.graph, Symbolic(plan.graph, order))
    return rival if rival.seconds < plan.seconds else plan


def analyse(
    A: Matrix, Q: Matrix, backend: Backend, longest: int = LONGEST_ELIMINATED, factorizations: int = 20
) -> Analysis:
    """Analyse the system with no column dropped. Q is the off-diagonal part.

    The normal equations come first. The augmented system is tried if they are costly enough.
    """
    plan = make_plan(A, Q, A, longest, None, backend.clock)
    avoidable = plan.seconds - (FACTOR_ENTRY + SOLVES_PER_FACTOR * SOLVE_ENTRY) * (A.nnz + Q.nnz)
    rival_cost = ordering_seconds(A.rows + A.columns, 2 * A.nnz + Q.nnz)
    if longest > 2 and plan.products and backend.name != "cholmod" and avoidable > rival_cost:
        rival = make_plan(A, Q, A, 2, None, backend.clock)
        if rival.seconds < 0.6 * plan.seconds:
            plan, longest = rival, 2
        del rival
    plan = dissected(plan, DISSECTION_SAVING * factorizations, backend.clock)
    return Analysis(plan, longest, A, Q, A, backend)
