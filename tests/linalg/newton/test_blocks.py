"""A Θ that is not diagonal, handed over as a term."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import kernel_matrix

from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton._analysis import analyse, extended
from cvxpy_ndreg.linalg.newton._blocks import Blocks
from cvxpy_ndreg.linalg.newton._refinement import Refinement
from cvxpy_ndreg.linalg.newton._system import NewtonSystem
from cvxpy_ndreg.linalg.newton._term import Term
from cvxpy_ndreg.machine.clock import Clock

M, N, SHIFT = 6, 9, 0.1


class Pivoted(Term):
    """Eliminates some unknowns of a dense matrix. What it hands over to be factored is off by `error`."""

    def __init__(self, K, owned, error):
        self.K, self.error, self.mine = K, error, np.array(owned)
        self.others = np.setdiff1d(np.flatnonzero(K[owned].any(axis=0)), owned)
        self.owned, self.nodes = self.mine.astype(np.intc), self.others.astype(np.intc)
        self.inverse, self.links = np.linalg.inv(K[np.ix_(owned, owned)]), K[np.ix_(owned, self.others)]
        self.schur = self.links.T @ self.inverse @ self.links * (1 if self.others[0] < N else -1)

    def compute(self, clock):
        self.values = (1 + self.error) * self.schur.ravel()

    def multiply(self, v):
        return self.schur @ v

    def condense(self, v):
        v[self.others] -= self.links.T @ self.inverse @ v[self.mine]

    def expand(self, v):
        v[self.mine] = self.inverse @ (v[self.mine] - self.links @ v[self.others])


@pytest.mark.parametrize("digits", ["double", "double-double"])
@pytest.mark.parametrize("error", [0, 0.2], ids=["exact", "rough"])
@pytest.mark.parametrize("owned", [[0, 1, 2], [0, 1, 2, N, N + 1, N + 2]], ids=["on rows", "on columns"])
def test_the_system_solves_as_if_it_held_the_whole_block(owned, error, digits):
    rng = np.random.default_rng(0)
    A, root = rng.normal(size=(M, N)) * (rng.random((M, N)) < 0.6), rng.normal(size=(3, 3))
    A[:, :3] = np.eye(M, 3) if N in owned else A[:, :3]
    Q = np.zeros((N, N))
    Q[4, 5] = Q[5, 4] = 0.3
    K = np.block([[-Q - (1 + SHIFT) * np.eye(N), A.T], [A, SHIFT * np.eye(M)]])
    K[:3, :3] = -root @ root.T - np.eye(3)
    term, backend = Pivoted(K, owned, error), Backend("builtin", 1, Clock())
    blocks = Blocks(kernel_matrix(A), 0, np.zeros(1, np.intc), np.zeros(0, np.intc), [term])
    system = NewtonSystem(blocks.A, kernel_matrix(Q), blocks)
    analysis = analyse(blocks.A, system.Q, backend, cliques=[term.nodes])
    analysis = analysis if digits == "double" else extended(analysis, backend)
    analysis.build()
    system.use(analysis.assembly, analysis.factorization)
    newton = Refinement(system, Clock())
    newton.row_tolerance, newton.column_tolerance, newton.budget = 1e-12, 1e-12, 20
    np.asarray(system.diagonal)[:] = 1
    term.compute(Clock())
    for _ in range(2):  # The second factorization must not add the term to the first one's.
        assert system.factor(SHIFT, SHIFT) == 0
        rhs = rng.normal(size=M + N)
        v = rhs.copy()
        newton(v, True)
        assert_allclose(K @ v, rhs, atol=1e-10)
        assert (newton.steps > 0) == (error > 0)
