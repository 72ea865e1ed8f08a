"""Keep terms that are as good as zero from setting a problem's units.

The unit of an entry off a matrix's diagonal is only a bound on it. So its data may be tiny for no reason of
units, as in a Gaussian kernel or where rounding has left 1e-17, and a fit of logarithms would follow that.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._problem import Problem
from ._units import natural_units
from .inputs import read_rows

NEGLIGIBLE = 1e-4
ROUNDS = 4


def without_negligible(p: Problem, logs: NDArray[np.float64]) -> tuple[Problem, NDArray[np.float64]]:
    """From a problem and its `natural_units`, the same for that problem without its negligible terms.

    A term must be negligible both as it is given and in the fitted units, since either may be far off.
    """
    terms = Terms(p)
    is_suspect = terms.are_tiny(terms.size, terms.row) | terms.are_tiny(terms.size, terms.column)
    is_gone = np.zeros_like(is_suspect)
    for _ in range(ROUNDS if is_suspect.any() else 0):
        fitted = terms.size * np.exp2(np.r_[logs, 0])[terms.column]
        is_negligible = is_suspect & terms.are_tiny(fitted, terms.row)
        if np.array_equal(is_negligible, is_gone):
            break
        is_gone, p = is_negligible, terms.without(is_negligible)
        logs = natural_units(p)
    return p, logs


class Terms:
    """The entries of A, then the costs as one more row, then the equations' sides as one more column."""

    def __init__(self, p: Problem) -> None:
        A, c, b = p.A.to_scipy(), np.asarray(p.c), np.asarray(p.row_upper)
        self.p, self.costs = p, np.flatnonzero(c)
        self.sides = np.flatnonzero((b != 0) & (b == p.row_lower))
        columns = np.repeat(np.arange(p.n), np.diff(A.indptr))
        self.row = np.r_[A.indices, np.full(self.costs.size, p.m), self.sides]
        self.column = np.r_[columns, self.costs, np.full(self.sides.size, p.n)]
        self.size = abs(np.r_[A.data, c[self.costs], b[self.sides]])

    @staticmethod
    def are_tiny(size: Any, line: Any) -> NDArray[np.bool_]:
        """Beside the largest in the same row or column."""
        top = np.zeros(line.max(initial=0) + 1)
        np.maximum.at(top, line, size)
        return np.asarray(size < NEGLIGIBLE * top[line])

    def without(self, is_gone: NDArray[np.bool_]) -> Problem:
        p = self.p
        A = sp.csc_array(p.A.to_scipy(), copy=True)
        c, lower, upper = np.array(p.c), np.array(p.row_lower), np.array(p.row_upper)
        in_A, in_c, in_b = np.split(is_gone, [A.nnz, A.nnz + self.costs.size])
        A.data[in_A] = c[self.costs[in_c]] = lower[self.sides[in_b]] = upper[self.sides[in_b]] = 0
        A.eliminate_zeros()
        return p.with_columns(c, read_rows(A, p.n, copy=False)).replaced(None, lower, upper)
