from typing import Any

from ._problem import Problem

def ordinary_problem(
    c: Any, Q: Any, A: Any, row_lower: Any, row_upper: Any, lower: Any, upper: Any
) -> Problem | None: ...
