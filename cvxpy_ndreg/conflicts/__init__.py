"""Why a problem has no solution: a conflict among its constraints, or a ray. Knows nothing of CVXPY."""

from .report import Bound, Explanation, Move

__all__ = ["Bound", "Explanation", "Move"]
