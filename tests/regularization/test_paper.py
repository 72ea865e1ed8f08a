import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference import (
    FLOOR,
    LP_RHO,
    augmented,
    breaking_down,
    data_of,
    factored_matrix,
    gram_bound,
    make_core,
    off,
    paper_matrices,
    paper_partition,
    place,
    random_problem,
    regularized,
    schur_complement,
    solved_matrix,
    watching,
    wide_problem,
)
from support import check_identical

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.ipm.paper import Paper
from cvxpy_ndreg.linalg.ordering._graph import Role
from cvxpy_ndreg.regularization.paper import PaperRegularization

both_kinds = pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])


def separable_problem(seed):
    return random_problem(seed, False) | {"Q": np.diag(np.linspace(0.1, 1, 20))}


def costly(p):
    """The test on μ is absolute, so large costs keep the method going until N fills."""
    return p | {"c": 1e4 * p["c"], "Q": 1e4 * p["Q"]}


@both_kinds
@pytest.mark.parametrize("longest", [0, 3, 30], ids=["augmented", "mixed", "normal equations"])
@pytest.mark.parametrize("seed", range(4))
def test_the_sparsified_step_solves_the_full_newton_system(seed, longest, quadratic):
    """The system in (Δx, Δr, Δs, Δy, Δz). Its r and s are random, because they must not matter."""
    case, rng = regularized(random_problem(seed, quadratic), seed, longest=longest), np.random.default_rng(0)
    A, Q, N, R_p, R_d, core = case.A, case.Q, case.N, case.defined.R_p, case.defined.R_d, case.core
    assert off(R_d).any() and Q[~N][:, N].any() == quadratic
    (m, n), z, target = A.shape, np.array(core.point.z), 0.3 * core.point.mu
    (x, y), r, s = np.split(np.array(core.point.xy), [n]), rng.normal(size=m), rng.normal(size=n)
    nn, nm, mn, mm = np.zeros((n, n)), np.zeros((n, m)), np.zeros((m, n)), np.zeros((m, m))
    jacobian = np.block(
        [
            [Q, nm, R_p, -A.T, -np.eye(n)],
            [mn, R_d, mn, -R_d, mn],
            [R_p, nm, -R_p, nm, nn],
            [A, R_d, mn, mm, mn],
            [np.diag(z), nm, nn, nm, np.diag(x)],
        ]
    )
    dual, primal = core.form.c + Q @ x + R_p @ s - A.T @ y - z, A @ x + R_d @ r - core.form.b
    F = np.r_[dual, R_d @ r, -R_p @ s, primal, x * z - target]
    dx, _, _, dy, dz = np.split(np.linalg.solve(jacobian, -F), np.cumsum([n, m, n, m]))

    core.stepper.toward(target, False)

    assert_allclose(core.stepper.direction.dxy, np.r_[dx, dy], rtol=1e-7, atol=1e-9)
    assert_allclose(core.stepper.direction.dz, dz, rtol=1e-7, atol=1e-9)


@both_kinds
@pytest.mark.parametrize("longest", [0, 3, 30])
@pytest.mark.parametrize("seed", range(4))
def test_the_factored_matrix_is_the_reduced_newton_matrix(seed, longest, quadratic):
    case = regularized(random_problem(seed, quadratic), seed, longest=longest)
    full = augmented(case.Q + np.diag(1 / case.theta) + case.defined.R_p, case.A, case.defined.R_d)
    assembly, pivoted = case.core.system.assembly, np.arange(len(full)) < len(case.N)
    pivoted[assembly.kept] = False
    assert_allclose(factored_matrix(assembly), schur_complement(full, pivoted), atol=1e-11)
    assert_allclose(case.R_p, case.defined.R_p, atol=1e-8)
    assert_allclose(case.R_d, case.defined.R_d, atol=1e-8)


def test_dropped_columns_leave_the_normal_equations():
    case = regularized(random_problem(0, False), small=np.arange(20) >= 6)
    A, A_B = abs(case.A), abs(case.A[:, ~case.N])
    stored = np.count_nonzero(case.core.system.assembly.K.to_dense())
    assert stored == np.count_nonzero(np.tril(A_B @ A_B.T + np.eye(8))) < np.count_nonzero(np.tril(A @ A.T))


def test_a_heavy_factor_gets_a_thinner_pattern_once_N_lasts_and_not_whenever_it_grows():
    core = make_core(wide_problem(0, 500, 2000))
    rule, analyses = PaperRegularization(core, "nondiagonal", 1e-8), []
    for staying in (800, 800, 790):
        place(core, np.where(np.arange(core.form.n) < staying, 1, 1e-12))
        assert rule.factorize() and core.system.dropped == core.form.n - staying
        analyses.append(core.analysis)
    assert analyses[0] is core.whole and analyses[1] is analyses[2]
    assert analyses[1].flops < 0.5 * core.whole.flops


@pytest.mark.parametrize("p", [random_problem(0, False), separable_problem(0)], ids=["LP", "QP"])
def test_kept_columns_enter_and_leave_N_with_no_new_analysis(p):
    core, rng = make_core(p, longest=3), np.random.default_rng(0)
    (A, Q), is_kept = data_of(core), np.asarray(core.whole.role) == Role.KEPT
    assert 2 < is_kept.sum() < 15
    rule, some = PaperRegularization(core, "nondiagonal", 1e-8), rng.random(20) < 0.5
    for N in (
        is_kept & some,
        is_kept & ~some,
        is_kept & some,
        np.zeros(20, bool),
        is_kept,
        np.zeros(20, bool),
    ):
        theta = np.where(N, 1e-3, 1e3)
        place(core, theta)
        rule.threshold, rule.mu = 1.0, None
        assert rule.factorize() and rule.threshold == 1
        assert core.analysis is core.whole and core.system.dropped == N.sum()
        defined = paper_matrices(A, Q, theta, N)
        full = augmented(Q + np.diag(1 / theta) + defined.R_p, A, defined.R_d)
        assert_allclose(solved_matrix(core.system), full, atol=1e-7)


def test_the_last_factors_of_a_light_problem_take_under_half_the_flops_after_few_analyses():
    p = wide_problem(0, 100, 600)
    p["c"] *= 1e10  # As in `costly`.
    with watching(PaperRegularization, "factorize", lambda rule, _: rule.core.analysis) as analyses:
        ours = ndreg.solve(**p, algorithm="paper", tol=1e-6)
    uniform = ndreg.solve(**p, algorithm="paper", tol=1e-6, regularization="uniform")
    assert ours.status == uniform.status == "optimal"
    assert ours.history[-1].factor_flops < uniform.history[-1].factor_flops / 2
    assert len(set(analyses)) <= 5


@both_kinds
def test_every_iteration_of_a_solve_has_the_defined_partition_and_matrices(quadratic):
    def look(regularization, _):
        core = regularization.core
        (A, Q), theta = data_of(core), np.divide(core.point.s, core.point.z)
        N = paper_partition(A, Q, theta, regularization.threshold)
        assert core.system.dropped == N.sum()
        defined = paper_matrices(A, Q, theta, N, regularization.threshold)
        full = augmented(Q + np.diag(1 / theta) + defined.R_p, A, defined.R_d)
        pivoted = np.arange(len(full)) < len(N)
        pivoted[core.system.assembly.kept] = False
        K, expected = factored_matrix(core.system.assembly), schur_complement(full, pivoted)
        assert_allclose(K, expected, rtol=1e-9, atol=1e-15)
        assert core.system.delta == pytest.approx(defined.R_d[0, 0], rel=1e-12, abs=0)
        return N.sum()

    with watching(PaperRegularization, "factorize", look) as sizes:
        ndreg.solve(**costly(random_problem(1, quadratic)), algorithm="paper", presolve=False, tol=1e-6)
    assert sizes[0] == 0 < sizes[-1]


@pytest.mark.parametrize("curvature", [0, 1], ids=["A decides", "Q decides"])
def test_a_column_enters_N_exactly_at_the_threshold(curvature):
    core = make_core(random_problem(0, False) | {"Q": curvature * (np.eye(20) + 1)})
    A, Q = data_of(core)
    assert (gram_bound(Q) > gram_bound(A)) == curvature
    regularization, under = PaperRegularization(core, "nondiagonal", 1e-8), np.arange(20) % 3 == 0
    regularization.threshold = 0.01
    theta = 0.01 / max(gram_bound(A), gram_bound(Q)) * np.where(under, 1 - 1e-9, 1 + 1e-9)
    assert np.array_equal(regularization.partition(1 / theta), under)


@pytest.mark.parametrize("tol", [1e-4, 1e-8, 1e-14])
def test_reg_thr_starts_at_one_and_falls_with_mu_to_its_floor(tol):
    core = make_core(random_problem(0, False))
    regularization, thresholds = PaperRegularization(core, "nondiagonal", tol), []
    epsilon = max(0.1 * tol / np.linalg.norm(data_of(core)[0], 2) ** 2, 1e-13)
    for mu in (50, 5, 10, 1, 1e-20, 1e-30):
        regularization.lower_threshold(mu)
        thresholds.append(regularization.threshold)
    assert thresholds[:4] == pytest.approx([1, 0.1, 0.1, 0.01])
    assert_allclose(thresholds[4:], epsilon, rtol=0.1)  # ‖A‖₂ is estimated.


@both_kinds
def test_the_regularization_is_uniform_while_N_is_empty(quadratic):
    case = regularized(random_problem(0, quadratic), small=np.zeros(20, bool))
    assert_allclose(case.R_d, np.eye(8), atol=1e-9)
    assert_allclose(case.R_p, quadratic * np.eye(20), atol=1e-9)


@pytest.mark.parametrize("p", [random_problem(0, True), separable_problem(0)], ids=["coupled", "separable"])
def test_the_regularization_is_uniform_again_when_N_empties(p):
    core, matrices = make_core(p), []
    regularization = PaperRegularization(core, "nondiagonal", 1e-8)
    for theta in (np.ones(20), np.geomspace(1e-6, 1, 20), np.ones(20)):
        place(core, theta)
        regularization.threshold, regularization.mu = 1.0, None
        regularization.factorize()
        matrices.append((core.system.dropped, factored_matrix(core.system.assembly)))
    assert [dropped > 0 for dropped, _ in matrices] == [False, True, False]
    assert_allclose(matrices[2][1], matrices[0][1])


@pytest.mark.parametrize("algorithm", ["paper", "mehrotra"])
def test_no_shift_is_left_behind_for_the_next_solve(algorithm):
    p = costly(separable_problem(0))
    solver = ndreg.Solver(**p, algorithm="paper")
    assert solver.solve().history[-1].partition_size > 0
    solver.update(algorithm=algorithm)
    check_identical(solver.solve(warm_start=False), ndreg.solve(**p, algorithm=algorithm))


@both_kinds
def test_one_negligible_column_does_not_switch_the_regularization_off(quadratic):
    core = make_core(separable_problem(0) if quadratic else random_problem(0, False))
    place(core, np.r_[1e-40, np.ones(19)])
    PaperRegularization(core, "nondiagonal", 1e-8).factorize()
    system = core.system
    assert (system.dropped, system.delta) == (1, FLOOR)
    assert_allclose(system.rho + np.asarray(system.column_shift)[1:], FLOOR if quadratic else LP_RHO)


@pytest.mark.parametrize(("failures", "attempts"), [(0, 1), (2, 3), (6, 7), (7, 7)])
def test_a_failed_factorization_is_retried_six_times_with_ten_times_the_threshold(failures, attempts):
    with breaking_down(failures, lambda: (regularization.threshold, core.system.dropped)) as seen:
        core = make_core(random_problem(0, False))
        theta = np.geomspace(1e-3, 1e5, 20)
        place(core, theta)
        regularization = PaperRegularization(core, "nondiagonal", 1e-8)
        assert regularization.factorize() == (failures <= 6)
    assert seen == [(10**k, paper_partition(*data_of(core), theta, 10**k).sum()) for k in range(attempts)]


def test_each_retry_has_ten_times_the_shift_though_no_column_enters_N():
    with breaking_down(3, lambda: (core.system.dropped, core.system.delta)) as seen:
        core = make_core(random_problem(0, False))
        place(core, np.r_[1e-8, np.full(19, 1e8)])
        assert PaperRegularization(core, "nondiagonal", 1e-8).factorize()
    assert_allclose(seen, [(1, seen[0][1] * 10**k) for k in range(4)])


def test_the_method_takes_no_step_once_the_retries_are_spent(monkeypatch):
    monkeypatch.setattr(PaperRegularization, "factorize", lambda _: False)
    with watching(Paper, "find_step", lambda *_: None) as steps:
        result = ndreg.solve(**random_problem(0, False), algorithm="paper")
    assert (result.status, steps) == ("numerical_error", [])


@both_kinds
@pytest.mark.parametrize("kind", ["uniform", "none"])
def test_the_two_comparisons_drop_nothing(kind, quadratic):
    core = make_core(random_problem(0, quadratic))
    place(core, np.geomspace(1e-9, 1, 20))
    PaperRegularization(core, kind, 1e-8).factorize()
    shift = float(kind == "uniform")
    assert (core.system.dropped, core.system.delta) == (0, shift)
    assert core.system.rho == pytest.approx(shift * quadratic, abs=LP_RHO)
