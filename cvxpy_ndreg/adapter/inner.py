"""The constraints that a problem holds without listing them."""

from collections.abc import Iterator

import cvxpy as cp
from cvxpy.constraints.constraint import Constraint


def inner_constraints(problem: cp.Problem) -> Iterator[Constraint]:
    """Those inside expressions, as `indicator` and `partial_optimize` hold them."""
    nodes = [problem.objective, *(arg for constraint in problem.constraints for arg in constraint.args)]
    seen = set()
    while nodes:
        node = nodes.pop()
        if id(node) not in seen:
            seen.add(id(node))
            if isinstance(node, Constraint):
                yield node
            nodes += [node.objective, *node.constraints] if isinstance(node, cp.Problem) else node.args
