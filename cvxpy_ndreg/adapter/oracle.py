"""The solves of `explain` and `relax` for a CVXPY problem."""

from typing import Any

from ..cones._cones import Cones
from ..conflicts.oracle import Oracle
from ..forms.inputs import symmetric_part
from ..linalg.newton.convexity import IndefiniteError
from ..result import Result
from .session import forgivable_defect


class ForgivingOracle(Oracle):
    """It takes every Q that a solve through CVXPY takes."""

    def solve(self, cones: Cones, **arguments: Any) -> Result:
        try:
            return super().solve(cones, **arguments)
        except IndefiniteError:
            Q = symmetric_part(arguments["Q"])
        return super().solve(cones, **arguments | {"Q": forgivable_defect(Q, self.settings).convex})
