"""Move a candidate proof onto the cone of exact ones.

A ray or a certificate is a vector v such that each entry of v and of Mv has an allowed sign. An iterate
misses that by little beside its largest entry. But the check holds each entry of Mv to its own terms, and
those of a true proof can span so many decades that no cut-off parts them from the noise.

So each round takes the least *relative* change that removes the misses. With s the allowed part of Mv,

        minimize ‖Δv / v‖² + ‖Δs / s‖²   subject to   M (v + Δv) = s + Δs.

An entry that belongs to the proof hardly moves. One that is noise is cancelled or changes its sign, and is
then zero for good. Nothing here is trusted: the outcome is a candidate like any other.

A singular matrix leaves its cone under nearly any such change. If that fails, each matrix of s keeps its
rank instead, and Δs is a tangent, as in Newton's method.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..cones._cones import NO_CONES, Cones
from ..forms._problem import Point
from ..forms._standard import StandardForm
from ..forms.inputs import read_rows
from ..linalg.factor.backend import Backend
from ..linalg.newton._analysis import analyse, extended
from ..linalg.newton._refinement import Refinement
from ..linalg.newton._system import NewtonSystem
from ..linalg.sparse._matrix import zero_matrix

Vector = NDArray[np.float64]

# A candidate is projected once its largest miss, beside its largest terms, is this share of its gain beside
# the gain's terms. After a failure, the next must be so many times nearer.
NEAR, NEARER = 1e-8, 100
ROUNDS = 12
# The share of its terms that a miss may keep. It is far below what the check allows, so that a problem that
# is only nearly infeasible is not made to look so.
EXACT, EXACT_WITH_CONES = 1e-12, 1e-15
# At a rank, a miss may only fall fourfold in a round, and ends at the rounding error of the eigenvalues.
RANK_ROUNDS, EXACT_WITH_RANK = 24, 5e-15
# There the least singular value that matters is about the root of the miss. This share of its square is
# Levenberg and Marquardt's shift, which keeps smaller ones from magnifying rounding errors.
DAMPING = 1e-6
# An entry has been cancelled once a round leaves less than this share of it.
CANCELLED = 1e-6
# A cone that is outside by this share of its size is noise, as an entry of the wrong sign is.
FAR_OUTSIDE = 0.1
# The rows have norms near 1 and may be dependent, so their pivots are kept above the rounding error. That can
# leave misses of the shift's root, so only double-double is sure to reach EXACT.
SHIFT, EXTENDED_SHIFT = 1e-14, 1e-26
# A factorization of more flops would take seconds in double-double, for a proof that may come without it.
MOST_EXTENDED_FLOPS = 1e9
ACCURACY, REFINEMENT_STEPS = 1e-8, 5


class Signs(NamedTuple):
    """Which entries may be positive, and which negative. Those from `first_cone` on lie in `cones`."""

    positive: NDArray[np.bool_]
    negative: NDArray[np.bool_]
    cones: Cones = NO_CONES
    first_cone: int = 0
    is_dual: bool = False

    @staticmethod
    def alike(size: int, is_allowed: bool) -> "Signs":
        return Signs(np.full(size, is_allowed), np.full(size, is_allowed))

    def allowed(self, v: Vector) -> Vector:
        kept = np.where(np.where(v > 0, self.positive, self.negative), v, 0.0)
        in_cones = slice(self.first_cone, self.first_cone + self.cones.size)
        w, cones = v[in_cones], self.cones
        kept[in_cones] = inside = self._admitted(w)
        if cones.is_blurred:  # A matrix's rows of noise would take its other rows with them.
            rival = self._admitted(w * (abs(w) > CANCELLED * np.repeat(cones.totals(abs(w)), cones.sizes)))
            is_nearer = cones.totals(abs(rival - w)) < cones.totals(abs(inside - w))
            kept[in_cones] = np.where(np.repeat(is_nearer, cones.sizes), rival, inside)
        return kept

    def on_faces(self, allowed: Vector, v: Vector, size: Vector) -> tuple[Vector, Any]:
        """The `allowed` part of v without its cones' noise, and as columns the changes that keep it so."""
        cones, end, blocks, kept = self.cones, 0, [], allowed.copy()
        start = self.first_cone + np.asarray(cones.start)
        for k, label in enumerate(np.asarray(cones.label)):
            own = slice(start[k], start[k + 1])
            if face := cones.kinds[label].face(v[own], size[own] * (allowed[own] != 0)):
                blocks += [sp.diags_array(kept[end : own.start]), face[1]]
                kept[own], end = face[0], own.stop
        return kept, sp.block_diag([*blocks, sp.diags_array(kept[end:])], format="csr")

    def _admitted(self, w: Vector) -> Vector:
        kept = w.copy()
        shares = self.cones.admit(kept, abs(w), self.is_dual)
        return kept * np.repeat(shares < FAR_OUTSIDE, self.cones.sizes)


class ProofProjector:
    """Projects the candidates of one standard form. Its units are balanced, and its bounds are not rows."""

    def __init__(self, form: StandardForm, backend: Backend) -> None:
        self.form, self.backend = form, backend

    def certificates(self, candidate: Point) -> Iterator[Point]:
        """The candidate, and then perhaps its projection."""
        yield candidate
        form, onto, y = self.form, self._onto_certificates, np.asarray(candidate.y)
        z, side = onto.allowed_image(y), np.asarray(form.side)
        pushes = np.maximum(np.r_[-z[: form.boxed], z[: form.lowers]], 0)
        exact = onto.nearest(y, np.r_[y * form.b, pushes * side[: form.bounds]])
        if exact is not None:
            yield Point(np.zeros(form.n), *exact)

    def rays(self, candidate: Point) -> Iterator[Point]:
        """Likewise."""
        yield candidate
        form, onto = self.form, self._onto_rays
        d = onto.signs.allowed(np.asarray(candidate.x))
        exact = onto.nearest(d, -d * form.c)
        if exact is not None:
            yield Point(exact[0], np.zeros(form.m), np.zeros(form.n))

    @cached_property
    def _onto_certificates(self) -> "Projection":
        """Any y will do whose z = -A'y pushes only on bounds."""
        form, j = self.form, np.arange(self.form.n)
        y, z = (
            Signs.alike(form.m, True),
            Signs(j < form.lowers, j < form.boxed, form.cones, form.lowers, True),
        )
        return Projection(y, -form.whole()[0].T, z, self.backend)

    @cached_property
    def _onto_rays(self) -> "Projection":
        """A ray has Ad = 0 and Qd = 0, and leaves every bound behind."""
        form, j = self.form, np.arange(self.form.n)
        is_free = j >= form.first_free
        d = Signs(is_free | ((form.boxed <= j) & (j < form.lowers)), is_free, form.cones, form.lowers)
        A, Q = form.whole()
        M = sp.vstack([A, Q + sp.diags_array(np.asarray(form.q))])
        return Projection(d, M, Signs.alike(form.m + form.n, False), self.backend)


class Projection:
    """Onto the v that have the `signs`, and whose Mv has the `image_signs`."""

    def __init__(self, signs: Signs, M: Any, image_signs: Signs, backend: Backend) -> None:
        self.signs, self.M, self.image_signs, self.backend = signs, sp.csr_array(M), image_signs, backend
        self.M_size, self.near = abs(self.M), NEAR
        self.exact = EXACT_WITH_CONES if signs.cones or image_signs.cones else EXACT

    def allowed_image(self, v: Vector) -> Vector:
        return self.image_signs.allowed(self.M @ v)

    def nearest(self, v: Vector, gains: Vector) -> tuple[Vector, Vector] | None:
        """The projection and its s, if v is near enough. `gains` are the terms of what v would show."""
        _, miss, size = self._measure(v)
        if not (0 < gains.sum() < np.inf and 0 < size.max(initial=0) < np.inf):
            return None
        distance = abs(miss).max() / size.max() * (abs(gains).sum() / gains.sum())
        if not 0 < distance <= self.near:
            return None
        self.near = distance / NEARER
        v = v / abs(v).max()
        exact = self._project(v, keeps_rank=False)
        if exact is None and self.image_signs.cones.is_blurred:
            return self._project(v, keeps_rank=True)
        return exact

    def _project(self, v: Vector, keeps_rank: bool) -> tuple[Vector, Vector] | None:
        is_limited = ~(self.image_signs.positive & self.image_signs.negative)
        rounds, exact = (RANK_ROUNDS, EXACT_WITH_RANK) if keeps_rank else (ROUNDS, self.exact)
        for _ in range(rounds):
            slack, miss, size = self._measure(v)
            if keeps_rank and not np.all(abs(miss) <= exact * size):
                slack, tangents = self.image_signs.on_faces(slack, self.M @ v, size)
                miss = self.M @ v - slack
            if np.all(abs(miss) <= exact * size):
                return v, slack
            self.backend.clock.check()
            rows, columns = np.flatnonzero(size * is_limited), np.flatnonzero(v)
            changes = tangents[rows] if keeps_rank else sp.diags_array(slack[rows])
            terms = sp.csc_array(sp.hstack([self.M[rows][:, columns].multiply(v[columns]), changes]))
            terms.data /= size[rows][terms.indices]
            shares = -miss[rows] / size[rows]
            damping = DAMPING * abs(shares).max() * keeps_rank
            if (change := least_norm(terms, shares, self.backend, damping)) is None:
                return None
            factor = np.zeros(v.size)
            factor[columns] = 1 + change[: columns.size]
            v = self.signs.allowed(v * np.where(abs(factor) > CANCELLED, factor, 0))
        return None

    def _measure(self, v: Vector) -> tuple[Vector, Vector, Vector]:
        """The allowed part of Mv, the rest of it, and the size of its terms."""
        image = self.M @ v
        slack = self.image_signs.allowed(image)
        return slack, image - slack, self.M_size @ abs(v)


def least_norm(B: Any, b: Vector, backend: Backend, damping: float = 0) -> Vector | None:
    """The least t with Bt = b, unless the factor does not fit or breaks down."""
    n = B.shape[1]
    system = NewtonSystem(read_rows(B, n, copy=False), zero_matrix(n, n))
    try:
        analysis, shift = analyse(system.A, system.Q, backend, factorizations=1), SHIFT
        if analysis.flops <= MOST_EXTENDED_FLOPS:
            analysis, shift, system.is_guarded = extended(analysis, backend), EXTENDED_SHIFT, False
        analysis.build()
    except MemoryError:
        return None
    system.use(analysis.assembly, analysis.factorization)
    np.asarray(system.diagonal)[:] = 1
    if system.factor(0.0, max(shift, damping)) < 0:
        return None
    newton, answer = Refinement(system, backend.clock), np.r_[np.zeros(n), b]
    newton.row_tolerance = newton.column_tolerance = ACCURACY * abs(b).max()
    newton.budget = REFINEMENT_STEPS
    newton(answer, True)
    return answer[:n] if np.isfinite(answer).all() else None
