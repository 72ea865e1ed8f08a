"""Refuse a problem that is not convex."""

from ..linalg.factor.backend import Backend
from ..linalg.newton.convexity import IndefiniteError, is_convex
from ..linalg.sparse._matrix import Matrix
from .cache import SolveCache


def require_convexity(Q: Matrix, backend: Backend, cache: SolveCache) -> None:
    """The Q that passed last is not tested again."""
    if not Q.nnz or (cache.convex is not None and Q.equals(cache.convex)):
        return
    if not is_convex(Q, backend):
        raise IndefiniteError("Q is not positive semidefinite, so the problem is not convex")
    cache.convex = Q
