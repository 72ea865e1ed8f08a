import numpy as np
import pytest

from benchmarks.commands.compare import time_solver
from benchmarks.cones import Cones
from benchmarks.models import MODELS, generate
from benchmarks.problem import Problem
from benchmarks.solvers import SOLVERS, is_installed

# An equality, both sides of a range and both kinds of bound are active, so every sign is exercised.
EVERY_SIDE = {
    "c": [1, 9, -9, 9, -9],
    "Q": np.eye(5) + 0.1,
    "A": [[1, 0.1, 0, 0, 0], [0, 1, 0.1, 0, 0], [0, 0, 1, 0.1, 0]],
    "row_lower": [2, -1, -1],
    "row_upper": [2, 1, 1],
    "lower": [-np.inf, -np.inf, -np.inf, -1, -1],
    "upper": [np.inf, np.inf, np.inf, 1, 1],
}


def require(name):
    if not is_installed(SOLVERS[name].module):
        pytest.skip(f"{name} is not installed")


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("Q", [None, EVERY_SIDE["Q"]], ids=["LP", "QP"])
def test_each_solvers_multipliers_arrive_in_our_convention(name, Q):
    require(name)
    if name in ("ecos", "sdpa") and Q is not None:
        pytest.skip("it takes no quadratic objective")
    assert time_solver(name, 1e-5, Problem.of(EVERY_SIDE | {"Q": Q}))["verdict"] == "solved"


@pytest.mark.parametrize("name", ["ndreg", "clarabel", "cvxpy-ndreg"])
def test_a_certificate_arrives_in_our_convention(name):
    require(name)
    if name.startswith("cvxpy"):
        pytest.importorskip("cvxpy", minversion="1.9")  # 1.7 discards the duals of an infeasible problem.
    row = time_solver(name, 1e-6, Problem.of(EVERY_SIDE | {"lower": -1, "upper": 1}))
    assert (row["status"], row["verdict"]) == ("infeasible", "solved")


@pytest.mark.parametrize("name", ["ndreg", "clarabel", "ecos", "qoco"])
def test_the_multipliers_of_a_cone_arrive_in_our_convention(name):
    require(name)
    ball = {"G": -np.eye(3, 5, 2) * [[0], [1], [1]], "h": [0.5, 0, 0], "cones": [3]}
    assert time_solver(name, 1e-5, Problem.of(EVERY_SIDE | ball | {"Q": None}))["verdict"] == "solved"


@pytest.mark.parametrize("name", ["ndreg", "clarabel", "ecos"])
def test_a_conic_certificate_arrives_in_our_convention(name):
    require(name)
    apart = {"c": [0, 0], "lower": 1, "G": -np.eye(3, 2, -1), "h": [1, 0, 0], "cones": [3]}
    row = time_solver(name, 1e-6, Problem.of(apart))
    assert (row["status"], row["verdict"]) == ("infeasible", "solved")


def test_settings_in_a_label_reach_the_solver():
    row = time_solver("ndreg:max_iter=1,regularization=uniform", 1e-6, generate("svm", 0.05))
    assert (row["status"], row["iterations"]) == ("iteration_limit", 1)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_has_an_optimum_and_nonzeros_in_proportion_to_its_size(name):
    small, large = generate(name, 0.04), generate(name, 0.12)
    assert large.nonzeros / small.nonzeros == pytest.approx(3, rel=0.1)
    row = time_solver("ndreg", 1e-6, small)
    assert (row["status"], row["verdict"]) == ("optimal", "solved")


@pytest.mark.parametrize(
    ("kind", "cones", "h", "optimum"),
    [
        ("exp", {"exp": 1}, [2, 1, np.nan], np.exp(2)),
        ("power", {"power": [0.25]}, [1, np.nan, 8], 16),
        ("psd", {"psd": [3]}, [1, 3 * np.sqrt(2), np.nan, 0, 0, 1], 9),
    ],
)
@pytest.mark.parametrize("name", ["ndreg", "clarabel", "ecos", "sdpa"])
def test_each_kind_of_cone_reaches_the_solvers_that_take_it(name, kind, cones, h, optimum):
    require(name)
    G, h = -1.0 * np.isnan([h]).T, np.nan_to_num(h)  # The one variable is the entry that h leaves out.
    problem = Problem.of({"c": [1], "upper": 100, "G": G, "h": h, "cones": Cones.of(cones)}, known=optimum)
    row = time_solver(name, 1e-5, problem)
    assert row["status"] == ("optimal" if kind in SOLVERS[name].cones else f"unsupported: no {kind} cones")
    assert row["verdict"] == ("solved" if kind in SOLVERS[name].cones else "failed")
