"""What `vertex=True` adds to a solve."""

import warnings

import numpy as np

from ..crossover import NoVertex, to_vertex
from ..verify._verifier import Verifier
from .context import Context
from .far_sides import FarSides

# The frames up to the caller of `solve`: this one, `drive`, and two in solver.py.
CALLER = 5


def cross_over(context: Context, interior: Verifier) -> Verifier | None:
    """A new verifier that has accepted a vertex. A solution left in the interior gets a warning."""
    verifier = context.verifier(interior.problem)
    far, optimum = FarSides(interior.problem), interior.best_point()
    if far:  # A vertex out at a side that the optimum is nowhere near would have lost all its digits.
        far.restore(far.shares(np.asarray(optimum.x)))
    try:
        to_vertex(far.relaxed, optimum, verifier.accepts_solution, context.backend.clock)
    except NoVertex as reason:
        warnings.warn(f"NDREG returns the interior solution, not a vertex: {reason}", stacklevel=CALLER)
        return None
    return verifier
