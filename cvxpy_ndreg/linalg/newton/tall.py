"""The analysis of a tall sparse system. As for a dense block, its rows are pivoted out through a Gram matrix.

Only the far smaller graph that they leave is ordered, and only its matrix goes to the back end.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..dense.part import Indices
from ..factor._condensed import CondensedLDL
from ..factor._factorization import Factorization
from ..factor.backend import Backend
from ..ordering._amd import minimum_degree
from ..ordering._graph import Role, assign_roles, newton_graph
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix, from_scipy, zero_matrix
from ..sparse._types import Ints, Reals
from ._analysis import Analysis, Plan, dissected
from .border import MOST_LINKS, pattern

# The rows to pivot out must be this many, to repay the set-up, and this many for each node that is left.
LEAST_ROWS, TALL = 2000, 2
# A row's products grow with the square of its length. Beyond this, the back end's blocks of rows are faster.
LONGEST_ROW = 7
# The factorizations' worth of time that nested dissection is expected to save.
DISSECTION_SAVING = 3


class CondensedBackend(NamedTuple):
    """`leaves` and `rest` are pivots of the whole, and `inner` is the plan for the rest."""

    backend: Backend
    leaves: Ints
    rest: Ints
    inner: Plan

    def require_room(self, symbolic: Symbolic) -> None:
        self.backend.require_room(symbolic)

    def set_up(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> Factorization:
        C = self.inner.symbolic.lower_pattern(self.inner.graph)
        inner = self.backend.set_up(C, np.asarray(sign)[self.rest], self.inner.symbolic)
        return CondensedLDL(K, sign, self.leaves, self.rest, inner)


def analyse_tall(A: Matrix, Q: Matrix, backend: Backend) -> Analysis | None:
    """None unless most nodes are short rows that have a slack, and otherwise only kept columns."""
    if A.rows < LEAST_ROWS or backend.name == "cholmod":
        return None
    start, index = np.asarray(A.start), np.asarray(A.index)
    length = np.diff(start)
    if A.rows < TALL * np.count_nonzero(length > 1):
        return None
    role = np.asarray(assign_roles(A, Q, MOST_LINKS, True))
    is_pivoted, kept = role != Role.KEPT, np.count_nonzero(role == Role.KEPT)
    is_leaf = np.zeros(kept + A.rows, bool)
    is_leaf[kept + index[start[:-1][is_pivoted & (length == 1)]]] = True
    is_leaf[kept + index[: A.nnz][np.repeat(is_pivoted & (length > 1), length)]] = False
    is_leaf[kept:] &= (
        np.bincount(index[: A.nnz][np.repeat(~is_pivoted, length)], minlength=A.rows) <= LONGEST_ROW
    )
    leaves, rest = np.flatnonzero(is_leaf), np.flatnonzero(~is_leaf)
    if not rest.size or leaves.size < max(LEAST_ROWS, TALL * rest.size):
        return None
    graph = newton_graph(A, Q, A, role)
    inner = plan_for_rest(graph, leaves, rest, backend)
    rest, leaves = rest[inner.symbolic.order], leaves[np.argsort(np.diff(graph.start)[leaves], kind="stable")]
    plan = Plan(A, role, graph, np.r_[leaves, rest].astype(np.intc))
    position = np.asarray(plan.symbolic.position)
    return Analysis(plan, A, Q, A, CondensedBackend(backend, position[leaves], position[rest], inner))


def plan_for_rest(graph: Matrix, leaves: Indices, rest: Indices, backend: Backend) -> Plan:
    """Each leaf links all of its neighbours."""
    links = pattern(graph)
    L = links[:, leaves][rest]
    C = L @ L.T + links[:, rest][rest]
    condensed, none = from_scipy(C - sp.diags_array(C.diagonal())), zero_matrix(0, 0)
    plan = Plan(none, np.zeros(0, np.intc), condensed, minimum_degree(condensed, backend.clock))
    return dissected(none, plan, DISSECTION_SAVING, backend.clock)
