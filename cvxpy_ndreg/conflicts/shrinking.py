"""Shrinking an infeasible set of conditions until no member can be spared.

A member is one or more conditions that stay or go together. Members go only on the evidence of a checked
certificate for the rest, so the set is infeasible whenever the work stops.
"""

import math

import numpy as np

from ..result import Status
from .oracle import Oracle
from .sparsest import sparsest_weights
from .system import Indices, System, Vector
from .uniqueness import indispensable

# The label of a condition that is not up for removal.
FIRM = -1
# Members under these fractions of the heaviest are tried as noise, the boldest guess first.
NOISE_LEVELS = (1e-3, 1e-6, 1e-9)
# So few members are as quickly tested one at a time.
FEW = 6
# What any solve costs, counted as matrix entries.
OVERHEAD = 2_000


class Conflict:
    """Infeasible `conditions`, and the `weights` that they have in the latest certificate."""

    def __init__(self, system: System, oracle: Oracle, weights: Vector) -> None:
        self.system, self.oracle, self.weights = system, oracle, weights
        self.conditions = system.everything()

    def shrink(self, labels: Indices, budget: float = math.inf) -> bool:
        """Remove members, and tell whether each of the rest was shown to be needed.

        `labels` gives each condition's member. `budget` caps the matrix entries in all the trials.
        """
        self._labels, self._budget = labels, budget
        self._drop_unused()
        if len(self._members(self.weights)) > FEW:
            self._drop_noise(self.weights)
        if len(self._members(self.weights)) > FEW and self._unproven(set()).size and self._may_go_on():
            self._drop_noise(sparsest_weights(self.system, self.conditions, labels != FIRM, self.oracle))
        return self._drop_blocks()

    def _drop_unused(self) -> None:
        used = self._labels[self.weights > 0]
        self.conditions &= (self._labels == FIRM) | np.isin(self._labels, used)

    def _drop_noise(self, weights: Vector) -> None:
        members, shares, tried = self._members(weights), self._shares(weights), 0
        for level in NOISE_LEVELS:
            noise = members[shares[members] < level * shares[members[-1]]]
            if len(noise) not in (0, tried) and self._may_go_on():
                tried = len(noise)
                if self._try_without(noise) is Status.INFEASIBLE:
                    return

    def _drop_blocks(self) -> bool:
        """Try the lightest members in blocks, which double after a success and halve after a failure."""
        needed: set[int] = set()
        doubtful: set[int] = set()
        queue = self._unproven(needed)
        size = 1 if len(queue) <= FEW else len(queue) // 2
        while queue.size and self._may_go_on():
            block = queue[:size]
            status = self._try_without(block)
            if status is Status.INFEASIBLE:
                queue, size = self._unproven(needed | doubtful), 2 * len(block)
            elif len(block) > 1:
                size = len(block) // 2
            else:
                (needed if status is Status.OPTIMAL else doubtful).add(int(block[0]))
                queue = queue[1:]
        # The set may have shrunk since a trial was inconclusive, and a second one is then a new problem.
        for member in self._unproven(needed) if doubtful else ():
            if self._may_go_on() and self._try_without(np.array([member])) is Status.OPTIMAL:
                needed.add(int(member))
        return not self._unproven(needed).size

    def _try_without(self, members: Indices) -> Status:
        """The status of the rest, which becomes the conflict if it is infeasible."""
        rest = self.conditions & ~np.isin(self._labels, members)
        part = self.system.restricted(rest)
        self._budget -= OVERHEAD + part.A.nnz
        status, weights = self.oracle.test(self.system, part)
        if status is Status.INFEASIBLE:
            self.conditions, self.weights = rest, weights
            self._drop_unused()
        return status

    def _unproven(self, settled: set[int]) -> Indices:
        """The members still to be tried, lightest first."""
        members = self._members(self.weights)
        members = members[~np.isin(members, list(settled))]
        if members.size:
            proven = self._labels[indispensable(self.system, self.conditions, self.weights)]
            members = members[~np.isin(members, proven)]
        return members

    def _members(self, weights: Vector) -> Indices:
        members = np.unique(self._labels[self.conditions & (self._labels != FIRM)])
        return members[np.argsort(self._shares(weights)[members], kind="stable")]

    def _shares(self, weights: Vector) -> Vector:
        is_member = self._labels != FIRM
        return np.bincount(self._labels[is_member], weights[is_member]).astype(float)

    def _may_go_on(self) -> bool:
        return self._budget > 0 and not self.oracle.is_out_of_time()
