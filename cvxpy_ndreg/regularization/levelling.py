"""Levelling: the non-diagonal regularization of a dense block. docs/method.md derives it.

The block's lines d, with the weights w, give the Gram matrix M = Σ w d d'. An earlier one, G = Σ g d d', is
kept. N is the lines with the least w / g, and the *level* t is a mean of that ratio over N. Then

        M + R = t G + Σ_B (w - t g) d d',        R = Σ_N (t g - w) d d'

costs only the lines of B. The step is taken as it is, and leaves R times itself in a residual.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import NamedTuple

import numpy as np

from ..ipm._core import Core
from ..linalg.dense.gram import Gram
from ..linalg.dense.part import Indices, Vector
from ..linalg.newton._analysis import flop_seconds
from ..linalg.newton.bordered import Bordered, weigh_exactly
from ..linalg.newton.dense_analysis import set_flops

# Levelling takes up to a third more iterations. To repay those, the Gram matrix must cost this many solves.
LEAST_SOLVES = 3
# R may have this root mean square eigenvalue, relative to M. Each poor step halves it, and under the least
# the whole matrix returns for good.
FIRST_TOLERANCE, LEAST_TOLERANCE = 0.15, 1e-3
SHORT_STEP = 0.2
# With a greater lag, μ would reach the rounding error before the residual had gone. So steps are refined.
MOST_LAG = 10
# With only as many lines as M has rows, B would be nearly singular, and N alone would decide some directions.
LINES_PER_ROW = 1.25
# With a smaller share of the lines in N, G is out of date. A new one then costs at most twice what B would.
LEAST_SHARE = 0.5


class Level(NamedTuple):
    N: Indices
    t: float


def levelling_for(core: Core) -> "Levelling | None":
    """None unless there is a dense block, whose lines have a weight each, and levelling it can pay."""
    factor = core.whole.factorization
    if not isinstance(factor, Bordered) or factor.block is None or factor.tied_gram is not None:
        return None
    lines, order = factor.block.D.shape
    per_solve = core.whole.solve_seconds / flop_seconds(order * order)  # The lines that cost what it does.
    most = lines - int(max(LINES_PER_ROW * order, per_solve))
    if lines < LEAST_SOLVES * per_solve or most < LEAST_SHARE * lines:
        return None
    return Levelling(core, factor, most)


class Levelling:
    """N has at `most` so many lines. `dropped` is its present size, and `reference` has the weights g.

    The `lag` is what the residual that R feeds adds to the gap, over what the complementary products add.
    """

    def __init__(self, core: Core, factor: Bordered, most: int) -> None:
        block = factor.block
        assert block is not None
        self.core, self.factor, self.most, self.is_tall = core, factor, most, block.is_tall
        self.lines, self.order = block.D.shape
        unit = np.bincount(block.across.slot, block.across.factor**2)
        self.squared_length = np.einsum("ij,ij,j->i", block.D, block.D, unit)
        self.reference, self.G = np.zeros(self.lines), np.empty(self.order**2)
        self.tolerance, self.lag, self.dropped, self.has_begun = FIRST_TOLERANCE, inf, 0, False

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Level what is factored within this. The homogeneous model's proofs need exact steps."""
        core, factor = self.core, self.factor
        if not self.has_begun:  # The start's Gram matrix is the first G.
            self.reference, self.G[:] = factor.used, factor.gram.values
        self._review_step()
        self.dropped, self.has_begun = 0, True
        if self.tolerance >= LEAST_TOLERANCE and not core.point.kappa:
            factor.weigh = self.weigh
        try:
            yield
        finally:
            factor.weigh = weigh_exactly
        core.system.dropped, core.newton.takes_as_is = self.dropped, self.dropped > 0 and self.lag <= MOST_LAG
        set_flops(core.whole, factor.flops + (self.lines - self.dropped) * self.order**2)

    def backs_off(self) -> bool:
        """A step that refinement could not mend is found again with the whole matrix."""
        if has_failed := not self.core.newton.error <= 1:
            self.reference = np.zeros(self.lines)  # This leaves N no line.
        return has_failed

    def _review_step(self) -> None:
        """A step was poor if it was short, or if it left a lag above 1 that has not fallen."""
        w = self.core.point
        leverage = w.dual_leverage if self.is_tall else w.primal_leverage
        lag = leverage / w.complementarity if w.complementarity > 0 else inf
        if self.dropped and (w.step_length < SHORT_STEP or lag >= max(self.lag, 1)):
            self.tolerance /= 2
        self.lag = lag

    def weigh(self, weight: Vector, gram: Gram) -> Vector:
        size = weight * self.squared_length
        cap = saturation(size, self.order)
        reach = self.squared_length / np.maximum(size, cap)
        N, t = largest_level(weight, self.reference, reach, self.tolerance**2 * self.order, self.most)
        self.dropped = N.size if N.size >= LEAST_SHARE * self.lines else 0
        if not self.dropped:
            # A line that decides a direction by itself would swamp G there, after its own weight had fallen.
            self.reference = weigh_exactly(np.where(size > cap, 0, weight), gram)
            self.G[:] = gram.values
            gram.add_lines(weight - self.reference)
            return weight
        used = weight.copy()
        used[N] = t * self.reference[N]
        np.multiply(self.G, t, out=gram.values)
        gram.add_lines(used - t * self.reference)
        return used


def saturation(size: Vector, order: int) -> float:
    """The λ for which the shares min(size / λ, 1) add up to the order of M.

    So do the lines' leverages w d'M⁻¹d, none of which exceeds 1. For lines that point all ways, the shares
    estimate them.
    """
    parted = np.partition(size, -order)
    tails = parted[:-order].sum() + np.cumsum(np.sort(parted[-order:]))
    return float(np.min(tails / np.arange(1, order + 1)))


def largest_level(weight: Vector, reference: Vector, reach: Vector, allowed: float, most: int) -> Level:
    """The largest N whose Σ ((t g - w) reach)² is allowed. Its t makes Σ (t g - w) reach zero.

    With d'M⁻¹d for `reach`, these are the trace of M⁻¹R, and that of its square without the cross terms.
    """
    known = np.flatnonzero(reference > 0)
    lines = known[np.argsort(weight[known] / reference[known])[:most]]
    w, g = (weight * reach)[lines], (reference * reach)[lines]
    t = np.cumsum(w) / np.cumsum(g)
    fits = np.flatnonzero(np.cumsum(w * w) - 2 * t * np.cumsum(w * g) + t * t * np.cumsum(g * g) <= allowed)
    return Level(lines[: fits[-1] + 1], t[fits[-1]]) if fits.size else Level(lines[:0], 0)
