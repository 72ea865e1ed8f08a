"""The factor of a dense quasi-definite matrix, by LAPACK and the BLAS on a team of threads."""

import numpy as np

from ..dense._entries import blank
from ..dense.team import Team
from ..sparse._types import Reals
from ._tiles import divide_rows, factor_corner, substitute, update_columns

# The columns of a panel: enough for the BLAS's full speed.
PANEL = 128


class DenseCholesky:
    """M = L J L', where J has `positive` ones and then minus ones.

    Write the lower triangle of `M`, which `factor` replaces by L. `entries` is the same memory, flat.
    """

    def __init__(self, order: int, positive: int, team: Team) -> None:
        self.order, self.positive, self.team = order, positive, team
        self.entries = blank(order * order)
        self.M = self.entries.reshape(order, order).T

    def clear(self) -> None:
        """Make the lower triangle zero."""
        for left in range(0, self.order, PANEL):
            self.M[left:, left : left + PANEL] = 0

    def factor(self) -> int:
        """Return the number of pivots repaired, or -1 for a breakdown."""
        repaired = self._eliminate(0, self.positive)
        self.M[self.positive :, self.positive :] *= -1
        repaired += self._eliminate(self.positive, self.order)
        return repaired if np.isfinite(self.M.diagonal()).all() else -1

    def solve(self, v: Reals) -> None:
        substitute(self.entries, self.positive, v)

    def _eliminate(self, first: int, end: int) -> int:
        magnitude, repaired = abs(self.M.diagonal()), 0
        for left in range(first, end, PANEL):
            right = min(left + PANEL, end)
            repaired += factor_corner(self.entries, self.order, left, right, magnitude)
            self._apply_panel(left, right)
        return repaired

    def _apply_panel(self, first: int, end: int) -> None:
        """The threads get equal numbers of its rows, and then equal areas of the triangle that is left."""
        M, n, team = self.entries, self.order, self.team
        size = team.size_for((end - first) * (n - end) ** 2)
        rows = [n - (n - end) * (size - k) // size for k in range(size + 1)]
        columns = [n - int((n - end) * (1 - k / size) ** 0.5) for k in range(size + 1)]
        team.deal(lambda _, k: divide_rows(M, n, first, end, rows[k], rows[k + 1]), size, size)
        team.deal(lambda _, k: update_columns(M, n, first, end, columns[k], columns[k + 1]), size, size)
