"""The solves of one explanation, which share its settings and its time limit."""

import math
import time
from dataclasses import asdict
from typing import Any

import numpy as np

from ..result import Result, Status
from ..settings import Settings
from ..solver import solve
from .system import Subsystem, System, Vector


class Oracle:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.solves = settings, 0
        self._deadline = time.monotonic() + (math.inf if settings.time_limit is None else settings.time_limit)

    def is_out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def solve(self, **arguments: Any) -> Result:
        """Takes the arguments of `ndreg.solve`. It is silent unless they say otherwise."""
        self.solves += 1
        left = None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0)
        return solve(**asdict(self.settings) | {"verbose": False, "time_limit": left} | arguments)

    def test(self, system: System, part: Subsystem) -> tuple[Status, Vector]:
        """Is the part feasible? If it is not, the vector has the weights of a certificate."""
        if not part.rows.size:
            return Status.OPTIMAL, np.zeros(system.m + 2 * system.n)
        result = self.solve(c=np.zeros(len(part.columns)), **part.arguments())
        return result.status, system.weights(part.rows, part.columns, result)
