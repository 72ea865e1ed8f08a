"""Problems with a known answer, and a checker that shares no code with the solver.

A problem is a dictionary of the arguments of `ndreg.solve`, so `ndreg.solve(**problem)` solves it.
"""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from cvxpy_ndreg.linalg.sparse._matrix import compressed

INF = np.inf
SIDES = ("row_lower", "row_upper", "lower", "upper")


def dense(matrix):
    return matrix.toarray().astype(float) if sp.issparse(matrix) else np.array(matrix, float)


def problem(c, Q=None, A=None, row_lower=None, row_upper=None, lower=None, upper=None):
    """The problem with every part present, as dense arrays of its own."""
    c = np.array(c, float)
    n = len(c)
    A = np.zeros((0, n)) if A is None else dense(A)

    def side(value, missing, size):
        full = np.full(size, missing if value is None else value, float)
        return np.where(abs(full) < 1e20, full, np.copysign(INF, full))

    return {
        "c": c,
        "Q": np.zeros((n, n)) if Q is None else dense(Q),
        "A": A,
        "row_lower": side(row_lower, -INF, len(A)),
        "row_upper": side(row_upper, INF, len(A)),
        "lower": side(lower, -INF, n),
        "upper": side(upper, INF, n),
    }


def objective(p, x):
    return p["c"] @ x + x @ (p["Q"] @ x) / 2


# The checker


def _side_terms(multiplier, lower, upper):
    """Each multiplier times the side that it pushes on, which must be there."""
    side = np.where(multiplier > 0, lower, np.where(multiplier < 0, upper, 0.0))
    assert np.isfinite(side).all(), "a multiplier pushes on an infinite side"
    return multiplier * side


def _support_terms(p, y, z):
    return np.r_[_side_terms(y, p["row_lower"], p["row_upper"]), _side_terms(z, p["lower"], p["upper"])]


def absolute_errors(p, x, y, z):
    """The violation of each row, the dual residual of each column, and the duality gap."""
    activity, Qx = p["A"] @ x, p["Q"] @ x
    rows = abs(activity - np.clip(activity, p["row_lower"], p["row_upper"]))
    columns = abs(Qx + p["c"] - p["A"].T @ y - z)
    return rows, columns, abs(p["c"] @ x + x @ Qx - _support_terms(p, y, z).sum())


def check_solution(p, x, y, z, tol=1e-8):
    """x is within its bounds exactly, and each row, each column and the gap hold against their own size."""
    p = problem(**p)
    assert np.isfinite(np.r_[x, y, z]).all(), "the point is not finite"
    assert np.all(p["lower"] <= x) and np.all(x <= p["upper"]), "x is outside its bounds"
    rows, columns, gap = absolute_errors(p, x, y, z)
    row_size = 1 + abs(p["A"]) @ abs(x)
    column_size = 1 + abs(p["c"]) + abs(p["Q"]) @ abs(x) + abs(p["A"]).T @ abs(y) + abs(z)
    rounding = 1e-14 * (
        abs(_support_terms(p, y, z)).sum() + abs(p["c"]) @ abs(x) + abs(x) @ abs(p["Q"]) @ abs(x)
    )
    tol *= 1.01
    assert np.all(rows <= tol * row_size), f"a row is violated by {max(rows / row_size):.1e}"
    assert np.all(columns <= tol * column_size), f"a dual residual is {max(columns / column_size):.1e}"
    assert gap <= tol * (1 + abs(objective(p, x))) + rounding, f"the gap is {gap:.1e}"


def check_certificate(p, y, z, tol=1e-8):
    """A'y + z = 0, while the sides that y and z push on sum to more than 0."""
    p = problem(**p)
    terms = _support_terms(p, y, z)
    miss, size = abs(p["A"].T @ y + z), abs(p["A"]).T @ abs(y) + abs(z)
    assert terms.sum() > 1e-12 * abs(terms).sum(), f"the certificate's margin is {terms.sum():.1e}"
    assert np.all(miss <= 1.01 * tol * size), f"A'y + z reaches {miss.max():.1e}"


def check_ray(p, d, tol=1e-8):
    """c'd < 0 and Qd = 0, and no side stops the direction."""
    p = problem(**p)
    activity, allowed = p["A"] @ d, 1.01 * tol * (abs(p["A"]) @ abs(d))
    assert p["c"] @ d < -1e-12 * (abs(p["c"]) @ abs(d)), "the ray does not descend"
    assert np.all(abs(p["Q"] @ d) <= 1.01 * tol * (abs(p["Q"]) @ abs(d))), "the ray has curvature"
    assert np.all(d[np.isfinite(p["lower"])] >= 0), "a lower bound stops the ray"
    assert np.all(d[np.isfinite(p["upper"])] <= 0), "an upper bound stops the ray"
    assert np.all((activity >= -allowed)[np.isfinite(p["row_lower"])]), "a row's lower side stops the ray"
    assert np.all((activity <= allowed)[np.isfinite(p["row_upper"])]), "a row's upper side stops the ray"


def check(p, result, status="optimal", tol=1e-8):
    """The result has this status, and the evidence for it."""
    assert result.status == status, f"expected {status}, got {result!r}"
    if status == "infeasible":
        assert result.objective == INF and np.isnan(result.x).all()
        check_certificate(p, result.y, result.z)
    elif status == "unbounded":
        assert result.objective == -INF and np.isnan(np.r_[result.y, result.z]).all()
        check_ray(p, result.x)
    else:
        check_solution(p, result.x, result.y, result.z, tol)
        p, size = problem(**p), abs(result.x)
        rounding = 1e-13 * (abs(p["c"]) @ size + size @ abs(p["Q"]) @ size)
        assert abs(result.objective - objective(p, result.x)) <= rounding, "the objective is not that of x"


def check_identical(result, other):
    """The two results are the same, bit for bit."""
    assert (result.status, result.iterations) == (other.status, other.iterations)
    for name in ("x", "y", "z", "objective"):
        np.testing.assert_array_equal(getattr(result, name), getattr(other, name), err_msg=name)


# Generators


def _sparse_normal(rng, rows, columns, density):
    return rng.standard_normal((rows, columns)) * (rng.random((rows, columns)) < density)


def _sides_around(rng, value):
    """Sides of every kind that hold at `value`, and multipliers that are complementary to them."""
    size = len(value)
    at_lower, at_upper, equal, _ = rng.choice(4, size, p=[0.25, 0.2, 0.1, 0.45]) == np.arange(4)[:, None]
    below, above = np.where(rng.random((2, size)) < 0.5, INF, rng.uniform(0.5, 2, (2, size)))
    lower, upper = value - np.where(at_lower | equal, 0, below), value + np.where(at_upper | equal, 0, above)
    sign = at_lower * 1.0 - at_upper + equal * rng.choice([-1, 1], size)
    return lower, upper, sign * rng.uniform(0.5, 2, size)


def planted_optimum(seed, m=8, n=12, rank=0, density=0.5):
    """A problem whose Q has the given rank at most, and one of its solutions x."""
    rng = np.random.default_rng(seed)
    A, F = _sparse_normal(rng, m, n, density), _sparse_normal(rng, rank, n, density)
    x, Q = rng.standard_normal(n), F.T @ F
    lower, upper, z = _sides_around(rng, x)
    row_lower, row_upper, y = _sides_around(rng, A @ x)
    return problem(A.T @ y + z - Q @ x, Q, A, row_lower, row_upper, lower, upper), x


def planted_certificate(seed, m=8, n=12, rank=0, density=0.5, margin=1.0):
    """A problem with one more row, which a combination of the other constraints contradicts."""
    p, _ = planted_optimum(seed, m, n, rank, density)
    rng = np.random.default_rng([seed, 1])

    def pushing(lower, upper):
        v = rng.standard_normal(len(lower))
        return np.where(v > 0, v * np.isfinite(lower), v * np.isfinite(upper))

    y, z = pushing(p["row_lower"], p["row_upper"]), pushing(p["lower"], p["upper"])
    least = _support_terms(p, y, z).sum()
    return p | {
        "A": np.vstack([p["A"], p["A"].T @ y + z]),
        "row_lower": np.r_[p["row_lower"], -INF],
        "row_upper": np.r_[p["row_upper"], least - margin],
    }


def planted_ray(seed, m=8, n=12, rank=0, density=0.5):
    """A feasible problem with a direction of descent that nothing stops."""
    rng = np.random.default_rng(seed)
    x, d = rng.standard_normal(n), rng.integers(-2, 3, n).astype(float)
    d[0] = 1
    # Integers keep Ad and Qd exactly 0.
    A, F = (
        np.round(2 * _sparse_normal(rng, m, n, density)),
        np.round(2 * _sparse_normal(rng, rank, n, density)),
    )
    A[:, 0] -= (A @ d) * (rng.random(m) < 0.5)
    F[:, 0] -= F @ d
    c = rng.standard_normal(n)
    c[0] -= c @ d + 1

    def open_along(value, direction):
        lower, upper, _ = _sides_around(rng, value)
        return np.where(direction < 0, -INF, lower), np.where(direction > 0, INF, upper)

    return problem(c, F.T @ F, A, *open_along(A @ x, A @ d), *open_along(x, d))


def small_integers(seed, m=6, n=7, quadratic=False):
    """A sparse problem of any status, full of the ties and coincidences that presolve looks for."""
    rng = np.random.default_rng(seed)
    A = rng.integers(-2, 3, (m, n)) * (rng.random((m, n)) < rng.uniform(0.2, 0.7))
    for i in np.flatnonzero(rng.random(m) < 0.15):
        A[i] = rng.choice([-2, -1, 1, 3]) * A[rng.integers(m)]
    x = rng.integers(-2, 3, n)

    def sides(value):
        below, above = rng.choice([0, 1, 2, INF], (2, len(value)), p=[0.4, 0.15, 0.1, 0.35])
        return value - below, value + above

    activity = A @ x + rng.integers(-3, 4, m) * (rng.random(m) < 0.1)
    F = rng.integers(-1, 2, (2, n)) * (rng.random(n) < 0.5) * quadratic
    return problem(rng.integers(-2, 3, n), F.T @ F, A, *sides(activity), *sides(x))


def permuted(p, seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.permutation(len(p["A"])), rng.permutation(len(p["c"]))
    matrices = {"Q": p["Q"][columns][:, columns], "A": p["A"][rows][:, columns]}
    return matrices | {name: p[name][rows if name.startswith("row") else columns] for name in ("c", *SIDES)}


def in_other_units(p, seed, decades):
    """The problem with each row, each variable and the objective rescaled, and the objective's factor.

    The factors are powers of two, so it is exactly the same problem.
    """
    rng, bits = np.random.default_rng(seed), round(decades * np.log2(10))
    rows, columns, cost = (2.0 ** rng.integers(-bits, bits + 1, size) for size in (*p["A"].shape, None))
    scaled = problem(
        cost * columns * p["c"],
        cost * columns[:, None] * p["Q"] * columns,
        rows[:, None] * p["A"] * columns,
        rows * p["row_lower"],
        rows * p["row_upper"],
        p["lower"] / columns,
        p["upper"] / columns,
    )
    return scaled, cost


def standard_form(seed, m=30, n=60, quadratic=False, density=0.3):
    """Ax = b and x >= 0, with a primal and a dual interior: still solvable after a small change of data."""
    rng = np.random.default_rng(seed)
    A, F = _sparse_normal(rng, m, n, density), _sparse_normal(rng, n // 2, n, density / 3)
    b, c = A @ rng.uniform(0.5, 2, n), A.T @ rng.standard_normal(m) + rng.uniform(0.5, 2, n)
    return problem(c, F.T @ F * quadratic, A, b, b, 0)


def grid_laplacian(*shape):
    """The positive definite difference operator on a grid."""
    total = sp.csc_array((1, 1))
    for size in shape:
        path = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
        total = sp.kronsum(total, path, format="csc")
    return sp.csc_array(total)


def kernel_matrix(matrix):
    """A dense or SciPy matrix as the kernels hold it."""
    M = sp.csc_array(matrix, dtype=float)
    return compressed(M.shape[0], M.indptr.astype(np.intc), M.indices.astype(np.intc), M.data, True)


def loopless_graph(matrix):
    """The symmetric graph of a square matrix's entries off the diagonal."""
    M = abs(sp.csc_array(matrix, dtype=float))
    upper = sp.triu(M + M.T, 1)
    return kernel_matrix(upper + upper.T)


def highs_status(p):
    """The status of a problem according to HiGHS, from two linear programs that cannot be unbounded."""

    def run(c, A, row_lower, row_upper, lower, upper):
        rows = LinearConstraint(A, row_lower, row_upper)
        outcome = milp(c, constraints=rows, bounds=Bounds(lower, upper), options={"presolve": False})
        assert outcome.status in (0, 2), outcome.message
        return outcome.fun

    def cone(name, reach):
        return np.where(np.isfinite(p[name]), 0, reach)

    zeros = np.zeros(len(p["c"]))
    if run(zeros, p["A"], *(p[name] for name in SIDES)) is None:
        return "infeasible"
    rows = np.r_[cone("row_lower", -INF), zeros], np.r_[cone("row_upper", INF), zeros]
    descent = run(p["c"], np.vstack([p["A"], p["Q"]]), *rows, cone("lower", -1), cone("upper", 1))
    return "unbounded" if descent < -1e-6 else "optimal"
