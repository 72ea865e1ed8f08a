"""The steps to a vertex, and the decision to claim one."""

import math
from collections.abc import Callable, Iterator

from ..forms._problem import Point, Problem
from ..forms._scaling import Scaling
from ..machine.clock import Clock, TimeIsUp
from ._slack_form import SlackForm
from ._walk import Walk

# The errors that a walk leaves alone, in scaled units. The second is for a solution with entries far below
# the data's usual size, and the third for data that is consistent only to the solver's tolerance.
TOLERANCES = (1e-11, 1e-15, 1e-8)
# A walk is taken to cycle after so many rounds that reach no lower cost, or dual steps beyond two a row.
IDLE_ROUNDS, SPARE_REPAIRS = 20, 1000


class NoVertex(Exception):
    """Its text says why no vertex can be certified."""


def require_linear(problem: Problem) -> None:
    if problem.Q.nnz or len(problem.cones):
        has = "a quadratic objective" if problem.Q.nnz else f"{problem.cones.present[0].name} cones"
        raise ValueError(f"vertex=True is for linear programs, and this problem has {has}")


def to_vertex(problem: Problem, optimum: Point, accepts: Callable[[Point], bool], clock: Clock) -> Point:
    """Return a vertex that `accepts` took as optimal, or raise NoVertex. `optimum` is not changed."""
    form = SlackForm(problem, Scaling(problem, 2))
    try:
        for tolerance in TOLERANCES:
            for vertex in _vertices(Walk(form, optimum, tolerance, clock), 2 * problem.m + SPARE_REPAIRS):
                # The interior multipliers hold on the whole face, even where the basis is ill-conditioned.
                if accepts(vertex) or accepts(vertex := Point(vertex.x, optimum.y, optimum.z)):
                    return vertex
    except TimeIsUp:
        raise NoVertex("the time limit was reached") from None
    raise NoVertex("no vertex that was reached met the tolerances")


def _vertices(walk: Walk, most_repairs: int) -> Iterator[Point]:
    """The first is optimal if the face was judged rightly. Later rounds push what lowers the cost."""
    lowest, idle = math.inf, 0
    while idle < IDLE_ROUNDS:
        if not walk.push():
            raise NoVertex("the optimal solutions contain a line, so none is an extreme point")
        walk.repair(most_repairs)
        walk.price()
        if vertex := walk.vertex():
            yield vertex
        if not len(walk.unsettled()):
            return
        cost = walk.cost()
        lowest, idle = (cost, 0) if cost < lowest else (lowest, idle + 1)
