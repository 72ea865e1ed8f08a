"""The solves of one explanation, which share its settings and its time limit."""

import math
import time
from dataclasses import asdict
from typing import Any

from ..result import Result
from ..settings import Settings
from ..solver import solve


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
