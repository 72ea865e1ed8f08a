import dataclasses
from xml.etree import ElementTree

import pytest

import cvxpy_ndreg as ndreg


def test_arrays_of_a_maximization_are_negated(sample, load):
    model = load(sample("plan.mps"))
    arrays = model.arrays()
    assert list(arrays) == ["c", "Q", "A", "row_lower", "row_upper", "lower", "upper"]
    assert arrays["c"].tolist() == [-3, -5.5, 1]
    assert (arrays["Q"] + model.Q).nnz == 0
    assert arrays["Q"].format == arrays["A"].format == "csc"


def test_arrays_of_a_minimization_are_as_in_the_file(load):
    arrays = load("min\n 2 x + 1\nend").arrays()
    assert arrays["c"].tolist() == [2]
    assert arrays["Q"] is None
    assert arrays["A"].shape == (0, 1)


@pytest.mark.parametrize(
    ("objective", "x", "value"),
    [("min\n x + 10", 1, 11), ("max\n x + 10", 4, 14), ("max\n 4 x - [ 2 x^2 ] / 2 - 1", 2, 3)],
)
def test_solve_gives_the_objective_in_the_sense_of_the_file_with_its_constant(load, objective, x, value):
    result = load(f"{objective}\nst\n 1 <= x <= 4\nend").solve()
    assert result.status == "optimal"
    assert result.x == pytest.approx([x], abs=1e-5)
    assert result.objective == pytest.approx(value, abs=1e-6)


def test_solve_passes_its_settings_on(sample, load):
    assert load(sample("plan.mps")).solve(max_iter=1).status == "iteration_limit"


def test_a_model_is_frozen_and_has_a_short_repr(sample, load):
    model = load(sample("plan.lp"))
    assert repr(model) == "<Model 'plan': QP, maximize, 4 rows, 3 columns, 7 nonzeros>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.maximize = False


@pytest.mark.parametrize(
    ("objective", "opening"),
    [
        ("max\n 7 - x", "The model's objective is 7 minus the one"),
        ("min\n x - 2.5", "The model's objective is -2.5 plus the one"),
        ("min\n x", "NDREG:"),
    ],
)
def test_the_log_says_how_its_objective_differs_from_the_models(load, capsys, objective, opening):
    model = load(f"{objective}\nend", "model.lp")
    model.solve()
    assert capsys.readouterr().out == ""
    model.solve(verbose=True)
    assert capsys.readouterr().out.startswith(opening)


def test_solve_takes_a_start_point(load):
    assert load("min\n x + y\nst\n x + 2 y >= 2\nend").solve(x0=[0, 1]).objective == pytest.approx(1)


@pytest.mark.parametrize("sides", ["RHS\n b {0} -1", "BOUNDS\n FR b {0}"], ids=["conflict", "ray"])
def test_names_stay_text_in_a_notebook(load, sides):
    name = "<img/src=x>$a$&amp;"
    model = load(
        f"NAME {name}\nROWS\n N o\n L {name}\nCOLUMNS\n {name} o 1 {name} 1\n{sides.format(name)}\nENDATA"
    )
    page = ElementTree.fromstring(ndreg.explain(model)._repr_html_())
    holders = {element.tag for element in page.iter() if name in (element.text or "")}
    assert holders == {"code"} and page.find(".//img") is None
