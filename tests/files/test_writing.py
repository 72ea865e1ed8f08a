import gzip
import os
import stat
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.files import Model
from cvxpy_ndreg.files.assembly import to_model
from cvxpy_ndreg.files.lp import parse_lp
from cvxpy_ndreg.files.mps import parse_mps
from cvxpy_ndreg.files.text import Block
from cvxpy_ndreg.files.writing import destination
from cvxpy_ndreg.files.writing.lp import lp_lines
from cvxpy_ndreg.files.writing.mps import mps_lines

pytestmark = pytest.mark.filterwarnings("error")
AWKWARD = ["", "a b", "a_b", "a b", "x[1,2]", "x(1,2)", "on-peak", "2nd", ".5", "e1", "inflow", "NaN", "free"]
AWKWARD += ["End", "s.t.", "$x", "*", "obj", "rhs", "bnd", "RHS", "NAME", "'MARKER'", "a", "a,", "a/2", "a²"]
AWKWARD += ["(a", "a)", "a:b", "a\\b", "a\nb", "débit", "de\u0301bit", "चावल", "é" * 300, "é" * 301, "\udce9"]


@pytest.fixture(params=["mps", "lp"])
def path(request, tmp_path):
    return tmp_path / f"out.{request.param}"


def random_model(seed, m=6, n=8):
    """Feasible and bounded, with every kind of bound, and with numbers that need all their digits."""
    rng = np.random.default_rng(seed)
    A, F = (rng.standard_normal(shape) * (rng.random(shape) < 0.4) for shape in ((m, n), (n, n)))
    A[0], A[:, 0] = 0, 0
    x = rng.standard_normal(n)
    kind = np.arange(n) % 5
    lower = np.select([kind < 2, kind == 2], [-inf, x], x - 1)
    upper = np.select([kind % 3 == 0, kind == 2], [inf, x], x + 1)
    row_lower = np.select([np.arange(m) % 3 == 0, np.arange(m) % 3 == 1], [-inf, A @ x], A @ x - 1)
    row_upper = np.where(np.arange(m) % 3 == 2, inf, A @ x + np.isinf(row_lower))
    sign = -1 if seed % 2 else 1
    Q = sp.csc_array(sign * (F @ F.T + np.eye(n)))
    c, names = (
        rng.standard_normal(n),
        [tuple(f"{v}{k}" for k in range(size)) for v, size in (("r", m), ("x", n))],
    )
    c[0] = 0
    return Model("m", c, Q, sp.csc_array(A), row_lower, row_upper, lower, upper, 1 / 3, sign < 0, *names)


def named(names):
    n = len(names)
    ones, eye = np.ones(n), sp.csc_array(np.eye(n))
    sides = np.arange(n) / 2, np.full(n, inf), -ones, np.arange(n) + 1.0
    return Model("my\nmodel", ones, None, eye, *sides, 0.0, False, tuple(names), tuple(names))


def in_memory(model, lines, parse):
    return to_model(parse([Block("\n".join(lines(model)) + "\n", is_last=True)]), "")


def by_highs(path):
    highspy = pytest.importorskip("highspy")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs


@pytest.mark.parametrize("seed", range(6))
def test_every_digit_and_name_survives(path, numbers, seed):
    model = random_model(seed)
    ndreg.write(model, path)
    back = ndreg.read(path)
    assert numbers(back) == numbers(model)
    assert (back.name, back.row_names, back.column_names) == ("m", model.row_names, model.column_names)


@pytest.mark.parametrize("seed", range(4))
def test_highs_finds_the_same_optimum(path, seed):
    model = random_model(seed)
    model.row_lower[3], model.row_upper[5] = model.row_upper[3] - 1.1, model.row_lower[5] + 1.1
    model.row_upper[0] = inf
    ndreg.write(model, path)
    assert by_highs(path).getObjectiveValue() == pytest.approx(model.solve().objective, rel=1e-6)


def test_awkward_names_become_safe_and_distinct(path, numbers):
    model = named(AWKWARD)
    ndreg.write(model, path)
    back, lp = ndreg.read(path), by_highs(path).getLp()
    assert numbers(back) == numbers(model)
    assert (tuple(lp.col_names_), tuple(lp.row_names_)) == (back.column_names, back.row_names)
    assert (list(lp.row_lower_), list(lp.col_upper_)) == (model.row_lower.tolist(), model.upper.tolist())
    assert all(len(name.encode()) <= 255 for name in back.column_names)
    assert ("e1" in back.column_names) == (path.suffix == ".mps")
    for name in ("a_b", "x(1,2)", "débit", "चावल", "obj"):
        assert back.column_names[AWKWARD.index(name)] == name


@given(st.lists(st.text("ab1 _-()[],;/$*:\\.²e") | st.text(max_size=4), min_size=1, max_size=6))
@pytest.mark.parametrize(("lines", "parse"), [(mps_lines, parse_mps), (lp_lines, parse_lp)])
def test_any_names_read_back_as_as_many_variables(lines, parse, names):
    model = named(names)
    assert in_memory(model, lines, parse).upper.tolist() == model.upper.tolist()


@given(st.floats(-9e19, 9e19), st.floats(-9e19, 9e19))
@pytest.mark.parametrize(("lines", "parse"), [(mps_lines, parse_mps), (lp_lines, parse_lp)])
def test_any_two_sides_survive_exactly(lines, parse, low, high):
    sides = dict(
        zip(("row_lower", "row_upper", "lower", "upper"), np.array([[low], [high]] * 2), strict=True)
    )
    back = in_memory(replace(named(["x"]), **sides), lines, parse)
    assert (back.row_lower.max(), back.row_upper.min(), back.lower[0], back.upper[0]) == (low, high) * 2


def test_a_range_is_one_row_in_mps_and_two_in_lp(sample, load, path):
    ndreg.write(load(sample("plan.mps")), path)
    expected = ("stock",) if path.suffix == ".mps" else ("stock_lower", "stock_upper")
    assert ndreg.read(path).row_names[3:] == expected


def test_a_model_without_rows_or_costs_is_written(load, numbers, path):
    model = load("min\n 0 x\nbounds\n x <= -1\nend")
    ndreg.write(model, path)
    assert numbers(ndreg.read(path)) == numbers(model)


def test_long_rows_are_wrapped(tmp_path):
    ndreg.write(random_model(0, n=40), tmp_path / "wide.lp")
    assert max(map(len, (tmp_path / "wide.lp").read_text().splitlines())) <= 100


def test_gz_compresses_the_same_text(path):
    ndreg.write(random_model(0), path)
    ndreg.write(random_model(0), f"{path}.GZ")
    assert gzip.decompress(path.with_name(f"{path.name}.GZ").read_bytes()) == path.read_bytes()


@pytest.mark.parametrize("name", ["m", "m.gz", "m.txt", "m.lp.zip"])
def test_a_name_that_gives_no_format_is_refused(tmp_path, name):
    with pytest.raises(ValueError, match=r"must end in \.mps"):
        ndreg.write(random_model(0), tmp_path / name)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"c": np.array([nan])}, "c has"),
        ({"offset": inf}, "constant is inf"),
        ({"lower": np.array([inf])}, "column 'x' lies between inf"),
        ({"row_names": ()}, "row_names has 0 entries"),
    ],
)
def test_a_model_that_no_file_can_state_is_refused(path, changes, cause):
    with pytest.raises(ValueError, match=cause):
        ndreg.write(replace(named(["x"]), **changes), path)
    assert not path.exists()


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(path, monkeypatch, failure):
    def fail(descriptor):
        raise failure

    path.write_text("precious")
    monkeypatch.setattr(destination.os, "fsync", fail)
    with pytest.raises(type(failure)):
        ndreg.write(random_model(0), path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("precious", [path])


def test_a_missing_folder_is_reported_with_the_given_path(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        ndreg.write(random_model(0), tmp_path / "absent" / "m.lp")
    assert caught.value.filename == str(tmp_path / "absent" / "m.lp")


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_replaced_file_keeps_its_mode_and_the_links_to_it(path):
    real = path.with_name("real")
    real.touch(0o600)
    path.symlink_to(real)
    ndreg.write(random_model(0), path)
    assert (path.is_symlink(), stat.S_IMODE(real.stat().st_mode), ndreg.read(real).name) == (True, 0o600, "m")


@pytest.mark.parametrize("size", [1e20, 3e25, 1e30, 1e300])
@pytest.mark.parametrize("kind", [("row_lower", "row_upper"), ("lower", "upper")])
@pytest.mark.parametrize("signs", [(-inf, 1), (-inf, -1), (1, inf), (-1, inf), (1, 1), (-1, 1), (1e-19, 1)])
def test_a_huge_finite_side_stays_finite(path, size, kind, signs):
    low, high = (sign * size for sign in signs)
    free = {"row_lower": [-inf], "row_upper": [inf], "lower": [-inf], "upper": [inf]}
    sides = free | dict(zip(kind, ([low], [high]), strict=True))
    ndreg.write(replace(named(["x"]), **{name: np.array(side) for name, side in sides.items()}), path)
    back = ndreg.read(path)
    a = back.A.toarray().ravel()
    assert (max(*back.lower, *back.row_lower / a), min(*back.upper, *back.row_upper / a)) == (low, high)


def test_a_quadratic_row_with_a_huge_side_is_scaled_whole(load, path):
    model = load("max\n x\nst\n r: 3 y + [ x^2 ] <= 1\nend")
    ndreg.write(replace(model, row_upper=np.array([1e22])), path)
    back = ndreg.read(path)
    assert (np.r_[back.A.data, back.row_Q[0].data] / back.row_upper[0]).tolist() == [3 / 1e22, 2 / 1e22]


def test_a_cone_keeps_the_sign_that_a_huge_bound_gave_it(load, path):
    model = load("min\n t\nst\n [ x^2 - t^2 ] <= 0\nend")
    ndreg.write(replace(model, lower=np.array([1e21, 0])), path)
    assert ndreg.read(path).arrays()["cones"] == [2]


def test_a_huge_side_that_no_scaling_can_state_is_refused(path):
    model = replace(named(["x"]), A=sp.csc_array([[1e-200]]), row_upper=np.array([1e200]))
    with pytest.raises(ValueError, match=r"row 'x_upper' has the side 1e\+200"):
        ndreg.write(model, path)
    assert list(path.parent.iterdir()) == []
