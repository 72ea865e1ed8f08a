"""Move a candidate proof onto the cone of exact ones.

A ray or a certificate is a vector v such that each entry of v and of Mv has an allowed sign. An iterate
misses that by little beside its largest entry. But the check holds each entry of Mv to its own terms, and
those of a true proof can span so many decades that no cut-off parts them from the noise.

So each round takes the least *relative* change that removes the misses. With s the allowed part of Mv,

        minimize ‖Δv / v‖² + ‖Δs / s‖²   subject to   M (v + Δv) = s + Δs.

An entry that belongs to the proof hardly moves. One that is noise is cancelled or changes its sign, and is
then zero for good. Nothing here is trusted: the outcome is a candidate like any other.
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
        kept[in_cones] = v[in_cones]
        shares = self.cones.admit(kept[in_cones], abs(v[in_cones]), self.is_dual)
        kept[in_cones] *= np.repeat(shares < FAR_OUTSIDE, self.cones.sizes)
        return kept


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
            yield Point(np.zeros(form.n), exact, onto.allowed_image(exact))

    def rays(self, candidate: Point) -> Iterator[Point]:
        """Likewise."""
        yield candidate
        form, onto = self.form, self._onto_rays
        d = onto.signs.allowed(np.asarray(candidate.x))
        exact = onto.nearest(d, -d * form.c)
        if exact is not None:
            yield Point(exact, np.zeros(form.m), np.zeros(form.n))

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

    def nearest(self, v: Vector, gains: Vector) -> Vector | None:
        """The projection, if v is near enough to be worth it. `gains` are the terms of what v would show."""
        _, miss, size = self._measure(v)
        if not (0 < gains.sum() < np.inf and 0 < size.max(initial=0) < np.inf):
            return None
        distance = abs(miss).max() / size.max() * (abs(gains).sum() / gains.sum())
        if not 0 < distance <= self.near:
            return None
        self.near = distance / NEARER
        return self._project(v / abs(v).max())

    def _project(self, v: Vector) -> Vector | None:
        is_limited = ~(self.image_signs.positive & self.image_signs.negative)
        for _ in range(ROUNDS):
            slack, miss, size = self._measure(v)
            if np.all(abs(miss) <= self.exact * size):
                return v
            self.backend.clock.check()
            rows, columns = np.flatnonzero(size * is_limited), np.flatnonzero(v)
            terms = sp.hstack([self.M[rows][:, columns].multiply(v[columns]), sp.diags_array(slack[rows])])
            terms = sp.csc_array(terms)
            terms.data /= size[rows][terms.indices]
            if (change := least_norm(terms, -miss[rows] / size[rows], self.backend)) is None:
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


def least_norm(B: Any, b: Vector, backend: Backend) -> Vector | None:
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
    if system.factor(0.0, shift) < 0:
        return None
    newton, answer = Refinement(system, backend.clock), np.r_[np.zeros(n), b]
    newton.row_tolerance = newton.column_tolerance = ACCURACY * abs(b).max()
    newton.budget = REFINEMENT_STEPS
    newton(answer, True)
    return answer[:n] if np.isfinite(answer).all() else None
