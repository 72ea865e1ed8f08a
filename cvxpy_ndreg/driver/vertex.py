"""What `vertex=True` adds to a solve."""

import warnings

from ..crossover import NoVertex, to_vertex
from ..verify._verifier import Verifier
from .context import Context

# The frames up to the caller of `solve`: this one, `drive`, and two in solver.py.
CALLER = 5


def cross_over(context: Context, interior: Verifier) -> Verifier | None:
    """A new verifier that has accepted a vertex. A solution left in the interior gets a warning."""
    verifier = context.verifier(interior.problem)
    try:
        to_vertex(interior.problem, interior.best_point(), verifier.accepts_solution, context.backend.clock)
    except NoVertex as reason:
        warnings.warn(f"NDREG returns the interior solution, not a vertex: {reason}", stacklevel=CALLER)
        return None
    return verifier
