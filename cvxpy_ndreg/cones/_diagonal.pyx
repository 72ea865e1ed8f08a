"""A semidefinite matrix that can only be diagonal. Its entries are that diagonal, and each is just a bound.

An aim is stored as the change that it seeks in each product: z Δs + s Δz.
"""

from libc.math cimport INFINITY, NAN, fabs, log2

from ..linalg.newton._blocks cimport OWNED
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index, larger, reals, smaller
from ._barrier cimport Aim, Band, Barrier, Pairs, push, winner
from ._cones cimport Cones
from ._kind cimport Cone, Kind

import numpy as np
import scipy.sparse as sp

from ..linalg.sparse._matrix import compressed
from ._semidefinite import SEMIDEFINITE


cdef class Diagonal(Kind):
    def __init__(self):
        self.name, self.has_tilt = SEMIDEFINITE.name, True

    def __reduce__(self):
        return "DIAGONAL"

    def barrier(self, cones):
        return DiagonalBarrier(cones)

    cdef Index degree(self, Cone cone) noexcept nogil:
        return cone.size

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        cdef Index t
        for t in range(cone.size):
            e[t] = 1

    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil:
        return True

    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        cdef Index t
        cdef double depth = -INFINITY
        for t in range(cone.size):
            depth = larger(depth, -v[t])
        return depth

    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil:
        cdef Index t
        cdef double share = 0
        for t in range(cone.size):
            if v[t] < 0:
                share, v[t] = larger(share, -v[t] / (unit[t] + larger(size[t], fabs(v[t])))), 0
        return share

    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil:
        """It is found only along a positive d."""
        cdef Index t
        cdef double step = -INFINITY
        for t in range(cone.size):
            if not d[t] > 0:
                return NAN
            step = larger(step, -v[t] / d[t])
        return step

    cdef void level(self, Cone cone, double *logs) noexcept nogil:
        """Any factors will do."""

    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil:
        """Level the entries, about the mean that they have. One with no size keeps its unit."""
        cdef Index t, count = 0
        cdef double excess = 0
        for t in range(cone.size):
            if size[t] > 0:
                excess, count = excess + log2(size[t]) - logs[t], count + 1
        for t in range(cone.size):
            if size[t] > 0:
                logs[t] = log2(size[t]) - excess / count


DIAGONAL = Diagonal()


cdef class DiagonalBarrier(Barrier):
    cdef double[::1] s

    def __init__(self, Cones cones):
        Barrier.__init__(self, cones)
        self.s = reals(cones.size)

    def arrange(self, A, first, chosen, forms):
        forms[chosen] = OWNED
        return []

    cdef void scale(self, Index k, const double *s, const double *z, double *diagonal) noexcept nogil:
        cdef Index t
        self.product[k] = INFINITY
        for t in range(self.cones.cone(k).size):
            self.s[self.cones.start[k] + t], diagonal[t] = s[t], z[t] / s[t]
            self.product[k] = smaller(self.product[k], s[t] * z[t])

    cdef void aim(self, Index k, Pairs at, Aim aim) noexcept nogil:
        cdef Index t
        for t in range(self.cones.cone(k).size):
            at.dz[t] = (aim.target - aim.present * at.s[t] * at.z[t]
                        - (aim.second * at.ds[t] * at.dz[t] if aim.second else 0))

    cdef void aim_within(self, Index k, Pairs at, Band band, double *aim) noexcept nogil:
        cdef Index t
        cdef double product
        for t in range(self.cones.cone(k).size):
            product = (at.s[t] + band.primal_step * at.ds[t]) * (at.z[t] + band.dual_step * at.dz[t])
            aim[t] = at.z[t] * at.ds[t] + at.s[t] * at.dz[t] + push(product, band)

    cdef void reduce(self, Index k, double *aim, double *r) noexcept nogil:
        cdef Index t
        for t in range(self.cones.cone(k).size):
            r[t] -= aim[t] / self.s[self.cones.start[k] + t]

    cdef double exit_rate(self, Index k, const double *v, const double *d, bint is_dual,
                          double least) noexcept nogil:
        cdef Index t
        for t in range(self.cones.cone(k).size):
            least = larger(least, -d[t] / v[t])
        return least

    cdef void recentre(self, Index k, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        cdef Index t
        cdef double size
        for t in range(self.cones.cone(k).size):
            size = winner(s[t] / s_scale - z[t] / z_scale)
            s[t], z[t] = s_scale * size, z_scale / size


def drop_off_diagonals(Cones cones, Matrix A, b):
    """The last rows of b - Ax are in the cones. Write each matrix that can only be diagonal as that."""
    if SEMIDEFINITE not in cones.kinds:
        return cones, A, b
    b, on_diagonal, first = np.asarray(b), np.asarray(cones.centre) != 0, A.rows - cones.size
    is_used = (np.bincount(A.index[:A.start[A.columns]], minlength=A.rows) > 0) | (b != 0)
    is_diagonal = cones.are(SEMIDEFINITE) & (cones.totals(1 * (is_used[first:] & ~on_diagonal)) == 0)
    if not is_diagonal.any():
        return cones, A, b
    is_kept = np.r_[np.ones(first, bool), on_diagonal | ~np.repeat(is_diagonal, cones.sizes)]
    T = sp.eye_array(cones.size, format="csc")[is_kept[first:]]
    kinds = tuple(dict.fromkeys([*cones.kinds, DIAGONAL]))
    label, rest = np.where(is_diagonal, kinds.index(DIAGONAL), cones.label), A.to_scipy()[is_kept]
    A = compressed(rest.shape[0], rest.indptr.astype(np.intc), rest.indices.astype(np.intc), rest.data, False)
    rewriting = T if cones.rewriting is None else T @ cones.rewriting
    return Cones(kinds, label, cones.totals(1 * is_kept[first:]), cones.parameter, rewriting), A, b[is_kept]
