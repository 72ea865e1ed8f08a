import cvxpy as cp
import numpy as np
import pytest

import cvxpy_ndreg as ndreg

DATA = np.random.default_rng(0).standard_normal((6, 4))


@pytest.fixture(params=["mps", "lp"])
def path(request, tmp_path):
    return tmp_path / f"out.{request.param}"


def written(problem, path):
    ndreg.write(problem, path)
    return ndreg.read(path)


def linear_and_quadratic():
    x, S = cp.Variable(4, name="x"), cp.Variable((3, 3), symmetric=True)
    box, price = cp.Variable(4, bounds=[-(DATA[0] ** 2), 2]), cp.Parameter(value=2.5)
    return {
        "norms": (cp.Minimize(cp.norm1(DATA @ x - 1) + cp.norm_inf(x) + 7), [cp.sum(x) == 1]),
        "concave": (cp.Maximize(3 - cp.sum_squares(DATA @ x - 1) + cp.sum(x - 2)), [cp.abs(x) <= 0.2]),
        "form": (cp.Minimize(cp.quad_form(x, DATA.T @ DATA) - price * (x[0] + price)), [x >= -1]),
        "bounds": (cp.Maximize(DATA[1] @ box + cp.min(box) - 1), []),
        "symmetric": (cp.Minimize(cp.sum(cp.abs(S - DATA[:3, :3]))), [cp.trace(S) == 1]),
        "constant": (cp.Maximize(price), [x >= 1, x <= np.inf]),
    }


@pytest.mark.parametrize("name", linear_and_quadratic())
def test_highs_and_read_find_the_optimum_of_the_problem(path, name):
    problem = cp.Problem(*linear_and_quadratic()[name])
    model = written(problem, path)
    assert problem.value is None
    optimum = pytest.approx(problem.solve(solver="CLARABEL", ignore_dpp=True), abs=1e-6)
    assert model.solve().objective == optimum
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == optimum


def test_each_name_leads_to_its_entry(path):
    X, t = cp.Variable((2, 3), name="flow", nonneg=True), cp.Variable(name="t")
    target = np.arange(6.0).reshape(2, 3)
    model = written(cp.Problem(cp.Minimize(t + cp.sum(X)), [t >= 9, target == X]), path)
    values = dict(zip(model.column_names, model.solve().x, strict=True))
    entries = {f"({i},{j})": target[i, j] for i, j in np.ndindex(2, 3)}
    assert values == pytest.approx({"t": 9} | {f"flow{at}": value for at, value in entries.items()})
    sides = dict(zip(model.row_names, abs(model.row_upper), strict=True))
    assert sides == {"c0": 9} | {f"c1{at}": value for at, value in entries.items()}
    assert (model.name, sorted(model.lower)) == ("out", [-np.inf] + [0] * 6)


@pytest.mark.skipif(not hasattr(cp.Constraint, "set_label"), reason="labels came with CVXPY 1.8")
def test_a_label_names_its_rows(path):
    x = cp.Variable(2)
    model = written(cp.Problem(cp.Minimize(0), [(x <= 1).set_label("max load")]), path)
    assert model.row_names == ("max_load(0)", "max_load(1)")


def test_variables_of_one_name_stay_apart(path):
    x, y = cp.Variable(name="x"), cp.Variable(name="x")
    model = written(cp.Problem(cp.Minimize(x - y), [x >= 1, y <= -1]), path)
    assert (model.column_names, model.solve().objective) == (("x", "x_2"), pytest.approx(2))


def test_a_solved_problem_keeps_its_values(path):
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [x >= 1])
    problem.solve(solver="NDREG")
    ndreg.write(problem, path)
    assert (problem.status, x.value) == ("optimal", pytest.approx(1))


@pytest.mark.parametrize(
    ("objective", "error", "cause"),
    [
        (cp.Variable(integer=True), cp.SolverError, "integer"),
        (cp.exp(cp.Variable()), cp.SolverError, "exponential"),
        (cp.real(cp.Variable(complex=True)), ValueError, "write needs a real problem"),
        (cp.Parameter(name="price") * cp.Variable(), cp.error.ParameterError, "(?i)parameter"),
        (cp.sqrt(cp.Variable()), cp.error.DCPError, "DCP"),
        (cp.Constant(1), ValueError, "without variables"),
    ],
)
def test_a_problem_that_cannot_be_written_leaves_the_file_alone(path, objective, error, cause):
    path.write_text("precious")
    with pytest.raises(error, match=cause):
        ndreg.write(cp.Problem(cp.Minimize(objective)), path)
    assert path.read_text() == "precious"


def test_swapped_arguments_are_refused(path):
    with pytest.raises(TypeError, match="then a path"):
        ndreg.write(path, cp.Problem(cp.Minimize(cp.Variable())))


def conic():
    x, X = cp.Variable(4, name="x"), cp.Variable((2, 4), bounds=[-1, 3])
    return {
        "norm": (cp.Minimize(cp.norm(DATA @ x - 1) + cp.sum_squares(x - 1) + 2), []),
        "risk": (cp.Maximize(DATA[0] @ x - 1), [cp.quad_form(x, DATA.T @ DATA) <= 2, cp.sum(x) == 0.5]),
        "mean": (cp.Maximize(cp.geo_mean(x)), [DATA[1] ** 2 @ x <= 1]),
        "shared": (cp.Maximize(cp.sum(X) - x[0]), [cp.SOC(x, X), cp.SOC(x[0], x[::-1] / 2), x[1:] <= 1]),
    }


@pytest.mark.parametrize("name", conic())
def test_cones_are_written_as_quadratic_rows(path, name):
    problem = cp.Problem(*conic()[name])
    model = written(problem, path)
    assert model.row_Q and "x(0)" in model.column_names
    assert model.solve().objective == pytest.approx(problem.solve(solver="CLARABEL"), abs=1e-6)


def with_huge_sides():
    """Each binds, so a reader that took it for infinite would find no optimum or another one."""
    x, box = cp.Variable(2, nonneg=True), cp.Variable(2, bounds=[-2e20, 1e21])
    return {
        "row": (cp.Maximize(x[0] + 3 * x[1]), [x[0] + 2 * x[1] <= 1e20], 1.5e20),
        "floor": (cp.Minimize(x[0] + 3 * x[1]), [x[0] + x[1] >= 3e25], 3e25),
        "equation": (cp.Minimize(x[0] + x[1]), [x[0] - 2 * x[1] == -4e22], 2e22),
        "bounds": (cp.Maximize(box[0] - box[1]), [], 1.2e21),
    }


@pytest.mark.parametrize("name", with_huge_sides())
def test_a_finite_side_of_1e20_or_more_still_binds_when_it_is_read_back(path, name):
    objective, constraints, optimum = with_huge_sides()[name]
    problem = cp.Problem(objective, constraints)
    assert written(problem, path).solve().objective == pytest.approx(optimum)
    assert problem.solve(solver="NDREG") == pytest.approx(optimum)
