"""What to tell a user whose solve has failed, or whose data may make it fail."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..forms._problem import Problem
from .record import Iteration

# Beyond this ratio within one part of the data, or this magnitude, the user's units deserve a second look.
WIDE_RANGE = 1e9
# A point with larger errors is of no use at any tolerance.
USABLE = 1e-2
# For each error, the usual cause of its being the largest, and the remedy.
CAUSES = {
    "primal residual": "The constraints may only just hold, or only just fail: loosen the tightest a little.",
    "dual residual": "The optimum may be very far away, or not attained: give the variables bounds.",
    "gap": "Large terms may cancel at the optimum, or it may not be attained: centre or bound the variables.",
}


def ranges(problem: Problem) -> dict[str, tuple[float, float]]:
    """The least and the largest magnitude in each part of the data that has any."""
    parts = {
        "matrix": np.asarray(problem.A.value)[: problem.A.nnz - problem.cones.size],
        "quadratic": np.asarray(problem.Q.value)[: problem.Q.nnz],
        "costs": np.asarray(problem.c),
        "row sides": np.concatenate([problem.row_lower, problem.row_upper]),
        "bounds": np.concatenate([problem.lower, problem.upper]),
    }
    sizes = {name: abs(values[np.isfinite(values) & (values != 0)]) for name, values in parts.items()}
    return {name: (part.min(), part.max()) for name, part in sizes.items() if part.size}


def is_wide(least: float, largest: float) -> bool:
    return max(largest, 1) > WIDE_RANGE * min(least, 1)


def describe_stall(problem: Problem, history: Sequence[Iteration], errors: Sequence[float]) -> str:
    """`errors` are the two residuals and the gap of the best point."""
    named = dict(zip(CAUSES, errors, strict=True))
    worst = max(named, key=lambda name: math.inf if math.isnan(named[name]) else named[name])
    phases = ", ".join(f"{len(list(run))} {phase}" for phase, run in groupby(step.phase for step in history))
    figures = ", ".join(f"{name} {error:.1e}" for name, error in named.items())
    sentences = [
        f"The {worst} stopped falling (iterations: {phases or 'none'}).",
        f"The best point has {figures}.",
    ]
    if wide := [f"{name} {a:.0e} to {b:.0e}" for name, (a, b) in ranges(problem).items() if is_wide(a, b)]:
        sentences.append(
            f"The data is badly scaled ({', '.join(wide)}): try units that bring it nearer to 1."
        )
    sentences.append(CAUSES[worst])
    if 0 < named[worst] <= USABLE:
        sentences.append(f"If such errors will do, try tol=1e{math.ceil(math.log10(named[worst]))}.")
    return " ".join([*sentences, "verbose=True shows each iteration."])
