import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp

import cvxpy_ndreg as ndreg

needs_labels = pytest.mark.skipif(not hasattr(cp.Constraint, "set_label"), reason="this CVXPY has no labels")


def feasibility(constraints):
    return cp.Problem(cp.Minimize(0), constraints)


def is_feasible(constraints):
    problem = feasibility(constraints)
    problem.solve(solver=cp.CLARABEL)
    assert problem.status in (cp.OPTIMAL, cp.INFEASIBLE)
    return problem.status == cp.OPTIMAL


def assert_irreducible(constraints):
    assert not is_feasible(constraints)
    for k in range(len(constraints)):
        assert is_feasible(constraints[:k] + constraints[k + 1 :])


def bounds_of(report):
    return {(bound.variable.name(), bound.index, bound.side, bound.value) for bound in report.bounds}


def random_constraint(rng, x, Y):
    u = rng.normal(size=(3, 6)) @ x + Y[:, rng.integers(2)] + rng.normal(size=3)
    side = rng.uniform(0.5, 4)
    makers = [
        lambda: u <= side,
        lambda: u[0] == side,
        lambda: cp.abs(u) <= side,
        lambda: cp.norm1(u) <= 2 * side,
        lambda: cp.norm_inf(x - side) <= 3,
        lambda: cp.max(u) <= cp.min(Y) + side,
        lambda: cp.pos(Y - x[0]) <= side,
        lambda: cp.sum_largest(u, 2) <= side,
        lambda: cp.sum(Y, axis=0) >= side,
    ]
    return makers[rng.integers(len(makers))]()


@pytest.mark.parametrize("seed", range(20))
def test_a_random_conflict_is_irreducible_in_constraints_and_in_entries(seed):
    rng = np.random.default_rng(seed)
    x, Y = cp.Variable(6, bounds=[-1, 2]), cp.Variable((3, 2), nonneg=True)
    constraints = []
    while is_feasible(constraints):
        constraints += [random_constraint(rng, x, Y) for _ in range(8)]
    report = ndreg.explain(cp.Problem(cp.Maximize(cp.sum(x) - cp.norm1(Y)), constraints))
    assert report.irreducible and report.minimal
    assert {id(found) for found in report.constraints} <= {id(given) for given in constraints}
    assert_irreducible(report.constraints)
    entries = [
        (c.expr[k] if c.shape else c.expr, isinstance(c, cp.constraints.Equality))
        for c in report.constraints
        for k in report.entries[c]
    ]
    assert_irreducible([entry == 0 if is_equality else entry <= 0 for entry, is_equality in entries])


def test_a_constraint_goes_if_other_entries_of_the_rest_conflict_without_it():
    x = cp.Variable(2)
    constraints = [x[0] >= 100, x <= 1, x >= np.array([0, 1.001])]
    assert_irreducible(ndreg.explain(feasibility(constraints)).constraints)


def test_entries_of_a_matrix_are_in_the_users_indexing():
    X, caps = cp.Variable((2, 3), name="X", nonneg=True), np.ones((2, 3))
    caps[0, 2] = -1
    capped = caps >= X
    report = ndreg.explain(feasibility([cp.sum(X) <= 9, capped]))
    assert report.entries == {capped: [(0, 2)]}
    assert bounds_of(report) == {("X", (0, 2), "lower", 0)}
    assert report.variables[0] is X
    assert "constraints[1]" in str(report) and "at [0, 2]" in str(report)


def test_a_bound_is_found_through_an_atom():
    x = cp.Variable(3, name="x", bounds=[np.array([-5, 2, -5]), 5])
    small = cp.abs(x) <= 1
    report = ndreg.explain(feasibility([small]))
    assert report.entries == {small: [1]}
    assert bounds_of(report) == {("x", 1, "lower", 2)}


def test_an_atom_that_is_shared_does_not_bring_in_its_other_users():
    x = cp.Variable(3)
    size = cp.norm1(x)
    constraints = [size <= 100, size <= 2, x[1] == -3]
    report = ndreg.explain(cp.Problem(cp.Minimize(size), constraints))
    assert report.entries == {constraints[1]: [()], constraints[2]: [()]}


@pytest.mark.parametrize(
    ("attributes", "index"),
    [({"symmetric": True}, (1, 2)), ({"diag": True}, (2, 2)), ({"sparsity": ([0, 2, 2], [1, 0, 1])}, (2, 0))],
)
@pytest.mark.filterwarnings("ignore:.*sparse CVXPY expression")
def test_entries_of_a_structured_variable_are_in_the_users_indexing(attributes, index):
    X = cp.Variable((3, 3), **attributes)
    (move,) = ndreg.explain(cp.Problem(cp.Maximize(X[index]), [X >= -1])).ray
    assert move.variable is X and move.index == index


def test_parameters_count_at_their_present_values():
    x, demand = cp.Variable(2, nonneg=True), cp.Parameter(2)
    constraints = [x >= demand, x <= 5]
    problem = cp.Problem(cp.Minimize(demand @ x), constraints)
    with pytest.raises(cp.error.ParameterError):
        ndreg.explain(problem)
    demand.value = np.array([1, 2])
    assert ndreg.explain(problem).status == "optimal"
    demand.value = np.array([1, 7])
    assert ndreg.explain(problem).entries == {constraints[0]: [1], constraints[1]: [1]}


@pytest.mark.skipif(cp.__version__ < "1.9", reason="this CVXPY has no parameters in bounds")
def test_a_bound_may_be_a_parameter():
    cap = cp.Parameter(value=2)
    x = cp.Variable(2, name="x", bounds=[0, cap])
    assert bounds_of(ndreg.explain(feasibility([x[1] >= 3]))) == {("x", 1, "upper", 2)}


def test_a_quadratic_objective_is_no_obstacle():
    x = cp.Variable(3, nonpos=True)
    constraints = [x >= -4, cp.sum(x) == 1]
    report = ndreg.explain(cp.Problem(cp.Maximize(-cp.sum_squares(x - 1)), constraints))
    assert report.entries == {constraints[1]: [()]}
    assert [bound.side for bound in report.bounds] == ["upper"] * 3


def test_a_constraint_inside_an_indicator_can_take_part():
    x = cp.Variable()
    inner, outer = x >= 2, x <= 1
    report = ndreg.explain(cp.Problem(cp.Minimize(x + cp.transforms.indicator([inner])), [outer]))
    assert report.entries == {outer: [()], inner: [()]}


def test_a_constraint_that_is_listed_twice_is_reported_once():
    x = cp.Variable(2)
    low, high = x >= np.array([0, 2]), x <= 1
    assert ndreg.explain(feasibility([low, high, low])).entries == {low: [1], high: [1]}


def test_a_problem_without_variables_can_be_infeasible():
    false = cp.Constant(1) <= 0
    assert ndreg.explain(feasibility([cp.Constant(1) <= 2, false])).entries == {false: [()]}


def test_a_small_conflict_in_one_long_constraint_takes_few_solves():
    n = 10_000
    x = cp.Variable(n, nonneg=True)
    A = (sp.eye_array(n) - sp.eye_array(n, k=1)).tolil()
    A[5002, 5003], A[5002, 5000] = 0, -1
    ordered = A.tocsr() @ x <= -1
    report = ndreg.explain(cp.Problem(cp.Minimize(cp.sum(x)), [ordered, x <= 1e5]))
    assert report.entries[ordered] in ([5000, 5001, 5002], [n - 1])
    assert len(report.constraints) == 1 and report.minimal and report.solves < 15
    assert len(str(report)) < 500


def test_a_small_conflict_among_many_constraints_takes_few_solves():
    x = cp.Variable(301)
    constraints = [x[k + 1] >= x[k] + 1 for k in range(300)] + [x[152] <= x[150]]
    report = ndreg.explain(feasibility(constraints))
    assert list(report.entries) == [constraints[k] for k in (150, 151, 300)]
    assert report.solves < 15


def test_the_variables_that_run_away_are_named():
    x, y, idle = cp.Variable(3, name="x"), cp.Variable(name="y"), cp.Variable(name="idle", nonneg=True)
    problem = cp.Problem(cp.Maximize(cp.minimum(x[1], -y)), [cp.abs(x[0]) <= 1, x[2] <= idle])
    report = ndreg.explain(problem)
    assert report.status == "unbounded" and report.constraints == []
    assert {(m.variable.name(), m.index, np.sign(m.rate)) for m in report.ray} == {("x", 1, 1), ("y", (), -1)}
    assert "x  -> +inf  at [1]" in str(report) and "idle" not in str(report)


@pytest.mark.parametrize("later_demand", [1, 9])
def test_the_problem_is_left_as_it_was(later_demand, capsys):
    x, demand = cp.Variable(2, nonneg=True), cp.Parameter(value=3)
    problem = cp.Problem(cp.Minimize(cp.norm1(x - 1)), [cp.sum(x) >= demand, x <= 2])
    problem.solve(solver="NDREG")
    demand.value = later_demand

    def state():
        kept = (
            problem.solver_stats,
            problem.solution,
            problem._cache.param_prog,
            problem._solver_cache["NDREG"],
        )
        duals = [np.array(constraint.dual_value).tolist() for constraint in problem.constraints]
        return problem.status, problem.value, x.value.tolist(), duals, [id(part) for part in kept]

    before = state()
    assert ndreg.explain(problem).status == ("optimal" if later_demand == 1 else "infeasible")
    assert state() == before
    assert type(cp.reductions.solvers.defines.SOLVER_MAP_CONIC["NDREG"]) is ndreg.NDREG
    assert capsys.readouterr() == ("", "")


def test_an_unsolved_problem_stays_unsolved():
    x = cp.Variable()
    problem = feasibility([x >= 1, x <= 0])
    ndreg.explain(problem)
    assert problem.status is x.value is problem.constraints[0].dual_value is None


def test_names_are_escaped_for_notebooks():
    x = cp.Variable(name="<i>x</i>", nonneg=True)
    html = ndreg.explain(feasibility([x <= -1]))._repr_html_()
    assert "<i>" not in html and html.count("&lt;i&gt;x&lt;/i&gt;") == 2


@needs_labels
def test_labels_are_shown():
    x = cp.Variable(name="x")
    report = ndreg.explain(feasibility([(x >= 2).set_label("R&D floor"), x <= 1]))
    assert "R&D floor" in str(report) and "constraints[1]  x <= 1" in str(report)
    assert "R&amp;D floor" in report._repr_html_()


@pytest.mark.parametrize(
    ("constraint", "error"),
    [
        (lambda: cp.Variable(integer=True) == 0.5, cp.SolverError),
        (lambda: cp.abs(cp.Variable()) >= 1, cp.DCPError),
        (lambda: cp.Variable(complex=True) == 1j, ValueError),
    ],
)
def test_what_is_not_a_real_convex_problem_is_refused(constraint, error):
    with pytest.raises(error):
        ndreg.explain(feasibility([constraint()]))


def test_a_problem_takes_no_arrays_beside_it():
    with pytest.raises(TypeError, match="only settings"):
        ndreg.explain(feasibility([]), np.eye(2))


def test_the_problem_may_be_passed_by_name():
    x = cp.Variable()
    assert len(ndreg.explain(problem=feasibility([x >= 1, x <= 0]), tol=1e-7).constraints) == 2


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (lambda: [], "needs a CVXPY problem"),
        (lambda: ["plan.mps"], r"ndreg\.read\(path\)"),
        (lambda: [ndreg.solve([1], lower=0)], "not its Result"),
        (lambda: [[cp.Variable() >= 1]], "whole problem"),
    ],
)
def test_what_is_nearly_a_problem_gets_advice(arguments, advice):
    with pytest.raises(TypeError, match=advice):
        ndreg.explain(*arguments())


def test_nan_is_reported_in_the_users_terms():
    with pytest.raises(ValueError, match="constants and parameter values"):
        ndreg.explain(feasibility([cp.Variable(2) <= np.array([1, np.nan])]))
