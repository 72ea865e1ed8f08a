"""The paper's spectral results, on the matrices that the solver builds, and where they need correcting."""

import numpy as np
import pytest
from numpy.linalg import eigvalsh, norm
from reference import (
    augmented,
    factored_matrix,
    gram_bound,
    make_core,
    norm_inf,
    off,
    place,
    random_problem,
    regularized,
    schur_complement,
    solved_matrix,
)
from scipy.linalg import hadamard, null_space, svdvals
from support import problem

from cvxpy_ndreg.regularization.paper import PaperRegularization

# R_p and R_d are recovered by inverting an inverse.
ROUNDING = 1e-8
SEEDS = range(12)
both_kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
seeded = pytest.mark.parametrize("seed", SEEDS)


def build(seed, quadratic):
    """No column of B is eliminated, so K is the partially reduced matrix. A third have a dependent row."""
    p = random_problem(seed, quadratic)
    if seed % 3 == 0:
        p["A"][-1] = p["A"][0] + 0.7 * p["A"][1]
        p["A"][2, ~p["A"].any(axis=0)] = 1
    return regularized(p, seed, longest=0)


def check_gershgorin(R, delta, dropped):
    """R is diagonally dominant, with eigenvalues from the least positive diagonal of `dropped` to 2δ."""
    values, diagonal = eigvalsh(R), np.diag(dropped)
    assert np.allclose(np.diag(R), delta, atol=ROUNDING)
    assert norm_inf(off(R)) < delta
    assert values[0] >= diagonal[diagonal > 0].min() - ROUNDING and values[0] > ROUNDING
    assert values[-1] < 2 * delta


def root(sign, h, d, sigma):
    """An eigenvalue of [-h σ; σ d]. Every bound in the theorems is one."""
    return (d - h + sign * np.hypot(h + d, 2 * sigma)) / 2


def check_theorem(M, n, largest_d):
    """The inertia of M = [-H A'; A D], and the four bounds on its eigenvalues."""
    h, A, d = eigvalsh(-M[:n, :n]), M[n:, :n], eigvalsh(M[n:, n:])[0]
    sigma, values = np.sqrt(np.maximum(eigvalsh(A @ A.T), 0)), eigvalsh(M)
    assert values[n - 1] < 0 < values[n]
    assert values[n - 1] <= -h[0] + ROUNDING
    assert values[0] >= root(-1, h[-1], d, sigma[-1]) - ROUNDING
    assert values[-1] <= root(1, 0, largest_d, sigma[-1]) + ROUNDING
    assert values[n] >= root(1, h[-1], d, sigma[0]) - ROUNDING


@both_kinds
@seeded
def test_R_d_is_positive_definite_and_under_the_threshold(seed, quadratic):
    case = build(seed, quadratic)
    check_gershgorin(case.R_d, case.defined.delta_d, case.defined.G_d)
    assert case.core.system.delta <= 1


@seeded
def test_R_p_is_block_diagonal_and_positive_definite(seed):
    case = build(seed, True)
    R_p, N, defined = case.R_p, case.N, case.defined
    assert abs(R_p[N][:, ~N]).max() < ROUNDING
    check_gershgorin(R_p[N][:, N], defined.delta_pN, case.Q[N][:, N])
    check_gershgorin(R_p[~N][:, ~N], defined.delta_pB, defined.G_pB)
    assert np.diag(R_p)[~N].max() <= 1


@both_kinds
@seeded
def test_the_augmented_matrix_has_the_inertia_and_bounds_of_theorems_3_1_and_3_3(seed, quadratic):
    case = build(seed, quadratic)
    check_theorem(case.M, len(case.N), 2 * case.core.system.delta)


@both_kinds
@seeded
def test_the_reduced_matrix_has_the_inertia_and_bounds_of_theorems_3_2_and_3_4(seed, quadratic):
    case = build(seed, quadratic)
    K, kept = factored_matrix(case.core.system.assembly), np.count_nonzero(~case.N)
    assert np.allclose(K, schur_complement(case.M, np.r_[case.N, np.zeros(len(case.A), bool)]))
    assert not off(K[kept:, kept:]).any()
    check_theorem(K, kept, np.diag(K)[kept:].max())
    assert eigvalsh(K)[kept] >= case.core.system.delta - ROUNDING


@seeded
def test_a_uniform_shift_moves_large_eigenvalues_less_than_weyl_allows(seed):
    """Theorem 2.1."""
    case = build(seed, False)
    delta, size, H = case.core.system.delta, norm(case.A, 2), np.diag(1 / case.theta)
    before, after = (eigvalsh(augmented(H, case.A, shift * np.eye(8))) for shift in (0, delta))
    large = abs(before) > 2 * delta
    phi_squared = size**2 / ((abs(before) - 2 * delta) ** 2 + size**2)
    assert large.any() and np.all((abs(after - before) <= delta * phi_squared + 1e-11)[large])


@seeded
def test_the_perturbation_bound_for_a_QP_holds_with_the_primal_shift_subtracted(seed):
    case = build(seed, True)
    H, shifts = case.Q + np.diag(1 / case.theta), np.diag(case.R_p)
    delta, size = case.core.system.delta, norm(case.A, 2)
    before = eigvalsh(augmented(H, case.A, np.zeros((8, 8))))
    after = eigvalsh(augmented(H + np.diag(shifts), case.A, delta * np.eye(8)))
    E, zeta = max(shifts.max(), delta), abs(before[:, None] + eigvalsh(H)).min(axis=1)
    dual_room, primal_room = abs(before) - delta - E, zeta - shifts.max() - E
    # Where an eigenvalue has no room, the norm of that part of its vector is only bounded by 1.
    dual, primal = (size**2 / (np.maximum(room, 0) ** 2 + size**2) for room in (dual_room, primal_room))
    assert np.all(abs(after - before) <= shifts.max() * primal + delta * dual + ROUNDING)


@seeded
def test_what_is_dropped_has_spectral_radius_under_one_beside_the_normal_equations(seed):
    case = regularized(random_problem(seed, False), seed)
    uniform = case.A * case.theta @ case.A.T + case.core.system.delta * np.eye(8)
    dropped = uniform - factored_matrix(case.core.system.assembly)
    assert 1e-6 < abs(np.linalg.eigvals(np.linalg.solve(uniform, dropped))).max() < 1


# Published claims that need a correction


def equalities(A, Q=None):
    b = A @ np.ones(A.shape[1])
    return problem(np.ones(A.shape[1]), Q, A, b, b, 0)


def test_with_the_exact_norm_R_d_is_definite_but_not_dominant():
    A = np.c_[hadamard(64), np.eye(64)]
    case = regularized(equalities(A), small=np.arange(128) >= 64)  # The form puts long columns last.
    A_N, G = case.A[:, case.N], case.defined.G_d
    published = case.theta[case.N].max() * norm_inf(A_N @ A_N.T)
    assert norm_inf(off(G)) > 1.5 * published
    assert eigvalsh(published * np.eye(64) - off(G))[0] > 0
    check_gershgorin(case.R_d, case.defined.delta_d, G)


def test_with_the_exact_norm_R_pB_breaks_its_lower_bound():
    H = hadamard(16) / 4
    Q = np.block([[np.eye(16), H], [H, np.eye(16)]])
    case = regularized(equalities(np.ones((1, 32)), Q), small=np.arange(32) < 16)
    Q_BN, weight = case.Q[~case.N][:, case.N], np.r_[np.ones(15), 0.01]
    G = Q_BN * weight @ Q_BN.T
    exact, bounded = (delta * np.eye(16) + off(G) for delta in (norm_inf(Q_BN @ Q_BN.T), gram_bound(Q_BN)))
    assert 0 < eigvalsh(exact)[0] < 0.2 * np.diag(G).min() and np.diag(G).min() <= eigvalsh(bounded)[0]
    check_gershgorin(case.R_p[~case.N][:, ~case.N], case.defined.delta_pB, case.defined.G_pB)


def test_with_the_exact_norm_a_part_of_A_can_outweigh_the_whole():
    """So the published rule for N does not keep δ_d under reg_thr."""
    A = hadamard(64)
    A_N = A[:, np.random.default_rng(0).random(64) < 0.5]
    assert norm_inf(A_N @ A_N.T) > 2 * norm_inf(A @ A.T)
    assert gram_bound(A_N) <= gram_bound(A)


def test_R_pN_can_reach_its_lower_bound_and_vanishes_with_Q_N():
    p = equalities(np.ones((1, 4)), np.diag([1.0, 1, 0, 0]))
    curved, flat = (regularized(p, small=np.arange(4) == j) for j in (0, 3))
    assert curved.R_p[0, 0] == pytest.approx(curved.Q[0, 0])
    assert flat.R_p[3, 3] == pytest.approx(0, abs=ROUNDING)


def test_the_largest_negative_eigenvalue_can_reach_its_bound():
    """Two equal columns with equal Θ: their difference is an eigenvector."""
    core = make_core(equalities(np.ones((1, 3))))
    place(core, np.array([0.01, 2, 2]))
    PaperRegularization(core, "nondiagonal", 1e-8).factorize()
    assert core.system.dropped == 1
    assert eigvalsh(solved_matrix(core.system))[2] == pytest.approx(-1 / 2)


def test_sigma_min_must_be_taken_as_zero_when_B_has_fewer_columns_than_rows():
    case = regularized(random_problem(0, False), small=np.arange(20) >= 2, longest=0)
    K = factored_matrix(case.core.system.assembly)
    h, d = -np.diag(K)[:2].min(), np.diag(K)[2:].min()
    assert root(1, h, d, 0) - ROUNDING <= eigvalsh(K)[2] < root(1, h, d, svdvals(K[2:, :2])[-1])


def test_the_null_space_of_dependent_rows_is_not_an_eigenspace():
    case = build(0, False)
    (p,) = null_space(case.A.T).T
    v = np.r_[np.zeros(20), p]
    image = case.M @ v
    assert norm(image - (v @ image) * v) > 1e-3 * norm(image)
