"""The paper's definitions as dense matrices, and ways to read the same matrices out of the solver."""

from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import scipy.sparse as sp
from support import problem

from cvxpy_ndreg.driver import attempt
from cvxpy_ndreg.forms._scaling import Scaling
from cvxpy_ndreg.forms._standard import StandardForm
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.ipm._core import Core
from cvxpy_ndreg.linalg.factor._factorization import Factorization
from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton._analysis import analyse
from cvxpy_ndreg.linalg.newton._refinement import Refinement
from cvxpy_ndreg.machine.clock import Clock
from cvxpy_ndreg.regularization._default import REGULARIZATIONS
from cvxpy_ndreg.regularization.paper import PaperRegularization

FLOOR = 1e-13
LP_RHO = 1e-11
LONGEST_ELIMINATED = 30


# The definitions


def off(M):
    return M - np.diag(np.diag(M))


def norm_inf(M):
    return abs(M).sum(axis=1).max(initial=0)


def gram_bound(M):
    """What stands for ‖MM'‖∞."""
    return norm_inf(abs(M) @ abs(M).T)


def augmented(H, A, R_d):
    return np.block([[-H, A.T], [A, R_d]])


def schur_complement(M, pivots):
    """What is left of M after pivoting on a mask of its unknowns."""
    border = M[~pivots][:, pivots]
    return M[~pivots][:, ~pivots] - border @ np.linalg.solve(M[pivots][:, pivots], border.T)


def paper_partition(A, Q, theta, threshold):
    return theta * max(gram_bound(A), gram_bound(Q)) <= threshold


def paper_matrices(A, Q, theta, N, threshold=1.0):
    """R_p and R_d of the paper's section 2, with our floors, and the δ on their diagonals."""
    (m, n), B, is_linear = A.shape, ~N, not Q.any()
    if not N.any():
        return SimpleNamespace(
            R_p=(LP_RHO if is_linear else threshold) * np.eye(n), R_d=threshold * np.eye(m)
        )
    A_N, Q_N, Q_BN = A[:, N], Q[N][:, N], Q[B][:, N]
    delta_pN = norm_inf(Q_N)
    weight = 1 / (1 / theta[N] + np.diag(Q_N) + delta_pN)  # Q̄_N⁻¹, which is Θ_N for an LP.
    delta_pB = LP_RHO if is_linear else max(weight.max() * gram_bound(Q_BN), FLOOR)
    delta_d = max(weight.max() * gram_bound(A_N), FLOOR)
    G_d, G_pB = A_N * weight @ A_N.T, Q_BN * weight @ Q_BN.T
    R_p = np.diag(np.where(N, LP_RHO if is_linear else delta_pN, delta_pB))
    R_p[np.ix_(N, N)] -= off(Q_N)
    R_p[np.ix_(B, B)] += off(G_pB)
    R_d = delta_d * np.eye(m) - off(G_d)
    return SimpleNamespace(
        R_p=R_p, R_d=R_d, delta_d=delta_d, delta_pN=delta_pN, delta_pB=delta_pB, G_d=G_d, G_pB=G_pB
    )


# What the solver holds


def data_of(core):
    """The scaled A and the whole scaled Q."""
    form = core.form
    return form.A.to_dense(), form.Q.to_dense() + np.diag(form.q)


def factored_matrix(assembly):
    """K, with its kept columns first and then its rows, each in the problem's order."""
    lower, order = assembly.K.to_dense(), np.r_[assembly.kept_pivot, assembly.row_pivot]
    return (lower + off(lower).T)[np.ix_(order, order)]


def solved_matrix(system):
    """The matrix whose inverse an unrefined solve applies."""
    inverse, newton = np.eye(system.n + system.m), Refinement(system, Clock())
    for column in inverse:
        newton(column, refine=False)
    return np.linalg.inv(inverse.T)


# Situations


def make_core(p, longest=LONGEST_ELIMINATED, box=np.inf):
    read = read_problem(**p, copy=True)
    form, backend = StandardForm(read, Scaling(read, 2), box), Backend("builtin", 1, Clock())
    return Core(form, backend, analyse(form.A, form.Q, backend, longest))


def random_problem(seed, quadratic, m=8, n=20):
    """Ax = b and x >= 0 with an interior, no empty column, and entries of both signs."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.3)
    A[np.arange(n) % m, np.arange(n)] = rng.uniform(1, 2, n)
    F = rng.normal(size=(n // 2, n)) * (rng.random((n // 2, n)) < 0.2) * quadratic
    b, c = A @ rng.uniform(0.5, 2, n), A.T @ rng.normal(size=m) + rng.uniform(0.5, 2, n)
    return problem(c, F.T @ F, A, b, b, 0)


def wide_problem(seed, m=1200, n=9000, quadratic=False):
    """Most columns end at zero, and the whole factor is nearly dense."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(m, size=4 * n), np.repeat(np.arange(n), 4)
    A = sp.csc_array((rng.uniform(0.5, 2, 4 * n), (rows, columns)), shape=(m, n))
    Q = sp.kron(sp.eye_array(n // 2), [[0.02, 0.01], [0.01, 0.02]], format="csc") if quadratic else None
    sides = {"row_lower": 1.0, "row_upper": None, "lower": 0.0, "upper": None}
    return {"c": rng.uniform(1, 2, n), "Q": Q, "A": A} | sides


def place(core, theta, seed=0):
    """Put the iterate of a problem with x >= 0 at a random point where x / z = theta."""
    w, rng = core.point, np.random.default_rng(seed)
    x = np.sqrt(theta) * rng.uniform(0.5, 2, len(theta))
    np.asarray(w.xy)[:] = np.r_[x, rng.normal(size=core.form.m)]
    np.asarray(w.s)[:], np.asarray(w.z)[:] = x, x / theta
    w.measure()


def regularized(p, seed=0, small=None, longest=LONGEST_ELIMINATED):
    """The paper's system, factored with reg_thr = 1 at a point where the `small` columns are in N.

    R_p and R_d are recovered from its solves. `defined` has them from their definitions.
    """
    core, rng = make_core(p, longest), np.random.default_rng([seed, 1])
    (A, Q), n = data_of(core), core.form.n
    N = rng.permutation(n) < rng.integers(n // 4, n - 2) if small is None else small
    edge = 1 / max(gram_bound(A), gram_bound(Q))
    theta = edge * np.where(N, rng.uniform(0.05, 0.99, n), 10 ** rng.uniform(0.01, 3, n))
    place(core, theta, seed)
    assert PaperRegularization(core, "nondiagonal", 1e-8).factorize()
    assert core.system.dropped == N.sum()
    M = solved_matrix(core.system)
    R_p, R_d = -M[:n, :n] - Q - np.diag(1 / theta), M[n:, n:]
    defined = paper_matrices(A, Q, theta, N)
    return SimpleNamespace(core=core, A=A, Q=Q, theta=theta, N=N, M=M, R_p=R_p, R_d=R_d, defined=defined)


@contextmanager
def plugged_in(compiled, **attributes):
    """Solves in here use a subclass of this compiled part, which can be patched and has these attributes."""

    class Open(compiled):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            for name, value in attributes.items():
                setattr(self, name, value)

    rules = {name: Open for name, rule in REGULARIZATIONS.items() if rule is compiled}
    with patch.dict(REGULARIZATIONS, rules) if rules else patch.object(attempt, compiled.__name__, Open):
        yield Open


@contextmanager
def watching(owner, name, look):
    """Collect look(instance, outcome) after each call of a method."""
    seen, method = [], getattr(owner, name)

    def watched(instance, *arguments):
        outcome = method(instance, *arguments)
        seen.append(look(instance, outcome))
        return outcome

    with patch.object(owner, name, watched):
        yield seen


@contextmanager
def breaking_down(times, look):
    """Back ends set up in here fail their first few factorizations. Collect look() at each attempt."""
    seen, set_up = [], Backend.set_up

    class Unreliable(Factorization):
        def factor(self):
            seen.append(look())
            return -1 if len(seen) <= times else self.sound.factor()

    def unreliable(backend, K, sign, symbolic):
        factorization = Unreliable(K, sign)
        factorization.sound = set_up(backend, K, sign, symbolic)
        return factorization

    with patch.object(Backend, "set_up", unreliable):
        yield seen
