"""Matrix cones through the direct interface, on problems whose optimum is planted."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import cvxpy_ndreg as ndreg
from cvxpy_ndreg import SemidefiniteCone
from cvxpy_ndreg import pack_symmetric as pack
from cvxpy_ndreg import unpack_symmetric as unpack
from cvxpy_ndreg.cones import shapes
from cvxpy_ndreg.cones._schur import OnColumns, OnRows
from cvxpy_ndreg.linalg.sparse._matrix import from_dense
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp

# One that is factored, one whose step is found from all its eigenvalues, and one that takes Lanczos's method.
ORDERS = [3, 9, 26]


def complementary(rng, n):
    """Two packed matrices whose ranges are orthogonal and fill the space."""
    V, is_first = np.linalg.qr(rng.standard_normal((n, n)))[0], np.arange(n) <= n // 3
    return [pack(V * (rng.uniform(1, 2, n) * mask) @ V.T) for mask in (is_first, ~is_first)]


def inequality(n, m=4, seed=0):
    """A problem in m variables, and its optimum."""
    rng = np.random.default_rng(seed)
    (w, s), x = complementary(rng, n), rng.standard_normal(m)
    G = np.column_stack([-pack(np.eye(n)), *pack(rng.standard_normal((m - 1, n, n)))])
    return {"c": -G.T @ w, "G": G, "h": s + G @ x, "cones": [SemidefiniteCone(n)]}, -w @ G @ x


def variable(n, m=4, seed=0):
    """A problem in one matrix with m equations, and its optimum."""
    rng = np.random.default_rng(seed)
    x, w = complementary(rng, n)
    A = np.vstack([pack(np.eye(n)), pack(rng.standard_normal((m - 1, n, n)))])
    c, rows = w + rng.standard_normal(m) @ A, {"A": A, "row_lower": A @ x, "row_upper": A @ x}
    return {"c": c, **rows, "G": -np.eye(len(x)), "h": 0 * x, "cones": [SemidefiniteCone(n)]}, c @ x


def check(p, result, optimum):
    assert result.status == "optimal" and result.objective == pytest.approx(optimum, rel=1e-6)
    force = p["c"] + p["G"].T @ result.w - (result.y @ p["A"] if "A" in p else 0)
    assert abs(force).max() <= 1e-6 * abs(p["c"]).max()
    for matrix in unpack([p["h"] - p["G"] @ result.x, result.w]):
        assert np.linalg.eigvalsh(matrix)[0] >= -1e-7 * abs(matrix).max()


def test_packing_keeps_inner_products_and_is_undone():
    X = np.array([[1.0, 2, 4], [2, 3, 5], [4, 5, 6]])
    assert_allclose(pack(X), np.arange(1, 7) * np.sqrt([1, 2, 1, 2, 2, 1]))
    assert pack(X) @ pack(X @ X) == pytest.approx(np.trace(X @ X @ X))
    assert_allclose(unpack(pack([X, 2 * np.tril(X) - np.diag(np.diag(X))])), [X, X])


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: pack(np.ones((2, 3))), ValueError, "must be square"),
        (lambda: pack(1j * np.eye(2)), TypeError, "real numbers"),
        (lambda: unpack(np.ones(4)), ValueError, "but has 4"),
        (lambda: SemidefiniteCone(0), ValueError, "order must be an integer"),
        (lambda: SemidefiniteCone(2.5), ValueError, "order must be an integer"),
        (lambda: SemidefiniteCone(10**5), ValueError, "32-bit"),
        (lambda: ndreg.solve([1], G=np.ones((4, 1)), cones=[SemidefiniteCone(2)]), ValueError, "add up to 3"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("n", ORDERS)
@pytest.mark.parametrize("planted", [inequality, variable])
def test_both_shapes_reach_the_planted_optimum(planted, n, presolve):
    p, optimum = planted(n)
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result, optimum)
    assert {step.phase for step in result.history} == {"main"} and result.iterations < 20


@pytest.mark.parametrize("planted", [inequality, variable])
def test_neither_shape_forms_the_large_block(planted, presolve):
    assert ndreg.solve(**planted(30)[0], presolve=presolve).history[-1].factor_nnz < 2 * 30**2


@pytest.mark.parametrize("decades", [-6, 6])
@pytest.mark.parametrize("n", ORDERS)
@pytest.mark.parametrize("planted", [inequality, variable])
def test_each_row_of_a_matrix_may_have_its_own_unit(planted, n, decades):
    (p, optimum), (i, j) = planted(n), np.tril_indices(n)
    unit = np.logspace(-decades / 2, decades, n)
    result = ndreg.solve(**p | {"G": (unit[i] * unit[j])[:, None] * p["G"], "h": unit[i] * unit[j] * p["h"]})
    assert result.status == "optimal" and result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("decades", range(-12, 13, 4))
@pytest.mark.parametrize(("least", "status"), [(0.5, "optimal"), (2, "infeasible")])
def test_no_status_is_false_however_far_apart_the_diagonal_is(least, status, decades):
    """[[k, x], [x, 1 / k]] is semidefinite for |x| <= 1."""
    G, h = -pack([[0, 1], [1, 0]])[:, None], pack(np.diag([10.0**decades, 10.0**-decades]))
    result = ndreg.solve([-1], lower=least, G=G, h=h, cones=[SemidefiniteCone(2)])
    assert result.status == status and (least > 1 or result.x[0] == pytest.approx(1))


@pytest.mark.parametrize("n", ORDERS)
def test_infeasibility_and_unboundedness_are_proved(n):
    p, _ = variable(n)
    trace = np.r_[-1, p["row_lower"][1:]]
    result = ndreg.solve(**p | {"row_lower": trace, "row_upper": trace})
    assert result.status == "infeasible" and np.linalg.eigvalsh(unpack(result.w))[0] >= -1e-12
    assert_allclose(result.y @ p["A"], -result.w, atol=1e-12)
    result = ndreg.solve(**inequality(n)[0] | {"c": [-1, 0.01, 0, 0]})
    assert result.status == "unbounded"
    assert np.linalg.eigvalsh(unpack(-inequality(n)[0]["G"] @ result.x))[0] >= -1e-12


@pytest.mark.parametrize("n", [2, 8])
def test_weak_infeasibility_gets_no_false_status(n, presolve):
    """[[0, 1], [1, x]] is never semidefinite, but comes as near as one likes."""
    constant, varying = np.eye(n), np.zeros((n, n))
    constant[:2, :2], varying[1, 1] = [[0, 1], [1, 0]], 1
    p = {"G": -pack(varying)[:, None], "h": pack(constant), "cones": [SemidefiniteCone(n)]}
    assert ndreg.solve([0], **p, presolve=presolve).status in (
        "infeasible",
        "numerical_error",
        "iteration_limit",
    )


@pytest.mark.parametrize("n", [1, 4, 40])
def test_a_diagonal_matrix_is_a_bound(n):
    G = np.column_stack([-pack(np.diag(row)) for row in np.eye(n)])
    result = ndreg.solve(1 + np.arange(n), G=G, h=-pack(np.eye(n)), cones=[SemidefiniteCone(n)])
    assert result.status == "optimal" and result.history[-1].factor_nnz <= 3 * n
    assert_allclose(result.x, 1, rtol=1e-6)
    assert_allclose(unpack(result.w), np.diag(1 + np.arange(n)), rtol=1e-6)


def test_all_shapes_stand_beside_each_other_and_a_large_second_order_cone(presolve):
    ball = {"c": np.ones(9), "G": -np.eye(10, 9, -1), "h": np.eye(10)[0], "cones": [10]}, -3
    parts, optima = zip(inequality(3), variable(9), ball, inequality(8), variable(4), strict=True)
    p = {name: np.concatenate([part.get(name, []) for part in parts]) for name in ("c", "h", "row_lower")}
    p["G"] = sp.block_diag([part["G"] for part in parts])
    p["A"] = sp.block_diag([part.get("A", np.zeros((0, len(part["c"])))) for part in parts])
    cones = [part["cones"][0] for part in parts]
    result = ndreg.solve(**p, row_upper=p["row_lower"], cones=cones, presolve=presolve)
    assert result.status == "optimal" and result.objective == pytest.approx(sum(optima), rel=1e-6)


@pytest.mark.parametrize("n", ORDERS)
@pytest.mark.parametrize("planted", [inequality, variable])
def test_a_solver_starts_warm_after_being_pickled(planted, n):
    p, optimum = planted(n)
    solver = ndreg.Solver(**p)
    cold = solver.solve().iterations
    solver = pickle.loads(pickle.dumps(solver))
    for factor in (1.01, 1.02):
        solver.update(c=factor * p["c"])
        result = solver.solve()
        check(p | {"c": factor * p["c"]}, result, factor * optimum)
        assert {step.phase for step in result.history} == {"warm"} and result.iterations < cold


def term_for(B, P, on_rows):
    size = len(B)
    A = B.T if on_rows else np.hstack([np.eye(size), B])
    F = np.linalg.cholesky(P).T  # The kernels store matrices by columns.
    G, K = (F, np.linalg.inv(F).T)[:: 1 if on_rows else -1]
    maker = shapes.Shapes(from_dense(A), np.array([0, size]), np.arange(1), len(P))
    return maker.term(0, G.ravel(), K.ravel(), np.zeros(size))


@pytest.mark.parametrize("on_rows", [False, True])
def test_a_schur_complement_is_right_for_constraints_of_every_density(on_rows):
    rng, n = np.random.default_rng(0), 30
    matrices = rng.standard_normal((40, n, n)) * (
        rng.random((40, n, n)) < np.logspace(-3, 0, 40)[:, None, None]
    )
    matrices[:, 0, 1], matrices[0, 2] = 1, 1
    B, P = pack(rng.permutation(matrices)).T, np.cov(rng.standard_normal((n, 2 * n)))
    term, expected, v = term_for(B, P, on_rows), pack(P @ unpack(B.T) @ P) @ B, rng.standard_normal(40)
    term.compute(Clock())
    assert isinstance(term, OnRows if on_rows else OnColumns)
    assert_allclose(np.reshape(term.values, (40, 40)), expected, atol=1e-10)
    assert_allclose(term.multiply(v), expected @ v, atol=1e-10)
    root = term.root(Clock())  # From here on, products go through the factor of P.
    assert_allclose(root.T @ root, expected, atol=1e-10)
    assert_allclose(term.multiply(v), expected @ v, atol=1e-10)


def test_the_clock_is_read_while_a_schur_complement_is_formed():
    term = term_for(np.ones((120 * 121 // 2, 80)), np.eye(120), on_rows=True)
    with pytest.raises(TimeIsUp):
        term.compute(Clock(0))
    assert np.count_nonzero(term.values) < 80**2


def test_a_block_that_cannot_fit_is_refused_with_its_size():
    size = SemidefiniteCone(400).size
    with pytest.raises(MemoryError, match=r"dense block of order 80,200, which would take [\d,.]+ GiB"):
        ndreg.solve(np.ones(size), lower=0, G=-sp.eye_array(size), cones=[SemidefiniteCone(400)])


@pytest.mark.parametrize("planted", [inequality, variable])
def test_a_limit_gives_the_best_point_and_the_solver_goes_on(planted):
    p, optimum = planted(9)
    solver = ndreg.Solver(**p, max_iter=2)
    result = solver.solve()
    assert (result.status, result.iterations) == ("iteration_limit", 2) and np.isfinite(result.w).all()
    solver.update(max_iter=200, time_limit=0)
    assert solver.solve().status == "time_limit"
    solver.update(time_limit=None)
    check(p, solver.solve(), optimum)


def test_an_interrupt_within_a_schur_complement_reaches_the_caller():
    def interrupt():
        raise KeyboardInterrupt

    term = term_for(np.ones((120 * 121 // 2, 80)), np.eye(120), on_rows=True)
    with pytest.raises(KeyboardInterrupt):
        term.compute(SimpleNamespace(check=interrupt))


def test_a_batch_solves_both_shapes():
    problems, optima = zip(inequality(9), variable(9), inequality(3), strict=True)
    with ThreadPoolExecutor(2) as executor:
        results = ndreg.solve_many(problems, executor)
    assert [result.objective for result in results] == pytest.approx(optima, rel=1e-6)
