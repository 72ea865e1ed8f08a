"""What one CVXPY problem keeps from each solve to the next."""

from dataclasses import asdict
from typing import Any

from ..driver.indefinite import Defect, descend, measure_defect
from ..linalg.newton.convexity import IndefiniteError
from ..linalg.sparse._matrix import Matrix
from ..result import Result
from ..settings import DEFAULTS, Settings
from ..solver import Solver

MATRICES = ("Q", "A", "G")


class Session:
    """CVXPY hands over all the data every time. The solver is given only the matrices that changed."""

    def __init__(self) -> None:
        self._solver: Solver | None = None
        self._matrices: dict[str, Matrix | None] = {}
        self._settings = DEFAULTS
        self._defect: Defect | None = None

    def solve(self, arguments: dict[str, Any], settings: Settings, warm_start: bool, x0: Any) -> Result:
        if self._defect is None or not _are_equal(self._defect.Q, arguments["Q"]):
            self._defect = None
            try:
                return self._solve_convex(arguments, settings, warm_start, x0)
            except IndefiniteError:
                pass
            self._defect = measure_defect(arguments["Q"], settings)
        return descend(self._solve_convex, self._defect, arguments, settings, warm_start, x0)

    def _solve_convex(
        self, arguments: dict[str, Any], settings: Settings, warm_start: bool, x0: Any
    ) -> Result:
        if self._solver is None:
            self._solver = Solver(**arguments, **asdict(settings))
        else:
            same = [name for name in MATRICES if _are_equal(self._matrices[name], arguments[name])]
            same += [] if len(arguments["cones"]) else ["h", "cones"]
            changes = {name: value for name, value in arguments.items() if name not in same}
            self._solver.update(**changes, **({} if settings == self._settings else asdict(settings)))
            arguments = self._matrices | changes  # Those that the solver holds, so as to keep no copy.
        self._matrices, self._settings = {name: arguments[name] for name in MATRICES}, settings
        return self._solver.solve(warm_start, x0=x0)


def _are_equal(old: Matrix | None, new: Matrix | None) -> bool:
    return old is new or (old is not None and new is not None and old.equals(new))
