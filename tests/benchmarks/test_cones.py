import numpy as np
import pytest

from benchmarks.cones import Cones
from benchmarks.problem import Problem, load

EVERY_KIND = Cones.of({"soc": [2, 3], "exp": 2, "power": [0.1, 0.5], "psd": [2, 3]})
SIZE = 26


@pytest.mark.parametrize(
    ("cones", "v", "dual", "expected"),
    [
        ({"soc": [3]}, [4, 3, 4], False, 1),
        ({"exp": 1}, [1, 1, np.e], False, 0),
        ({"exp": 1}, [2, 0, np.e - 1], False, 1),
        ({"exp": 1}, [-1, 0, 1 / np.e], True, 0),
        ({"exp": 1}, [1, -2, 1 / np.e - 2], True, 2),
        ({"power": [0.25]}, [15, 0, -2], False, 1),
        ({"power": [0.5]}, [1, 1, 4], True, 1),
        ({"psd": [2]}, [1, 3 * np.sqrt(2), 1], False, 2),
    ],
)
def test_the_shortfall_is_the_way_to_the_boundary_along_the_axis(cones, v, dual, expected):
    assert Cones.of(cones).shortfall(np.array(v, dtype=float), dual) == pytest.approx([expected], abs=1e-12)


def test_any_vector_is_moved_into_the_dual_cones():
    for w in np.random.default_rng(0).normal(size=(50, SIZE)):
        assert EVERY_KIND.shortfall(w, dual=True).max() > 0.1
        assert EVERY_KIND.shortfall(EVERY_KIND.into_dual(w), dual=True).max() < 1e-12


def test_a_saved_problem_keeps_its_cones(tmp_path):
    Problem.of({"c": [1], "G": np.ones((SIZE, 1)), "h": np.ones(SIZE), "cones": EVERY_KIND}).save(
        tmp_path / "p"
    )
    np.testing.assert_equal(vars(load(tmp_path / "p.npz").cones), vars(EVERY_KIND))
