"""The solves of one explanation or relaxation, which share its settings and its time limit."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from ..cones._cones import Cones
from ..forms.inputs import in_cones, read_problem
from ..result import Result, Status
from ..settings import NAMES, Settings
from ..solver import ARGUMENTS, cache_with_guess, solve_problem
from .system import Subsystem, System, Vector


class Oracle:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.solves, self.iterations = settings, 0, 0
        self._deadline = time.monotonic() + (math.inf if settings.time_limit is None else settings.time_limit)

    def is_out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def solve(self, cones: Cones, **arguments: Any) -> Result:
        """Takes the arguments of `ndreg.solve`. It is silent unless they say otherwise.

        The last rows of A are those of the `cones`. Only an infinite side is absent.
        """
        self.solves += 1
        left = None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0)
        arguments = {**dict.fromkeys(ARGUMENTS), "verbose": False, "time_limit": left, **arguments}
        settings = replace(
            self.settings, **{name: arguments.pop(name) for name in NAMES if name in arguments}
        )
        problem = in_cones(read_problem(**arguments, copy=False), cones)
        result = solve_problem(problem, settings, cache_with_guess(problem))
        self.iterations += result.iterations
        return result

    def test(self, system: System, part: Subsystem) -> tuple[Status, Vector]:
        """Is the part feasible? If it is not, the vector has the weights of a certificate."""
        if not part.rows.size:
            return Status.OPTIMAL, np.zeros(system.m + 2 * system.n)
        result = self.solve(c=np.zeros(len(part.columns)), **part.arguments())
        return result.status, system.weights(part.rows, part.columns, result)
