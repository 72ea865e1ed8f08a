"""The points of an elastic problem at which its total is least.

A limit on the total would describe them, but leaves no interior. So what has a multiplier at one such point,
and is therefore tight at all of them, is made an equation. The limit stays for whatever that misses.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..result import Result
from .elastic import Elastic
from .system import Mask, Vector

# The share of the total under which a multiplier may be an error of the solve.
NOISE = 1e-9


class Face:
    """`least` is the result for the least total. The methods give arguments of the oracle.

    Those have the system's objective, and as their first row the limit, which is `excess` above that total.
    """

    def __init__(self, elastic: Elastic, least: Result, excess: float) -> None:
        given, system, count = elastic.arguments(), elastic.system, len(elastic.rows)
        self._least, self._cones = least, given["cones"]
        self._A = A = sp.csr_array(sp.vstack([sp.csr_array(given["c"][None, :]), given["A"]]))
        self._limited = given | {
            "c": np.r_[system.c, np.zeros(count)],
            "Q": sp.block_diag([system.Q, sp.csc_array((count, count))], "csc"),
            "A": A,
            "row_lower": np.r_[-np.inf, given["row_lower"]],
            "row_upper": np.r_[least.objective + excess, given["row_upper"]],
        }
        self._m = A.shape[0] - self._cones.size
        # A row whose terms are all zero still has a size: that at which it would give the whole total.
        whole = least.objective / elastic.prices
        self._column_sizes = _column_sizes(A, np.r_[least.x[: elastic.n], whole])
        self._column_sizes[elastic.n :] = whole
        self._row_sizes = abs(A) @ self._column_sizes

    def limited(self) -> dict[str, Any]:
        return self._limited

    def flat(self) -> dict[str, Any]:
        """With the tight rows and bounds as equations."""
        given, least = self._limited, self._least
        y = np.r_[0, least.y, np.zeros(self._cones.size)]
        rows = self._tightened(self._A @ least.x, y, given["row_lower"], given["row_upper"], self._row_sizes)
        bounds = self._tightened(least.x, least.z, given["lower"], given["upper"], self._column_sizes)
        return given | dict(zip(("row_lower", "row_upper", "lower", "upper"), rows + bounds, strict=True))

    def tight_cones(self) -> Mask:
        cones, sizes = self._cones, self._row_sizes[self._m :]
        stakes = cones.totals(abs(self._least.w) * sizes)
        return self._is_tight(abs(cones.outside(self._slack(), False)), stakes, cones.totals(sizes))

    def on_rays(self) -> dict[str, Any]:
        """And with each tight cone's entries a multiple of those that they had. The multiples come last.

        That ray is the whole face of most cones, and a part of it in any.
        """
        given, cones, is_tight = self.flat(), self._cones, self.tight_cones()
        in_tight, count = np.repeat(is_tight, cones.sizes), np.count_nonzero(is_tight)
        rows, zeros = self._m + np.flatnonzero(in_tight), np.zeros(count)
        starts = np.r_[0, np.cumsum(cones.sizes[is_tight])]
        rays = sp.csc_array((self._slack()[in_tight], rows, starts), (self._A.shape[0], count))
        lower = given["row_lower"].copy()
        lower[rows] = given["row_upper"][rows]
        order = np.r_[np.arange(self._m), rows, self._m + np.flatnonzero(~in_tight)]
        return {
            "c": np.r_[given["c"], zeros],
            "Q": sp.block_diag([given["Q"], sp.csc_array((count, count))], "csc"),
            "A": sp.hstack([self._A, rays], "csr")[order],
            "row_lower": lower[order],
            "row_upper": given["row_upper"][order],
            "lower": np.r_[given["lower"], zeros],
            "upper": np.r_[given["upper"], zeros + np.inf],
            "cones": cones[~is_tight],
        }

    def _slack(self) -> Vector:
        return np.asarray((self._limited["row_upper"] - self._A @ self._least.x)[self._m :])

    def _is_tight(self, slacks: Vector, stakes: Vector, sizes: Vector) -> Mask:
        """A stake is what a move of that size adds to the total. Compare its share with the slack's."""
        return np.asarray((slacks + NOISE * sizes) * self._least.objective < stakes * sizes)

    def _tightened(
        self, values: Vector, multipliers: Vector, lower: Vector, upper: Vector, sizes: Vector
    ) -> tuple[Vector, Vector]:
        side = np.where(multipliers > 0, lower, upper)
        is_tight = self._is_tight(abs(values - side), abs(multipliers) * sizes, sizes)
        return np.where(is_tight, side, lower), np.where(is_tight, side, upper)


def _column_sizes(A: sp.csr_array, x: Vector) -> Vector:
    """Each variable's value, or if larger the least at which it would rival the terms of one of its rows."""
    terms = abs(A) @ abs(x)
    entries, sizes = A.tocoo(), np.full(len(x), np.inf)
    is_shared = np.diff(A.indptr)[entries.row] > 1
    np.minimum.at(sizes, entries.col[is_shared], (terms[entries.row] / abs(entries.data))[is_shared])
    return np.maximum(abs(x), np.where(sizes < np.inf, sizes, 0))
