"""NumPy reports its allocations to tracemalloc, so these counts do not depend on the C library."""

import tracemalloc

import numpy as np
import scipy.sparse as sp

import cvxpy_ndreg as ndreg


def test_an_lp_with_short_columns_holds_few_vectors_as_long_as_x():
    side, rng = 400, np.random.default_rng(0)
    ones, each = np.ones((1, side)), sp.eye_array(side)
    A, c = sp.vstack([sp.kron(each, ones), sp.kron(ones, each)], format="csc"), rng.uniform(1, 9, side**2)
    tracemalloc.start()
    try:
        result = ndreg.solve(c, A=A, row_lower=1, row_upper=1, lower=0, threads=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.status == "optimal" and peak < 33 * c.nbytes
