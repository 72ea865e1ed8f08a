"""Which problems NDREG takes, and the error that says what is wrong with any other."""

from collections.abc import Iterable
from typing import Any

from cvxpy import Problem
from cvxpy.constraints import Equality, Inequality
from cvxpy.error import SolverError

from .inner import inner_constraints
from .kinds import ALIASES, SUPPORTED, WORDS


class UnsupportedError(SolverError):  # type: ignore[misc]
    """The problem is of a kind that NDREG does not solve."""


class NotConvexError(SolverError, ValueError):  # type: ignore[misc]
    """It is bad input, and also a failure after which `solver_path` tries the next solver."""


def require_supported(cones: Iterable[type], has_integers: bool) -> None:
    causes = ["integer variables"] * has_integers + _words(set(cones).difference(SUPPORTED, ALIASES))
    if causes:
        raise UnsupportedError(f"The solver NDREG cannot solve this problem: it has {' and '.join(causes)}.")


def require_nothing_dropped(problem: Problem, compiled: Any) -> None:
    """CVXPY converts the rarer constraints only where they are listed, and silently drops any others."""
    kept, common = (
        {constraint.id for constraint in compiled.constraints},
        (Equality, Inequality, *SUPPORTED, *ALIASES),
    )
    dropped = {type(inner) for inner in inner_constraints(problem) if inner.id not in kept}.difference(common)
    if dropped:
        raise UnsupportedError(
            f"The solver NDREG cannot solve this problem: it has {' and '.join(_words(dropped))} "
            "within an expression, where CVXPY ignores them."
        )


def _words(kinds: Iterable[type]) -> list[str]:
    return sorted({WORDS.get(kind.__name__, f"{kind.__name__} constraints") for kind in kinds})
