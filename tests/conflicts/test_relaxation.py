import numpy as np
import pytest

import cvxpy_ndreg as ndreg

ROWS = {"c": [1, 2], "A": [[1, 1], [2, 0]], "row_lower": [5, -9], "row_upper": [9, 2], "upper": [9, 1]}


def model(tmp_path, rows, objective="min\n x"):
    (tmp_path / "a.lp").write_text(f"{objective}\nst\n{rows}\nend\n")
    return ndreg.read(tmp_path / "a.lp")


def test_arrays_name_their_rows_by_index():
    relaxed = ndreg.relax(**ROWS)
    assert relaxed.amounts == pytest.approx({0: 3, 1: 0}) and relaxed.values == pytest.approx([1, 1])
    assert ndreg.relax(**ROWS, constraints=np.array([1])).amounts == pytest.approx({1: 6})
    assert ndreg.relax(**ROWS, weights=[3, 1]).amounts == pytest.approx({0: 0, 1: 6})
    assert ndreg.explain(**ROWS).amounts == pytest.approx({0: 3, 1: 6})


def test_a_cone_of_arrays_gives_in_its_first_entry():
    disc = {"c": [0, 1], "lower": [3, 4], "G": [[0, 0], [-1, 0], [0, -1]], "h": [2, 0, 0], "cones": [3]}
    for report in (
        ndreg.relax(**disc),
        ndreg.relax(**disc, constraints=[("cone", 0)]),
        ndreg.explain(**disc),
    ):
        assert report.amounts == pytest.approx({("cone", 0): 3}) and "cone 0" in str(report)


def test_sides_that_cross_give_by_their_distance_and_bounds_never():
    crossed = {"c": [1], "A": [[1]], "row_lower": 3, "row_upper": 1}
    assert ndreg.explain(**crossed).amounts == pytest.approx({0: 2})
    assert ndreg.relax(**crossed).amounts == pytest.approx({0: 2})
    assert ndreg.relax(**crossed, lower=4).amounts == pytest.approx({0: 3})
    assert ndreg.relax(**crossed, lower=4, upper=2).status == "infeasible"


def test_a_model_has_names_and_its_own_objective(tmp_path):
    plan = model(tmp_path, " wood: 2 x + y <= 4\n order: x >= 3", "max\n 5 x + y + 7")
    relaxed = ndreg.relax(plan, "wood")
    assert relaxed.amounts == pytest.approx({"wood": 2}) and relaxed.value == pytest.approx(22)
    assert relaxed.values == pytest.approx({"x": 3, "y": 0}, abs=1e-6)
    with pytest.raises(ValueError, match="oak is not one"):
        ndreg.relax(plan, ["oak"])


@pytest.mark.parametrize(
    ("row", "amount"),
    [("[ x^2 + y^2 ] <= 4", 21), ("[ - x^2 - y^2 ] >= -4", 21), ("[ x^2 + y^2 - t^2 ] <= 0", 3)],
    ids=["convex", "concave", "cone"],
)
def test_a_quadratic_row_gives_in_its_own_units_unless_it_is_a_cone(tmp_path, row, amount):
    plan = model(tmp_path, f" disc: {row}\nbounds\n x >= 3\n y >= 4\n t <= 2", "min\n x + t")
    assert ndreg.relax(plan).amounts == pytest.approx({"disc": amount})
    assert ndreg.explain(plan).amounts == pytest.approx({"disc": amount})
    assert ndreg.relax(plan).values.keys() == {"x", "y", "t"}


def test_a_variable_whose_rows_are_idle_is_held_where_it_would_add_to_the_total():
    # A plant earns by its output, but each unit of its flow adds a little to the excess of a limit.
    A, lower, upper = [[1, -1, 0], [0, 1e-6, 1]], [0, -np.inf, 1], [1, np.inf, 2]
    relaxed = ndreg.relax([-1, 0, 0], A=A, row_lower=[0, -np.inf], row_upper=0, lower=lower, upper=upper)
    assert relaxed.total == pytest.approx(1) and relaxed.value == pytest.approx(0, abs=1e-6)
