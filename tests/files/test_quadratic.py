"""Quadratic constraints, from the text of a file to the cones that stand for them."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.files.model import row_values

BOUNDS = "x free\n y free\n z free\n -inf <= n <= 0\n -inf <= m <= -1"


def lp(row, objective="0 x + 0 y + 0 z + 0 t + 0 u + 0 n + 0 m", sense="min"):
    return f"{sense}\n {objective}\nst\n loose: x <= 1e6\n q: {row}\nbounds\n {BOUNDS}\nend\n"


def mps(tail):
    columns = " x r 3\n y obj 1\n z obj 1"
    return f"NAME\nROWS\n N obj\n L r\n N spare\nCOLUMNS\n{columns}\nRHS\n b r 5\n{tail}\nENDATA\n"


def with_form(load, P):
    """x'Px <= 4 in free variables."""
    n = P.shape[0]
    free, names = np.full(n, np.inf), tuple(f"x{j}" for j in range(n))
    model = load("min\n x\nst\n q: [ x^2 ] <= 4\nend")
    arrays = {"c": np.ones(n), "A": sp.csc_array((1, n)), "lower": -free, "upper": free}
    return replace(model, **arrays, column_names=names, row_Q={0: sp.coo_array(2 * P)})


@pytest.mark.parametrize(
    "text",
    [
        "min\n 0 x + y + z\nst\n r: 3 x + [ x ^2 + x * y + 2 y ^ 2 ] <= 5\nend",
        "min\n 0 x + y + z\nst\n r: [ 2 x^2 + 2 y * x ] / 2 - [ -2 y^2 ] + 3 x + 1 <= 6\nend",
        mps("QCMATRIX r\n x x 1\n x y 0.5\n y x 0.5\n y y 2\nQCMATRIX spare\n z z -1"),
        mps("QSECTION r\n x x 2\n y x 1\n y y 4\nQSECTION obj"),
    ],
)
def test_each_format_has_its_own_factor(load, text):
    model = load(text)
    assert (model.Q, list(model.row_Q), model.row_upper[0]) == (None, [0], 5)
    assert model.row_Q[0].toarray().tolist() == [[2, 1, 0], [1, 4, 0], [0, 0, 0]]
    assert row_values(model, np.array([1.0, 10, 0])) == [3 + 1 + 10 + 200]
    assert "QCP" in repr(model)


def test_fixed_format_may_have_spaces_in_the_name_of_a_quadratic_row(sample, load):
    section = "QCMATRIX      HOURS  A\n    X 1       X 1                  1\nENDATA"
    assert load(sample("spaces.mps").replace("ENDATA", section)).row_Q[0].data.tolist() == [2]


@pytest.mark.parametrize(
    ("kind", "Q", "lower"),
    [
        ("QUAD", [[2, 0, 0], [0, -2, 0], [0, 0, 2]], [-np.inf, 0, 1]),
        ("RQUAD", [[2, 0, 0], [0, 0, -2], [0, -2, 0]], [-np.inf, 0, 1]),
    ],
)
def test_a_cone_section_becomes_a_row_and_bounds(load, kind, Q, lower):
    model = load(mps(f"BOUNDS\n FR b x\n FR b y\n LO b z 1\nCSECTION r 0.0 {kind}\n y\n z\nx"))
    assert (model.row_names, model.row_upper[1], model.lower.tolist()) == (("r", "r_"), 0, lower)
    assert model.row_Q[1].toarray().tolist() == Q


CONVEX = [
    "[ x^2 + 2 y^2 ] <= 9",
    "[ - x^2 - x * y - y^2 ] >= -9",
    "- 2 x + 3 y + [ x^2 + x * y + y^2 ] <= 1",
    "- t + [ x^2 ] <= 0",
    "x - z + [ x^2 - 2 x * y + y^2 ] <= 3",
    "x + [ 1e-8 x^2 ] <= 1",
    "[ x^2 + y^2 - t^2 ] <= 0",
    "[ 4 t^2 - x^2 - x * y - y^2 ] >= 1",
    "[ x^2 - n^2 ] <= 0",
    "- 0.2 x + [ x^2 - t^2 ] <= -0.01",
    "[ x^2 + y^2 - 2 t * u ] <= 0",
    "[ t * u ] >= 1",
    "[ x^2 - 3 m * n ] <= 0",
    "[ x^2 + t * n ] <= 0",
]


@pytest.mark.parametrize("row", CONVEX)
def test_the_cone_holds_just_the_points_that_the_row_does(load, row):
    model = load(lp(row))
    arrays = model.arrays()
    assert arrays["cones"] == [len(arrays["h"])]
    assert (arrays["row_lower"][1], arrays["row_upper"].tolist()) == (-np.inf, [1e6, np.inf])
    points = 2 * np.random.default_rng(0).standard_normal((200, 7))
    inside = []
    for x in np.clip(np.where(model.lower == 0, abs(points), points), model.lower, model.upper):
        value, s = row_values(model, x)[1], arrays["h"] - arrays["G"] @ x
        slack = min(value - model.row_lower[1], model.row_upper[1] - value)
        assert s[0] ** 2 - s[1:] @ s[1:] == pytest.approx(slack, abs=1e-11)
        inside.append(s[0] >= np.linalg.norm(s[1:]))
        assert inside[-1] == (slack >= 0) or slack == 0
    assert any(inside) and not all(inside)


@pytest.mark.parametrize(
    ("row", "h"),
    [
        ("[ x^2 + y^2 ] <= 1e12", [1e6, 0, 0]),
        ("- 2000 x + [ x^2 ] <= -999999", [1, -1000]),
        ("- 0.2 x + [ x^2 ] <= -0.01", [0, -0.1]),
        ("[ x^2 ] <= -4", [-2, 0]),
    ],
)
def test_a_ball_is_a_plain_bound_on_a_norm(load, row, h):
    arrays = load(lp(row)).arrays()
    assert (arrays["h"].tolist(), arrays["G"].nnz) == (h, len(h) - 1)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("[ x^2 ] = 1", "it is an equation"),
        ("1 <= [ x^2 ] <= 2", "it has two sides"),
        ("[ x^2 + y^2 ] >= 1", "neither negative semidefinite"),
        ("[ x^2 + 2.0001 x * y + y^2 ] <= 1", "neither positive semidefinite"),
        ("[ 1e9 z^2 + 1e-9 x^2 + 3e-9 x * y + 1e-9 y^2 ] <= 1", "neither positive semidefinite"),
        ("[ x^2 + x * t ] <= 0", "neither positive semidefinite"),
        ("[ x^2 - t^2 - u^2 ] <= 0", "neither positive semidefinite"),
        ("[ x^2 - y^2 ] <= 0", "if the bounds fixed the sign of 'y'"),
        ("[ x^2 - t * y ] <= 0", "if the bounds fixed the sign of 'y'"),
        ("[ t * u ] <= 0", "opposite sign"),
        ("[ x^2 - t^2 ] <= 1", "do not fit"),
        ("z + [ x^2 - t^2 ] <= 0", "do not fit"),
    ],
)
def test_a_row_that_is_not_convex_is_refused_by_name(refusal, row, cause):
    error = refusal(lp(row))
    assert error.cause.startswith("row 'q' is not convex") and cause in error.cause
    assert error.line == 5


@pytest.mark.parametrize("row", ["[ x * y - y * x ] + z = 1", "[ x * y ] <= inf"])
def test_a_row_whose_squares_have_no_effect_needs_no_cone(load, row):
    assert "cones" not in load(lp(row)).arrays()


def test_a_change_to_the_model_reaches_its_cones(load):
    model = load(lp("[ x^2 - t^2 ] <= 0"))
    model.lower[3] = -1
    with pytest.raises(ValueError, match="row 'q' is not convex"):
        model.solve()


@pytest.mark.parametrize("kind", ["chain", "arrow", "low rank", "blocks"])
def test_the_factor_is_as_sparse_and_as_short_as_the_form_allows(load, kind):
    rng, n = np.random.default_rng(1), 120
    F = {
        "chain": np.diff(np.eye(n), axis=0),
        "arrow": np.c_[np.ones(n - 1), np.eye(n - 1)],
        "low rank": rng.standard_normal((5, n)),
        "blocks": sp.block_diag([rng.standard_normal((3, 4)) for _ in range(n // 4)]).toarray(),
    }[kind]
    units = 10 ** rng.uniform(-4, 4, n)
    arrays = with_form(load, (F * units).T @ (F * units)).arrays()
    G = arrays["G"].toarray() / units
    assert abs(G.T @ G - F.T @ F).max() < 1e-9
    assert arrays["cones"] == [len(F) + 1]
    assert arrays["G"].nnz <= np.count_nonzero(F)


def test_a_singular_form_may_be_rounded(load):
    F = np.random.default_rng(2).standard_normal((3, 30))
    P = np.vectorize(lambda value: float(f"{value:.10e}"))(F.T @ F)
    G = with_form(load, P).arrays()["G"]
    assert abs(G.T @ G - P).max() < 1e-7


@pytest.mark.parametrize("extension", ["mps", "lp"])
@pytest.mark.parametrize("row", [*CONVEX[1:3], *CONVEX[9:12], "[ 0.1 x^2 + 0.3 x * y + 0.7 y^2 ] <= 1"])
def test_a_quadratic_row_is_written_as_it_was_read(load, numbers, tmp_path, row, extension):
    model = load(lp(row))
    ndreg.write(model, tmp_path / f"out.{extension}")
    back = ndreg.read(tmp_path / f"out.{extension}")
    assert numbers(back) == numbers(model)
    assert back.row_Q[1].toarray().tolist() == model.row_Q[1].toarray().tolist()


@pytest.mark.parametrize(
    ("objective", "row", "side", "optimum"),
    [
        ("- 3 x - 4 y", "[ x^2 + y^2 ] <=", 25, lambda b: -5 * b**0.5),
        ("- 3 x - 4 y", "[ - x^2 - y^2 ] >=", -1e-4, lambda b: -5 * (-b) ** 0.5),
        ("x", "- 2000 x + [ x^2 ] <=", -999999, lambda b: 1000 - (b + 1e6) ** 0.5),
        ("t - 4 x", "- t + [ x^2 ] <=", -1, lambda b: -4 - b),
        ("5 t - 3 x", "[ x^2 - t^2 ] <=", -4, lambda b: 4 * (-b) ** 0.5),
        ("t + 4 u", "[ t * u ] >=", 9, lambda b: 4 * b**0.5),
    ],
)
def test_a_multiplier_is_the_derivative_of_the_optimum(load, objective, row, side, optimum):
    result = load(lp(f"{row} {side}\n other: [ z^2 ] <= 1", objective + " - 6 z")).solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(side) - 6, rel=1e-7))
    slope = (optimum(side + 1e-6) - optimum(side - 1e-6)) / 2e-6
    assert result.y == pytest.approx([0, slope, -3], rel=1e-3, abs=1e-6)
