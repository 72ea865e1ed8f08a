"""Why a problem has no solution: a conflict among its constraints, or a ray. And the least change that
mends it. Knows nothing of CVXPY.
"""

from .relaxation import Relaxation
from .report import Bound, Explanation, Move

__all__ = ["Bound", "Explanation", "Move", "Relaxation"]
