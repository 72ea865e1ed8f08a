import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment
from support import INF, check, check_solution, problem

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.crossover import NoVertex, require_linear, to_vertex
from cvxpy_ndreg.forms._problem import Point, Problem
from cvxpy_ndreg.forms.inputs import read_cone_list, read_problem
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp
from cvxpy_ndreg.verify._verifier import Verifier

pytestmark = pytest.mark.filterwarnings("error:NDREG returns the interior")

SEGMENT = problem([1, 1], A=[[1, 1]], row_lower=1, lower=0)


def rank(M):
    if M.size == 0:
        return 0
    for _ in range(20):
        largest = abs(M).max(axis=0)
        M = (M / np.sqrt(np.where(largest > 0, largest, 1))).T
    return np.linalg.matrix_rank(M)


def is_extreme(p, x):
    """The active rows determine the variables that are not exactly at a bound."""
    A, between = p["A"], (p["lower"] < x) & (x < p["upper"])
    near = 1e-9 * (abs(A) @ abs(x) + np.minimum(1, abs(A).max(axis=1)))
    active = (A @ x - p["row_lower"] <= near) | (p["row_upper"] - A @ x <= near)
    return rank(A[active][:, between]) == between.sum()


def has_line(p):
    free = np.isinf(p["lower"]) & np.isinf(p["upper"])
    return rank(p["A"][np.isfinite(p["row_lower"]) | np.isfinite(p["row_upper"])][:, free]) < free.sum()


def degenerate(seed, kind="plain"):
    """An LP with every kind of side, a dependent row, and many optima in the primal and in the dual."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(4, 30), rng.integers(1, 40)
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.uniform(0.05, 0.5)) * rng.random((m, n))
    A[0] = A[1] + A[2]
    x = rng.integers(-2, 3, n) * (10 ** rng.uniform(-5, 5, n) if kind == "mixed sizes" else 0.1)

    def sides(v):
        lower, upper = v - rng.choice([0, 0, 1, INF], v.size), v + rng.choice([0, 1, 2, INF], v.size)
        multiplier = rng.choice([0, 0, 1, 2], v.size) * ((lower == v) * 1.0 - (upper == v))
        far = 1e7 if kind == "big-M" else INF
        return np.maximum(lower, -far), np.minimum(upper, far), multiplier

    (lower, upper, z), (row_lower, row_upper, y) = sides(x), sides(A @ x)
    r, s = (10 ** (rng.uniform(-3, 3, k) * (kind == "odd units")) for k in (m, n))
    return problem(
        (A.T @ y + z) * s, None, r[:, None] * A * s, row_lower * r, row_upper * r, lower / s, upper / s
    )


def assignment(costs):
    k = len(costs)
    A = sp.vstack([sp.kron(sp.eye(k), np.ones((1, k))), sp.kron(np.ones((1, k)), sp.eye(k))])
    return {"c": costs.ravel(), "A": A, "row_lower": 1, "row_upper": 1, "lower": 0}


def cross(p, x, y, z, clock=None):
    """Start the crossover from a point of one's own."""
    data = read_problem(**p, copy=True)
    start = Point(*(np.array(v, float) for v in (x, y, z)))
    return to_vertex(data, start, Verifier(data, 1e-8, None).accepts_solution, clock or Clock()).arrays()


@pytest.mark.parametrize("kind", ["plain", "mixed sizes", "big-M", "odd units"])
def test_a_degenerate_lp_gives_an_extreme_point_unless_it_has_a_line(kind):
    moved = 0
    for seed in range(40):
        p = degenerate(seed, kind)
        if has_line(p):
            with pytest.warns(UserWarning, match="contain a line"):
                assert not ndreg.solve(**p, vertex=True).is_vertex
            continue
        result = ndreg.solve(**p, vertex=True)
        check(p, result)
        assert result.is_vertex and is_extreme(p, result.x), seed
        moved += not is_extreme(p, ndreg.solve(**p).x)
    assert moved > 15


@pytest.mark.parametrize(("k", "distinct"), [(2, 1), (40, 1), (40, 3), (300, 20)])
def test_an_assignment_with_ties_gives_a_permutation(k, distinct):
    costs = np.random.default_rng(k).integers(1, distinct + 1, (k, k))
    result = ndreg.solve(**assignment(costs), vertex=True)
    X = result.x.reshape(k, k)
    assert result.is_vertex and set(X.ravel()) == {0, 1}
    assert (X.sum(axis=0) == 1).all() and (X.sum(axis=1) == 1).all()
    assert result.objective == costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("seed", range(5))
def test_a_flow_with_ties_is_whole(seed):
    rng = np.random.default_rng(seed)
    nodes, arcs = 300, 2000
    ends = rng.integers(0, nodes, 2 * arcs), np.tile(np.arange(arcs), 2)
    A = sp.csc_array((np.repeat([1.0, -1.0], arcs), ends), shape=(nodes, arcs))
    capacity = rng.integers(1, 1000, arcs)
    supply = A @ rng.integers(0, capacity + 1)
    result = ndreg.solve(rng.integers(0, 3, arcs), None, A, supply, supply, 0, capacity, vertex=True)
    assert result.is_vertex and (result.x == result.x.round()).all() and (A @ result.x == supply).all()


@pytest.mark.parametrize("cap", [1, 1e12])
def test_cvxpy_gives_a_permutation_and_its_duals(cap):
    costs = np.random.default_rng(0).integers(1, 4, (12, 12))
    X = cp.Variable((12, 12))
    rules = rows, columns, floor, ceiling = [cp.sum(X, 1) == 1, cp.sum(X, 0) == 1, X >= 0, cap >= X]
    model = cp.Problem(cp.Minimize(cp.sum(cp.multiply(costs, X))), rules)
    model.solve(solver="NDREG", vertex=True)
    assert model.solver_stats.extra_stats.is_vertex and set(X.value.ravel()) == {0, 1}
    reduced = costs + rows.dual_value[:, None] + columns.dual_value
    np.testing.assert_allclose(reduced, floor.dual_value - ceiling.dual_value, atol=1e-7)
    assert floor.dual_value.min() >= 0 and abs(floor.dual_value * X.value).max() < 1e-7


def test_a_bound_that_is_written_as_a_row_is_met_exactly():
    p = problem([1, 1], A=[[1, 1], [-3, 0], [0, 7]], row_lower=[1, -INF, 0.1], row_upper=[INF, -0.1, INF])
    result = ndreg.solve(**p, vertex=True)
    check(p, result)
    assert result.x[0] == 0.1 / 3 or result.x[1] == 0.1 / 7


@pytest.mark.parametrize("sign", [1, -1])
def test_a_near_vertex_is_preferred_to_a_big_m(sign):
    p = problem(
        [0, 0], A=[[1, 1], [sign, -sign]], row_lower=[1, -3], row_upper=[1, INF], lower=-1e9, upper=1e9
    )
    x, _, _ = cross(p, [0.5, 0.5], [0, 0], [0, 0])
    assert sorted(x) == [-1, 2]


@pytest.mark.parametrize(
    "p",
    [
        problem([0, 1, -1], lower=[-1, 2, 0], upper=[1, 3, 5]),
        problem([0, 0], A=[[0, 0], [1, 1]], lower=[0, -INF], upper=[INF, 4]),
        problem([0, 0], A=[[1, 1], [1, -1]], row_lower=1),
        problem([1, 2], A=[[1, 1]], row_lower=3, row_upper=3, lower=[1, 2], upper=[1, 2]),
    ],
    ids=["no rows", "idle rows", "a cone of free variables", "all fixed"],
)
def test_edge_shapes_have_vertices(p, presolve):
    result = ndreg.solve(**p, vertex=True, presolve=presolve)
    check(p, result)
    assert result.is_vertex and is_extreme(p, result.x)


def test_even_a_wholly_misjudged_face_is_corrected():
    for seed in range(30):
        p, rng = degenerate(seed), np.random.default_rng(seed)
        if not has_line(p):
            x, y, z = cross(p, *(rng.standard_normal(p[name].size) for name in ("c", "row_lower", "c")))
            check_solution(p, x, y, z)
            assert is_extreme(p, x), seed


@pytest.mark.parametrize("settings", [{"tol": 1e-3}, {"tol": 1e-12}, {"tol_abs": 1e-10}])
def test_the_vertex_meets_the_tolerances_that_were_asked_for(settings):
    p = degenerate(1, "big-M")
    result = ndreg.solve(**p, vertex=True, **settings)
    check(p, result, tol=min(settings.values()))
    assert result.is_vertex and is_extreme(p, result.x)
    assert result.objective == pytest.approx(p["c"] @ result.x, rel=1e-14)


def test_a_vertex_that_is_not_accepted_is_not_returned():
    start = Point(np.array([0.5, 0.5]), np.ones(1), np.zeros(2))
    with pytest.raises(NoVertex, match="tolerances"):
        to_vertex(read_problem(**SEGMENT, copy=True), start, lambda point: False, Clock())


def test_a_line_leaves_the_interior_solution_with_a_warning_at_the_call():
    p = problem([1, 1], A=[[1, 1]], row_lower=1)
    with pytest.warns(UserWarning, match="not a vertex.*line") as caught:
        result = ndreg.solve(**p, vertex=True)
    check(p, result)
    assert not result.is_vertex and (result.x == ndreg.solve(**p).x).all()
    assert caught[0].filename == __file__


def test_no_vertex_is_claimed_unless_asked_for_or_without_an_optimum():
    assert not ndreg.solve(**SEGMENT).is_vertex
    result = ndreg.solve(**SEGMENT | {"upper": 0.1}, vertex=True)
    assert result.status == "infeasible" and not result.is_vertex


def test_a_quadratic_objective_or_a_cone_is_refused():
    with pytest.raises(ValueError, match=r"vertex=True .* quadratic"):
        ndreg.solve([1], [[1]], vertex=True)
    p = read_problem(**problem([1, 0]), copy=True)
    with pytest.raises(ValueError, match=r"vertex=True .* cones"):
        require_linear(
            Problem(p.c, p.Q, p.A, p.row_lower, p.row_upper, p.lower, p.upper, read_cone_list([2]))
        )


def test_the_warm_start_goes_on_from_the_interior():
    p = assignment(np.random.default_rng(0).integers(1, 4, (10, 10)))
    plain, crossing = ndreg.Solver(**p), ndreg.Solver(**p, vertex=True)
    assert crossing.solve().is_vertex and not plain.solve().is_vertex
    for solver in (plain, crossing):
        solver.update(c=p["c"] * 1.01, vertex=False)
    assert (plain.solve().x == crossing.solve().x).all()


class Alarm(Clock):
    """Raises at the given look."""

    def __init__(self, looks, error=None):
        super().__init__()
        self.looks, self.error = looks, error

    def check(self):
        self.looks -= 1
        if self.looks == 0:
            raise self.error


@pytest.mark.parametrize(("error", "seen"), [(TimeIsUp, NoVertex), (KeyboardInterrupt, KeyboardInterrupt)])
@pytest.mark.parametrize("look", [1, 2])
def test_the_clock_and_ctrl_c_stop_it_at_the_start_and_midway(error, seen, look):
    k = 200
    p = assignment(np.zeros((k, k))) | {"Q": None, "upper": None}
    start = np.full(k * k, 1 / k), np.zeros(2 * k), np.zeros(k * k)
    with pytest.raises(seen, match="time limit" if seen is NoVertex else None):
        cross(p, *start, Alarm(look, error))
