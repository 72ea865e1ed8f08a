import os

import numpy as np
import pytest

from cvxpy_ndreg.forms._problem import zero_point
from cvxpy_ndreg.forms.inputs import read_problem
from cvxpy_ndreg.presolve import Presolved


@pytest.mark.skipif(os.environ.get("NDREG_REQUIRE_CHECKS") != "1", reason="needs a build with bounds checks")
def test_a_checked_build_catches_a_read_past_the_end():
    problem = read_problem(np.ones(3), None, None, None, None, [0, 0, 1], 1, copy=True)
    with pytest.raises(IndexError):
        Presolved(problem, False).restrict(zero_point(0, 1))
