"""A guess at a small conflict.

A certificate favours the deepest conflict, which may be a large one even where a few rows would do. Its
heaviest row is likely to be in both, and the rows that cancel a row in few steps are nearly parallel to it.
"""

import numpy as np

from ..result import Status
from .oracle import Oracle
from .system import System, Vector

# The numbers of heavy rows, and of rows like the heaviest, in each guess.
GUESSES = (4, 16, 64)


def localized(system: System, weights: Vector, oracle: Oracle) -> Vector:
    """The weights of a certificate among a few suspects if there is one, or else the given weights."""
    heavy = np.argsort(-weights[: system.m], kind="stable")
    lengths = np.sqrt(system.A.power(2) @ np.ones(system.n))
    overlaps = abs(system.A @ system.A[heavy[:1]].toarray().ravel())
    alike = np.argsort(-overlaps / np.where(lengths > 0, lengths, 1), kind="stable")
    for size in GUESSES:
        if np.count_nonzero(weights[: system.m]) <= 2 * size or oracle.is_out_of_time():
            break
        conditions = system.everything()
        conditions[: system.m] &= np.isin(np.arange(system.m), [heavy[:size], alike[:size]])
        status, found = oracle.test(system, system.restricted(conditions))
        if status is Status.INFEASIBLE:
            return found
    return weights
