"""Conditions that may give, at a price.

    minimize p's  subject to  l_i - s_i <= a_i'x <= u_i + s_i,  h - Gx + s_k e in cone k,  s >= 0.

e is the cone's centre. The bounds of the variables never give.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..result import Result
from ..verify._optimality import side_terms
from .system import Subsystem, System, Vector


class Elastic:
    """`prices` has one for each of the system's rows, and is infinite where a row is firm.

    Each side that may give has a column of its own, after the part's `n`. `rows` and `prices` are theirs.
    """

    def __init__(self, system: System, part: Subsystem, prices: Vector) -> None:
        self.system, self.part, self.n = system, part, len(part.columns)
        height = part.A.shape[0]
        self._linear = m = height - part.cones.size
        may_give = np.isfinite(prices[part.rows])
        self._lower, self._upper = lower, upper = part.row_lower.copy(), part.row_upper.copy()

        # Between two sides that cross, a row misses them by their distance. Beyond either, by more.
        crossed = np.flatnonzero(may_give[:m] & (np.inf > lower[:m]) & (lower[:m] > upper[:m]))
        crossed = crossed[upper[crossed] > -np.inf]
        self.least = np.zeros(system.m)
        self.least[part.rows[crossed]] = lower[crossed] - upper[crossed]
        lower[crossed], upper[crossed] = upper[crossed], lower[crossed]

        below, above = (np.flatnonzero(may_give[:m] & np.isfinite(side[:m])) for side in (lower, upper))
        cones, identity = np.flatnonzero(may_give[m:]), sp.eye_array(height, format="csc")
        centres = sp.csc_array(
            (system.centres(part.rows), np.arange(m, height), np.array(part.cones.start)),
            shape=(height, len(part.cones)),
        )
        self._A = sp.hstack([part.A, identity[:, below], -identity[:, above], -centres[:, cones]], "csr")
        self._A.eliminate_zeros()
        self.rows = part.rows[np.r_[below, above, m + cones]]
        self.prices = prices[self.rows]

    def arguments(self) -> dict[str, Any]:
        """Those of the oracle, for the least total."""
        return {
            "c": np.r_[np.zeros(self.n), self.prices],
            "A": self._A,
            "row_lower": self._lower,
            "row_upper": self._upper,
            "lower": np.r_[self.part.lower, np.zeros(len(self.rows))],
            "upper": np.r_[self.part.upper, np.full(len(self.rows), np.inf)],
            "cones": self.part.cones,
        }

    def amounts(self, s: Vector) -> Vector:
        """By how much each of the system's rows gives."""
        return np.asarray(self.least + np.bincount(self.rows, s, self.system.m))

    def margin_terms(self, result: Result) -> Vector:
        """What the sides of each of the system's rows add to the margin of the result's multipliers."""
        m, terms = self._linear, np.zeros(self.system.m)
        of_cones = -self.part.cones.totals(result.w * self._upper[m:])
        terms[self.part.rows] = np.r_[side_terms(result.y, self._lower[:m], self._upper[:m]), of_cones]
        return terms
