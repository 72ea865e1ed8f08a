"""The steps to a vertex, and the decision to claim one."""

from collections.abc import Callable

from ..forms._problem import Point, Problem
from ..machine.clock import Clock


class NoVertex(Exception):
    """Its text says why no vertex can be certified."""


def require_linear(problem: Problem) -> None:
    if problem.Q.nnz or len(problem.cones):
        has = "a quadratic objective" if problem.Q.nnz else "second-order cones"
        raise ValueError(f"vertex=True is for linear programs, and this problem has {has}")


def to_vertex(problem: Problem, optimum: Point, accepts: Callable[[Point], bool], clock: Clock) -> Point:
    """Return a vertex that `accepts` took as optimal, or raise NoVertex. `optimum` is not changed."""
    raise NoVertex("the crossover is not implemented")
